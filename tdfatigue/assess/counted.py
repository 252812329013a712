"""Rainflow damage of a condition, gathered over its records (KR 3/103)."""

from collections.abc import Hashable, Iterator

import numpy as np

from tdfatigue.assess.job import RIGID, TOTAL, Job, Record, Tallies
from tdfatigue.assess.records import Group, count_record, imported_groups, synthesised_groups
from tdfatigue.assess.runner import Runner
from tdfatigue.assess.screening import AS_GIVEN, Screening, Trial
from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.fatigue.tally import BIN_CENTRES_MPA, mixed_cycle_damage
from tdfatigue.scenario.model import Condition, Model
from tdfatigue.scenario.rules import LEAST_COMPONENTS, record_shortfalls
from tdfatigue.sea.components import stream_key


class Counted:
    """The imported records of a condition, or else records synthesised for `chosen` sea states.

    `streams` has, for each independent random stream, the damage of every detail as each
    realisation alone would have it. `governing` is each detail's most damaging record.
    """

    def __init__(
        self, model: Model, condition: Condition, chosen: Array, long_crested: bool = False
    ) -> None:
        climate = model.service.climate
        self.condition = condition
        self.job = Job.of(model.details, condition, model.given.simulation)
        self.covered = chosen
        if condition.records:
            recorded = [record.sea_state for record in condition.records]
            self.covered = np.isin(np.arange(len(chosen)), recorded)
        self.realisations = self.record_count = 0
        self.streams: dict[Hashable, Array] = {}
        self.governing: dict[int, Record] = {}
        self._largest = np.full(len(model.details), -1.0)
        self._model, self._climate = model, climate.long_crested if long_crested else climate
        self._exposure_s = model.service.exposure_s(condition)
        shape = (len(model.details), len(self.job.variants))
        self._column = np.cumsum(self.covered) - 1
        self._damage = np.zeros((*shape, self.covered.sum()))
        self._duration_s = np.zeros((shape[1], self.covered.sum()))
        self._cycle_rates = np.zeros((*shape, len(BIN_CENTRES_MPA)))
        self._deviations: list[tuple[Record, Array]] = []
        self._step_s = 0.0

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
        self._cycle_rates *= 1 - share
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
        histogram, durations, totals = np.zeros(self._cycle_rates.shape), [], []
        for record in records:
            tallies = next(results)
            self._damage[..., columns] += tallies["damage"]
            self._duration_s[:, columns] += tallies["duration_s"][:, None]
            self._step_s = max(self._step_s, float(tallies["time_step_s"]))
            histogram += tallies["histogram"]
            durations.append(tallies["duration_s"])
            parts = tallies["damage"][:, 0] * exposure_s / tallies["duration_s"][0]
            totals.append(parts.sum(axis=1))
            for detail in np.flatnonzero(parts.max(axis=1) > self._largest).tolist():
                self._largest[detail] = parts[detail].max()
                self.governing[detail] = record.member(parts[detail].argmax())
            if record.imported:
                self._deviations.append((record, tallies["deviation_mpa"].astype(np.float32)))
                if np.ptp(durations[-1]) > 0.01 * durations[-1][0]:
                    warn(
                        f"The rigid run of {record} differs in duration from the elastic one. "
                        "KR 3/202.1 asks for the same waves in both."
                    )
        self._cycle_rates += share * histogram / np.sum(durations, axis=0)[:, None]
        # A record weighs in by its duration, and so does its departure from the pooled value.
        weights = (np.array(durations)[:, 0] / np.sum(durations, axis=0)[0])[:, None]
        pooled = np.sum(weights * totals, axis=0)
        values = pooled + len(records) * weights * (totals - pooled)
        key = (
            (self.condition.name, indices[0]) if records[0].imported else stream_key(records[0].sea)
        )
        streams[key] = streams.get(key, 0) + values

    def by_sea_state(self, detail: int, variant: str = TOTAL) -> Array:
        """Damage over the design life; zero where there are no records."""
        kind, rate = self.job.variants.index(variant), np.zeros(len(self.covered))
        rate[self.covered] = self._damage[detail, kind] / self._duration_s[kind]
        return rate * self._exposure_s

    def cycles(self, detail: int, variant: str = TOTAL) -> Array:
        """Cycles over the design life in each bin of corrected range."""
        return self._cycle_rates[detail, self.job.variants.index(variant)] * self._exposure_s.sum()

    def damage(self, detail: int, variant: str = TOTAL, trial: Trial = AS_GIVEN) -> float:
        """Exact as given. A trial stress factor changes it as it changes the histogram's damage."""
        damage = float(self.by_sea_state(detail, variant).sum()) / trial.life_factor
        if trial.stress_factor == 1 or not damage:
            return damage
        curves, cycles = self.job.details[detail].curves, self.cycles(detail, variant)
        tried, given = (
            float(np.sum(cycles * mixed_cycle_damage(curves, factor * BIN_CENTRES_MPA)))
            for factor in (trial.stress_factor, 1.0)
        )
        return damage * (tried / given if given else trial.stress_factor ** curves[0][1].slopes[-1])

    def warn_of_shortfalls(self) -> None:
        """Against KR 1/402, and against the stress that the transfer functions predict."""
        faults = list(
            record_shortfalls(self._duration_s[0].min(), self._step_s, RIGID in self.job.variants)
        )
        components = self.job.simulation.components
        if not self.condition.records and components < LEAST_COMPONENTS:
            faults.append(f"there are {components} wave components; KR 1/402.2 asks over 150.")
        samples = 1 / (self._step_s * (self.condition.given.natural_frequency_hz or 1e-9))
        if samples < 10:
            faults.append(
                f"the hull mode has only {samples:.1f} samples to a period. Shorten the time step, "
                "and check that natural_frequency_hz is in Hz."
            )
        for fault in faults:
            warn(f"Condition '{self.condition.name}': {fault}")
        if self._deviations and self.condition.responses:
            self._check_deviations()

    def _check_deviations(self) -> None:
        details, short = self.job.details, self.condition.records[0].reading.short_crested
        screening = Screening(
            self._model.service,
            self.condition,
            details,
            rigid=RIGID in self.job.variants,
            long_crested=not short,
        )
        states = [record.imported.sea_state for record, _ in self._deviations if record.imported]
        expected = np.array([screening.moments(d.weights).deviation[states] for d in details]).T
        for (record, found), spectral in zip(self._deviations, expected, strict=True):
            apart = (found > 2 * spectral) | (2 * found < spectral)
            if apart.any() and not record.slow:
                detail = apart.argmax()
                warn(
                    f"In {record}, detail '{details[detail].name}' has a wave-frequency standard "
                    f"deviation of {found[detail]:.3g} MPa, but its transfer function gives "
                    f"{spectral[detail]:.3g} MPa. Check the record's unit and heading."
                )
