"""Rainflow damage of a condition, gathered over its records (KR 3/103)."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tdfatigue.assess.screening import AS_GIVEN, Trial
from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.fatigue.estimators import ratio
from tdfatigue.fatigue.tally import BIN_CENTRES_MPA, BIN_EDGES_MPA, mixed_cycle_damage
from tdfatigue.rules.analysis import RecordFacts
from tdfatigue.scenario.model import Condition, Model
from tdfatigue.sea.components import stream_key
from tdfatigue.simulation.job import RIGID, TOTAL, Job, Record, Tallies
from tdfatigue.simulation.record_count import BLOCKS, FEWEST_REPLICATES, count_record
from tdfatigue.simulation.records import Group, imported_groups, synthesised_groups
from tdfatigue.simulation.runner import Runner


class ImportedSigns(NamedTuple):
    """What `count_record` saw of one imported record.

    `deviation_mpa` is by detail and variant, `crossing_period_s` by detail, and the shares of the
    time in which a channel is flat or clipped by channel.
    """

    record: Record
    sea_state: int
    time_step_s: float
    deviation_mpa: Array
    crossing_period_s: Array
    flat_shares: Array
    clipped_shares: Array


class Counted:
    """The imported records of a condition, or else records synthesised for `chosen` sea states.

    - `streams` has, for each independent random stream, the damage by realisation, detail and
      variant, as each realisation alone would have it. `blocks` has the same from the stretches
      of the stream's first few records, by realisation.
    - `governing` is each detail's most damaging record.
    - `fewest_waves` is the length of the shortest record, in periods of its sea state.
    """

    def __init__(
        self, model: Model, condition: Condition, chosen: Array, long_crested: bool = False
    ) -> None:
        climate = model.service.climate
        self.condition = condition
        self.covered = chosen
        if condition.records:
            recorded = [record.sea_state for record in condition.records]
            self.covered = np.isin(np.arange(len(chosen)), recorded)
        # Counting every sea state gives two realisations of each, which is enough if they are many.
        streams = {stream_key(sea) for sea in climate.sea_states}
        in_blocks = bool(condition.records) or long_crested or len(streams) < FEWEST_REPLICATES
        job = Job.of(model.details, condition, model.simulation)
        self.job = replace(job, in_blocks=in_blocks)
        self.realisations = self.record_count = 0
        self.streams: dict[Hashable, Array] = {}
        self.blocks: dict[Hashable, dict[int, Array]] = {}
        self.governing: dict[int, Record] = {}
        self.imported: list[ImportedSigns] = []
        self.fewest_waves, self.time_step_s = np.inf, 0.0
        self.components: set[int] = set()
        self._largest = np.full(len(model.details), -1.0)
        self._climate = climate.long_crested if long_crested else climate
        self._exposure_s = model.service.exposure_s(condition)
        shape = (len(model.details), len(self.job.variants))
        self._column = np.cumsum(self.covered) - 1
        self._damage = np.zeros((*shape, self.covered.sum()))
        self._uncut_damage = np.zeros((shape[0], self.covered.sum()))
        self._duration_s = np.zeros((shape[1], self.covered.sum()))
        self._rates: dict[str, Array] = {}
        self._roughness = np.zeros((2, shape[0]))

    def count(self, runner: Runner, realisations: int) -> "Counted":
        """Bring synthesised records up to so many realisations. Imported ones are counted once."""
        if self.condition.records:
            groups = [] if self.record_count else imported_groups(self._climate, self.condition)
            realisations = 1
        else:
            more = range(self.realisations, realisations)
            groups = synthesised_groups(self._climate, self.condition, self.covered, more)
        records = [record for _, members in groups for record in members]
        if not records:
            return self
        results = runner.map(count_record, self.job, records, f"condition {self.condition.name}")
        share = 1 - self.realisations / realisations
        self._rates = {key: (1 - share) * rates for key, rates in self._rates.items()}
        streams: dict[Hashable, Array] = {}
        for group in groups:
            self._add(group, results, share, streams)
        for key, values in streams.items():
            self.streams[key] = np.concatenate([self.streams.get(key, values[:0]), values])
        self.realisations = realisations
        self.record_count += sum(len(record.scales) for record in records)
        return self

    def _add(
        self, group: Group, results: Iterator[Tallies], share: float, streams: dict[Hashable, Array]
    ) -> None:
        indices, records = group
        columns, exposure_s = self._column[indices], self._exposure_s[indices]
        key = (
            (self.condition.name, indices[0]) if records[0].imported else stream_key(records[0].sea)
        )
        sums: dict[str, Array | float] = {"histogram": 0.0, "mean_sums": 0.0}
        durations, totals = [], []
        for record in records:
            tallies = next(results)
            self._damage[..., columns] += tallies["damage"]
            self._uncut_damage[:, columns] += tallies["uncut_damage"]
            self._duration_s[:, columns] += tallies["duration_s"][:, None]
            sums = {name: total + tallies[name].astype(float) for name, total in sums.items()}
            durations.append(tallies["duration_s"])
            over_the_life = tallies["damage"] * exposure_s / tallies["duration_s"][:, None]
            totals.append(over_the_life.sum(axis=2))
            if self.job.in_blocks and record.realisation < FEWEST_REPLICATES:
                blocks = BLOCKS * tallies["blocks"] / tallies["duration_s"][:, None]
                blocks = np.moveaxis(blocks, -1, 0) * self._exposure_s.sum()
                known = self.blocks.setdefault(key, {})
                known[record.realisation] = known.get(record.realisation, 0) + blocks
            self._note(record, tallies, over_the_life[:, 0], int(indices[0]))
        duration_s = np.sum(durations, axis=0)
        for name, total in sums.items():
            rates = (np.swapaxes(total, 1, -1) / duration_s).swapaxes(1, -1)
            self._rates[name] = self._rates.get(name, 0) + share * rates
        # A record weighs in by its duration, and so does its departure from the pooled value.
        weights = (np.array(durations) / duration_s)[:, None]
        pooled = np.sum(weights * totals, axis=0)
        streams[key] = streams.get(key, 0) + pooled + len(records) * weights * (totals - pooled)

    def _note(self, record: Record, tallies: Tallies, damage: Array, sea_state: int) -> None:
        """Keep what the record is judged by. `damage` is over the life, by detail and scale."""
        for detail in np.flatnonzero(~(damage.max(axis=1) <= self._largest)).tolist():
            self._largest[detail] = damage[detail].max()
            self.governing[detail] = record.member(damage[detail].argmax())
        duration_s = tallies["duration_s"]
        self.time_step_s = max(self.time_step_s, float(tallies["time_step_s"]))
        self.fewest_waves = min(self.fewest_waves, duration_s.min() / record.sea.period_s)
        self._roughness += damage.sum(axis=1) * [tallies["roughness"], np.ones(len(damage))]
        if not record.imported:
            self.components |= set(tallies["components"].tolist())
            return
        flat, clipped = (tallies["still_s"] / duration_s[:, None, None]).max(axis=0).T
        step_s, deviation_mpa = float(tallies["time_step_s"]), tallies["deviation_mpa"]
        period_s = ratio(np.full(len(damage), 2 * np.pi * step_s), np.sqrt(tallies["roughness"]))
        self.imported.append(
            ImportedSigns(record, sea_state, step_s, deviation_mpa, period_s, flat, clipped)
        )
        if np.ptp(duration_s) > 0.01 * duration_s[0]:
            warn(
                f"The rigid run of {record} differs in duration from the elastic one. "
                "KR 3/202.1 asks for the same waves in both."
            )

    @property
    def facts(self) -> RecordFacts:
        least_components = min(self.components, default=None)
        return RecordFacts(float(self._duration_s[0].min()), self.time_step_s, least_components)

    @property
    def vibrates(self) -> bool:
        return RIGID in self.job.variants

    def roughness(self, detail: int) -> float:
        """(w dt)^2 of the stress, for a crossing frequency w, averaged by each record's damage."""
        return float(ratio(*self._roughness[:, detail]))

    def by_sea_state(self, detail: int, variant: str = TOTAL) -> Array:
        """Damage over the design life; zero where there are no records."""
        kind, rate = self.job.variants.index(variant), np.zeros(len(self.covered))
        rate[self.covered] = self._damage[detail, kind] / self._duration_s[kind]
        return rate * self._exposure_s

    def uncut_damage(self, detail: int) -> float:
        """Damage over the design life if no cycle were gated out or discarded."""
        rate = self._uncut_damage[detail] / self._duration_s[0]
        return float(rate @ self._exposure_s[self.covered])

    def cycles(self, index: int, variant: str = TOTAL, stress_factor: float = 1.0) -> Array:
        """From the histogram: a row of corrected ranges in MPa, and one of cycles over the life.

        They are as they would be if all stress were `stress_factor` times as large.
        """
        detail, place = self.job.details[index], (index, self.job.variants.index(variant))
        rates = self._rates["histogram"][place]
        cycles = rates * self._exposure_s.sum()
        if gate_mpa := self.job.simulation.gate_mpa * detail.factor:
            above = np.log(stress_factor * BIN_EDGES_MPA[1:]) - np.log(gate_mpa)
            cycles = cycles * np.clip(above / np.log(BIN_EDGES_MPA[1] / BIN_EDGES_MPA[0]), 0, 1)
        if detail.correction is None:
            return np.array([stress_factor * BIN_CENTRES_MPA, cycles])
        mean, square = (ratio(sums, rates) for sums in self._rates["mean_sums"][place])
        # Two means, a standard deviation to either side, stand for all those of a bin.
        spread = np.sqrt(np.maximum(square - mean**2, 0))
        hot_spot_mpa = np.tile(BIN_CENTRES_MPA / detail.factor, 2)
        means_mpa = np.concatenate([mean - spread, mean + spread])
        corrected = detail.correction.scaled_ranges(hot_spot_mpa, means_mpa, stress_factor)
        return np.array([detail.factor * corrected, np.tile(cycles / 2, 2)])

    def damage(self, detail: int, variant: str = TOTAL, trial: Trial = AS_GIVEN) -> float:
        """Exact as given. A trial stress factor changes it as it changes the histogram's damage."""
        damage = float(self.by_sea_state(detail, variant).sum()) / trial.life_factor
        if trial.stress_factor == 1 or not damage:
            return damage
        tried, given = (self._binned_damage(detail, variant, f) for f in (trial.stress_factor, 1.0))
        slope = self.job.details[detail].curves[0][1].slopes[-1]
        return float(damage * (tried / given if given else np.power(trial.stress_factor, slope)))

    def _binned_damage(self, index: int, variant: str, stress_factor: float) -> float:
        range_mpa, cycles = self.cycles(index, variant, stress_factor)
        return float(cycles @ mixed_cycle_damage(self.job.details[index].curves, range_mpa))
