"""The spectral moments of a block of stresses, in each column of a climate's sea states."""

import threading
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, partial
from typing import Generic, NamedTuple, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.estimators import Moments
from tdfatigue.response.moments import MomentIntegrator
from tdfatigue.response.resolution import RaoStack
from tdfatigue.scenario.model import Condition
from tdfatigue.scenario.response import Change, Response, StressSums
from tdfatigue.scenario.stresses import Stresses
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.columns import SeaColumns

Value = TypeVar("Value")

# How many of the `moment_orders` it takes to reach the order 2, and the order 4
_NARROW_BAND_ORDERS, SIMPLE_ORDERS = 2, 3

# The RAO points that are summed and integrated at once, which then stay in the processor's cache
_POINTS_AT_ONCE = 1 << 17
# On a fine grid there are more, up to this number, as a product for fewer details would be slow.
_MOST_POINTS_AT_ONCE, _FEWEST_DETAILS_AT_ONCE = 1 << 20, 32

_MOST_KEPT = 200
# It belongs to no object, since a lock cannot be sent to another process.
_MAKING = threading.Lock()


class Kept(Generic[Value]):
    """Integrators or tables by key, each made by the first thread that needs it."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Value] = {}

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        if (found := self._values.get(key)) is None:
            with _MAKING:
                if len(self._values) >= _MOST_KEPT:
                    self._values = {}
                if (found := self._values.get(key)) is None:
                    found = self._values[key] = make()
        return found


class Integrated(NamedTuple):
    """The moments by direction of the details at `rows`, which share a grid, at one speed."""

    speed_index: int
    rows: Array
    integrator: MomentIntegrator
    moments: Array


class _Shared:
    """What the cases of a study have in common: integrators, and a small model's moments."""

    def __init__(self) -> None:
        self.integrators = Kept[MomentIntegrator]()
        self.integrated: dict[Hashable, Integrated] = {}


# Each lasts for as long as some case has a use for it.
_IN_USE = WeakValueDictionary[Hashable, _Shared]()


class ColumnMoments:
    """One loading condition's moments of these `orders`. `rigid` is as for a `Screening`."""

    def __init__(
        self,
        condition: Condition,
        climate: Climate,
        orders: Sequence[float],
        rigid: bool,
        many_details: bool,
    ) -> None:
        self._condition, self._climate, self._orders = condition, climate, orders
        self._rigid, self._many_details = rigid, many_details
        self._speed = condition.response_index(climate.hs_m)
        speeds = [(one.above_hs_m, one.speed_m_s, one.water_depth_m) for one in condition.responses]
        key = climate, *speeds, condition.low_pass_hz, tuple(orders), many_details
        self._shared = _IN_USE.setdefault(key, _Shared())

    @cached_property
    def columns(self) -> SeaColumns:
        return SeaColumns.of(self._climate, self._speed)

    def by_sea_state(self, moments: Moments) -> Moments:
        """The same moments for each sea state of the columns."""
        column, squared = self.columns.column, self.columns.scale**2
        return Moments({order: one[:, column] * squared for order, one in moments.by_order.items()})

    def of(
        self, stresses: Stresses, orders: int | None = SIMPLE_ORDERS, below_cutoff: bool = False
    ) -> Moments:
        """The moments of the first so many `orders`, or of all, by detail and column."""

        def find() -> Moments:
            return self._spread(
                self._integrated(stresses, orders, below_cutoff), len(stresses), orders
            )

        # The design step and the checks ask for the same block's moments many times over.
        return stresses.remembered((self, "moments", orders, below_cutoff), find)

    def varied(self, stresses: Stresses, change: Change | None, spline: str | None) -> Moments:
        """The orders 0 and 2, with a `change` of each table or a `spline` through the headings."""
        if change:
            found = self._integrate_all(stresses, _NARROW_BAND_ORDERS, False, change)
        else:
            found = self._integrated(stresses, SIMPLE_ORDERS, False)
        return self._spread(found, len(stresses), _NARROW_BAND_ORDERS, spline)

    def _spread(
        self, found: list[Integrated], count: int, orders: int | None, spline: str | None = None
    ) -> Moments:
        if len(found) == 1:
            return Moments(found[0].integrator.moments(found[0].moments[:orders], spline))
        speed = self._speed[self.columns.first]
        total = {order: np.zeros((len(speed), count)).T for order in self._orders[:orders]}
        for speed_index, rows, integrator, moments in found:
            for order, values in integrator.moments(moments[:orders], spline).items():
                total[order][rows] += values * (speed == speed_index)
        return Moments(total)

    def _integrated(
        self, stresses: Stresses, orders: int | None, below_cutoff: bool
    ) -> list[Integrated]:
        known = stresses.remembered(
            (self, "directions", below_cutoff), dict[int | None, list[Integrated]]
        )
        if not known.keys() & {orders, None}:
            known[orders] = self._integrate_all(stresses, orders, below_cutoff)
        return known.get(orders) or known[None]

    def _integrate_all(
        self,
        stresses: Stresses,
        orders: int | None,
        below_cutoff: bool,
        change: Change | None = None,
    ) -> list[Integrated]:
        return [
            self._integrate(index, stresses, group, orders, below_cutoff, change)
            for index, response in enumerate(self._condition.responses)
            for group in stresses.remembered(response, partial(stresses.groups, response))
        ]

    def _integrate(
        self,
        speed_index: int,
        stresses: Stresses,
        group: tuple[Array, StressSums],
        orders: int | None,
        below_cutoff: bool,
        change: Change | None,
    ) -> Integrated:
        response, (rows, sums) = self._condition.responses[speed_index], group
        twin = response.rigid_twin(sums) if self._rigid else None
        source, cut = twin or response, below_cutoff or (self._rigid and not twin)
        sums, squared_weights = stresses.with_field(source, rows, sums), None
        is_small = sums.field_values is None and not self._many_details
        weights = (sums.weights.shape, sums.weights.tobytes()) if is_small else None
        stress = source, sums.channels, weights, sums.sector_deg, orders, cut, change
        if is_small and (known := self._shared.integrated.get(stress)):
            return known._replace(rows=rows)
        if sums.field_values is None and sums.weights.shape[1:] == (1, 1):
            # Multiples of one channel need only that channel integrated.
            squared_weights = np.square(sums.weights[:, 0, 0])
            sums = sums._replace(weights=np.ones((1, 1, 1)))
        points = source.channels[sums.channels[0]].values.size * sums.weights.shape[1]
        wanted = min(max(_POINTS_AT_ONCE, _FEWEST_DETAILS_AT_ONCE * points), _MOST_POINTS_AT_ONCE)
        size, moments = max(wanted // points, 1), []
        for first in range(0, len(sums.weights), size):
            raos = source.stresses(sums.at(slice(first, first + size)), change)
            key = speed_index, raos.omega_rad_s.tobytes(), raos.heading_deg.tobytes(), cut
            integrator = self._shared.integrators.get(
                key, partial(self._new_integrator, response, raos, cut)
            )
            moments.append(integrator.by_direction(raos.values, orders))
        joined = np.concatenate(moments, axis=-1) if moments[1:] else moments[0]
        joined = joined if squared_weights is None else joined * squared_weights
        found = Integrated(speed_index, rows, integrator, joined)
        if is_small:
            self._shared.integrated[stress] = found
        return found

    def _new_integrator(self, response: Response, raos: RaoStack, cut: bool) -> MomentIntegrator:
        return MomentIntegrator(
            raos.omega_rad_s,
            raos.heading_deg,
            self._climate,
            self.columns,
            response.speed_m_s,
            response.water_depth_m,
            self._orders,
            self._condition.low_pass_hz if cut else None,
            self._many_details,
        )
