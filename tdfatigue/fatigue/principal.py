"""The principal stress at a weld, whose direction turns with heading and frequency (IRS A.3.4).

Plane stress comes as three components: normal to the weld, parallel to it, and shear. A direction
is in degrees from the weld's normal.
"""

from collections.abc import Callable

import numpy as np

from tdfatigue.constants import Array

Sector = tuple[float, float]

# Stress within 60 deg of the normal acts across the weld. Beyond that it acts along the weld.
NORMAL_SECTOR_DEG: Sector = (-60.0, 60.0)
PARALLEL_SECTOR_DEG: Sector = (60.0, 120.0)

# The search over directions stays in the processor's cache for this many points.
_POINTS_AT_ONCE = 2048


def direction_weights(angle_deg: Array | float) -> Array:
    """Weights on the normal, parallel and shear stress for the direct stress at an angle."""
    cosine, sine = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return np.array([cosine**2, sine**2, 2 * sine * cosine])


def _directions_deg(sector_deg: Sector, step_deg: float) -> Array:
    return np.linspace(*sector_deg, round((sector_deg[1] - sector_deg[0]) / step_deg) + 1)


@np.errstate(over="ignore", invalid="ignore")
def largest_amplitude(components: Array, sector_deg: Sector) -> Array:
    """At each point, the largest amplitude of direct stress in any direction of the sector.

    `components` has the complex normal, parallel and shear stress along its first axis, and the
    points along the others. A point that is not finite gives NaN.
    """
    points = components.reshape(3, -1)
    amplitudes = np.empty(points.shape[1])
    for start in range(0, len(amplitudes), _POINTS_AT_ONCE):
        block = slice(start, start + _POINTS_AT_ONCE)
        size = np.maximum(abs(points[:, block]).max(axis=0), 1e-300)
        amplitudes[block] = size * _largest_of_unit_stress(
            points[:, block] * (1 / size), sector_deg
        )
    return amplitudes.reshape(components.shape[1:])


def _largest_of_unit_stress(components: Array, sector_deg: Sector) -> Array:
    """`largest_amplitude` of a row of points, each scaled so that its squares cannot overflow."""
    normal, parallel, shear = components
    mean, difference = (normal + parallel) / 2, (normal - parallel) / 2
    # With u twice the angle, the squared amplitude is a constant plus
    # a cos u + b sin u + c cos 2u + d sin 2u.
    a, b = 2 * (mean * difference.conj()).real, 2 * (mean * shear.conj()).real
    c, d = (abs(difference) ** 2 - abs(shear) ** 2) / 2, (difference * shear.conj()).real
    u = np.radians(2 * _directions_deg(sector_deg, 2.5))
    harmonics = np.array([np.cos(u), np.sin(u), np.cos(2 * u), np.sin(2 * u)])
    best = np.argmax(np.transpose([a, b, c, d]) @ harmonics, axis=1)
    # One Newton step from the best of those directions finds the peak to within 1e-8.
    cos_u, sin_u, cos_2u, sin_2u = harmonics.take(best, axis=1)
    slope = b * cos_u - a * sin_u + 2 * (d * cos_2u - c * sin_2u)
    bend = a * cos_u + b * sin_u + 4 * (c * cos_2u + d * sin_2u)
    step = np.divide(slope, bend, out=np.zeros(bend.shape), where=bend > 1e-12)
    peak = np.clip(u[best] + step.clip(u[0] - u[1], u[1] - u[0]), u[0], u[-1])
    return np.asarray(abs(mean + difference * np.cos(peak) + shear * np.sin(peak)))


def worst_direction(severity: Callable[[float], float], sector_deg: Sector) -> float:
    """The direction in the sector, to 0.2 deg, at which `severity` is greatest."""
    from scipy.optimize import minimize_scalar

    # Direct stress goes as twice the angle, so no peak hides between steps of 15 deg.
    angles = _directions_deg(sector_deg, 15.0).tolist()
    found = [severity(angle) for angle in angles]
    best = int(np.argmax(found))
    bounds = angles[max(best - 1, 0)], angles[min(best + 1, len(angles) - 1)]
    refined = minimize_scalar(
        lambda angle: -severity(angle), bounds=bounds, method="bounded", options={"xatol": 0.2}
    )
    return float(refined.x) if -refined.fun > found[best] else angles[best]
