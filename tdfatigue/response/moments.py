"""Spectral moments of a response in every sea state of a climate (KR 2/103.2)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.transfer import TransferFunction
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.directions import angle_between, spread
from tdfatigue.sea.dispersion import encounter_frequency

# A hull mode with 1 % damping, met at speed, is some six of these wide at half power.
_STEP_RAD_S = 0.0025

_EVERY_DEGREE = np.arange(360.0)

# The tabulated headings through which a spline may be laid
SPLINES = {"all": slice(None), "even": slice(0, None, 2), "odd": slice(1, None, 2)}


class MomentIntegrator:
    """Integrates transfer functions over one climate.

    They are tabulated at `omega_rad_s` and `heading_deg`, and waves spread over those headings.
    Moments are of the absolute encounter frequency, and with `cutoff_hz` leave out the components
    met above it.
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
    ) -> None:
        self._systems = systems = climate.systems
        self._orders, self._count = orders, len(climate.sea_states)
        self._last: tuple[TransferFunction, Array] | None = None
        edges = subdivide(omega_rad_s, _STEP_RAD_S)
        self._omega = (edges[1:] + edges[:-1]) / 2
        spectra = [sea.density(self._omega) * np.diff(edges) for sea in systems.unit_seas]
        self._variance = np.array(spectra).T

        # A long-crested sea may come from between the tabulated headings.
        spreads = [spread(heading_deg, *entry) for entry in systems.spreads]
        self._tabulated_deg = heading_deg
        self._between_deg = np.setdiff1d(np.concatenate([row for row, _ in spreads]), heading_deg)
        directions = np.concatenate([heading_deg, self._between_deg])
        column = {heading: index for index, heading in enumerate(directions.tolist())}
        self._shares = np.zeros((len(spreads), len(directions)))
        for row, (headings, shares) in zip(self._shares, spreads, strict=True):
            row[[column[heading] for heading in headings.tolist()]] = shares

        met = abs(encounter_frequency(edges, directions[:, None], speed_m_s, water_depth_m))
        middle = (met[:, 1:] + met[:, :-1]) / 2
        self._powers = np.array([middle**order for order in orders])
        if cutoff_hz is not None:
            # The cell that holds the cut-off counts in part, or the result would jump with it.
            width = np.maximum(abs(np.diff(met)), 1e-12)
            self._powers *= np.clip(0.5 + (2 * np.pi * cutoff_hz - middle) / width, 0, 1)

    def moments(self, transfer: TransferFunction, spline: str | None = None) -> dict[float, Array]:
        """For each order, the moment in each sea state.

        With one of `SPLINES`, the waves spread over every degree instead, along a cubic spline
        through those of the tabulated headings. That only serves to judge the heading step.
        """
        systems = self._systems
        shares = self._spline_shares[spline] if spline else self._shares
        unit = np.maximum(shares @ self._by_direction(transfer), 0)
        parts = unit[:, systems.spread, systems.shape] * systems.hs_m**2
        return {
            order: np.bincount(systems.owner, part, self._count)
            for order, part in zip(self._orders, parts, strict=True)
        }

    def _by_direction(self, transfer: TransferFunction) -> Array:
        """The moments by order, direction and spectrum, for an Hs of 1 m. The last are kept."""
        if self._last is None or self._last[0] is not transfer:
            between = [transfer.magnitude_at(self._omega, angle) for angle in self._between_deg]
            gain = np.vstack([transfer.magnitudes_at(self._omega), *between])
            self._last = transfer, (self._powers * gain**2) @ self._variance
        return self._last[1]

    @cached_property
    def _spline_shares(self) -> dict[str, Array]:
        from scipy.interpolate import CubicSpline

        headings = self._tabulated_deg
        spreads = [spread(_EVERY_DEGREE, *entry) for entry in self._systems.spreads]
        # A long-crested sea at a tabulated heading needs no other heading.
        exact = np.array(
            [len(row) == 1 and angle_between(headings, row[0]).min() < 1e-3 for row, _ in spreads]
        )
        found = {}
        for name, kept in SPLINES.items():
            through = np.arange(len(headings))[kept if len(headings) > 3 else slice(None)]
            # A spline is linear in its values, so it is found once for each heading's weight.
            spline = CubicSpline(
                np.append(headings[through], headings[through[0]] + 360),
                np.eye(self._shares.shape[1])[[*through, through[0]]],
                bc_type="periodic",
            )
            shares = np.array([weights @ spline(directions) for directions, weights in spreads])
            found[name] = np.where(exact[:, None], self._shares, shares)
        return found


def subdivide(points: Array, longest: float) -> Array:
    """The points, with more put evenly between them so that no step is over `longest`."""
    pieces = np.ceil(np.diff(points) / longest - 1e-9).clip(1, 10_000).astype(int)
    position = np.concatenate([[0], np.cumsum(pieces)])
    return np.interp(np.arange(position[-1] + 1), position, points)
