"""Spectral moments of responses in the sea states of a climate (KR 2/103.2)."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.transfer import squared_magnitude, subdivide
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.columns import SeaColumns
from tdfatigue.sea.directions import angle_between, bracket_heading, spread
from tdfatigue.sea.dispersion import encounter_frequency

if TYPE_CHECKING:
    from scipy.interpolate import CubicSpline
    from scipy.sparse import csr_array

# The peak of a hull mode with 1 % damping, met at speed, is some six steps wide at half power.
_STEP_RAD_S = 0.0025

# These bound the memory: the RAO points interpolated at once, and the integrals kept for reuse.
_POINTS_AT_ONCE, _MOST_INTEGRALS = 1 << 14, 1 << 22

# The tabulated headings through which each spline is laid
SPLINES = {"all": slice(None), "even": slice(0, None, 2), "odd": slice(1, None, 2)}


class MomentIntegrator:
    """Integrates RAOs that are tabulated at `omega_rad_s` and `heading_deg` over one climate.

    The waves spread over those headings. Moments are of the absolute encounter frequency in rad/s,
    and with `cutoff_hz` they leave out the waves that are met above it. Each detail is integrated
    alone, so its moments do not depend on the details that it is given with. With
    `many_details`, work is done in advance that makes each one quicker. That changes only rounding.
    """

    def __init__(
        self,
        omega_rad_s: Array,
        heading_deg: Array,
        climate: Climate,
        columns: SeaColumns,
        speed_m_s: float,
        water_depth_m: float | None,
        orders: Sequence[float],
        cutoff_hz: float | None = None,
        many_details: bool = False,
    ) -> None:
        from scipy.sparse import csr_array

        self._systems = systems = climate.systems
        # Sea states that differ only in Hs share one sum over the directions.
        spectra = len(systems.unit_seas)
        pairs, pair = np.unique(systems.spread * spectra + systems.shape, return_inverse=True)
        self._spread_and_spectrum = np.divmod(pairs, spectra)
        heights_m = systems.hs_m / columns.scale[systems.owner]
        self._squared_hs_m2 = csr_array((heights_m**2, (systems.owner, pair)))[columns.first]
        self._omega_rad_s, self._heading_deg, self._orders = omega_rad_s, heading_deg, orders
        edges_rad_s = subdivide(omega_rad_s, _STEP_RAD_S)
        self._steps_rad_s = (edges_rad_s[1:] + edges_rad_s[:-1]) / 2
        densities = [sea.density(self._steps_rad_s) for sea in systems.unit_seas]
        self._wave_variance_m2 = (np.array(densities) * np.diff(edges_rad_s)).T

        # A long-crested sea may come from between the tabulated headings.
        spreads = [_spread(tuple(heading_deg.tolist()), *entry) for entry in systems.spreads]
        between_deg = np.setdiff1d(np.concatenate([row for row, _ in spreads]), heading_deg)
        self._between = [bracket_heading(heading_deg, angle) for angle in between_deg]
        directions_deg = np.concatenate([heading_deg, between_deg])
        column = {heading: index for index, heading in enumerate(directions_deg.tolist())}
        self._shares = np.zeros((len(spreads), len(directions_deg)))
        for row, (headings, shares) in zip(self._shares, spreads, strict=True):
            row[[column[heading] for heading in headings.tolist()]] = shares

        met = encounter_frequency(edges_rad_s, directions_deg[:, None], speed_m_s, water_depth_m)
        met_rad_s = (abs(met[:, 1:]) + abs(met[:, :-1])) / 2
        self._frequency_powers = np.array([met_rad_s**order for order in orders])
        if cutoff_hz is not None:
            # The step that holds the cut-off counts in part, or the result would jump with it.
            width_rad_s = np.maximum(abs(np.diff(abs(met))), 1e-12)
            below = 0.5 + (2 * np.pi * cutoff_hz - met_rad_s) / width_rad_s
            self._frequency_powers *= below.clip(0, 1)
        self._node_integrals = self._integrals_of_nodes() if many_details else None

    @np.errstate(over="ignore", invalid="ignore")
    def by_direction(self, values: Array, order_count: int | None = None) -> Array:
        """The moments for an Hs of 1 m, by order, direction, wave spectrum and detail.

        `values[detail, heading, frequency]` are real or complex. The directions are the tabulated
        headings, and then those of any long-crested seas between them. A detail that is not
        finite, or that overflows, has NaN throughout. `order_count` leaves out the later orders.
        """
        if (integrals := self._node_integrals) is None:
            moments = self._step_by_step(values, self._frequency_powers[:order_count])
        else:
            from tdfatigue.response.spectral_kernels import squares_and_slopes

            nodes = np.empty((len(self._heading_deg), len(values), 2 * len(self._omega_rad_s)))
            squares_and_slopes(np.ascontiguousarray(values), np.diff(self._omega_rad_s), nodes)
            directions, orders, spectra, _ = integrals[:, :order_count].shape
            # One product for each direction, with all the orders in it, is the quickest.
            wanted = integrals[:, :order_count].reshape(directions, orders * spectra, -1)
            products = self._with_between(nodes) @ wanted.swapaxes(1, 2)
            moments = products.reshape(directions, -1, orders, spectra).transpose(2, 0, 3, 1)
        moments = np.ascontiguousarray(moments)
        moments[..., ~np.isfinite(moments.sum(axis=(0, 1, 2)))] = np.nan
        return np.asarray(moments)

    def moments(self, by_direction: Array, spline: str | None = None) -> dict[float, Array]:
        """For each order, the moments by detail and column of sea states, from `by_direction`.

        With one of `SPLINES`, the waves spread over every degree instead, along a cubic spline
        through the tabulated headings. That only serves to judge the heading step.
        """
        spreading = self._spline_spreading[spline] if spline else self._spreading
        moments = {}
        for order, own in zip(self._orders, by_direction, strict=False):
            by_column = spreading @ own.reshape(spreading.shape[1], -1)
            # A spline may dip under zero, but a variance cannot.
            moments[order] = np.maximum(by_column, 0, out=by_column).T
        return moments

    def _with_between(self, by_heading: Array) -> Array:
        """Add the directions between the headings to anything that is linear in |H|^2."""
        between = [
            (1 - s) * by_heading[low] + s * by_heading[high] for low, high, s in self._between
        ]
        return np.concatenate([by_heading, between]) if between else by_heading

    def _step_by_step(self, values: Array, frequency_powers: Array) -> Array:
        """The result of `by_direction`, from |H|^2 at every step of the integral."""
        orders, directions, steps = frequency_powers.shape
        moments = np.empty((len(values), orders, directions, len(self._systems.unit_seas)))
        at_once = max(_POINTS_AT_ONCE // (directions * len(self._omega_rad_s)), 1)
        for start in range(0, len(values), at_once):
            block = moments[start : start + at_once]
            power, largest = squared_magnitude(self._omega_rad_s, values[start : start + at_once])
            for detail, at_steps in zip(block, power(self._steps_rad_s), strict=True):
                integrand = (frequency_powers * self._with_between(at_steps)).reshape(
                    orders * directions, steps
                )
                detail[:] = (integrand @ self._wave_variance_m2).reshape(detail.shape)
            block *= largest[:, None] ** 2
        return np.moveaxis(moments, 0, -1)

    def _integrals_of_nodes(self) -> Array | None:
        """The moments per unit of |H|^2 at each frequency, and then per unit of its slope there.

        PCHIP is linear in those, so that a block of details costs one matrix product. They are
        None where they would take too much memory, as for a hindcast.
        """
        from scipy.sparse import csr_array

        omega, steps = self._omega_rad_s, self._steps_rad_s
        orders, directions, _ = self._frequency_powers.shape
        shape = directions, orders, len(self._systems.unit_seas), 2 * len(omega)
        if len(omega) < 3 or np.prod(shape) > _MOST_INTEGRALS:
            return None
        left = omega.searchsorted(steps) - 1
        width = np.diff(omega)[left]
        t = (steps - omega[left]) / width
        # Hermite's cubics: for the value at either end of an interval, and then for the slope
        cubics = [(1 + 2 * t) * (1 - t) ** 2, t**2 * (3 - 2 * t)]
        cubics += [width * t * (1 - t) ** 2, width * t**2 * (t - 1)]
        nodes = left + np.array([0, 1, len(omega), len(omega) + 1])[:, None]
        places = nodes.ravel(), np.tile(np.arange(len(steps)), 4)
        basis, integrals = csr_array((np.ravel(cubics), places)), np.empty(shape)
        for order, direction in np.ndindex(orders, directions):
            waves = self._frequency_powers[order, direction, :, None] * self._wave_variance_m2
            integrals[direction, order] = (basis @ waves).T
        return integrals

    @cached_property
    def _spreading(self) -> "csr_array":
        return self._spreading_matrix(self._shares)

    @cached_property
    def _spline_spreading(self) -> dict[str, "csr_array"]:
        headings = self._heading_deg
        spreads = [_spread(range(360), *entry) for entry in self._systems.spreads]
        # A long-crested sea at a tabulated heading needs no other heading.
        exact = [
            len(row) == 1 and angle_between(headings, row[0]).min() < 1e-3 for row, _ in spreads
        ]
        matrices = {}
        for name in SPLINES:
            spline = _heading_spline(tuple(headings.tolist()), name, self._shares.shape[1])
            shares = np.array([weights @ spline(directions) for directions, weights in spreads])
            shares[exact] = self._shares[exact]
            matrices[name] = self._spreading_matrix(shares)
        return matrices

    def _spreading_matrix(self, shares: Array) -> "csr_array":
        """What sums `by_direction` to each column, from `shares[spread, direction]`."""
        from scipy.sparse import csr_array

        (spreads, spectra), count = self._spread_and_spectrum, len(self._systems.unit_seas)
        rows = csr_array(shares)[spreads]
        columns = rows.indices * np.int64(count) + spectra.repeat(np.diff(rows.indptr))
        shape = len(spreads), shares.shape[1] * count
        return self._squared_hs_m2 @ csr_array((rows.data, columns, rows.indptr), shape=shape)


# The grid error takes five integrators for each condition, which differ only in their frequencies.
@lru_cache(maxsize=512)
def _spread(
    tabulated_deg: Sequence[float], heading_deg: float, exponent: float | None
) -> tuple[Array, Array]:
    return spread(np.array(tabulated_deg, float), heading_deg, exponent)


@lru_cache(maxsize=12)
def _heading_spline(heading_deg: tuple[float, ...], name: str, directions: int) -> "CubicSpline":
    """One of the `SPLINES`, as each direction's weight, since a spline is linear in its values."""
    from scipy.interpolate import CubicSpline

    headings = np.array(heading_deg)
    through = np.arange(len(headings))[SPLINES[name] if len(headings) > 3 else slice(None)]
    return CubicSpline(
        np.append(headings[through], headings[through[0]] + 360),
        np.eye(directions)[[*through, through[0]]],
        bc_type="periodic",
    )
