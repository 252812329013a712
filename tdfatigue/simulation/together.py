"""Counting a record once for several jobs, such as one for each of ten S-N curves.

The stress series and their rainflow cycles are made once, for all the stresses and wave heights
that any job wants. Each job then tallies its own cycles just as `count_record` does, so its
tallies are those of a count by itself.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, collect_warnings
from tdfatigue.scenario.detail import Detail, used_channels
from tdfatigue.simulation.job import Job, Record, Tallies
from tdfatigue.simulation.record_count import (
    CountedStress,
    RecordTally,
    count_record,
    counted_stresses,
)
from tdfatigue.simulation.runner import Runner
from tdfatigue.simulation.store import fingerprint
from tdfatigue.simulation.waves import components_for, wave_grid

# A job's records, and what to call them in the display of progress
Request = tuple[Job, Sequence[Record], str]
# The records of one task, each after the number of its job
Group = list[tuple[int, Record]]


def fill_store(requests: Sequence[Request], runner: Runner) -> None:
    """Count the records that the store lacks, and put them there."""
    assert runner.store
    jobs, groups = [job for job, _, _ in requests], _groups(requests, runner)
    label = " and ".join(dict.fromkeys(label for _, _, label in requests))
    tasks = ([*group.values()] for group in groups)
    counts = runner.map_blocks(_count_group, jobs, tasks, len(groups), label) if groups else ()
    for group, found in zip(groups, counts, strict=True):
        for key, tallies in zip(group, found, strict=False):
            runner.store.put(key, tallies)


def _groups(requests: Sequence[Request], runner: Runner) -> list[dict[str, tuple[int, Record]]]:
    """The missing records that meet the same waves with the same loads, by their keys."""
    groups: dict[Hashable, dict[str, tuple[int, Record]]] = {}
    for number, (job, records, _) in enumerate(requests):
        loads = fingerprint(replace(job, details=()), used_channels(job.details))
        # The worst direction of a principal stress is sought at the record's greatest height.
        turns = any(detail.sector_deg for detail in job.details)
        for record, key in zip(records, runner.keys(count_record, job, records), strict=True):
            if runner.store and not runner.store.has(key):
                heights = (record.scales, record.slow) if record.slow else ()
                files = fingerprint(record.imported, heights) if record.imported or heights else ""
                waves = record.sea, record.realisation, record.response
                alike = loads, waves, files, turns and record.scales.max()
                groups.setdefault(alike, {}).setdefault(key, (number, record))
    return list(groups.values())


def _count_group(jobs: Sequence[Job], group: Group) -> list[Tallies]:
    """None at all for a bad record, which each job then meets and reports by itself."""
    try:
        with collect_warnings() as messages:
            found = count_together([(jobs[number], record) for number, record in group])
    except (InputError, MemoryError):
        return []
    return [tallies | {"warnings": np.array(messages, dtype=str)} for tallies in found]


def count_together(wanted: Sequence[tuple[Job, Record]]) -> list[Tallies]:
    """`count_record` of each pair. They may differ only in their details and wave heights."""
    job, record = wanted[0]
    if len(wanted) == 1:
        return [count_record(job, record)]
    if not record.slow:
        scales = np.unique(np.concatenate([own.scales for _, own in wanted]))
        record = replace(record, scales=scales, probability=np.ones(len(scales)), bands=None)
    details, rows = _different_stresses(job, record, [own.details for own, _ in wanted])
    members = [
        np.arange(len(own.scales)) if own.slow else record.scales.searchsorted(own.scales)
        for _, own in wanted
    ]
    tallies = [RecordTally(*pair) for pair in wanted]
    for counted in counted_stresses(replace(job, details=details), record):
        for tally, own_rows, own_members in zip(tallies, rows, members, strict=True):
            for part in _own_parts(counted, own_rows, own_members):
                tally.add(part)
    return [tally.finished() for tally in tallies]


def _different_stresses(
    job: Job, record: Record, details_of_each: Sequence[Sequence[Detail]]
) -> tuple[tuple[Detail, ...], list[dict[int, int]]]:
    """A detail for each different series. For each job, its own row by its place among those."""
    components: dict[Hashable, int] = {}
    found: dict[Hashable, tuple[int, Detail]] = {}

    def place(detail: Detail) -> int:
        # A steeper curve may need more wave components, which are then other waves.
        if (need := (detail.recipe, detail.steepest_slope)) not in components:
            components[need] = 0 if record.imported else _components(job, record, detail)
        # The worst direction of a principal stress is the one that does most damage.
        strength = (detail.curves, detail.factor) if detail.sector_deg else ()
        key = detail.name, detail.reading, detail.recipe, components[need], strength
        return found.setdefault(key, (len(found), detail))[0]

    rows = [{place(one): row for row, one in enumerate(details)} for details in details_of_each]
    return tuple(detail for _, detail in found.values()), rows


def _components(job: Job, record: Record, detail: Detail) -> int:
    response = job.responses[record.response]
    grid = wave_grid(response, [detail], job.simulation.components)
    return components_for(response, detail, record, grid)


def _own_parts(
    counted: CountedStress, rows: dict[int, int], members: Array
) -> Iterator[CountedStress]:
    """What one job has of a count, in its own rows and at its own wave heights."""
    kept = [number for number, place in enumerate(counted.details) if place in rows]
    start, stop = counted.members.start, counted.members.stop
    inside = np.flatnonzero((start <= members) & (members < stop)).tolist()
    if not (kept and inside):
        return
    own = counted.at(kept)._replace(details=[rows[counted.details[number]] for number in kept])
    # A series serves either all the wave heights or a single one, which a climate may hold twice.
    whole = [slice(0, len(members))] * (len(inside) == len(members))
    for heights in whole or [slice(member, member + 1) for member in inside]:
        yield own._replace(members=heights, scales=counted.scales[members[heights] - start])
