"""The grid error and the sampling error of each detail, and whether they reach across its limit."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tdfatigue.assess.doubts import Concern
from tdfatigue.assess.grid_error import GridError, GridJudge
from tdfatigue.assess.interval import half_widths, has_replicates
from tdfatigue.assess.outcome import Outcome, Values, quotient
from tdfatigue.scenario.model import Model

# Up to this exponent, spreading is wide enough to average over the usual heading steps.
_WIDE_SPREADING = 4.0


class Uncertainty:
    """`results` has the result keys of each of the model's details."""

    def __init__(self, model: Model, outcome: Outcome, results: Sequence[Values]) -> None:
        self._details, self._outcome, self._results = model.details, outcome, results
        screenings = [*filter(None, (part.screening for part in outcome.parts)), *outcome.past]
        climates = (service.climate for service in (model.service, *model.phases))
        exponents = (exponent for climate in climates for _, exponent in climate.systems.spreads)
        narrow = any(exponent is None or exponent > _WIDE_SPREADING for exponent in exponents)
        self._grid = GridJudge(screenings, narrow) if screenings else None

        counts, effects = [], []
        for part in outcome.parts:
            if part.rests_on_counts and part.counted and part.count_effects:
                variants = len(part.counted.job.variants)
                found = np.zeros((len(results), max(variants, 2)))
                for index, values in enumerate(results):
                    own = values["conditions"][part.condition.name]
                    found[index, :2] = part.count_effects(index, own)
                counts.append(part.counted)
                effects.append(found[:, :variants])
        self._half_widths = half_widths(counts, effects) if counts else None
        self._has_replicates = has_replicates(counts)

    def of(self, index: int) -> tuple[Values, list[Concern]]:
        """The errors as result keys, each a share of the detail's damage; and the concerns."""
        damage, grid, sampling = self._results[index]["damage"], GridError(), 0.0
        errors: Values = {}
        concerns: list[Concern] = []
        if self._grid:
            wave_share = self._outcome.wave_share(self._results[index])
            of_the_waves = self._grid.error(self._details[index])
            errors |= of_the_waves.times(wave_share).values()
            concerns += of_the_waves.concerns(damage, wave_share * damage)
            concerns += self._grid.missed_long_waves(self._details[index], damage)
            grid = of_the_waves.without_faults().times(wave_share)
        if self._half_widths is not None:
            sampling = errors["sampling_error"] = quotient(self._half_widths[index], damage) or 0.0
        return errors, [*concerns, *self._concerns(damage, grid, sampling)]

    def _concerns(self, damage: float, grid: GridError, sampling: float) -> Iterator[Concern]:
        """The two errors are independent, so they add as squares. The larger takes the blame."""
        together = math.hypot(grid.either_way, sampling)
        highest = damage * (1 + together + grid.band)

        def finding(name: str, share: float) -> str:
            return (
                f"its damage of {damage:.3g} has a {name} error of {100 * share:.2g} %, which "
                "reaches across the limit"
            )

        if grid.total:
            top = highest if grid.total >= sampling else damage * (1 + grid.total)
            bottom = damage / (1 + grid.either_way)
            yield Concern("grid-error", finding("grid", grid.total), bottom, top)
        if sampling:
            top = highest if sampling > grid.total else damage * (1 + sampling)
            # From lone records the estimate errs wide, which is no ground for lifting a failure.
            bottom = damage * (1 - sampling) if self._has_replicates else damage
            yield Concern("sampling-interval", finding("sampling", sampling), bottom, top)
