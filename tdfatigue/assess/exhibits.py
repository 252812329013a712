"""The evidence that results carry for the governing detail: the recount, and data for figures."""

from dataclasses import replace

import numpy as np

from tdfatigue.assess.counted import Counted
from tdfatigue.assess.outcome import Outcome, Values, quotient
from tdfatigue.assess.screening import Trial, long_term, screen_all
from tdfatigue.constants import Array
from tdfatigue.fatigue.cycles import Cycles, join_cycles
from tdfatigue.fatigue.rainflow import count_cycles
from tdfatigue.fatigue.recount import fatpack_count
from tdfatigue.fatigue.stress_spectrum import StressSpectrum
from tdfatigue.fatigue.tally import BIN_EDGES_MPA, CurveShares, mixed_cycle_damage
from tdfatigue.scenario.model import Condition, Detail, Model
from tdfatigue.sea.directions import angle_between
from tdfatigue.simulation.job import RIGID, TOTAL, Stress
from tdfatigue.simulation.record_count import detail_damage
from tdfatigue.simulation.records import stress_series

RECOUNT_TOLERANCE = 1e-3
_PLOT_POINTS = 1500


def sea_state_table(model: Model, outcome: Outcome, index: int, trial: Trial) -> Values:
    """Columns with a row for each condition and sea state."""
    climate, rows = model.service.climate, []
    for part in outcome.parts:
        rows.append(
            {
                "condition": [part.condition.name] * len(climate.sea_states),
                "hs_m": climate.hs_m,
                "period_kind": [sea.period_kind for sea in climate.sea_states],
                "period_s": climate.period_s,
                "heading_deg": climate.heading_deg,
                "probability": climate.probability,
                **part.columns(index, trial),
            }
        )
    blank = np.full(len(climate.sea_states), np.nan)
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: np.concatenate([row.get(name, blank) for row in rows]) for name in names}


def recount(counted: Counted, index: int) -> tuple[Values, Values, Cycles]:
    """Count the detail's governing record again, with fatpack too. Also its plots and cycles."""
    record = counted.governing[index]
    job = replace(counted.job, details=(counted.job.details[index],))

    def damage(ranges: Array, means: Array, counts: Array) -> float:
        gate_mpa = job.simulation.gate_mpa
        return detail_damage(job.details[0], ranges, means, counts, np.ones(1), gate_mpa)[0]

    ours, theirs, parts, samples = 0.0, 0.0, [], 0
    shown: dict[str, Stress] = {}
    for stress in stress_series(job, record):
        values = stress.values * stress.scales[0]
        shown.setdefault(stress.variant, stress._replace(values=values))
        if stress.variant != TOTAL:
            continue
        cycles = count_cycles(values, job.simulation.residue)
        ours += damage(cycles.range, cycles.mean, cycles.count)
        theirs += damage(*fatpack_count(values, job.simulation.residue))
        parts.append(replace(cycles, start=cycles.start + samples, end=cycles.end + samples))
        samples += len(values)
    name = str(record)
    difference = quotient(theirs - ours, ours) or 0.0
    agreement = {
        "detail": job.details[0].name,
        "condition": counted.condition.name,
        "record": name,
        "damage": ours,
        "fatpack_damage": theirs,
        "relative_difference": difference,
        "agrees": bool(abs(difference) <= RECOUNT_TOLERANCE),
    }
    cycles, twin = join_cycles(parts), shown[RIGID].values if RIGID in shown else None
    plots = record_plots(shown[TOTAL].values, twin, shown[TOTAL].time_step_s, job.low_pass_hz)
    return agreement, plots | matrix_plot(cycles), cycles


def record_plots(
    values: Array, twin: Array | None, step_s: float, cutoff_hz: float | None
) -> Values:
    """A stretch round the largest excursion, with its rigid twin, and the record's spectrum."""
    offset = values - values.mean()
    crossings = int(np.sum((offset[1:] > 0) & (offset[:-1] <= 0))) or 1
    half = int(min(max(6 * len(values) / crossings, 50), 4 * _PLOT_POINTS))
    first = max(min(int(abs(offset).argmax()) - half, len(values) - 2 * half), 0)
    stretch = slice(first, first + 2 * half, 2 * half // _PLOT_POINTS + 1)
    plots: Values = {
        "record": {"time_s": np.arange(len(values))[stretch] * step_s, "total": values[stretch]}
    }
    if twin is not None and len(twin) == len(values):
        plots["record"]["rigid"] = twin[stretch]
    if len(values) >= 64 and np.square(offset).any():
        spectrum = StressSpectrum.from_record(values, step_s)
        frequency_hz = spectrum.omega_rad_s / (2 * np.pi)
        held = np.cumsum(spectrum.density) / spectrum.density.sum()
        highest = max(1.5 * frequency_hz[held.searchsorted(0.9995)], 2 * (cutoff_hz or 0))
        count = max(int(frequency_hz.searchsorted(highest)), 2)
        starts = np.arange(0, count, count // 300 + 1)
        sizes = np.diff(starts, append=count)
        plots["spectrum"] = {
            "frequency_hz": np.add.reduceat(frequency_hz[:count], starts) / sizes,
            "density_per_hz": np.add.reduceat(spectrum.density[:count], starts) / sizes * 2 * np.pi,
            "cutoff_hz": cutoff_hz,
        }
    return plots


def matrix_plot(cycles: Cycles) -> Values:
    counts, range_edges, mean_edges = cycles.matrix()
    matrix = {"counts": counts, "range_edges": range_edges, "mean_edges": mean_edges}
    return {"matrix": matrix} if len(cycles) else {}


def exceedance_plot(histograms: dict[str, Array], curves: CurveShares, ranges: Array) -> Values:
    """`histograms` hold the cycles that exceed each of `ranges`."""
    plot: Values = {"range": ranges, "cycles": histograms}
    if curves:
        plot["cycles_to_failure"] = 1 / mixed_cycle_damage(curves, ranges)
    return {"exceedance": plot} if any(cycles.any() for cycles in histograms.values()) else {}


def long_term_plot(model: Model, outcome: Outcome, index: int) -> Values:
    detail, ranges = model.details[index], BIN_EDGES_MPA[:-1]
    counted = [part.counted for part in outcome.parts if part.counted]
    exceeding = {}
    for variant in (TOTAL, RIGID):
        if counted and all(variant in entry.job.variants for entry in counted):
            sizes, cycles = np.hstack([entry.cycles(index, variant) for entry in counted])
            bins = np.histogram(sizes, BIN_EDGES_MPA, weights=cycles)[0]
            exceeding[variant] = np.cumsum(bins[::-1])[::-1]
    if not counted:
        service, hot_spot = model.service, ranges / detail.factor
        exceeding["spectral"] = long_term(screen_all(service, [detail]), detail).exceeding(
            hot_spot
        )[0]
        if all(condition.rigid_reference for condition in service.conditions):
            rigid = screen_all(service, [detail], rigid=True)
            exceeding[RIGID] = long_term(rigid, detail).exceeding(hot_spot)[0]
    return exceedance_plot(exceeding, detail.curves, ranges)


def transfer_plot(condition: Condition, detail: Detail) -> Values:
    if not condition.responses:
        return {}
    transfer, factor = condition.responses[0].transfer(detail.recipe)
    nearest = [
        angle_between(transfer.heading_deg, angle).argmin() for angle in (180, 150, 120, 90, 0)
    ]
    rows, every = list(dict.fromkeys(nearest)), len(transfer.omega_rad_s) // _PLOT_POINTS + 1
    plot = {
        "condition": condition.name,
        "omega_rad_s": transfer.omega_rad_s[::every],
        "heading_deg": transfer.heading_deg[rows],
        "amplitude_mpa_m": abs(factor * transfer.values[rows, ::every]),
    }
    return {"transfer": plot}
