"""Spectral moments of responses in every sea state of a climate (KR 2/103.2)."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.transfer import squared_magnitude, subdivide
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.directions import angle_between, bracket_heading, spread
from tdfatigue.sea.dispersion import encounter_frequency

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# The peak of a hull mode with 1 % damping, met at speed, is some six steps wide at half power.
_STEP_RAD_S = 0.0025

# These bound the memory: the RAO points interpolated at once, and the integrals kept for reuse.
_POINTS_AT_ONCE, _MOST_INTEGRALS = 1 << 14, 1 << 21

# Finding the integrals for reuse takes about as long as integrating so many details without them.
_FEW_DETAILS = 8

# The tabulated headings through which each spline is laid
SPLINES = {"all": slice(None), "even": slice(0, None, 2), "odd": slice(1, None, 2)}


class MomentIntegrator:
    """Integrates RAOs that are tabulated at `omega_rad_s` and `heading_deg` over one climate.

    The waves spread over those headings. Moments are of the absolute encounter frequency in rad/s,
    and with `cutoff_hz` they leave out the waves that are met above it. Each detail is integrated
    alone, so its moments do not depend on the details that it is given with. `detail_count` is how
    many will come in all. It chooses the quicker of two routes, which differ only in rounding.
    """

    def __init__(
        self,
        omega_rad_s: Array,
        heading_deg: Array,
        climate: Climate,
        speed_m_s: float,
        water_depth_m: float | None,
        orders: Sequence[float],
        cutoff_hz: float | None = None,
        detail_count: int = 1,
    ) -> None:
        from scipy.sparse import csr_array

        self._detail_count = detail_count
        self._systems = systems = climate.systems
        # Sea states that differ only in Hs share one sum over the directions.
        spectra = len(systems.unit_seas)
        pairs, pair = np.unique(systems.spread * spectra + systems.shape, return_inverse=True)
        self._spread_and_spectrum = np.divmod(pairs, spectra)
        self._squared_hs_m2 = csr_array((systems.hs_m**2.0, (systems.owner, pair)))
        self._omega_rad_s, self._heading_deg, self._orders = omega_rad_s, heading_deg, orders
        edges_rad_s = subdivide(omega_rad_s, _STEP_RAD_S)
        self._steps_rad_s = (edges_rad_s[1:] + edges_rad_s[:-1]) / 2
        densities = [sea.density(self._steps_rad_s) for sea in systems.unit_seas]
        self._wave_variance_m2 = (np.array(densities) * np.diff(edges_rad_s)).T

        # A long-crested sea may come from between the tabulated headings.
        spreads = [spread(heading_deg, *entry) for entry in systems.spreads]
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

    @np.errstate(over="ignore", invalid="ignore")
    def by_direction(self, values: Array) -> Array:
        """The moments for an Hs of 1 m, by detail, order, direction and wave spectrum.

        `values[detail, heading, frequency]` are real or complex. The directions are the tabulated
        headings, and then those of any long-crested seas between them. A detail that is not
        finite, or that overflows, has NaN throughout.
        """
        orders, directions, _ = self._frequency_powers.shape
        moments = np.empty((len(values), orders, directions, len(self._systems.unit_seas)))
        at_once = max(_POINTS_AT_ONCE // (directions * len(self._omega_rad_s)), 1)
        for start in range(0, len(values), at_once):
            block = moments[start : start + at_once]
            self._integrate(values[start : start + at_once], block)
            block[~np.isfinite(block).all(axis=(1, 2, 3))] = np.nan
        return moments

    def moments(self, by_direction: Array, spline: str | None = None) -> dict[float, Array]:
        """For each order, the moments by detail and sea state, from the result of `by_direction`.

        With one of `SPLINES`, the waves spread over every degree instead, along a cubic spline
        through the tabulated headings. That only serves to judge the heading step.
        """
        spreading = self._spline_spreading[spline] if spline else self._spreading
        moments = {}
        for index, order in enumerate(self._orders):
            flat = by_direction[:, index].reshape(-1, spreading.shape[1])
            # A spline may dip under zero, but a variance cannot.
            per_unit_hs = np.maximum(spreading @ flat.T, 0)
            moments[order] = np.ascontiguousarray((self._squared_hs_m2 @ per_unit_hs).T)
        return moments

    def _integrate(self, values: Array, moments: Array) -> None:
        """Fill `moments` for a few details."""
        power, largest = squared_magnitude(self._omega_rad_s, values)
        if self._between:
            low, high, share = map(np.array, zip(*self._between, strict=True))
            between = (1 - share) * power.c[..., low] + share * power.c[..., high]
            power = power.construct_fast(np.concatenate([power.c, between], -1), power.x, axis=2)
        integrals = self._cubic_integrals
        if integrals is None:
            for detail, at_steps in zip(moments, power(self._steps_rad_s), strict=True):
                integrand = (self._frequency_powers * at_steps).reshape(detail[..., 0].size, -1)
                detail[:] = (integrand @ self._wave_variance_m2).reshape(detail.shape)
        else:
            cubics = power.c.reshape(-1, len(values), len(integrals)).T.copy()
            products = cubics[:, :, None] @ integrals[:, None]
            moments[:] = products.reshape(len(integrals), *moments.shape[:2], -1).transpose(
                1, 2, 0, 3
            )
        moments *= largest[:, None] ** 2

    @cached_property
    def _cubic_integrals(self) -> Array | None:
        """The moments of each term of the cubics that |H|^2 follows between its frequencies.

        With them, a detail costs one matrix product for each direction. They are None where they
        would save no work (few details, or a fine grid) or take too much memory (a hindcast).
        """
        orders, directions, steps = self._frequency_powers.shape
        shape = (directions, 4, len(self._omega_rad_s) - 1, orders, len(self._systems.unit_seas))
        saves_work = self._detail_count > _FEW_DETAILS and 4 * shape[2] < steps
        if not saves_work or np.prod(shape) > _MOST_INTEGRALS:
            return None
        integrals, bounds = np.empty(shape), self._steps_rad_s.searchsorted(self._omega_rad_s)
        for index, inside in enumerate(map(slice, bounds[:-1], bounds[1:])):
            terms = np.vander(self._steps_rad_s[inside] - self._omega_rad_s[index], 4).T
            integrand = terms[:, None] * self._frequency_powers[:, :, None, inside].transpose(
                1, 2, 0, 3
            )
            integrals[:, :, index] = integrand @ self._wave_variance_m2[inside]
        return integrals.reshape(directions, 4 * shape[2], -1)

    @cached_property
    def _spreading(self) -> "csr_array":
        return self._spreading_matrix(self._shares)

    @cached_property
    def _spline_spreading(self) -> dict[str, "csr_array"]:
        from scipy.interpolate import CubicSpline

        headings = self._heading_deg
        spreads = [spread(np.arange(360.0), *entry) for entry in self._systems.spreads]
        # A long-crested sea at a tabulated heading needs no other heading.
        exact = [
            len(row) == 1 and angle_between(headings, row[0]).min() < 1e-3 for row, _ in spreads
        ]
        matrices = {}
        for name, kept in SPLINES.items():
            through = np.arange(len(headings))[kept if len(headings) > 3 else slice(None)]
            # A spline is linear in its values, so it is found once for each heading's weight.
            spline = CubicSpline(
                np.append(headings[through], headings[through[0]] + 360),
                np.eye(self._shares.shape[1])[[*through, through[0]]],
                bc_type="periodic",
            )
            shares = np.array([weights @ spline(directions) for directions, weights in spreads])
            shares[exact] = self._shares[exact]
            matrices[name] = self._spreading_matrix(shares)
        return matrices

    def _spreading_matrix(self, shares: Array) -> "csr_array":
        """What sums `by_direction` to each wave system in use, from `shares[spread, direction]`."""
        from scipy.sparse import csr_array

        (spreads, spectra), count = self._spread_and_spectrum, len(self._systems.unit_seas)
        entries = csr_array(shares)[spreads].tocoo()
        places = entries.row, entries.col * np.int64(count) + spectra[entries.row]
        return csr_array((entries.data, places), shape=(len(spreads), shares.shape[1] * count))
