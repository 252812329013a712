"""Closed-form damage in each sea state of a loading condition, for a block of details at once."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.estimators import TWO_BAND, Moments, damage_rate, moment_orders
from tdfatigue.fatigue.long_term import RangeDistribution
from tdfatigue.response.moments import MomentIntegrator
from tdfatigue.scenario.detail_arrays import Details, rows_by_key
from tdfatigue.scenario.model import Condition, Model, Service
from tdfatigue.scenario.response import Change, StressRecipe

Recipes = tuple[StressRecipe, ...]


class Screening:
    """The spectral response of one loading condition, in the design life or an earlier `service`.

    A `rigid` screening uses the rigid transfer functions, or else leaves out the waves that are met
    above the low-pass frequency. A `long_crested` one has no wave spreading.
    """

    def __init__(
        self,
        model: Model,
        condition: Condition,
        service: Service | None = None,
        *,
        rigid: bool = False,
        long_crested: bool = False,
    ) -> None:
        service = service or model.service
        self.exposure_s = service.exposure_s(condition)
        self.orders = moment_orders(*model.curves)
        self.condition, self._rigid, self._detail_count = condition, rigid, len(model.details)
        self.climate = service.climate.long_crested if long_crested else service.climate
        self._integrator = lru_cache(maxsize=16)(self._new_integrator)
        # The design step and the checks ask for the same block's moments many times over.
        self._by_direction = lru_cache(maxsize=1)(self._integrate_frequencies)
        self._moments = lru_cache(maxsize=2)(self._spread)

    def moments(
        self,
        recipes: Recipes,
        *,
        below_cutoff: bool = False,
        change: Change | None = None,
        spline: str | None = None,
    ) -> Moments:
        """The spectral moments of each hot-spot stress, before the rules' factors (KR 2/103.2).

        To judge the grid of the transfer functions, a `change` gives another reading of each
        channel's table, and a `spline` another way to join the headings.
        """
        return self._moments(recipes, below_cutoff, change, spline)

    def damage(self, details: Details, estimator: str) -> Array:
        """The damage over the service, by detail and sea state."""
        slow = self.moments(details.recipes, below_cutoff=True) if estimator in TWO_BAND else None
        return self.damage_from(self.moments(details.recipes), details, estimator, slow)

    def total_damage(self, details: Details, estimator: str) -> Array:
        """The damage over the service, for each detail."""
        return np.asarray(self.damage(details, estimator).sum(axis=1))

    def damage_from(
        self, moments: Moments, details: Details, estimator: str, slow: Moments | None = None
    ) -> Array:
        """The damage that these moments give. `slow` is their part in the lower of two bands."""
        factor = (details.rule_factor * details.stress_factor)[:, None]
        rate = np.zeros((len(details), len(self.exposure_s)))
        for curves, rows in details.by_curves:
            own = moments.rows(rows).scaled(factor[rows])
            own_slow = slow and slow.rows(rows).scaled(factor[rows])
            rate[rows] = sum(
                share * damage_rate(estimator, own, c, own_slow) for share, c in curves
            )
        return rate * self.exposure_s / details.life_factor[:, None]

    def _spread(
        self, recipes: Recipes, below_cutoff: bool, change: Change | None, spline: str | None
    ) -> Moments:
        speed = self.condition.response_index(self.climate.hs_m)
        total = {order: np.zeros((len(recipes), len(speed))) for order in self.orders}
        for index, rows, integrator, moments in self._by_direction(recipes, below_cutoff, change):
            for order, values in integrator.moments(moments, spline).items():
                total[order][rows] += values * (speed == index)
        return Moments(total)

    def _integrate_frequencies(
        self, recipes: Recipes, below_cutoff: bool, change: Change | None
    ) -> list[tuple[int, Array, MomentIntegrator, Array]]:
        """For each speed, and each group of details on the same channels: moments by direction."""
        found = []
        groups = rows_by_key((frozenset(one.channels), one.sector_deg) for one in recipes)
        for index, response in enumerate(self.condition.responses):
            for _, rows in groups:
                own = [recipes[row] for row in rows.tolist()]
                twin = response.rigid_twin(own[0]) if self._rigid else None
                source, squared_weights = twin or response, np.ones(1)
                if own[0].sector_deg is None and len(own[0].channels) == 1:
                    # Multiples of one channel need only that channel integrated.
                    squared_weights = np.square([recipe.parts[0][0][1] for recipe in own])
                    own = [StressRecipe.of([{own[0].channels[0]: 1.0}])]
                omega_rad_s, heading_deg, values = source.stresses(own, change)
                cut = below_cutoff or (self._rigid and not twin)
                integrator = self._integrator(
                    index, omega_rad_s.tobytes(), heading_deg.tobytes(), cut
                )
                moments = integrator.by_direction(values) * squared_weights[:, None, None, None]
                found.append((index, rows, integrator, moments))
        return found

    def _new_integrator(
        self, speed_index: int, omega_rad_s: bytes, heading_deg: bytes, cut: bool
    ) -> MomentIntegrator:
        response = self.condition.responses[speed_index]
        return MomentIntegrator(
            np.frombuffer(omega_rad_s),
            np.frombuffer(heading_deg),
            self.climate,
            response.speed_m_s,
            response.water_depth_m,
            self.orders,
            self.condition.low_pass_hz if cut else None,
            self._detail_count,
        )


def screen_all(
    model: Model, service: Service | None = None, rigid: bool = False
) -> list[Screening]:
    """A screening of each loading condition that has transfer functions."""
    conditions = (service or model.service).conditions
    return [Screening(model, one, service, rigid=rigid) for one in conditions if one.responses]


def long_term_ranges(screenings: Sequence[Screening], details: Details) -> RangeDistribution:
    """The long-term distribution of each hot-spot stress range, over these loading conditions."""
    moments = [screening.moments(details.recipes) for screening in screenings]
    cycles = [m.crossing_rate_hz * s.exposure_s for m, s in zip(moments, screenings, strict=True)]
    return RangeDistribution(np.hstack([one.deviation for one in moments]), np.hstack(cycles))
