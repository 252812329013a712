"""Transfer functions (RAOs) in the package's conventions, their interpolation and their sums."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, as_number, require_not_negative, require_type
from tdfatigue.samples import as_point, ascending_axis, finite_copy
from tdfatigue.sea.directions import bracket_heading
from tdfatigue.sea.dispersion import wave_number

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

# Two files may print the same frequency with different rounding.
_SAME_RAD_S = 1e-4
_SAME_POINT_M = 0.01


@dataclass(frozen=True, eq=False)
class TransferFunction:
    """An RAO: the response `Re(H exp(+i w_e t))` to a wave `cos(w_e t)` of 1 m amplitude.

    `values[i, j]` is the complex amplitude H at `heading_deg[i]` and wave frequency
    `omega_rad_s[j]`. Both axes ascend. Headings lie in [0, 360), and 180 is head sea. The arrays
    are copied, and are read-only. Without `has_phase`, the values are amplitudes alone.

    `unit` is the response's, without the "per metre", or "" if unknown. Deep water has an infinite
    `water_depth_m`. The wave's phase is taken at `wave_reference_m` (x, y), and a motion or load
    refers to `point_m` (x, y, z). The speed, depth and points are None where unstated.
    """

    omega_rad_s: Array
    heading_deg: Array
    values: Array
    speed_m_s: float | None = None
    water_depth_m: float | None = None
    unit: str = ""
    has_phase: bool = True
    wave_reference_m: tuple[float, float] | None = None
    point_m: tuple[float, float, float] | None = None

    def __post_init__(self) -> None:
        fields = vars(self)
        fields["omega_rad_s"] = ascending_axis("omega_rad_s", self.omega_rad_s, below=1000)
        fields["heading_deg"] = ascending_axis("heading_deg", self.heading_deg, below=360)
        shape = len(self.heading_deg), len(self.omega_rad_s)
        if shape[0] > 3 and 1.5 < self.heading_deg[-1] < 6.3:
            raise InputError("heading_deg ends under 6.3, as radians would. Give it in degrees.")
        limits.TRANSFER_POINTS.check(shape[0] * shape[1])
        _check_labels(self.values, {"index": self.heading_deg, "columns": self.omega_rad_s})
        fields["values"] = finite_copy("the transfer function's values", self.values, complex)
        if self.values.shape != shape:
            cure = "Transpose it" if self.values.T.shape == shape else "Reshape it"
            raise InputError(
                f"values has the shape {self.values.shape}, but needs {shape}. {cure}, so that "
                "it has a row for each heading and a column for each frequency."
            )
        for name in ("speed_m_s", "water_depth_m"):
            fields[name] = None if fields[name] is None else as_number(name, fields[name])
        require_not_negative(speed_m_s=self.speed_m_s or 0.0)
        if self.water_depth_m is not None and not self.water_depth_m > 0:
            raise InputError(
                f"water_depth_m is {self.water_depth_m:g}; give more than 0, or inf for deep water."
            )
        require_type("unit", self.unit, str, 'text such as "N m", or "" if there is none')
        require_type("has_phase", self.has_phase, bool | np.bool, "True or False")
        for name, axes in (("wave_reference_m", "xy"), ("point_m", "xyz")):
            fields[name] = None if fields[name] is None else as_point(name, fields[name], axes)

    def __repr__(self) -> str:
        omega, headings = self.omega_rad_s, self.heading_deg
        speed = "no stated speed" if self.speed_m_s is None else f"{self.speed_m_s:g} m/s"
        return (
            f"<TransferFunction{f' in {self.unit}' if self.unit else ''}: {len(headings)} x "
            f"{len(omega)} values, {headings[0]:g} to {headings[-1]:g} deg, {omega[0]:.4g} to "
            f"{omega[-1]:.4g} rad/s, {speed}{'' if self.has_phase else ', no phase'}>"
        )

    @cached_property
    def _squared_magnitude(self) -> tuple["PPoly", Array]:
        return squared_magnitude(self.omega_rad_s, self.values)

    @cached_property
    def _unwrapped_phase_rad(self) -> Array:
        return np.unwrap(np.angle(self.values), axis=1)

    def magnitude_at(self, omega_rad_s: Array, heading_deg: float) -> Array:
        """The magnitude |H| at one heading. It is zero outside the tabulated frequencies.

        |H|^2 is interpolated by PCHIP between frequencies, and linearly between headings.
        """
        low, high, share = bracket_heading(self.heading_deg, heading_deg)
        power, _ = self._squared_magnitude
        cubics = power.c[..., low]
        if share:
            cubics = cubics + share * (power.c[..., high] - cubics)
        row = power.construct_fast(np.ascontiguousarray(cubics), power.x)
        return self._magnitude_in_band(row(omega_rad_s), omega_rad_s)

    def magnitudes_at(self, omega_rad_s: Array) -> Array:
        """The magnitude |H| at these frequencies, with a row for each tabulated heading."""
        return self._magnitude_in_band(self._squared_magnitude[0](omega_rad_s), omega_rad_s)

    def _magnitude_in_band(self, power: Array, omega_rad_s: Array) -> Array:
        lowest, highest = self.omega_rad_s[[0, -1]]
        inside = abs(omega_rad_s - omega_rad_s.clip(lowest, highest)) <= _SAME_RAD_S
        return np.asarray(
            np.sqrt(np.maximum(power, 0)) * (inside * self._squared_magnitude[1].item())
        )

    def phase_at(self, omega_rad_s: Array, heading_deg: float) -> Array:
        """The phase lead in radians at one heading, interpolated the short way round."""
        low, high, share = bracket_heading(self.heading_deg, heading_deg)
        phase = np.interp(omega_rad_s, self.omega_rad_s, self._unwrapped_phase_rad[low])
        if share:
            turn = np.interp(omega_rad_s, self.omega_rad_s, self._unwrapped_phase_rad[high]) - phase
            phase += share * ((turn + np.pi) % (2 * np.pi) - np.pi)
        return np.asarray(phase)

    def on_grid(self, omega_rad_s: Array, heading_deg: Array) -> "TransferFunction":
        """Interpolate the RAO to other frequencies and headings."""
        if _identical(omega_rad_s, self.omega_rad_s) and _identical(heading_deg, self.heading_deg):
            return self
        rows = [
            self.magnitude_at(omega_rad_s, heading)
            * np.exp(1j * self.phase_at(omega_rad_s, heading))
            for heading in heading_deg
        ]
        values = np.array(rows)
        return replace(self, omega_rad_s=omega_rad_s, heading_deg=heading_deg, values=values)

    def times(self, factor: complex | Array) -> "TransferFunction":
        return replace(self, values=self.values * factor)

    def referred_to(
        self, wave_reference_m: tuple[float, float], water_depth_m: float | None
    ) -> "TransferFunction":
        """The same response, with its phase measured from the wave at another point (x, y).

        Moving the point by (dx, dy) gives H exp(+i k (dx cos b + dy sin b)) at heading b.
        """
        if self.wave_reference_m in (None, wave_reference_m) or not self.has_phase:
            return self
        forward_m, to_port_m = np.subtract(wave_reference_m, self.wave_reference_m or 0.0)
        heading_rad = np.radians(self.heading_deg)[:, None]
        along_m = forward_m * np.cos(heading_rad) + to_port_m * np.sin(heading_rad)
        turn = np.exp(1j * wave_number(self.omega_rad_s, water_depth_m) * along_m)
        return replace(self, values=self.values * turn, wave_reference_m=wave_reference_m)


def _check_labels(values: object, axes: dict[str, Array]) -> None:
    """Refuse a DataFrame of values whose labels are not the axes, since only its order is used."""
    for side, axis in axes.items() if hasattr(values, "columns") else ():
        labels = np.asarray(getattr(values, side, range(len(axis))))
        if len(labels) != len(axis) or np.array_equal(labels, np.arange(len(axis))):
            continue
        with suppress(TypeError, ValueError):
            if np.allclose(labels.astype(float), axis, rtol=1e-3):
                continue
        raise InputError(
            f"values is a DataFrame with {labels[0]} to {labels[-1]} in its {side}, but that axis "
            f"is given as {axis[0]:g} to {axis[-1]:g}. Give the frame to read_transfer, which "
            "reads its labels, or give its to_numpy() if it is in the order of the axes."
        )


def squared_magnitude(omega_rad_s: Array, values: Array) -> tuple["PPoly", Array]:
    """|H|^2 between the frequencies, for one or many RAOs `values[..., heading, frequency]`.

    It follows monotone cubics (PCHIP), because straight lines in |H| would cut off every peak and
    lose up to 8 % of the damage. To keep the squares in range, each RAO is first divided by its
    largest magnitude. That is returned too, and is NaN for an RAO that is not finite.
    """
    from scipy.interpolate import PchipInterpolator

    magnitude = np.abs(values)
    largest = magnitude.max(axis=(-2, -1), keepdims=True)
    largest = np.where(np.isfinite(largest), np.where(largest == 0, 1.0, largest), np.nan)
    power = np.fmax(magnitude / largest, 0) ** 2  # fmax turns NaN, which PCHIP refuses, into zero.
    if len(omega_rad_s) == 1:
        omega_rad_s, power = np.append(omega_rad_s, omega_rad_s + 1), np.repeat(power, 2, axis=-1)
    # Between two values that are nearly zero, PCHIP's slope overflows on its way to zero.
    with np.errstate(over="ignore"):
        return PchipInterpolator(omega_rad_s, power, axis=-1), largest


def subdivide(points: Array, longest_step: float) -> Array:
    """The ascending points, with more put evenly between them wherever a step is too long."""
    pieces = np.ceil(np.diff(points) / longest_step - 1e-9).clip(1, 10_000).astype(int)
    position = np.concatenate([[0], np.cumsum(pieces)])
    return np.interp(np.arange(position[-1] + 1), position, points)


def mirrored(transfer: TransferFunction, sign: int) -> TransferFunction:
    """Add the ship's other side by H(360 - b) = sign H(b). Tabulated headings stay as they are."""
    reference_m, depth_m = transfer.wave_reference_m, transfer.water_depth_m
    if reference_m and abs(reference_m[1]) > _SAME_POINT_M:
        # The two halves are mirror images only in a wave whose phase is taken on the centreline.
        transfer = transfer.referred_to((reference_m[0], 0.0), depth_m)
    opposite = np.round(-transfer.heading_deg % 360.0, 6)
    missing = ~np.isin(opposite, np.round(transfer.heading_deg, 6))
    headings = np.concatenate([transfer.heading_deg, opposite[missing]])
    order = np.argsort(headings)
    values = np.concatenate([transfer.values, sign * transfer.values[missing]])
    whole = replace(transfer, heading_deg=headings[order], values=values[order])
    return whole.referred_to(reference_m, depth_m) if reference_m else whole


def _identical(axis: Array, other: Array) -> bool:
    # A model of many details asks this very often, and bytes compare ten times as fast as arrays.
    return np.asarray(axis, float).tobytes() == other.tobytes()


def common_grid(transfers: Sequence[TransferFunction]) -> tuple[Array, Array]:
    """The frequencies (rad/s) and headings (deg) at which any of `transfers` is tabulated."""

    def union(axes: list[Array]) -> Array:
        if all(_identical(axis, axes[0]) for axis in axes):
            return axes[0]
        points = np.unique(np.concatenate(axes))
        return points[np.diff(points, prepend=-np.inf) > _SAME_RAD_S]

    omega_rad_s = union([transfer.omega_rad_s for transfer in transfers])
    return omega_rad_s, union([transfer.heading_deg for transfer in transfers])


def combine(terms: Sequence[tuple[TransferFunction, float]]) -> TransferFunction:
    """The weighted sum of RAOs. It is formed at their tabulated points, so that they can cancel."""
    transfers = [transfer for transfer, _ in terms]
    if len(terms) > 1 and not all(transfer.has_phase for transfer in transfers):
        raise InputError(
            "a transfer function with amplitudes alone cannot be added to another, because the "
            "sum depends on their phases. Give it a phase column."
        )
    omega, headings = common_grid(transfers)
    total = np.asarray(sum(weight * rao.on_grid(omega, headings).values for rao, weight in terms))
    return replace(transfers[0], omega_rad_s=omega, heading_deg=headings, values=total, unit="")
