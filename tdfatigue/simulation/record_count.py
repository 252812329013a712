"""The rainflow count of one record, and the statistics by which its quality is judged."""

from functools import lru_cache

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.cycles import Cycles
from tdfatigue.fatigue.rainflow import count_cycles
from tdfatigue.fatigue.tally import BIN_CENTRES_MPA, tally
from tdfatigue.scenario.model import Detail, used_channels
from tdfatigue.simulation.job import RIGID, TOTAL, Job, Record, Stress, Tallies
from tdfatigue.simulation.records import stress_series

# With fewer realisations than this, Student's t makes a confidence interval too wide to be of use.
# Each record is then cut into `BLOCKS` stretches, which stand in for realisations.
FEWEST_REPLICATES, BLOCKS = 4, 8

# A standard deviation needs no more samples than this.
_JUDGED_SAMPLES = 10_000


def count_record(job: Job, record: Record) -> Tallies:
    """Rainflow count one record for every detail (KR 3/103). Its main tallies are:

    - `damage[detail, variant, scale]`, and `uncut_damage[detail, scale]`, which leaves out no cycle
    - `histogram[detail, variant, bin]`: cycles by range, weighted by each scale's probability,
      before any gate or correction for mean stress
    - `mean_sums[detail, variant, power, bin]`: the histogram times the mean stress, and its square
    - `blocks[detail, variant, block]`: the weighted damage in each stretch of the record
    - `deviation_mpa[detail, variant]`: the standard deviation of the stress
    - `roughness[detail]`: the variance of a step between samples, over the variance of the stress
    """
    details, shape = job.details, (len(job.details), len(job.variants))
    with_means = any(detail.correction for detail in details)
    tallies = {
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
        _add_cycles(tallies, job, record, stress)
        if stress.members.start == 0:
            _add_statistics(tallies, job, record, stress)
    return tallies | {"histogram": tallies["histogram"].astype(np.float32)}


def _add_cycles(tallies: Tallies, job: Job, record: Record, stress: Stress) -> None:
    detail, simulation = job.details[stress.detail], job.simulation
    place = stress.detail, job.variants.index(stress.variant)
    probability, scales = record.probability[stress.members], stress.scales
    cycles = count_cycles(stress.values, simulation.residue)
    columns = cycles.range, cycles.mean, cycles.count

    def binned(counts: Array) -> tuple[Array, Array]:
        return tally(cycles.range, counts, scales * detail.factor, detail.curves, 0.0)

    uncut, bins = binned(cycles.count)
    tallies["histogram"][place] += probability @ bins
    if detail.correction:
        uncut = detail_damage(detail, *columns, scales, 0.0)
        for power, sums in enumerate(tallies["mean_sums"][place], 1):
            sums += (probability * scales**power) @ binned(cycles.count * cycles.mean**power)[1]
    damage = uncut
    if simulation.gate_mpa:
        damage = detail_damage(detail, *columns, scales, simulation.gate_mpa)
    tallies["damage"][place][stress.members] += damage
    in_blocks = job.in_blocks and record.realisation < FEWEST_REPLICATES
    if in_blocks and stress.variant in (TOTAL, RIGID):
        scale = scales[np.argmax(probability * damage)]
        shares = _block_shares(detail, cycles, scale, len(stress.values))
        tallies["blocks"][place] += shares * (probability @ damage)
    if stress.variant == TOTAL:
        if simulation.residue == "discard":
            whole = count_cycles(stress.values)
            uncut = detail_damage(detail, whole.range, whole.mean, whole.count, scales, 0.0)
        tallies["uncut_damage"][stress.detail, stress.members] += uncut


def _block_shares(detail: Detail, cycles: Cycles, scale: float, samples: int) -> Array:
    """The share of the damage that falls in each stretch of the record."""
    damage = cycles.count * detail.cycle_damage(scale * cycles.range)
    # A cycle's two turning points may lie hours apart, and each takes half its damage.
    blocks = np.bincount(cycles.start * BLOCKS // samples, damage, BLOCKS)
    blocks += np.bincount(cycles.end * BLOCKS // samples, damage, BLOCKS)
    return blocks / blocks.sum() if blocks.any() else np.full(BLOCKS, 1 / BLOCKS)


def _add_statistics(tallies: Tallies, job: Job, record: Record, stress: Stress) -> None:
    variant = job.variants.index(stress.variant)
    if stress.detail == 0:
        duration_s = (len(stress.values) - 1) * stress.time_step_s
        tallies["duration_s"][variant] += duration_s
        tallies["time_step_s"] = np.maximum(tallies["time_step_s"], stress.time_step_s)
        if stress.still_shares is not None:
            tallies["still_s"][variant] += duration_s * stress.still_shares
    if stress.variant != TOTAL and not record.imported:
        return
    # Drawn at random, the samples cannot fall in step with a regular wave.
    at = _judged_samples(len(stress.values) - 1)
    some, steps = stress.values[at], stress.values[at + 1] - stress.values[at]
    deviation_mpa, place = (some - some[0]).std(), (stress.detail, variant)
    if deviation_mpa > tallies["deviation_mpa"][place]:
        tallies["deviation_mpa"][place] = deviation_mpa
        if stress.variant == TOTAL:
            tallies["roughness"][stress.detail] = (steps.std() / deviation_mpa) ** 2
    tallies["components"][stress.detail] = stress.components


@lru_cache(maxsize=8)
def _judged_samples(count: int) -> Array:
    if count <= _JUDGED_SAMPLES:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).integers(count, size=_JUDGED_SAMPLES))


def detail_damage(
    detail: Detail, ranges: Array, means: Array, counts: Array, scales: Array, gate_mpa: float
) -> Array:
    """Miner's sum at each scale, after the detail's corrections. Ranges and means are in MPa."""
    factor = detail.factor  # The gate acts on the hot-spot range, before this factor.
    if detail.correction is None:
        return tally(ranges, counts, scales * factor, detail.curves, gate_mpa * factor)[0]
    damage = []
    for scale in scales:
        kept = scale * ranges >= gate_mpa
        corrected = detail.correction.ranges(scale * ranges[kept], scale * means[kept])
        damage.append(counts[kept] @ detail.cycle_damage(corrected))
    return np.array(damage)
