"""The figures of a set of results. Each is drawn from the results alone."""

import io
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from tdfatigue.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": False,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    # Users' names are text, even with dollar signs in them.
    "text.parse_math": False,
    # As text, a name in any script is drawn by the reader's own fonts.
    "svg.fonttype": "none",
    "svg.hashsalt": "tdfatigue",
}
_SIZE_IN, _WIDE_SIZE_IN, _MESH_SIZE_IN = (5.2, 3.4), (9.0, 3.2), (10.4, 5.0)


@contextmanager
def styled() -> Iterator[None]:
    from matplotlib import rc_context

    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _drawings(results: Mapping[str, Any]) -> dict[str, Callable[..., None]]:
    from tdfatigue.report import climate_figures, model_figures, record_figures

    plots = results.get("plots", {})
    found = {}
    if "details" in results:
        found = model_figures.applicable(results) | climate_figures.applicable(results)
    return found | {name: draw for name, draw in record_figures.DRAWINGS.items() if name in plots}


def figures(results: Mapping[str, Any]) -> dict[str, "Figure"]:
    """The matplotlib figures that apply to these results, by name.

    For an assessment, all but the mesh and the histogram are of the governing detail.
    """
    from matplotlib.figure import Figure

    from tdfatigue.report import monitoring_figures
    from tdfatigue.report.fonts import add_fonts

    drawn, wide = {}, monitoring_figures.applicable(results) if "channels" in results else {}
    with styled():
        for name, draw in (_drawings(results) | wide).items():
            size_in = _WIDE_SIZE_IN if name in wide else _SIZE_IN
            drawn[name] = figure = Figure(_MESH_SIZE_IN if name == "mesh" else size_in)
            # Fixed margins: fitting them would draw every figure twice.
            left = 0.1 if name in wide else 0.135
            figure.subplots_adjust(left=left, right=0.96, bottom=0.14, top=0.91)
            draw(figure.subplots(), results)
            add_fonts(figure)
    return drawn


def svg(figure: "Figure") -> bytes:
    buffer = io.BytesIO()
    with styled():
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(["Date", "Creator"]))
    return buffer.getvalue()


def sheet(results: Mapping[str, Any], image_format: str) -> bytes:
    """All the figures in one image. `sheet_file.py` knows it again by its width and resolution."""
    from matplotlib.figure import Figure

    from tdfatigue.report.fonts import add_fonts, warn_of_boxes

    drawings = list(_drawings(results).values())
    if not drawings:
        raise InputError("there are no cycles to plot.")
    rows, buffer = -(-len(drawings) // 2), io.BytesIO()
    with styled():
        figure = Figure((2 * _SIZE_IN[0], rows * _SIZE_IN[1]), layout="constrained")
        for number, draw in enumerate(drawings, 1):
            draw(figure.add_subplot(rows, 2, number), results)
        if (unmet := add_fonts(figure)) and image_format != "svg":
            warn_of_boxes(unmet, "write the plot as .svg")
        try:
            figure.savefig(buffer, format=image_format, dpi=130)
        except (OSError, RuntimeError, ValueError) as error:
            raise InputError(f"the plot cannot be drawn as {image_format} ({error}).") from None
    return buffer.getvalue()
