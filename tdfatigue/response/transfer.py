"""Transfer functions in the package's conventions, and their interpolation and combination."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError
from tdfatigue.sea.directions import bracket_heading


@dataclass(frozen=True, eq=False)
class TransferFunction:
    """The response `Re(H exp(+i w_e t))` to a wave `cos(w_e t)` of 1 m amplitude.

    `values[i, j]` is the complex amplitude H at `heading_deg[i]` and wave frequency
    `omega_rad_s[j]`. Both axes ascend. Headings lie in [0, 360), and 180 is head sea.
    `unit` is that of the response, without the "per metre" ("" where none is known).
    `speed_m_s` and `water_depth_m` are None where unstated; deep water is infinity.
    Without `has_phase`, the values are amplitudes alone.
    """

    omega_rad_s: Array
    heading_deg: Array
    values: Array
    speed_m_s: float | None = None
    water_depth_m: float | None = None
    unit: str = ""
    has_phase: bool = True

    def __post_init__(self) -> None:
        for name, kind in (("omega_rad_s", float), ("heading_deg", float), ("values", complex)):
            object.__setattr__(self, name, np.asarray(getattr(self, name), kind))
        axes = self.heading_deg, self.omega_rad_s
        if not all(axis.ndim == 1 and len(axis) and (np.diff(axis) > 0).all() for axis in axes):
            raise InputError("a transfer function's frequencies and headings must each ascend.")
        if min(axis[0] for axis in axes) < 0 or self.heading_deg[-1] >= 360:
            raise InputError("frequencies must not be negative, and headings must be in [0, 360).")
        if self.values.shape != tuple(map(len, axes)) or not np.isfinite(self.values).all():
            raise InputError("a transfer function needs a finite value per heading and frequency.")

    @cached_property
    def _magnitude(self) -> Array:
        return np.abs(self.values)

    @cached_property
    def _phase(self) -> Array:
        return np.unwrap(np.angle(self.values), axis=1)

    def magnitude_at(self, omega_rad_s: Array, heading_deg: float) -> Array:
        """|H| at one heading: linear between tabulated points, zero outside their frequencies."""
        low, high, share = bracket_heading(self.heading_deg, heading_deg)
        row = self._magnitude[low]
        if share:
            row = row + share * (self._magnitude[high] - row)
        return np.interp(omega_rad_s, self.omega_rad_s, row, left=0.0, right=0.0)

    def phase_at(self, omega_rad_s: Array, heading_deg: float) -> Array:
        """The phase lead in radians at one heading, interpolated the short way round."""
        low, high, share = bracket_heading(self.heading_deg, heading_deg)
        phase = np.interp(omega_rad_s, self.omega_rad_s, self._phase[low])
        if share:
            turn = np.interp(omega_rad_s, self.omega_rad_s, self._phase[high]) - phase
            phase += share * ((turn + np.pi) % (2 * np.pi) - np.pi)
        return phase

    def on_grid(self, omega_rad_s: Array, heading_deg: Array) -> "TransferFunction":
        """The same function tabulated at other frequencies and headings."""
        if np.array_equal(omega_rad_s, self.omega_rad_s) and np.array_equal(
            heading_deg, self.heading_deg
        ):
            return self
        rows = [
            self.magnitude_at(omega_rad_s, heading)
            * np.exp(1j * self.phase_at(omega_rad_s, heading))
            for heading in heading_deg
        ]
        return replace(
            self, omega_rad_s=omega_rad_s, heading_deg=heading_deg, values=np.array(rows)
        )

    def times(self, factor: complex | Array) -> "TransferFunction":
        return replace(self, values=self.values * factor)


def mirror_headings(heading_deg: Array, values: Array, sign: int) -> tuple[Array, Array]:
    """Complete a half circle by H(360 - b) = sign H(b). Tabulated headings are kept as given."""
    opposite = np.round(-heading_deg % 360.0, 6)
    missing = ~np.isin(opposite, np.round(heading_deg, 6))
    headings = np.concatenate([heading_deg, opposite[missing]])
    order = np.argsort(headings)
    return headings[order], np.concatenate([values, sign * values[missing]])[order]


def common_grid(transfers: Sequence[TransferFunction]) -> tuple[Array, Array]:
    """The frequencies (rad/s) and headings (deg) at which any of `transfers` is tabulated."""

    def union(first: Array, second: Array) -> Array:
        return first if np.array_equal(first, second) else np.union1d(first, second)

    return (
        reduce(union, (transfer.omega_rad_s for transfer in transfers)),
        reduce(union, (transfer.heading_deg for transfer in transfers)),
    )


def combine(terms: Sequence[tuple[TransferFunction, float]]) -> TransferFunction:
    """The weighted sum of channels, taken at their tabulated points so that they can cancel."""
    transfers = [transfer for transfer, _ in terms]
    if len(terms) > 1 and not all(transfer.has_phase for transfer in transfers):
        raise InputError(
            "a transfer function with amplitudes alone cannot be added to another, because the "
            "sum depends on their phases. Give it a phase column."
        )
    grid = common_grid(transfers)
    total = sum(weight * transfer.on_grid(*grid).values for transfer, weight in terms)
    return replace(
        transfers[0], omega_rad_s=grid[0], heading_deg=grid[1], values=np.asarray(total), unit=""
    )
