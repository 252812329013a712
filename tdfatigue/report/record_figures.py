"""Figures of a record and its cycles."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from tdfatigue.assess import ASSESSMENTS
from tdfatigue.report.drawing import (
    BLUE,
    GREY,
    ORANGE,
    Content,
    density_label,
    label,
    plain_log_ticks,
)
from tdfatigue.results.labels import stress_unit


def record(axes: Axes, results: Content) -> None:
    plot = results["plots"]["record"]
    axes.plot(plot["time_s"], plot["total"], color=BLUE, linewidth=1, label="whole")
    if "rigid" in plot:
        axes.plot(plot["time_s"], plot["rigid"], color=ORANGE, label="rigid reference")
        axes.margins(y=0.15)
        axes.legend(loc="upper right", ncols=2, borderpad=0)
    label(axes, results, "Record at its extreme", "Time (s)", f"Value ({stress_unit(results)})")


def spectrum(axes: Axes, results: Content) -> None:
    plot = results["plots"]["spectrum"]
    density = np.array(plot["density_per_hz"])
    axes.semilogy(plot["frequency_hz"], density, color=BLUE)
    axes.set_ylim(density.max() * 1e-6, density.max() * 3)
    plain_log_ticks(axes.yaxis)
    if cutoff_hz := plot["cutoff_hz"]:
        axes.axvline(cutoff_hz, color=ORANGE, linestyle="--", label=f"cut-off, {cutoff_hz:.3g} Hz")
        axes.legend(loc="upper right")
    unit = density_label(stress_unit(results))
    label(axes, results, "Spectrum of the record", "Frequency (Hz)", unit)


def exceedance(axes: Axes, results: Content) -> None:
    plot = results["plots"]["exceedance"]
    ranges, highest = np.array(plot["range"]), 0.0
    kind = ASSESSMENTS.get(results.get("assessment", ""))
    recorded = "sea states with records" if kind and kind.needs.counts_dominant_sea_states else ""
    names = {"total": "counted", "rigid": "rigid reference", "spectral": "Rayleigh ranges"}
    for name, counts in plot["cycles"].items():
        cycles = np.array(counts)
        seen = cycles >= 0.5
        colour = ORANGE if name == "rigid" else BLUE
        axes.loglog(cycles[seen], ranges[seen], color=colour, label=names[name])
        highest = max(highest, ranges[seen].max(initial=ranges[0]))
    limits = axes.get_xlim()
    if "cycles_to_failure" in plot:
        axes.loglog(
            plot["cycles_to_failure"], ranges, color=GREY, linestyle="--", label="S-N curve"
        )
        limits = (limits[0], max(limits[1] * 10, 1e8))
    axes.set(xlim=limits, ylim=(highest / 200, max(highest, 50 * ("damage" in results)) * 4))
    plain_log_ticks(axes.xaxis)
    plain_log_ticks(axes.yaxis)
    axes.legend(loc="best", title=recorded, alignment="left")
    label(axes, results, "Range exceedance", "Cycles", f"Range ({stress_unit(results)})")


def matrix(axes: Axes, results: Content) -> None:
    plot, unit = results["plots"]["matrix"], stress_unit(results)
    counts = np.ma.masked_equal(plot["counts"], 0)
    norm = LogNorm(0.5, max(counts.max(), 10))
    cells = axes.pcolor(
        plot["mean_edges"], plot["range_edges"], counts, norm=norm, cmap="viridis_r"
    )
    plain_log_ticks(axes.figure.colorbar(cells, ax=axes, label="Cycles").ax.yaxis)
    label(axes, results, "Rainflow matrix", f"Mean ({unit})", f"Range ({unit})")


DRAWINGS = {"record": record, "spectrum": spectrum, "exceedance": exceedance, "matrix": matrix}
