"""Closed-form damage of each detail in each sea state of a condition."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.estimators import TWO_BAND, Moments, damage_rate, moment_orders
from tdfatigue.fatigue.long_term import RangeDistribution
from tdfatigue.response.moments import MomentIntegrator
from tdfatigue.scenario.model import Condition, Detail, Service
from tdfatigue.scenario.response import Change, StressRecipe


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
        self.condition, self._rigid = condition, rigid
        self.climate = service.climate.long_crested if long_crested else service.climate
        self._change: Change | None = None
        self._spline: str | None = None
        self._integrators = lru_cache(maxsize=16)(self._integrator)
        # Details are taken one after another, so a few remembered moments are enough.
        self._moments = lru_cache(maxsize=4)(self._integrate)

    def altered(self, change: Change | None = None, spline: str | None = None) -> "Screening":
        """The same, with each channel's table changed or the headings joined by a spline."""
        other = copy.copy(self)
        other._change, other._spline = change, spline
        other._moments = lru_cache(maxsize=1)(other._integrate)
        return other

    def moments(self, recipe: StressRecipe, below_cutoff: bool = False) -> Moments:
        """Of the hot-spot stress, before the rules' factors."""
        return self._moments(recipe, below_cutoff)

    def damage(self, detail: Detail, estimator: str, trial: Trial = AS_GIVEN) -> Array:
        """Over the service, in each sea state."""
        slow = self.moments(detail.recipe, True) if estimator in TWO_BAND else None
        return self.damage_of(self.moments(detail.recipe), slow, detail, estimator, trial)

    def damage_of(
        self, moments: Moments, slow: Moments | None, detail: Detail, estimator: str, trial: Trial
    ) -> Array:
        factor = detail.factor * trial.stress_factor
        moments, slow = moments.scaled(factor), slow and slow.scaled(factor)
        rates = [share * damage_rate(estimator, moments, c, slow) for share, c in detail.curves]
        return np.sum(rates, axis=0) * self.exposure_s / trial.life_factor

    def _integrate(self, recipe: StressRecipe, below_cutoff: bool) -> Moments:
        speed_index = self.condition.response_index(self.climate.hs_m)
        total = {order: np.zeros(len(speed_index)) for order in self.orders}
        for index, response in enumerate(self.condition.responses):
            twin = response.rigid_twin(recipe) if self._rigid else None
            transfer, factor = (twin or response).transfer(recipe, self._change)
            cut = below_cutoff or (self._rigid and not twin)
            grid = transfer.omega_rad_s.tobytes(), transfer.heading_deg.tobytes()
            integrator = self._integrators(index, *grid, cut)
            moments = integrator.moments(
                integrator.by_direction(transfer.values[None]), self._spline
            )
            for order, values in moments.items():
                total[order] += (speed_index == index) * np.square(factor) * values[0]
        return Moments(total)

    def _integrator(
        self, index: int, omega_rad_s: bytes, heading_deg: bytes, cut: bool
    ) -> MomentIntegrator:
        response = self.condition.responses[index]
        return MomentIntegrator(
            np.frombuffer(omega_rad_s),
            np.frombuffer(heading_deg),
            self.climate,
            response.speed_m_s,
            response.water_depth_m,
            self.orders,
            self.condition.low_pass_hz if cut else None,
        )


def long_term(screenings: Sequence[Screening], detail: Detail) -> RangeDistribution:
    """The hot-spot stress ranges over all these conditions."""
    moments = [screening.moments(detail.recipe) for screening in screenings]
    cycles = [m.crossing_rate_hz * s.exposure_s for m, s in zip(moments, screenings, strict=True)]
    deviation = np.concatenate([m.deviation for m in moments])
    return RangeDistribution(deviation[None], np.concatenate(cycles)[None])


def screen_all(service: Service, details: Sequence[Detail], rigid: bool = False) -> list[Screening]:
    """For each condition that has transfer functions."""
    return [Screening(service, c, details, rigid=rigid) for c in service.conditions if c.responses]
