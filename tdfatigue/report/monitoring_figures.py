"""Figures of a monitored history, with a line or a row for each gauge."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from matplotlib import colormaps, dates
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from tdfatigue.constants import SECONDS_PER_YEAR, Array
from tdfatigue.report.drawing import (
    BLUE,
    GREY,
    ORANGE,
    Content,
    density_label,
    plain_log_ticks,
    short,
)
from tdfatigue.results.count_summary import moment
from tdfatigue.results.count_tables import gauges_of

_MOST_LINES, _MOST_ROWS, _MOST_MARKS = 12, 40, 60
# A year's trend goes by weeks, since a dozen lines of hourly weather cannot be told apart.
_MOST_STEPS, _MOST_TREND_STEPS = 365, 52


def applicable(results: Content) -> dict[str, Callable[[Axes, Content], None]]:
    gauges, plots = results["channels"].values(), results.get("plots", {}).get("gauges", {})
    is_history = "start_s" in results and bool(results["elapsed_s"])
    has_periods = is_history and any(len(gauge["periods"]) > 1 for gauge in gauges)
    has_damage = any(gauge.get("damage") for gauge in gauges)
    wanted = {
        damage_history: is_history and has_damage,
        trend: has_periods and any(gauge["max_range"] for gauge in gauges),
        mean_spectrum: any(
            any(one["spectrum"]["density_per_hz"]) for one in _with(plots, "spectrum")
        ),
        worst_event: bool(_with(plots, "event")),
        data_quality: has_periods,
    }
    return {draw.__name__: draw for draw, is_wanted in wanted.items() if is_wanted}


def damage_history(axes: Axes, results: Content) -> None:
    time = _Time(results)
    lines = [one for one in _lines(results) if one[1].get("damage") is not None]
    for name, gauge, style in lines:
        damage = np.cumsum(time.sums(gauge, "damage"))
        axes.plot(time.edges, [0, *damage], label=short(name, 24), **style)
    name, worst, style = lines[0]
    if "damage_low_pass" in worst:
        damage = np.cumsum(time.sums(worst, "damage_low_pass"))
        label = f"{short(name, 10)}, low-passed"
        axes.plot(time.edges, [0, *damage], color=style["color"], linestyle=":", label=label)
    if rate := worst.get("design", {}).get("damage_per_year"):
        # Like the measured damage, the design's grows only while the gauge works.
        design = rate * np.cumsum(time.sums(worst, "usable_s")) / SECONDS_PER_YEAR
        label = f"{short(name, 14)}, design"
        axes.plot(time.edges, [0, *design], color="black", linestyle="-.", label=label)
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter("{x:.3g}")
    time.label(axes, "Damage against time", "Damage so far")
    _legend(axes, results)


def trend(axes: Axes, results: Content) -> None:
    time = _Time(results, _MOST_TREND_STEPS)
    has_damage = any(one.get("damage") for one in gauges_of(results).values())
    for name, gauge, style in _lines(results):
        usable_s = time.sums(gauge, "usable_s")
        with np.errstate(all="ignore"):
            rates = time.sums(gauge, "damage") / usable_s * SECONDS_PER_YEAR
        values = rates if has_damage else time.largest(gauge, "max_range")
        values = np.where((usable_s > 0) & (values > 0), values, np.nan)
        axes.plot(
            np.repeat(time.edges, 2)[1:-1], np.repeat(values, 2), label=short(name, 24), **style
        )
    if has_damage:
        low, high = axes.dataLim.intervaly
        # The calm periods do no damage to speak of, and would squeeze the others.
        axes.set(yscale="log", ylim=(min(max(low, high / 1e5) / 2, high / 20), high * 2))
        plain_log_ticks(axes.yaxis)
    time.label(axes, "Trend of each gauge", "Damage a year" if has_damage else "Largest range")
    _legend(axes, results)


def mean_spectrum(axes: Axes, results: Content) -> None:
    top, mode, cutoff_hz = 0.0, None, results["settings"].get("low_pass_hz")
    for name, gauge, style in _lines(results):
        plot = results["plots"]["gauges"][name].get("spectrum")
        if plot and any(plot["density_per_hz"]):
            axes.loglog(
                plot["frequency_hz"], plot["density_per_hz"], label=short(name, 24), **style
            )
            top = max(top, *plot["density_per_hz"])
        if not mode and gauge["hull_vibration"]["natural_frequency_hz"]:
            mode = gauge["hull_vibration"]
    marks = [(cutoff_hz, "cut-off", "--")]
    if mode:
        marks += [(mode["natural_frequency_hz"], "hull's mode", ":")]
        marks += [(None if cutoff_hz else mode["suggested_low_pass_hz"], "suggested cut-off", "--")]
    for frequency_hz, what, dashes in marks:
        if frequency_hz:
            label = f"{what}, {frequency_hz:.3g} Hz"
            axes.axvline(frequency_hz, color="black", linestyle=dashes, linewidth=1, label=label)
    axes.set(xlim=(0.01, None), ylim=(top * 1e-7, top * 3) if top else None)
    plain_log_ticks(axes.xaxis)
    plain_log_ticks(axes.yaxis)
    axes.set_title("Mean spectrum")
    axes.set(xlabel="Frequency (Hz)", ylabel=density_label(_unit(results)))
    _legend(axes, results)


def worst_event(axes: Axes, results: Content) -> None:
    plots = results["plots"]["gauges"]
    name, gauge = next(one for one in _ranked(results) if "event" in plots[one[0]])
    plot = plots[name]["event"]
    axes.plot(plot["time_s"], plot["total"], color=BLUE, linewidth=1, label="whole")
    if "rigid" in plot:
        axes.plot(plot["time_s"], plot["rigid"], color=ORANGE, label="low-passed")
        _legend(axes, results, names_gauges=False)
    axes.set_title(f"Worst event of {short(name)}, at {moment(gauge['worst_events'][0])}")
    axes.set(xlabel="Time from the peak (s)", ylabel=f"Value ({_unit(results)})")


def data_quality(axes: Axes, results: Content) -> None:
    time, gauges = _Time(results), list(gauges_of(results).items())[:_MOST_ROWS]
    coverage = [time.sums(gauge, "usable_s") / np.diff(time.edges_s) for _, gauge in gauges]
    colours = LinearSegmentedColormap.from_list("coverage", [ORANGE, "#f6dcb8", "#cfe0f3"])
    rows = np.arange(len(gauges) + 1) - 0.5
    cells = axes.pcolormesh(
        time.edges, rows, 100 * np.array(coverage), cmap=colours, vmin=0, vmax=100, rasterized=True
    )
    axes.figure.colorbar(cells, ax=axes, label="Coverage (%)", pad=0.02, fraction=0.04)
    for kind, marker in {"spike": "x", "dropout": "v", "flat": "s"}.items():
        places = []
        for row, (_, gauge) in enumerate(gauges):
            own = [(one["start_s"], row) for one in gauge["faults"] if one["fault"] == kind]
            places += own if len(own) <= _MOST_MARKS else []
        if places:
            starts_s, where = np.transpose(places)
            when = time.shown(starts_s)
            axes.plot(when, where, marker, color="black", markersize=4, mfc="none", label=kind)
    if axes.lines:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, borderpad=0)
    axes.set_yticks(range(len(gauges)), [short(name, 18) for name, _ in gauges])
    axes.figure.subplots_adjust(left=0.15)
    axes.set_ylim(rows[-1], rows[0])
    time.label(axes, "Data quality", "")


class _Time:
    """The axis of time, in steps that are the periods, or for a long history, groups of them."""

    def __init__(self, results: Content, most_steps: int = _MOST_STEPS) -> None:
        periods = next(iter(gauges_of(results).values()))["periods"]
        first_s, period_s = results["start_s"], results["settings"].get("period_s")
        starts_s = np.maximum([one["start_s"] for one in periods], first_s)
        lengths_s = np.array([one["elapsed_s"] for one in periods])
        last_s = (starts_s + lengths_s).max()
        # A period ends with its own length, so that a gap after it gets a step of its own.
        later_s, usual_s = np.diff(starts_s, append=last_s), period_s or np.median(lengths_s)
        ends_s = (starts_s + lengths_s)[later_s - lengths_s > 0.02 * usual_s]
        self.edges_s = edges_s = np.unique([*starts_s, *ends_s, last_s])
        if len(edges_s) > most_steps + 1:
            # Even steps are moved to the nearest bound of a period, so that none is divided.
            even_s = np.linspace(edges_s[0], last_s, most_steps + 1)
            nearest = np.interp(even_s, edges_s, np.arange(len(edges_s))).round().astype(int)
            self.edges_s = edges_s[np.unique(nearest)]
        self._steps = self.edges_s[:-1].searchsorted(starts_s, "right") - 1
        self._start = datetime.fromisoformat(results["start"]) if "start" in results else None
        span_s = last_s - first_s
        self._unit = (
            ("days", 86400) if span_s > 3 * 86400 else ("h", 3600) if span_s > 7200 else ("s", 1)
        )
        self.edges = self.shown(self.edges_s)

    def shown(self, time_s: Array) -> Array:
        since_s = time_s - self.edges_s[0]
        if self._start is None:
            return np.asarray(since_s / self._unit[1])
        return np.array([self._start + timedelta(seconds=one) for one in since_s.tolist()])

    def sums(self, gauge: Content, key: str) -> Array:
        values = [one.get(key) or 0.0 for one in gauge["periods"]]
        return np.bincount(self._steps, values, len(self.edges_s) - 1)

    def largest(self, gauge: Content, key: str) -> Array:
        found = np.zeros(len(self.edges_s) - 1)
        np.maximum.at(found, self._steps, [one[key] for one in gauge["periods"]])
        return found

    def label(self, axes: Axes, title: str, y: str) -> None:
        axes.set_title(title)
        axes.set(ylabel=y, xlim=(self.edges[0], self.edges[-1]))
        if self._start is None:
            axes.set_xlabel(f"Time from the start ({self._unit[0]})")
        else:
            locator: Any = dates.AutoDateLocator(maxticks=9)  # type: ignore[no-untyped-call]
            axes.xaxis.set_major_locator(locator)
            axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def _ranked(results: Content) -> list[tuple[str, Content]]:
    gauges = gauges_of(results).items()
    return sorted(gauges, key=lambda one: (-(one[1].get("damage") or 0), -one[1]["max_range"]))


def _lines(results: Content) -> Iterator[tuple[str, Content, dict[str, Any]]]:
    """The most damaged gauges, each with the style that it has in every figure."""
    colours = [BLUE, ORANGE, *map(colormaps["tab10"], (2, 3, 4)), GREY]
    for rank, (name, gauge) in enumerate(_ranked(results)[:_MOST_LINES]):
        dashes = "-" if rank < len(colours) else (0, (4, 1.5))
        yield name, gauge, {"color": colours[rank % len(colours)], "linestyle": dashes}


def _legend(axes: Axes, results: Content, names_gauges: bool = True) -> None:
    is_cut = names_gauges and len(gauges_of(results)) > _MOST_LINES
    lines = list(axes.lines)
    # Given by hand, a name that begins with an underscore is not hidden.
    axes.legend(
        lines,
        [str(line.get_label()) for line in lines],
        title=f"The worst {_MOST_LINES} gauges" if is_cut else None,
        loc="upper left",
        bbox_to_anchor=(1.005, 1.06),
        labelspacing=0.25,
        alignment="left",
    )
    axes.figure.subplots_adjust(right=0.76)


def _unit(results: Content) -> str:
    units = {
        "MPa" if gauge["curve"] else gauge["unit"] if gauge["scale"] == 1 else ""
        for gauge in gauges_of(results).values()
    }
    return short(units.pop() or "as counted") if len(units) == 1 else "as counted"


def _with(plots: Content, key: str) -> list[Content]:
    return [one for one in plots.values() if key in one]
