"""The rainflow count of one record, and the signs by which that record is judged."""

from functools import lru_cache

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.cycles import Cycles
from tdfatigue.fatigue.rainflow import count_cycles
from tdfatigue.fatigue.tally import BIN_CENTRES_MPA, mixed_cycle_damage, tally
from tdfatigue.scenario.model import Detail, used_channels
from tdfatigue.simulation.job import RIGID, TOTAL, Job, Record, Stress, Tallies
from tdfatigue.simulation.records import stress_series

# With fewer than so many replicates, Student's t makes an interval too wide to be of use. Each
# record is then cut into `BLOCKS` stretches, which stand in for realisations.
FEWEST_REPLICATES, BLOCKS = 4, 8

# A standard deviation needs no more samples than this.
_JUDGED_SAMPLES = 10_000


def count_record(job: Job, record: Record) -> Tallies:
    """The arrays below, each with a row for each detail and, where it says so, each variant.

    - `damage` by variant and scale, and `uncut_damage` by scale, with no gate and the residue in
    - `histogram` by variant: cycles by range, before any gate or correction for mean stress,
      weighted by each scale's probability. For such a correction, `mean_sums` has the same times
      each cycle's mean stress, and times its square
    - `blocks` by variant: the probability-weighted damage in each stretch of the record
    - `deviation_mpa` by variant, and `roughness`: the variance of a step over that of the stress
    """
    details, shape = job.details, (len(job.details), len(job.variants))
    with_means = any(detail.correction for detail in details)
    found = {
        "damage": np.zeros((*shape, len(record.scales))),
        "uncut_damage": np.zeros((len(details), len(record.scales))),
        "histogram": np.zeros((*shape, len(BIN_CENTRES_MPA))),
        "mean_sums": np.zeros((*shape, 2 * with_means, len(BIN_CENTRES_MPA))),
        "blocks": np.zeros((*shape, BLOCKS)),
        "deviation_mpa": np.zeros(shape),
        "roughness": np.zeros(len(details)),
        "components": np.zeros(len(details), int),
        "duration_s": np.zeros(len(job.variants)),
        "time_step_s": np.zeros(()),
        "still_s": np.zeros((len(job.variants), len(used_channels(details)), 2)),
    }
    for stress in stress_series(job, record):
        _add_cycles(found, job, record, stress)
        if stress.members.start == 0:
            _add_signs(found, job, record, stress)
    return found | {"histogram": found["histogram"].astype(np.float32)}


def _add_cycles(found: Tallies, job: Job, record: Record, stress: Stress) -> None:
    detail, simulation = job.details[stress.detail], job.simulation
    place = stress.detail, job.variants.index(stress.variant)
    probability, scales = record.probability[stress.members], stress.scales
    cycles = count_cycles(stress.values, simulation.residue)
    columns = cycles.range, cycles.mean, cycles.count

    def binned(counts: Array) -> tuple[Array, Array]:
        return tally(cycles.range, counts, scales * detail.factor, detail.curves, 0.0)

    uncut, bins = binned(cycles.count)
    found["histogram"][place] += probability @ bins
    if detail.correction:
        uncut = detail_damage(detail, *columns, scales, 0.0)
        for power, sums in enumerate(found["mean_sums"][place], 1):
            sums += (probability * scales**power) @ binned(cycles.count * cycles.mean**power)[1]
    damage = uncut
    if simulation.gate_mpa:
        damage = detail_damage(detail, *columns, scales, simulation.gate_mpa)
    found["damage"][place][stress.members] += damage
    in_blocks = job.in_blocks and record.realisation < FEWEST_REPLICATES
    if in_blocks and stress.variant in (TOTAL, RIGID):
        scale = scales[np.argmax(probability * damage)]
        shares = _block_shares(detail, cycles, scale, len(stress.values))
        found["blocks"][place] += shares * (probability @ damage)
    if stress.variant == TOTAL:
        if simulation.residue == "discard":
            whole = count_cycles(stress.values)
            uncut = detail_damage(detail, whole.range, whole.mean, whole.count, scales, 0.0)
        found["uncut_damage"][stress.detail, stress.members] += uncut


def _block_shares(detail: Detail, cycles: Cycles, scale: float, samples: int) -> Array:
    damage = cycles.count * mixed_cycle_damage(detail.curves, scale * detail.factor * cycles.range)
    # A cycle's two turning points may lie hours apart, and each takes half its damage.
    blocks = np.bincount(cycles.start * BLOCKS // samples, damage, BLOCKS)
    blocks += np.bincount(cycles.end * BLOCKS // samples, damage, BLOCKS)
    return blocks / blocks.sum() if blocks.any() else np.full(BLOCKS, 1 / BLOCKS)


def _add_signs(found: Tallies, job: Job, record: Record, stress: Stress) -> None:
    variant = job.variants.index(stress.variant)
    if stress.detail == 0:
        duration_s = (len(stress.values) - 1) * stress.time_step_s
        found["duration_s"][variant] += duration_s
        found["time_step_s"] = np.maximum(found["time_step_s"], stress.time_step_s)
        if stress.still_shares is not None:
            found["still_s"][variant] += duration_s * stress.still_shares
    if stress.variant != TOTAL and not record.imported:
        return
    # Drawn at random, the samples cannot fall in step with a regular wave.
    at = _judged_samples(len(stress.values) - 1)
    some, following = stress.values[at], stress.values[at + 1]
    deviation_mpa, place = (some - some[0]).std(), (stress.detail, variant)
    if deviation_mpa > found["deviation_mpa"][place]:
        found["deviation_mpa"][place] = deviation_mpa
        if stress.variant == TOTAL:
            found["roughness"][stress.detail] = np.square((following - some).std() / deviation_mpa)
    found["components"][stress.detail] = stress.components


@lru_cache(maxsize=8)
def _judged_samples(count: int) -> Array:
    if count <= _JUDGED_SAMPLES:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).integers(count, size=_JUDGED_SAMPLES))


def detail_damage(
    detail: Detail, ranges: Array, means: Array, counts: Array, scales: Array, gate_mpa: float
) -> Array:
    """Miner's sum at each scale, after the detail's corrections.

    The gate acts on the hot-spot range.
    """
    factor = detail.factor
    if detail.correction is None:
        return tally(ranges, counts, scales * factor, detail.curves, gate_mpa * factor)[0]
    damage = []
    for scale in scales:
        kept = scale * ranges >= gate_mpa
        corrected = detail.correction.ranges(scale * ranges[kept], scale * means[kept])
        damage.append(counts[kept] @ mixed_cycle_damage(detail.curves, factor * corrected))
    return np.array(damage)
