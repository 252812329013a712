"""Closed-form damage of wave-frequency and low-frequency stress together (BKI 9/B)."""

from functools import lru_cache

import numpy as np

from tdfatigue.assess.outcome import Part, Values
from tdfatigue.assess.screening import Screening, Trial
from tdfatigue.constants import Array
from tdfatigue.fatigue.estimators import Moments
from tdfatigue.fatigue.long_term import RangeDistribution
from tdfatigue.scenario.model import Condition, Detail, Model, SlowMotion
from tdfatigue.simulation.slow_stress import slow_stress


class TwoBands:
    """A condition's wave-frequency stress, and the low-frequency stress that goes with it."""

    def __init__(self, model: Model, condition: Condition, waves: Screening) -> None:
        self.condition, self._details = condition, model.details
        self.waves = waves
        self._probability = model.service.climate.probability
        slow = condition.low_frequency
        # Many sea states share their low-frequency parts.
        by_sea_state = list(zip(*slow.values(), strict=True))
        different = {motions: row for row, motions in enumerate(dict.fromkeys(by_sea_state))}
        self._rows = [different[motions] for motions in by_sea_state]
        self._motions = [dict(zip(slow, motions, strict=True)) for motions in different]
        self._slow_moments = lru_cache(maxsize=2)(self._integrate)

    def _integrate(self, detail: Detail) -> Moments | None:
        stresses = list(filter(None, (slow_stress(detail, motions) for motions in self._motions)))
        if not stresses:
            return None
        by_order = {
            order: np.array([slow.weight**2 * _moment(slow.motion, order) for slow in stresses])
            for order in self.waves.orders
        }
        return Moments({order: moments[self._rows] for order, moments in by_order.items()})

    def _moments(self, detail: Detail) -> tuple[Moments, Moments | None]:
        """Of both bands together, and of the slow one."""
        waves, slow = self.waves.moments(detail.recipe), self._slow_moments(detail)
        return (waves + slow if slow else waves), slow

    def distribution(self, detail: Detail) -> RangeDistribution:
        moments, _ = self._moments(detail)
        shares = self._probability * moments.crossing_rate_hz
        return RangeDistribution(moments.deviation[None], shares[None])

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

        return Part(self.condition, damage, columns, screening=self.waves)


@lru_cache(maxsize=4096)
def _moment(motion: SlowMotion, order: float) -> float:
    return motion.spectrum.moment(order)
