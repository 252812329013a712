"""A second count of the governing record, by fatpack, whose code shares nothing with ours."""

from dataclasses import dataclass, replace

import numpy as np

from tdfatigue.assess.quantities import quantity
from tdfatigue.constants import Array
from tdfatigue.fatigue.cycles import Cycles, join_cycles
from tdfatigue.fatigue.rainflow import count_cycles
from tdfatigue.fatigue.recount import fatpack_count
from tdfatigue.simulation.counted import Counted
from tdfatigue.simulation.job import TOTAL, Stress
from tdfatigue.simulation.record_count import detail_damage
from tdfatigue.simulation.records import stress_series
from tdfatigue.simulation.store import fingerprint

_TOLERANCE = 1e-3


@dataclass(frozen=True, kw_only=True)
class Recount:
    """`cycles` are the record's, and `series` has the first unbroken piece of each variant."""

    detail: str = quantity("The governing detail")
    condition: str = quantity("Its most damaging loading condition")
    record: str = quantity("Its most damaging record")
    damage: float = quantity("That record's damage, by our count")
    fatpack_damage: float = quantity("That record's damage, by fatpack's count")
    relative_difference: float = quantity("Their relative difference")
    agrees: bool = quantity("Whether they agree within 0.1 %")
    cycles: Cycles
    series: dict[str, Stress]
    low_pass_hz: float | None


# fatpack's cycles, by a digest of the series and the rule for the residue
SecondCounts = dict[str, tuple[Array, Array, Array]]


def recount(counted: Counted, row: int, known: SecondCounts | None = None) -> Recount:
    """Count the most damaging record of the detail at this row again, with both counters.

    fatpack is slow, so the cases of a study share the counts that are `known`.
    """
    record, detail = counted.governing_record(row), counted.job.details[row]
    job = replace(counted.job, details=(detail,))

    def damage(ranges: Array, means: Array, counts: Array) -> float:
        gate_mpa = job.simulation.gate_mpa
        return float(detail_damage(detail, ranges, means, counts, np.ones(1), gate_mpa)[0])

    ours, theirs, parts, samples = 0.0, 0.0, [], 0
    series: dict[str, Stress] = {}
    for stress in stress_series(job, record):
        values = stress.values * stress.scales[0]
        series.setdefault(stress.variant, stress._replace(values=values))
        if stress.variant == TOTAL:
            cycles = count_cycles(values, job.simulation.residue)
            ours += damage(cycles.range, cycles.mean, cycles.count)
            theirs += damage(*_second_count(values, job.simulation.residue, known))
            parts.append(replace(cycles, start=cycles.start + samples, end=cycles.end + samples))
            samples += len(values)
    difference = (theirs - ours) / ours if ours else 0.0
    return Recount(
        detail=detail.name,
        condition=counted.condition.name,
        record=str(record),
        damage=ours,
        fatpack_damage=theirs,
        relative_difference=difference,
        agrees=abs(difference) <= _TOLERANCE,
        cycles=join_cycles(parts),
        series=series,
        low_pass_hz=job.low_pass_hz,
    )


def _second_count(
    values: Array, residue: str, known: SecondCounts | None
) -> tuple[Array, Array, Array]:
    if known is None:
        return fatpack_count(values, residue)
    if (key := fingerprint(values, residue)) not in known:
        known[key] = fatpack_count(values, residue)
    return known[key]
