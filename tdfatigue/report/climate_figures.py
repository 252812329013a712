"""Figures of the governing detail's damage over the climate and the life."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from tdfatigue.assess import ASSESSMENTS
from tdfatigue.constants import Array
from tdfatigue.report.drawing import BLUE, GREEN, GREY, ORANGE, Content, label, short


def applicable(results: Content) -> dict[str, Callable[[Axes, Content], None]]:
    """By name, the function that draws each figure for which these results have the data."""
    detail = _detail(results)
    damaged = _column(results, "damage").any()
    options = {
        "sources": (sources, "low_cycle_damage" in detail or "whipping_damage" in detail),
        "lifetime": (lifetime, "lifetime" in results["plots"]),
        "estimators": (estimators, detail.get("estimators") or "high_cycle_estimates" in detail),
        "transfer": (transfer, "transfer" in results["plots"]),
        "scatter": (scatter, damaged),
        "headings": (headings, damaged),
    }
    return {name: draw for name, (draw, applies) in options.items() if applies}


def _detail(results: Content) -> Any:
    return results["details"][results["governing_detail"]]


def _column(results: Content, name: str) -> Array:
    return np.array(results["sea_states"][results["governing_detail"]][name], dtype=float)


def _damage_name(results: Content) -> str:
    return ASSESSMENTS[results["assessment"]].damage_name


def transfer(axes: Axes, results: Content) -> None:
    plot = results["plots"]["transfer"]
    for heading, amplitude in zip(plot["heading_deg"], plot["amplitude_mpa_m"], strict=True):
        # At rest, head and following seas coincide.
        axes.plot(
            plot["omega_rad_s"], amplitude, "--" if heading < 90 else "-", label=f"{heading:g} deg"
        )
    axes.legend(loc="upper right", title=short(plot["condition"], 16))
    axes.set_ylim(bottom=0)
    label(axes, results, "Transfer function", "Wave frequency (rad/s)", "Amplitude (MPa/m)")


def _cell_edges(values: Array) -> Array:
    """Round the values of a scatter diagram; or, for scattered values, twenty even classes."""
    centres = np.unique(values)
    if len(centres) > 40 or len(centres) == 1:
        return np.histogram_bin_edges(values, min(len(centres), 20))
    middle = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middle[0]], middle, [2 * centres[-1] - middle[-1]]])


def scatter(axes: Axes, results: Content) -> None:
    table = results["sea_states"][results["governing_detail"]]
    hs_m, period_s, damage = (_column(results, key) for key in ("hs_m", "period_s", "damage"))
    edges = _cell_edges(hs_m), _cell_edges(period_s)
    share = np.histogram2d(hs_m, period_s, edges, weights=100 * damage / damage.sum())[0]
    cells = axes.pcolor(edges[1], edges[0], np.ma.masked_equal(share, 0), cmap="Blues", vmin=0)
    axes.figure.colorbar(cells, ax=axes, label="Share (%)")
    if "dominant" in table:
        marks: list[tuple[Array, str, Any]] = [
            (_column(results, "dominant") > 0, "dominant", {"marker": "o", "fillstyle": "none"})
        ]
        if any(entry["records"] == "imported" for entry in results["conditions"].values()):
            marks.append((np.isfinite(_column(results, "d_nl_spr")), "recorded", {"marker": "x"}))
        for chosen, name, style in marks:
            points = np.unique([period_s[chosen], hs_m[chosen]], axis=1)
            axes.plot(*points, linestyle="", color=ORANGE, label=name, **style)
        axes.legend(loc="upper left", borderpad=0, handletextpad=0)
    kinds = " or ".join(kind.capitalize() for kind in sorted(set(table["period_kind"])))
    label(axes, results, _damage_name(results), f"{kinds} (s)", "Hs (m)")


def headings(axes: Axes, results: Content) -> None:
    angles, index = np.unique(_column(results, "heading_deg"), return_inverse=True)
    width = 0.8 * np.diff(angles).min(initial=30)
    axes.bar(angles, np.bincount(index, _column(results, "damage")), max(width, 1), color=BLUE)
    axes.set(xticks=range(0, 361, 60), xlim=(-15, 360))
    label(axes, results, "By heading", "Heading (deg; 180 is head sea)", _damage_name(results))


def _bars(axes: Axes, values: dict[str, float], colours: Any) -> None:
    axes.figure.subplots_adjust(left=0.3)
    axes.barh(range(len(values)), list(values.values()), 0.65, color=colours)
    for row, value in enumerate(values.values()):
        axes.text(
            1, row, f"{value:.3g}", ha="right", va="center", transform=axes.get_yaxis_transform()
        )
    axes.set_yticks(range(len(values)), list(values))
    axes.invert_yaxis()
    axes.margins(x=0.2)


def estimators(axes: Axes, results: Content) -> None:
    detail = _detail(results)
    values = dict(detail.get("estimators") or detail["high_cycle_estimates"])
    rainflow = values.pop("time-domain", detail["damage"])
    _bars(axes, {"rainflow": rainflow, **values}, [ORANGE] + [BLUE] * len(values))
    if interval := detail.get("damage_interval") or detail.get("high_cycle_interval"):
        axes.axvspan(*interval, color=ORANGE, alpha=0.3, linewidth=0)
    name = _damage_name(results) + ("; the band is the 95 % interval" if interval else "")
    label(axes, results, "Estimators", name, "")


def sources(axes: Axes, results: Content) -> None:
    detail = _detail(results)
    if "low_cycle_damage" not in detail:
        parts = {name: detail[f"{name}_damage"] for name in ("wave", "springing", "whipping")}
        sums = {"total": detail["damage"]}
    else:
        parts = {}
        for key, prefix in (("phases", "before"), ("conditions", "waves")):
            for number, (name, entry) in enumerate(detail.get(key, {}).items(), 1):
                text = f"{prefix}: {short(name, 15)}"
                parts[f"{text} {number}" if text in parts else text] = entry["damage"]
        parts["offloading"] = detail["low_cycle_damage"]
        by_bki = detail.get("bki_damage", detail["damage"])
        sums = {"combined (BKI)": by_bki, "Miner's sum": detail["miner_damage"]}
    _bars(axes, parts | sums, [BLUE] * len(parts) + [GREY] * len(sums))
    label(axes, results, "By source", "Damage", "")


def lifetime(axes: Axes, results: Content) -> None:
    plot, detail = results["plots"]["lifetime"], _detail(results)
    years, high, low = (np.array(plot[key]) for key in ("years", "high_cycle", "low_cycle"))
    for name, values, colour in (
        ("counted, Miner's sum", high + low, BLUE),
        ("high-cycle", high, GREEN),
        ("low-cycle", low, ORANGE),
    ):
        axes.plot(years, values.mean(axis=0), color=colour, label=name)
        axes.fill_between(years, values.min(axis=0), values.max(axis=0), color=colour, alpha=0.25)
    closed = detail["high_cycle_damage"] + detail["low_cycle_damage"]
    axes.plot(years[[0, -1]], [0, closed], "--", color=GREY, label="closed form, Miner's sum")
    axes.legend(loc="upper left")
    label(axes, results, "Over time", "Years on site (bands span the seeds)", "Damage")
