"""Which records stand for which sea states, and the stress series of each."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import product

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.scenario.model import Condition, SlowMotion
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.state import SeaState
from tdfatigue.simulation.imported import imported_stress
from tdfatigue.simulation.job import Job, Record, RecordStresses, Stress
from tdfatigue.simulation.synthesised import synthesised_stress

# Indices of sea states, and the realisations that serve them all
Group = tuple[Array, list[Record]]


def synthesised_groups(
    climate: Climate, condition: Condition, chosen: Array, realisations: range
) -> list[Group]:
    """The records for the `chosen` sea states.

    All wave heights share the records of a sea 1 m high, unless a swell lies over them.
    """
    members: dict[tuple[SeaState, int], list[int]] = {}
    speeds = condition.response_index(climate.hs_m).tolist()
    for index in np.flatnonzero(chosen).tolist():
        sea = climate.sea_states[index]
        key = (sea if sea.swell else _one_metre_high(sea), speeds[index])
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


@lru_cache(maxsize=8192)
def _one_metre_high(sea: SeaState) -> SeaState:
    """Each case of a study asks again, and a new sea state takes time to check."""
    return replace(sea, hs_m=1.0)


def _slow_motions(condition: Condition, indices: list[int]) -> dict[str, list[SlowMotion]]:
    return {name: [found[i] for i in indices] for name, found in condition.low_frequency.items()}


def imported_groups(climate: Climate, condition: Condition) -> list[Group]:
    """The condition's imported records, gathered by sea state."""
    groups: dict[int, list[Record]] = {}
    for source in condition.records:
        index = source.sea_state
        same = groups.setdefault(index, [])
        slow = _slow_motions(condition, [index])
        sea, share = climate.sea_states[index], climate.probability[[index]]
        same.append(Record(sea, len(same), np.ones(1), share, imported=source, slow=slow))
    return [(np.array([index]), records) for index, records in groups.items()]


def stress_sums(job: Job, record: Record) -> Iterator[RecordStresses]:
    """Each detail's stress in the record, in each of the job's variants, a few at a time."""
    if record.imported:
        return imported_stress(job, record, record.imported)
    return synthesised_stress(job, record)


def stress_series(job: Job, record: Record) -> Iterator[Stress]:
    """The same as series, one at a time, so that memory does not grow with details."""
    for some in stress_sums(job, record):
        for (row, detail), variant in product(enumerate(some.details), some.variants):
            values = some.sums.values(row)
            yield Stress(detail, variant, values, some.time_step_s, some.members, some.scales)
