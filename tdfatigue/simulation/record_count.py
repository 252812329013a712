"""The rainflow count of one record, and the statistics by which its quality is judged."""

from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.cycles import CycleRows
from tdfatigue.fatigue.rainflow import WeightedSums
from tdfatigue.fatigue.tally import BIN_CENTRES_MPA, branch_tables, tally, tally_rows
from tdfatigue.scenario.detail import Detail, used_channels
from tdfatigue.simulation.job import RIGID, TOTAL, Job, Record, RecordStresses, Tallies
from tdfatigue.simulation.records import stress_sums

# With fewer realisations than this, Student's t makes a confidence interval too wide to be of use.
# Each record is then cut into `BLOCKS` stretches, which stand in for realisations.
FEWEST_REPLICATES, BLOCKS = 4, 8

# A standard deviation needs no more samples than this.
_JUDGED_SAMPLES = 10_000


class CountedStress(NamedTuple):
    """The cycles of some of the series of a `RecordStresses`, with a row for each of `details`.

    `uncut` has the residue as half cycles, where `cycles` discard it. `deviations` gives each
    series' standard deviation and that of its steps, in MPa.
    """

    source: RecordStresses
    details: list[int]
    members: slice
    scales: Array
    cycles: CycleRows | None = None
    uncut: CycleRows | None = None
    deviations: Callable[[], Array] | None = None

    def at(self, rows: list[int]) -> "CountedStress":
        """The same for some of its series."""
        if len(rows) == len(self.details):
            return self
        deviations = self.deviations
        return self._replace(
            details=[self.details[row] for row in rows],
            cycles=self.cycles and _at_rows(self.cycles, rows),
            uncut=self.uncut and _at_rows(self.uncut, rows),
            deviations=deviations and (lambda: deviations()[:, rows]),
        )


def _at_rows(cycles: CycleRows, rows: list[int]) -> CycleRows:
    parts = [slice(*cycles.bounds[row : row + 2]) for row in rows]
    columns = tuple(np.concatenate([column[part] for part in parts]) for column in cycles.columns)
    return CycleRows(columns, np.cumsum([0, *(part.stop - part.start for part in parts)]))


def count_record(job: Job, record: Record) -> Tallies:
    """Rainflow count one record for every detail (KR 3/103). Its main tallies are:

    - `damage[detail, variant, scale]`, and `uncut_damage[detail, scale]`, which leaves out no cycle
    - `histogram[detail, variant, band, bin]`: cycles by range, weighted by each scale's
      probability, before any gate or correction for mean stress
    - `mean_sums[detail, variant, power, band, bin]`: the histogram times the mean stress, and
      times its square
    - `blocks[detail, variant, block]`: the weighted damage in each stretch of the record
    - `deviation_mpa[detail, variant]`: the standard deviation of the stress
    - `roughness[detail]`: the variance of a step between samples, over the variance of the stress
    """
    tally = RecordTally(job, record)
    for counted in counted_stresses(job, record):
        tally.add(counted)
    return tally.finished()


def counted_stresses(job: Job, record: Record) -> Iterator[CountedStress]:
    """All of a record's count that needs no S-N curve. Each part is valid until the next comes."""
    residue = job.simulation.residue
    for stress in stress_sums(job, record):
        whole = CountedStress(stress, stress.details, stress.members, stress.scales)
        for rows, cycles in stress.sums.count(residue):
            yield whole._replace(details=stress.details[rows], cycles=cycles)
        if TOTAL in stress.variants and residue == "discard":
            for rows, cycles in stress.sums.count("half"):
                yield whole._replace(details=stress.details[rows], uncut=cycles)
        yield whole._replace(deviations=_once_asked(stress.sums))


def _once_asked(sums: WeightedSums) -> Callable[[], Array]:
    # Drawn at random, the samples cannot fall in step with a regular wave.
    return cache(lambda: sums.deviations(_judged_samples(sums.samples - 1)))


class RecordTally:
    """The tallies of `count_record`, while the parts of the count come in."""

    def __init__(self, job: Job, record: Record) -> None:
        self._job, self._record = job, record
        details, shape = job.details, (len(job.details), len(job.variants))
        with_means = any(detail.correction for detail in details)
        bands = np.zeros(len(record.scales), int) if record.bands is None else record.bands
        # The probability of each of the record's sea states, in the row of its band
        by_band = record.probability * (bands == np.arange(bands.max() + 1)[:, None])
        self._by_band = by_band
        self._tallies = {
            "damage": np.zeros((*shape, len(record.scales))),
            "uncut_damage": np.zeros((len(details), len(record.scales))),
            "histogram": np.zeros((*shape, len(by_band), len(BIN_CENTRES_MPA))),
            "mean_sums": np.zeros((*shape, 2 * with_means, len(by_band), len(BIN_CENTRES_MPA))),
            "blocks": np.zeros((*shape, BLOCKS)),
            "deviation_mpa": np.zeros(shape),
            "roughness": np.zeros(len(details)),
            "components": np.zeros(len(details), int),
            "duration_s": np.zeros(len(job.variants)),
            "pieces": np.zeros(len(job.variants)),
            "time_step_s": np.zeros(()),
            "still_s": np.zeros((len(job.variants), len(used_channels(details)), 2)),
        }

    def add(self, stress: CountedStress) -> None:
        if stress.cycles:
            self._add_cycles(stress, stress.cycles)
        if stress.uncut:
            details = [self._job.details[row] for row in stress.details]
            uncut = _tally(details, stress.uncut, stress.scales, 0.0)[0]
            self._tallies["uncut_damage"][stress.details, stress.members] += uncut
        if stress.deviations and stress.members.start == 0:
            self._add_statistics(stress.source, np.array(stress.details), stress.deviations)

    def finished(self) -> Tallies:
        return self._tallies | {"histogram": self._tallies["histogram"].astype(np.float32)}

    def _add_cycles(self, stress: CountedStress, cycles: CycleRows) -> None:
        job, record, tallies, rows = self._job, self._record, self._tallies, stress.details
        details, simulation = [job.details[row] for row in rows], job.simulation
        weights, gate_mpa = self._by_band[:, stress.members].copy(), simulation.gate_mpa
        damage, histogram = _tally(details, cycles, stress.scales, gate_mpa, weights)
        mean_sums = [
            _tally(details, cycles, stress.scales, 0.0, weights * stress.scales**power, power)[1]
            for power in range(1, 1 + tallies["mean_sums"].shape[2])
        ]
        for variant in stress.source.variants:
            kind = job.variants.index(variant)
            tallies["damage"][rows, kind, stress.members] += damage
            tallies["histogram"][rows, kind] += histogram
            for power, sums in enumerate(mean_sums):
                tallies["mean_sums"][rows, kind, power] += sums
            if (
                job.in_blocks
                and record.realisation < FEWEST_REPLICATES
                and variant in (TOTAL, RIGID)
            ):
                weighted = damage * record.probability[stress.members]
                worst = _factors(details) * stress.scales[weighted.argmax(axis=1)]
                shares = _block_shares(details, cycles, worst, stress.source.sums.samples)
                tallies["blocks"][rows, kind] += shares * weighted.sum(axis=1, keepdims=True)
        if TOTAL in stress.source.variants and simulation.residue != "discard":
            uncut = _tally(details, cycles, stress.scales, 0.0)[0] if gate_mpa else damage
            tallies["uncut_damage"][rows, stress.members] += uncut

    def _add_statistics(
        self, stress: RecordStresses, rows: Array, deviations: Callable[[], Array]
    ) -> None:
        tallies, kinds = self._tallies, [self._job.variants.index(one) for one in stress.variants]
        if 0 in rows:
            duration_s = (stress.sums.samples - 1) * stress.time_step_s
            tallies["duration_s"][kinds] += duration_s
            tallies["pieces"][kinds] += 1
            tallies["time_step_s"] = np.maximum(tallies["time_step_s"], stress.time_step_s)
            if stress.still_shares is not None:
                tallies["still_s"][kinds] += duration_s * stress.still_shares
        if TOTAL not in stress.variants and not self._record.imported:
            return
        deviation_mpa, step_mpa = deviations()
        larger = deviation_mpa > tallies["deviation_mpa"][rows, min(kinds)]
        tallies["deviation_mpa"][rows[larger], min(kinds)] = deviation_mpa[larger]
        if TOTAL in stress.variants:
            tallies["roughness"][rows[larger]] = (step_mpa[larger] / deviation_mpa[larger]) ** 2
        tallies["components"][rows] = stress.components


def _tally(
    details: list[Detail],
    cycles: CycleRows,
    scales: Array,
    gate_mpa: float,
    weights: Array | None = None,
    power: int = 0,
) -> tuple[Array, Array]:
    """`detail_damage` by detail and scale, and a histogram by detail for each row of `weights`.

    With a `power`, each cycle counts by that power of its mean, and only the histogram is of use.
    """
    (ranges, means, counts, *_), factors = cycles.columns, _factors(details)
    damage, histogram = tally_rows(
        (ranges, counts * means**power if power else counts, cycles.bounds),
        factors[:, None] * scales,
        _branches(details),
        factors * gate_mpa,
        np.empty((0, len(scales))) if weights is None else weights,
    )
    for row, detail in enumerate(details):
        if detail.correction and not power:
            own = cycles.row(row)
            damage[row] = detail_damage(detail, own.range, own.mean, own.count, scales, gate_mpa)
    return damage, histogram


def _factors(details: list[Detail]) -> Array:
    return np.array([detail.factor for detail in details], float)


def _branches(details: list[Detail]) -> Array:
    return branch_tables(tuple(tuple(detail.curves) for detail in details))


def _block_shares(details: list[Detail], cycles: CycleRows, scales: Array, samples: int) -> Array:
    """The share of each detail's damage that falls in each stretch of the record."""
    from tdfatigue.fatigue.kernels import damage_by_stretch

    blocks = damage_by_stretch(*cycles, scales, _branches(details), samples, BLOCKS)
    blocks[~blocks.any(axis=1)] = 1.0
    return np.asarray(blocks / blocks.sum(axis=1, keepdims=True))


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
