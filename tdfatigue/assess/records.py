"""Which records stand for which sea states, and the count of one record."""

from dataclasses import replace

import numpy as np

from tdfatigue import limits
from tdfatigue.assess.job import RIGID, Job, Record, Tallies
from tdfatigue.assess.stress import stress_series
from tdfatigue.constants import Array
from tdfatigue.fatigue.rainflow import count_cycles
from tdfatigue.fatigue.tally import BIN_CENTRES_MPA, tally
from tdfatigue.scenario.model import Condition, Detail
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.state import SeaState

# Indices of sea states, and the realisations that serve them all
Group = tuple[Array, list[Record]]


def synthesised_groups(
    climate: Climate, condition: Condition, chosen: Array, realisations: range
) -> list[Group]:
    """Where the response is linear in Hs, all heights share the records of a sea 1 m high."""
    members: dict[tuple[SeaState, int, bool], list[int]] = {}
    speeds = condition.response_index(climate.hs_m).tolist()
    for index in np.flatnonzero(chosen).tolist():
        sea = climate.sea_states[index]
        linear = condition.scales_with_hs and not sea.swell
        key = (replace(sea, hs_m=1.0) if linear else sea, speeds[index], linear)
        members.setdefault(key, []).append(index)
    limits.RECORDS.check(len(members) * len(realisations))
    groups = []
    for (sea, speed, linear), found in members.items():
        indices = np.array(found)
        scales = climate.hs_m[indices] if linear else np.ones(len(indices))
        slow = {name: motions[found[0]] for name, motions in condition.low_frequency.items()}
        shares = climate.probability[indices]
        groups.append(
            (indices, [Record(sea, n, scales, shares, speed, slow=slow) for n in realisations])
        )
    return groups


def imported_groups(climate: Climate, condition: Condition) -> list[Group]:
    groups: dict[int, list[Record]] = {}
    for source in condition.records:
        index = source.sea_state
        same = groups.setdefault(index, [])
        slow = {name: motions[index] for name, motions in condition.low_frequency.items()}
        sea, share = climate.sea_states[index], climate.probability[[index]]
        same.append(Record(sea, len(same), np.ones(1), share, imported=source, slow=slow))
    return [(np.array([index]), records) for index, records in groups.items()]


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
            job.details[stress.detail], cycles.range, cycles.mean, cycles.count, record.scales, job
        )
        damage[place] += by_scale
        histogram[place] += np.sum(record.probability[:, None] * bins, axis=0)
        if stress.detail == 0:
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
