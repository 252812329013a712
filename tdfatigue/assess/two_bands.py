"""Closed-form damage of wave-frequency and low-frequency stress together (BKI 9/B)."""

from collections.abc import Callable
from functools import cache

import numpy as np

from tdfatigue.assess.outcome import Part, Values
from tdfatigue.assess.screening import Screening, Trial
from tdfatigue.constants import Array
from tdfatigue.fatigue.estimators import Moments
from tdfatigue.fatigue.long_term import RangeDistribution
from tdfatigue.scenario.model import Condition, Detail, Model


class TwoBands:
    """A condition's wave-frequency stress, and the low-frequency stress that goes with it."""

    def __init__(self, model: Model, condition: Condition, waves: Screening) -> None:
        self.condition, self._details = condition, model.details
        self.waves = waves
        self._probability = model.service.climate.probability
        self._slow = {}
        for channel, motions in condition.low_frequency.items():
            moment: Callable[..., float] = cache(lambda motion, n: motion.spectrum.moment(n))
            self._slow[channel] = Moments(
                {n: np.array([moment(motion, n) for motion in motions]) for n in self.waves.orders}
            )

    def _moments(self, detail: Detail) -> tuple[Moments, Moments | None]:
        """Of both bands together, and of the slow one."""
        waves = self.waves.moments(detail.weights)
        for channel, moments in self._slow.items():
            if channel in detail.weights:
                slow = moments.scaled(detail.weights[channel])
                return waves + slow, slow
        return waves, None

    def distribution(self, detail: Detail) -> RangeDistribution:
        moments, _ = self._moments(detail)
        shares = self._probability * moments.crossing_rate_hz
        return RangeDistribution(moments.deviation, shares)

    def part(self, estimator: str, waves_alone: Part) -> Part:
        def columns(index: int, trial: Trial) -> dict[str, Array]:
            detail = self._details[index]
            both, slow = self._moments(detail)
            if slow is None:
                return waves_alone.columns(index, trial)
            return {
                "damage": self.waves.damage_of(both, slow, detail, estimator, trial),
                "standard_deviation_mpa": both.deviation,
                "crossing_rate_hz": both.crossing_rate_hz,
            }

        def damage(index: int, trial: Trial) -> Values:
            return {"damage": float(columns(index, trial)["damage"].sum())}

        return Part(self.condition, damage, columns)
