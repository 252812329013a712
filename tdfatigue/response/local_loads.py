"""Sea pressure near the waterline (ABS 3/11.7), and cargo loads from the motions (ABS 4/3).

Axes are x forward, y to port and z up. Roll is positive starboard down, and pitch bow down.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdfatigue.buffers import buffer
from tdfatigue.constants import GRAVITY_M_S2, SEA_WATER_DENSITY_KG_M3, Array
from tdfatigue.errors import InputError
from tdfatigue.response.transfer import TransferFunction, common_grid
from tdfatigue.sea.dispersion import encounter_frequency

TRANSLATIONS = ("surge", "sway", "heave")
ROTATIONS = ("roll", "pitch", "yaw")


def wetting_factor(depth_m: float) -> float:
    """ABS's factor on the dynamic pressure at `depth_m` below the still water line."""
    return 0.5 * (1 + math.tanh(0.35 * depth_m))


def wetted_pressure(dynamic_mpa: Array, depth_m: float) -> Array:
    """The change from the still-water pressure, when the total cannot go below zero.

    Above the waterline (negative depth), `dynamic_mpa` is the pressure at the waterline.
    """
    static_mpa = SEA_WATER_DENSITY_KG_M3 * GRAVITY_M_S2 * depth_m * 1e-6
    wetted = np.maximum(dynamic_mpa, -static_mpa, out=buffer(len(dynamic_mpa)))
    return np.add(wetted, min(static_mpa, 0), out=wetted)


@dataclass(frozen=True, eq=False)
class WettedPressure:
    """A sea pressure on plating that runs dry. Its one part is the RAO of the linear pressure."""

    parts: tuple[TransferFunction, ...]
    depth_m: float

    def series(self, parts: Sequence[Array], scale: float) -> Array:
        """The pressure in MPa, from the time series of `parts`, in waves `scale` times as high."""
        return wetted_pressure(scale * parts[0], self.depth_m)


@dataclass(frozen=True, eq=False)
class FullTankPressure:
    """The pressure in a full box-shaped tank (ABS 4/3.1), to first order in the accelerations.

    The head runs from the corner of the roof that is highest against the resultant acceleration,
    so it changes sides whenever the ship rolls or pitches through upright. `parts` are the
    pressure under the head from the middle of the roof, and what half the tank's length and half
    its breadth add to that.
    """

    parts: tuple[TransferFunction, ...]

    def series(self, parts: Sequence[Array], scale: float) -> Array:
        """The pressure in MPa, from the time series of `parts`, in waves `scale` times as high."""
        return np.asarray(scale * (parts[0] + abs(parts[1]) + abs(parts[2])))

    def linearised(self) -> TransferFunction:
        """An RAO for spectral fatigue, which does the same damage at m = 3 in each regular wave.

        It has the phase of the pressure's first harmonic.
        """
        turns = np.exp(2j * np.pi * np.arange(72) / 72)
        pressure = self.series([(part.values[..., None] * turns).real for part in self.parts], 1.0)
        main = np.ptp(pressure, axis=-1)
        # What the pressure travels in one wave, beyond its main cycle, is taken as one more cycle.
        second = abs(pressure - np.roll(pressure, 1, axis=-1)).sum(axis=-1) / 2 - main
        amplitude = np.cbrt(main**3 + second**3) / 2
        middle = self.parts[0]
        return replace(middle, values=amplitude * np.exp(1j * np.angle(middle.values)))


NonlinearLoad = WettedPressure | FullTankPressure


def inertial_load(
    motions: Mapping[str, TransferFunction],
    centre_m: Sequence[float],
    weights: Array,
    unit: str,
    speed_m_s: float,
    water_depth_m: float | None,
) -> TransferFunction:
    """The RAO of a weighted sum of the accelerations that cargo at `centre_m` feels (ABS 4/3).

    `weights` multiply the longitudinal, transverse and vertical acceleration in m/s2, which are g_L
    + a_L, g_T + a_T and a_V. Motions are in metres and radians, and a missing one is zero.
    """
    omega, heading = common_grid(list(motions.values()))
    gridded = {name: motion.on_grid(omega, heading) for name, motion in motions.items()}
    still = np.zeros((len(heading), len(omega)), complex)
    shift, turn = (
        np.stack([gridded[name].values if name in gridded else still for name in names], axis=-1)
        for names in (TRANSLATIONS, ROTATIONS)
    )
    met = encounter_frequency(omega, heading[:, None], speed_m_s, water_depth_m)
    felt = -(met[..., None] ** 2) * (shift + np.cross(turn, np.array(centre_m)))
    # ABS prints g_T and g_L the other way round.
    felt[..., 0] -= GRAVITY_M_S2 * turn[..., 1]
    felt[..., 1] += GRAVITY_M_S2 * turn[..., 0]
    return replace(next(iter(gridded.values())), values=felt @ weights, unit=unit)


def tank_weights(density_kg_m3: float, point_m: Sequence[float], top_m: Sequence[float]) -> Array:
    """The MPa per m/s2 along each axis at `point_m`, under the head from `top_m` (ABS 4/3.1)."""
    head_m = np.subtract(top_m, point_m)
    if head_m[2] < 0:
        raise InputError("point_m lies above top_m, where the contents exert no pressure.")
    return density_kg_m3 * head_m * 1e-6


def roof_weights(
    middle_weights: Array, density_kg_m3: float, length_m: float, breadth_m: float
) -> list[Array]:
    """The MPa per m/s2 that half a full tank's length, and half its breadth, add to the head.

    `middle_weights` are `tank_weights` with the head taken from the middle of the roof.
    """
    half_mpa = density_kg_m3 * 1e-6 * np.array([length_m, breadth_m]) / 2
    if (abs(middle_weights[:2]) > 1.001 * half_mpa).any():
        raise InputError(
            "point_m lies outside the tank. For a full tank, top_m is the middle of the roof."
        )
    return [half_mpa[0] * np.eye(3)[0], half_mpa[1] * np.eye(3)[1]]


def bulk_weights(
    liquid_weights: Array, normal: Sequence[float], repose_deg: float, component: str
) -> Array:
    """The MPa per m/s2 of normal or tangential bulk cargo pressure (ABS 4/3.3, to first order).

    `liquid_weights` are `tank_weights` at the same density. `normal` points into the hold.
    """
    if not any(normal):
        raise InputError("normal is zero; give the direction from the plating into the hold.")
    inward = np.array(normal) / np.linalg.norm(normal)
    cosine, sine = inward[2], math.hypot(inward[0], inward[1])
    if cosine < 0:
        return np.zeros(3)
    friction = math.sin(math.radians(repose_deg))
    # A sideways acceleration also tilts the resultant against the plating.
    tilt = liquid_weights[2] * inward * [1, 1, 0]
    if component == "normal":
        return np.asarray(liquid_weights * (1 - friction * sine**2) + 2 * friction * cosine * tilt)
    if sine < 1e-6:
        raise InputError("tangential pressure on a flat bottom has no one direction; leave it out.")
    shear: Array = liquid_weights * sine * cosine + tilt * (1 - 2 * cosine**2) / sine
    return friction * shear
