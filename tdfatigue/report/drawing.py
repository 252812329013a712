"""What the figures share."""

import math
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, NullLocator

from tdfatigue.wording import printable

Content = Mapping[str, Any]

# Told apart with any colour vision, and in grey
BLUE, ORANGE, GREEN, GREY = "#1f5fa8", "#d9730d", "#2a9d74", "#6b6b6b"


def short(name: str, length: int = 28) -> str:
    name = printable(name)
    return name if len(name) <= length else name[: length - 3] + "..."


def label(axes: Axes, results: Content, title: str, x: str, y: str) -> None:
    subject = results.get("governing_detail") or results.get("channel", "")
    model = " (screening)" if results.get("screening_model") else ""
    axes.set_title(f"{title}: {short(subject)}{model}", y=1.0)
    axes.set(xlabel=x, ylabel=y)


def density_label(unit: str) -> str:
    return f"Density (({unit})\N{SUPERSCRIPT TWO}/Hz)".replace("(MPa)", "MPa")


def plain_log_ticks(axis: Axis) -> None:
    """The default labels of a log axis are mathematical text, which is switched off."""

    def power(value: float, _: int) -> str:
        return f"{value:g}" if 0.005 < value < 5000 else f"1e{round(math.log10(value))}"

    axis.set_major_formatter(FuncFormatter(power))
    axis.set_minor_locator(NullLocator())
