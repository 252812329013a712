"""S-N curves of any number of slopes, in stress ranges and MPa."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, require_positive
from tdfatigue.fatigue.cycles import Cycles

# Below this lie a logarithm, and the 107 that a superscript becomes when it is copied.
_FEWEST_KNEE_CYCLES = 200


@dataclass(frozen=True)
class SNCurve:
    """Branches N = intercepts[i] / S^slopes[i], from the highest stress range S (MPa) down.

    Branch i gives way to the next below `knees_mpa[i]`. `thickness_exponent` is set where the
    curve's source gives one, and `note` where something about the curve is in doubt.
    """

    name: str
    intercepts: tuple[float, ...]
    slopes: tuple[float, ...]
    knees_mpa: tuple[float, ...] = ()
    source: str = "given by the user"
    reference_thickness_mm: float = 22.0
    thickness_exponent: float | None = None
    note: str = ""

    def cycles_to_failure(self, range_mpa: ArrayLike) -> Array:
        """N at each stress range; infinite at zero."""
        with np.errstate(divide="ignore"):
            return 1 / cycle_damage(self, np.asarray(range_mpa, dtype=float))

    def damage(self, cycles: Cycles) -> float:
        """Miner's sum (KR 3/103.2) over cycles whose ranges are in MPa."""
        return float(np.sum(cycles.count * cycle_damage(self, cycles.range)))


def branches(curve: SNCurve) -> Iterator[tuple[float, float, float, float]]:
    """Each branch's intercept and slope, and its lowest and highest range in MPa."""
    edges = (math.inf, *curve.knees_mpa, 0.0)
    return zip(curve.intercepts, curve.slopes, edges[1:], edges[:-1], strict=True)


def cycle_damage(curve: SNCurve, range_mpa: Array) -> Array:
    """1 / N at each stress range."""
    if not (range_mpa >= 0).all():
        raise InputError("a stress range must be a number of zero or more.")
    branch = np.searchsorted(-np.array(curve.knees_mpa), -range_mpa)
    return range_mpa ** np.array(curve.slopes)[branch] / np.array(curve.intercepts)[branch]


def range_at_cycles(curve: SNCurve, cycles: float) -> float:
    """The stress range in MPa at which the curve gives this life."""
    ranges = ((intercept / cycles) ** (1 / slope) for intercept, slope, *_ in branches(curve))
    lowest = (*curve.knees_mpa, 0.0)
    return next(size for size, knee in zip(ranges, lowest, strict=True) if size >= knee)


def weibull_cycle_damage(curve: SNCurve, scale_mpa: Array, shape: Array | float) -> Array:
    """The mean of 1 / N over Weibull ranges (IRS 7.5.2 for shape 2, which is Rayleigh's)."""
    from scipy.special import gamma

    from tdfatigue.fatigue.incomplete_gamma import IncompleteGamma

    scale = np.maximum(scale_mpa, 1e-30)
    at_knee = {knee: IncompleteGamma((knee / scale) ** shape) for knee in curve.knees_mpa}
    total = np.zeros(np.shape(scale))
    for intercept, slope, lowest, highest in branches(curve):
        order = 1 + slope / shape
        if highest == math.inf:
            share = at_knee[lowest].upper(order) if lowest else 1.0
        else:
            share = at_knee[highest].lower(order) - (at_knee[lowest].lower(order) if lowest else 0)
        total += scale**slope * gamma(order) * share / intercept
    # Written this way round, a scale that is not a number gives no damage of zero.
    return np.where(scale_mpa <= 0, 0.0, total)


def continuous_curve(
    name: str, intercept: float, slopes: Sequence[float], knee_cycles: Sequence[float]
) -> SNCurve:
    """A curve whose branches meet at the given numbers of cycles."""
    if len(knee_cycles) != len(slopes) - 1:
        raise InputError(
            f"a curve of {len(slopes)} slope(s) needs {len(slopes) - 1} value(s) of knee_cycles, "
            f"not {len(knee_cycles)}."
        )
    if not all(1 <= slope <= 50 for slope in slopes):
        raise InputError("each slope m of a curve must lie from 1 to 50, as in N = A / S^3.")
    if any(np.diff(knee_cycles) <= 0):
        raise InputError("knee_cycles must ascend.")
    intercepts, knees = [intercept], []
    for above, below, cycles in zip(slopes, slopes[1:], knee_cycles, strict=False):
        require_positive(knee_cycles=cycles)
        if cycles < _FEWEST_KNEE_CYCLES:
            raise InputError(
                f"knee_cycles is {cycles:g}, which no S-N curve has. Give the number of cycles "
                "itself, such as 1e7, and not its logarithm."
            )
        try:
            knees.append((intercepts[-1] / cycles) ** (1 / above))
            intercepts.append(cycles * knees[-1] ** below)
        except OverflowError:
            raise InputError("the curve's knee lies at no real stress; check its values.") from None
    return SNCurve(name, tuple(intercepts), tuple(slopes), tuple(knees))
