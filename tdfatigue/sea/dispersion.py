"""Wave number and encounter frequency."""

import math

import numpy as np

from tdfatigue.constants import GRAVITY_M_S2, Array


def wave_number(omega_rad_s: Array, water_depth_m: float | None) -> Array:
    """The wave number k in rad/m, from w^2 = g k tanh(k h). A depth of None is deep water."""
    deep = omega_rad_s**2 / GRAVITY_M_S2
    if water_depth_m is None or math.isinf(water_depth_m):
        return np.asarray(deep)
    target = np.maximum(deep * water_depth_m, 1e-30)
    # Eckart's estimate is within 5 %, from which three Newton steps reach rounding error.
    root = target / np.sqrt(np.tanh(target))
    for _ in range(3):
        tangent = np.tanh(root)
        root = root - (root * tangent - target) / (tangent + root * (1 - tangent**2))
    return np.asarray(root / water_depth_m)


def encounter_frequency(
    omega_rad_s: Array, heading_deg: Array | float, speed_m_s: float, water_depth_m: float | None
) -> Array:
    """The frequency w - k V cos(heading) in rad/s. It is negative if the ship overtakes a wave."""
    along_m_s = speed_m_s * np.cos(np.radians(heading_deg))
    return omega_rad_s - wave_number(omega_rad_s, water_depth_m) * along_m_s
