"""The plot of a sweep, and the chart that ranks the inputs of a sensitivity study."""

import io
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import AutoLocator, LogLocator, NullLocator, StrMethodFormatter

from tdfatigue.report.drawing import BLUE, GREEN, GREY, ORANGE, short
from tdfatigue.report.figures import styled
from tdfatigue.report.fonts import add_fonts, warn_of_boxes
from tdfatigue.scenario.overrides import as_text
from tdfatigue.study.cases import Case
from tdfatigue.study.findings import caveat, fixed_in_words
from tdfatigue.study.outcome import Outcome
from tdfatigue.wording import printable, shown

_COLOURS = (BLUE, ORANGE, GREEN, "#8e5ea2", "#b3261e", "#56b4e9", "#8a5300", "#1c1c1c")
_MARKERS: dict[str, dict[str, Any]] = {
    "pass": {"marker": "o"},
    "fail": {"marker": "X", "markersize": 8},
    "withheld": {"marker": "D", "markerfacecolor": "white"},
}
_MOST_NAMED_VALUES = 30


class _Point(NamedTuple):
    x: Any
    usage: float  # the damage over its limit
    sampling_error: float
    verdict: str


def sweep_plot(keys: Sequence[str], cases: Sequence[Case], outcomes: Sequence[Outcome]) -> bytes:
    """Damage against one swept key, with a line for each detail or for the other keys' values."""
    across, lines = _lines(keys, cases, outcomes)
    points = [point for line in lines.values() for point in line]
    values = list(dict.fromkeys(point.x for point in points))
    is_numeric = all(type(value) in (int, float) for value in values)
    title = "Damage" if len(keys) == 1 and len(lines) > 1 else "Damage of the governing detail"
    notes = [*fixed_in_words(cases[0].labels, keys)]
    if hidden := sum(not 0 < point.usage < math.inf for point in points):
        notes.append(f"{hidden} point(s) have no damage to draw. The table has their verdicts.")
    with _png((9.0, 5.0), title, outcomes[0], notes) as (axes, image):
        places = {value: value if is_numeric else place for place, value in enumerate(values)}
        # Intervals at one value would hide each other, so the lines stand a little apart.
        apart = 0.008 * np.ptp([*places.values()]) * any(p.sampling_error > 0 for p in points)
        for number, (colour, line) in enumerate(zip(_COLOURS, lines.values(), strict=False)):
            shift = apart * (number - (len(lines) - 1) / 2)
            placed = (point._replace(x=places[point.x] + shift) for point in line)
            _draw_line(
                axes, sorted(p for p in placed if 0 < p.usage < math.inf), colour, is_numeric
            )
        if not is_numeric:
            names = [short(as_text(value), 36) for value in values]
            slant: Any = {"rotation": 30, "ha": "right"} if len("".join(names)) > 60 else {}
            axes.set_xticks(range(len(values)), names, **slant)
        axes.set(xlabel=short(across, 80), ylabel="Damage x design fatigue factor", yscale="log")
        handles = [
            Line2D(
                [], [], color=colour, label="\n".join(short(one, 44) for one in name.split("\n"))
            )
            for colour, name in zip(_COLOURS, lines, strict=False)
        ]
        handles += [
            Line2D([], [], color=GREY, linestyle="", label=name, **style)
            for name, style in _MARKERS.items()
            if any(point.verdict == name for point in points)
        ]
        if any(point.sampling_error > 0 for point in points):
            handles.append(
                Line2D([], [], color=GREY, ls="", marker="|", ms=12, label="95 % interval")
            )
        handles.append(axes.axhline(1, color=GREY, linestyle="--", linewidth=1, label="limit"))
        _label_log_axis(axes.yaxis, axes.get_ylim())
        labels = [str(one.get_label()) for one in handles]
        axes.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1))
    return image.getvalue()


def _lines(
    keys: Sequence[str], cases: Sequence[Case], outcomes: Sequence[Outcome]
) -> tuple[str, dict[str, list[_Point]]]:
    """The key with the most values goes across. Too many lines become one, across the cases."""
    counts = {key: len({case.labels[key] for case in cases}) for key in keys}
    across = max(keys, key=counts.__getitem__)
    is_numeric = all(type(case.labels[across]) in (int, float) for case in cases)
    has_room = is_numeric or counts[across] <= _MOST_NAMED_VALUES
    if not has_room or len(cases) > counts[across] * len(_COLOURS):
        across, keys = "Case", ["Case"]
    names = {name for one in outcomes for name in one.columns["detail"]}
    by_detail = len(keys) == 1 and len(names) <= len(_COLOURS)
    lines: dict[str, list[_Point]] = {}
    for number, (case, outcome) in enumerate(zip(cases, outcomes, strict=True), 1):
        labels, columns = {"Case": number} | case.labels, outcome.columns
        others = "\n".join(f"{key} = {as_text(labels[key])}" for key in keys if key != across)
        for row in range(outcome.detail_count if by_detail else 1):
            usage = columns["damage"][row] / columns["damage_limit"][row]
            verdict = columns["verdict"][row] if by_detail else outcome.verdict
            name = columns["detail"][row] if by_detail else others or "governing detail"
            point = _Point(labels[across], usage, columns["sampling_error"][row], verdict)
            lines.setdefault(name, []).append(point)
    return across, lines


def _draw_line(axes: Axes, points: list[_Point], colour: str, is_joined: bool) -> None:
    x, usage, error = np.array([point[:3] for point in points]).reshape(-1, 3).T
    axes.plot(x, usage, color=colour, linestyle="-" if is_joined else ":")
    # A log axis has no room for an interval that nearly reaches zero, so that ends in an arrow.
    axes.vlines(x, usage * np.maximum(1 - error, 0.1), usage * (1 + error), color=colour)
    axes.plot(x[error > 0.9], 0.1 * usage[error > 0.9], "v", color=colour, markersize=4)
    for verdict, style in _MARKERS.items():
        own = [point.verdict == verdict for point in points]
        axes.plot(x[own], usage[own], color=colour, linestyle="", **style)


def sensitivity_plot(
    rows: Sequence[Mapping[str, Any]], given: Outcome, fixed: Mapping[str, object]
) -> bytes:
    """A pair of bars for each row of the ranking, from the life as given to the life after it."""
    life, detail = shown(given.governing("life_years")), short(given.governing("detail"))
    title = f"Effect on life. As given: {life} years at {detail}, {given.verdict}"
    notes = [
        *fixed_in_words(fixed),
        *(f"The input {r['input']} {r['note']}." for r in rows if r["note"]),
    ]
    with _png((9.0, 1.6 + 0.6 * min(len(rows), 60)), title, given, notes) as (axes, image):
        for place, row in enumerate(rows):
            for side, colour, offset in (("down", BLUE, -0.19), ("up", ORANGE, 0.19)):
                _draw_bar(axes, row, side, colour, place + offset)
        names = [f"{short(r['input'], 44)} \u00b1{r['amount']}{caveat(r)}" for r in rows]
        axes.set_yticks(range(len(rows)), names)
        axes.set(ylim=(len(rows) - 0.4, -0.6), xscale="log")
        axes.set_xlabel(
            "Governing life over its design fatigue factor, as a multiple of that as given"
        )
        ratios = [r[f"life_ratio_{side}"] for r in rows for side in ("down", "up")]
        widest = max([1.01, *(max(one, 1 / one) for one in ratios if 0 < one < math.inf)])
        axes.set_xlim(widest**-2.2, widest**2.2)
        _label_log_axis(axes.xaxis, axes.get_xlim())
        axes.axvline(1, color=GREY, linewidth=1)
        handles = [Patch(color=BLUE, label="input down"), Patch(color=ORANGE, label="input up")]
        handles.append(Patch(fill=False, hatch="///", edgecolor=GREY, label="withheld"))
        if (error := given.governing("sampling_error")) > 0:
            ends = 1 / (1 + error), 1 + error
            handles.append(axes.axvspan(*ends, color="#e4e4e4", zorder=0, label="sampling error"))
        axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1))
    return image.getvalue()


def _draw_bar(axes: Axes, row: Mapping[str, Any], side: str, colour: str, y: float) -> None:
    ratio, verdict, detail = (row[f"{key}_{side}"] for key in ("life_ratio", "verdict", "detail"))
    text = f" {shown(row[f'life_years_{side}'])} years, {verdict} "
    text += f"\n at {short(detail)} " * (detail != row["detail"])
    if 0 < ratio < math.inf:
        style: Any = {"fill": False, "hatch": "///"} if verdict == "withheld" else {}
        axes.barh(y, ratio - 1, 0.34, left=1, color=colour, edgecolor=colour, **style)
    else:
        ratio, text = 1.0, " not known" if row["note"] and math.isnan(ratio) else text
    axes.text(ratio, y, text, ha="right" if ratio < 1 else "left", va="center", fontsize=7.5)


def _label_log_axis(axis: Axis, limits: tuple[float, float]) -> None:
    """The default labels are mathematical text, and too few for a range under a decade."""
    span = limits[1] / limits[0]
    steps = (1.0,) if span > 1000 else (1.0, 2.0, 5.0) if span > 30 else (1, 1.5, 2, 3, 5, 7)
    axis.set_major_locator(LogLocator(subs=steps) if span > 4 else AutoLocator())
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_locator(NullLocator())


@contextmanager
def _png(
    size_in: tuple[float, float], title: str, first: Outcome, notes: Sequence[str]
) -> Iterator[tuple[Axes, io.BytesIO]]:
    """Axes to draw on, and the image that holds them afterwards, with the notes beneath."""
    lines = [line for note in notes for line in textwrap.wrap(printable(note), 150, max_lines=3)]
    with styled():
        figure = Figure((size_in[0], size_in[1] + 0.14 * len(lines)), layout="constrained")
        axes, image = figure.subplots(), io.BytesIO()
        axes.set_title(title + " (screening)" * first.screening_model)
        if lines:
            figure.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize=7.5, color=GREY)
        yield axes, image
        if unmet := add_fonts(figure):
            warn_of_boxes(unmet)
        figure.savefig(image, format="png", dpi=130)
