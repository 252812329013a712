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


def direction_weights(angle_deg: Array | float) -> Array:
    """Weights on the normal, parallel and shear stress for the direct stress at an angle."""
    cosine, sine = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return np.array([cosine**2, sine**2, 2 * sine * cosine])


def _angles(sector_deg: Sector, step_deg: float) -> Array:
    return np.linspace(*sector_deg, round((sector_deg[1] - sector_deg[0]) / step_deg) + 1)


def largest_amplitude(components: Array, sector_deg: Sector) -> Array:
    """The largest amplitude of direct stress in any direction of the sector.

    `components` has the complex normal, parallel and shear stress along its first axis.
    """
    size = np.abs(components).max() or 1.0
    normal, parallel, shear = components / size
    mean, difference = (normal + parallel) / 2, (normal - parallel) / 2
    # With u twice the angle, the squared amplitude is a constant plus these multiples of cos u,
    # sin u, cos 2u and sin 2u.
    waves = np.stack(
        [
            2 * (mean * difference.conj()).real,
            2 * (mean * shear.conj()).real,
            (abs(difference) ** 2 - abs(shear) ** 2) / 2,
            (difference * shear.conj()).real,
        ],
        axis=-1,
    )

    def harmonics(u: Array) -> Array:
        return np.stack([np.cos(u), np.sin(u), np.cos(2 * u), np.sin(2 * u)], axis=-1)

    tried = np.radians(2 * _angles(sector_deg, 2.5))
    best = tried[np.argmax(waves @ harmonics(tried).T, axis=-1)]
    # One Newton step from the best of those directions finds the peak to within 1e-8.
    basis = harmonics(best)
    slope = np.sum(waves * basis[..., [1, 0, 3, 2]] * [-1, 1, -2, 2], axis=-1)
    bend = np.sum(waves * basis * [1, 1, 4, 4], axis=-1)
    step = np.divide(slope, bend, out=np.zeros(bend.shape), where=bend > 1e-12)
    spacing = tried[1] - tried[0]
    best = np.clip(best + step.clip(-spacing, spacing), tried[0], tried[-1])
    return size * abs(mean + difference * np.cos(best) + shear * np.sin(best))


def worst_direction(severity: Callable[[float], float], sector_deg: Sector) -> float:
    """The direction in the sector, to 0.2 deg, at which `severity` is greatest."""
    from scipy.optimize import minimize_scalar

    # Direct stress goes as twice the angle, so no peak hides between steps of 15 deg.
    angles = _angles(sector_deg, 15.0).tolist()
    found = [severity(angle) for angle in angles]
    best = int(np.argmax(found))
    bounds = angles[max(best - 1, 0)], angles[min(best + 1, len(angles) - 1)]
    refined = minimize_scalar(
        lambda angle: -severity(angle), bounds=bounds, method="bounded", options={"xatol": 0.2}
    )
    return float(refined.x) if -refined.fun > found[best] else angles[best]
