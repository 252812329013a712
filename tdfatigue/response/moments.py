"""Spectral moments of a response in every sea state of a climate (KR 2/103.2)."""

from collections.abc import Sequence

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.transfer import TransferFunction
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.directions import spread
from tdfatigue.sea.dispersion import encounter_frequency

# A hull mode with 1 % damping, met at speed, is some six of these wide at half power.
_STEP_RAD_S = 0.0025


class MomentIntegrator:
    """Integrates transfer functions that are tabulated at `omega_rad_s` over one climate.

    Waves spread over `tabulated_deg`. Moments are of the absolute encounter frequency, and with
    `cutoff_hz` leave out the components met above it.
    """

    def __init__(
        self,
        omega_rad_s: Array,
        tabulated_deg: Array,
        climate: Climate,
        speed_m_s: float,
        water_depth_m: float | None,
        orders: Sequence[float],
        cutoff_hz: float | None = None,
    ) -> None:
        self._systems = systems = climate.systems
        self._orders, self._count = orders, len(climate.sea_states)
        edges = subdivide(omega_rad_s, _STEP_RAD_S)
        self._omega = (edges[1:] + edges[:-1]) / 2
        spectra = [sea.density(self._omega) * np.diff(edges) for sea in systems.unit_seas]
        self._variance = np.array(spectra).T

        spreads = [spread(tabulated_deg, *entry) for entry in systems.spreads]
        self._directions = np.unique(np.concatenate([headings for headings, _ in spreads]))
        self._shares = np.zeros((len(spreads), len(self._directions)))
        for row, (headings, shares) in zip(self._shares, spreads, strict=True):
            row[self._directions.searchsorted(headings)] = shares

        met = abs(encounter_frequency(edges, self._directions[:, None], speed_m_s, water_depth_m))
        middle = (met[:, 1:] + met[:, :-1]) / 2
        self._powers = np.array([middle**order for order in orders])
        if cutoff_hz is not None:
            # The cell that holds the cut-off counts in part, or the result would jump with it.
            width = np.maximum(abs(np.diff(met)), 1e-12)
            self._powers *= np.clip(0.5 + (2 * np.pi * cutoff_hz - middle) / width, 0, 1)

    def moments(self, transfer: TransferFunction) -> dict[float, Array]:
        """For each order, the moment in each sea state."""
        systems = self._systems
        gain = np.array([transfer.magnitude_at(self._omega, angle) for angle in self._directions])
        unit = self._shares @ ((self._powers * gain**2) @ self._variance)
        parts = unit[:, systems.spread, systems.shape] * systems.hs_m**2
        return {
            order: np.bincount(systems.owner, part, self._count)
            for order, part in zip(self._orders, parts, strict=True)
        }


def subdivide(points: Array, longest: float) -> Array:
    """The points, with more put evenly between them so that no step is over `longest`."""
    pieces = np.ceil(np.diff(points) / longest - 1e-9).clip(1, 10_000).astype(int)
    position = np.concatenate([[0], np.cumsum(pieces)])
    return np.interp(np.arange(position[-1] + 1), position, points)
