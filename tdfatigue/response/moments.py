"""Spectral moments of responses in the sea states of a climate (KR 2/103.2)."""

from collections.abc import Sequence

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.spreading import Spreading
from tdfatigue.response.transfer import squared_magnitude, subdivide
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.columns import SeaColumns
from tdfatigue.sea.dispersion import encounter_frequency

# The peak of a hull mode with 1 % damping, met at speed, is some six steps wide at half power.
_STEP_RAD_S = 0.0025

# These bound the memory: the RAO points interpolated at once, and the integrals kept for reuse.
_POINTS_AT_ONCE, _MOST_INTEGRALS = 1 << 14, 1 << 22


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
        self._systems = systems = climate.systems
        self._spreading = Spreading.of(heading_deg, climate, columns)
        self._omega_rad_s, self._heading_deg, self._orders = omega_rad_s, heading_deg, orders
        edges_rad_s = subdivide(omega_rad_s, _STEP_RAD_S)
        self._steps_rad_s = (edges_rad_s[1:] + edges_rad_s[:-1]) / 2
        densities = [sea.density(self._steps_rad_s) for sea in systems.unit_seas]
        self._wave_variance_m2 = (np.array(densities) * np.diff(edges_rad_s)).T

        directions_deg = self._spreading.directions_deg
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

        With one of `spreading.SPLINES`, the waves spread over every degree instead, along a cubic
        spline through the tabulated headings. That only serves to judge the heading step.
        """
        spreading = self._spreading.by_spline[spline] if spline else self._spreading.matrix
        moments = {}
        for order, own in zip(self._orders, by_direction, strict=False):
            by_column = spreading @ own.reshape(spreading.shape[1], -1)
            # A spline may dip under zero, but a variance cannot.
            moments[order] = np.maximum(by_column, 0, out=by_column).T
        return moments

    def _with_between(self, by_heading: Array) -> Array:
        """Add the directions between the headings to anything that is linear in |H|^2."""
        between = [
            (1 - s) * by_heading[low] + s * by_heading[high]
            for low, high, s in self._spreading.between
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
