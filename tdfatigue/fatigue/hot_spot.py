"""Weights that turn loads and element stresses into the stress at a hot spot."""

import math
from collections.abc import Sequence

import numpy as np

from tdfatigue.errors import InputError


def extrapolation_weights(distances_mm: Sequence[float], thickness_mm: float) -> list[float]:
    """The weights that give the hot-spot stress from read-out points (ABS 4/7.5, BKI 7/E).

    The line, parabola or cubic through the points, at these distances from the weld toe, gives the
    stresses at t/2 and 3t/2. The line through those two gives the stress at the toe.
    """
    near, far = (polynomial_weights(distances_mm, share * thickness_mm) for share in (0.5, 1.5))
    return [1.5 * at_near - 0.5 * at_far for at_near, at_far in zip(near, far, strict=True)]


def polynomial_weights(distances_mm: Sequence[float], at_mm: float) -> list[float]:
    """Weights that give the stress at `at_mm` on the polynomial through the read-outs."""
    if not 2 <= len(distances_mm) <= 4 or len(set(distances_mm)) != len(distances_mm):
        raise InputError(
            "hot_spot needs two, three or four points, at different distances from the toe."
        )
    return [
        math.prod((at_mm - other) / (point - other) for other in distances_mm if other != point)
        for point in distances_mm
    ]


def cut_weights(positions_m: Sequence[float], x_m: float) -> list[float]:
    """Weights that interpolate a section load linearly between cuts (KR 1/406.2(3))."""
    if len(set(positions_m)) != len(positions_m):
        raise InputError("two cuts lie at the same position; keep one.")
    if not min(positions_m) <= x_m <= max(positions_m):
        raise InputError(
            f"x_m = {x_m:g} lies outside the cuts, which run from {min(positions_m):g} to "
            f"{max(positions_m):g} m. Add a cut beyond it."
        )
    ordered = np.sort(positions_m)
    return [float(np.interp(x_m, ordered, ordered == position)) for position in positions_m]


def stiffener_stress(
    span_m: float, spacing_m: float, section_modulus_cm3: float, toe_m: float
) -> float:
    """A stiffener's flange stress per unit of plate pressure, `toe_m` from its clamped end.

    Tension is positive, so pressure from the plate side gives a negative value near the end. The
    moment passes through zero at 0.211 of the span (Hughes and Franklin, Figure 6).
    """
    if toe_m > span_m / 2:
        raise InputError(f"toe_m = {toe_m:g} is past the middle of a span of {span_m:g} m.")
    moment_per_pressure_m3 = spacing_m * (6 * span_m * toe_m - 6 * toe_m**2 - span_m**2) / 12
    return moment_per_pressure_m3 / (section_modulus_cm3 * 1e-6)
