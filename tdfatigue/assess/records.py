"""Which records stand for which sea states, and the count of one record."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tdfatigue import limits
from tdfatigue.assess.imported import imported_stress
from tdfatigue.assess.job import RIGID, Job, Record, Stress, Tallies
from tdfatigue.assess.synthesised import synthesised_stress
from tdfatigue.constants import Array
from tdfatigue.fatigue.rainflow import count_cycles
from tdfatigue.fatigue.tally import BIN_CENTRES_MPA, tally
from tdfatigue.scenario.model import Condition, Detail, SlowMotion
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.state import SeaState

# Indices of sea states, and the realisations that serve them all
Group = tuple[Array, list[Record]]


def synthesised_groups(
    climate: Climate, condition: Condition, chosen: Array, realisations: range
) -> list[Group]:
    """All wave heights share the records of a sea 1 m high, unless a swell lies over them."""
    members: dict[tuple[SeaState, int], list[int]] = {}
    speeds = condition.response_index(climate.hs_m).tolist()
    for index in np.flatnonzero(chosen).tolist():
        sea = climate.sea_states[index]
        key = (sea if sea.swell else replace(sea, hs_m=1.0), speeds[index])
        members.setdefault(key, []).append(index)
    limits.RECORDS.check(len(members) * len(realisations))
    groups = []
    for (sea, speed), found in members.items():
        indices = np.array(found)
        scales, shares = climate.hs_m[indices] / sea.hs_m, climate.probability[indices]
        slow = _slow_motions(condition, found)
        groups.append(
            (indices, [Record(sea, n, scales, shares, speed, slow=slow) for n in realisations])
        )
    return groups


def _slow_motions(condition: Condition, indices: list[int]) -> dict[str, list[SlowMotion]]:
    return {name: [found[i] for i in indices] for name, found in condition.low_frequency.items()}


def imported_groups(climate: Climate, condition: Condition) -> list[Group]:
    groups: dict[int, list[Record]] = {}
    for source in condition.records:
        index = source.sea_state
        same = groups.setdefault(index, [])
        slow = _slow_motions(condition, [index])
        sea, share = climate.sea_states[index], climate.probability[[index]]
        same.append(Record(sea, len(same), np.ones(1), share, imported=source, slow=slow))
    return [(np.array([index]), records) for index, records in groups.items()]


def stress_series(job: Job, record: Record) -> Iterator[Stress]:
    """A few series at a time, so that memory does not grow with the number of details.

    A series is valid only until the next one is asked for.
    """
    if record.imported:
        return imported_stress(job, record, record.imported)
    return synthesised_stress(job, record)


def count_record(job: Job, record: Record) -> Tallies:
    """By detail and variant: damage at each scale, and cycles by range weighted by probability."""
    shape = (len(job.details), len(job.variants))
    damage = np.zeros((*shape, len(record.scales)))
    histogram = np.zeros((*shape, len(BIN_CENTRES_MPA)))
    duration_s, deviation, step_s = np.zeros(len(job.variants)), np.zeros(len(job.details)), 0.0
    for stress in stress_series(job, record):
        place = stress.detail, job.variants.index(stress.variant)
        cycles = count_cycles(stress.values, job.simulation.residue)
        by_scale, bins = detail_tally(
            job.details[stress.detail], cycles.range, cycles.mean, cycles.count, stress.scales, job
        )
        damage[place][stress.members] += by_scale
        histogram[place] += np.sum(record.probability[stress.members, None] * bins, axis=0)
        if stress.detail == stress.members.start == 0:
            duration_s[place[1]] += (len(stress.values) - 1) * stress.time_step_s
            step_s = max(step_s, stress.time_step_s)
        if record.imported and (stress.variant == RIGID or RIGID not in job.variants):
            some = stress.values[:: len(stress.values) // 10_000 + 1]
            deviation[stress.detail] = max(deviation[stress.detail], some.std())
    return {
        "damage": damage,
        "histogram": histogram.astype(np.float32),
        "duration_s": duration_s,
        "deviation_mpa": deviation,
        "time_step_s": np.array(step_s),
    }


def detail_tally(
    detail: Detail, ranges: Array, means: Array, counts: Array, scales: Array, job: Job
) -> tuple[Array, Array]:
    """`tally`, after the detail's corrections. The gate acts on the hot-spot range."""
    gate_mpa, factor = job.simulation.gate_mpa, detail.factor
    if detail.correction is None:
        return tally(ranges, counts, scales * factor, detail.curves, gate_mpa * factor)
    parts = []
    for scale in scales:
        kept = scale * ranges >= gate_mpa
        corrected = detail.correction.ranges(scale * ranges[kept], scale * means[kept])
        parts.append(tally(corrected, counts[kept], np.array([factor]), detail.curves, 0.0))
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
