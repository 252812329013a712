"""Closed-form damage of each detail in each sea state of a condition."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.estimators import TWO_BAND, Moments, damage_rate, moment_orders
from tdfatigue.fatigue.long_term import RangeDistribution
from tdfatigue.response.moments import MomentIntegrator
from tdfatigue.scenario.model import Condition, Detail, Service, Weights


@dataclass(frozen=True)
class Trial:
    """A factor on all stress, for the design step, and one on life, for an improved weld."""

    stress_factor: float = 1.0
    life_factor: float = 1.0


AS_GIVEN = Trial()


class Screening:
    """A `rigid` screening uses the rigid transfer functions, or else cuts at the low-pass."""

    def __init__(
        self,
        service: Service,
        condition: Condition,
        details: Sequence[Detail],
        *,
        rigid: bool = False,
        long_crested: bool = False,
    ) -> None:
        self.exposure_s = service.exposure_s(condition)
        self.orders = moment_orders(*(curve for d in details for _, curve in d.curves))
        self._condition, self._rigid = condition, rigid
        self._climate = service.climate.long_crested if long_crested else service.climate
        self._integrators = lru_cache(maxsize=8)(self._integrator)
        # Details are taken one after another, so a few remembered moments are enough.
        self._moments = lru_cache(maxsize=4)(self._integrate)

    def moments(self, weights: Weights, below_cutoff: bool = False) -> Moments:
        """Of the hot-spot stress, before the rules' factors."""
        return self._moments(tuple(weights.items()), below_cutoff)

    def damage(self, detail: Detail, estimator: str, trial: Trial = AS_GIVEN) -> Array:
        """Over the service, in each sea state."""
        slow = self.moments(detail.weights, True) if estimator in TWO_BAND else None
        return self.damage_of(self.moments(detail.weights), slow, detail, estimator, trial)

    def damage_of(
        self, moments: Moments, slow: Moments | None, detail: Detail, estimator: str, trial: Trial
    ) -> Array:
        factor = detail.factor * trial.stress_factor
        moments, slow = moments.scaled(factor), slow and slow.scaled(factor)
        rates = [share * damage_rate(estimator, moments, c, slow) for share, c in detail.curves]
        return np.sum(rates, axis=0) * self.exposure_s / trial.life_factor

    def _integrate(self, weights: tuple[tuple[str, float], ...], below_cutoff: bool) -> Moments:
        condition = self._condition
        speed_index = condition.response_index(self._climate.hs_m)
        total = {order: np.zeros(len(speed_index)) for order in self.orders}
        for index, response in enumerate(condition.responses):
            separate = response.rigid if self._rigid else None
            transfer, factor = (separate or response).transfer(dict(weights))
            cut = below_cutoff or (self._rigid and not separate)
            integrator = self._integrators(index, transfer.omega_rad_s.tobytes(), cut)
            for order, values in integrator.moments(transfer).items():
                total[order] += (speed_index == index) * factor**2 * values
        return Moments(total)

    def _integrator(self, index: int, omega_rad_s: bytes, cut: bool) -> MomentIntegrator:
        response = self._condition.responses[index]
        return MomentIntegrator(
            np.frombuffer(omega_rad_s),
            response.grid[1],
            self._climate,
            response.speed_m_s,
            response.water_depth_m,
            self.orders,
            self._condition.low_pass_hz if cut else None,
        )


def long_term(screenings: Sequence[Screening], detail: Detail) -> RangeDistribution:
    """The hot-spot stress ranges over all these conditions."""
    moments = [screening.moments(detail.weights) for screening in screenings]
    cycles = [m.crossing_rate_hz * s.exposure_s for m, s in zip(moments, screenings, strict=True)]
    return RangeDistribution(np.concatenate([m.deviation for m in moments]), np.concatenate(cycles))


def screen_all(service: Service, details: Sequence[Detail], rigid: bool = False) -> list[Screening]:
    """For each condition that has transfer functions."""
    return [Screening(service, c, details, rigid=rigid) for c in service.conditions if c.responses]
