"""S-N curves of any number of slopes, in stress ranges and MPa."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, require_not_negative, require_positive, require_type
from tdfatigue.fatigue.cycles import Cycles
from tdfatigue.samples import as_numbers, finite_copy

# A knee at fewer cycles is a slip: the logarithm 7, or the 107 that 10^7 becomes when copied.
_FEWEST_KNEE_CYCLES = 200

# The rounded constants of published curves miss each other at the knee by up to 3 % in life.
_LARGEST_JUMP_AT_KNEE = 1.1


@dataclass(frozen=True)
class SNCurve:
    """An S-N curve with the branches N = intercepts[i] / S^slopes[i], for a range S in MPa.

    The branches run from the highest range down, and branch i meets the next at `knees_mpa[i]`.
    `thickness_exponent` is set if the curve's source gives one, and `note` says what is in doubt.
    """

    name: str
    intercepts: tuple[float, ...]
    slopes: tuple[float, ...]
    knees_mpa: tuple[float, ...] = ()
    source: str = "given by the user"
    reference_thickness_mm: float = 22.0
    thickness_exponent: float | None = None
    note: str = ""

    def __post_init__(self) -> None:
        for key in ("name", "source", "note"):
            require_type(f"the curve's {key}", getattr(self, key), str, "text")
        for key in ("intercepts", "slopes", "knees_mpa"):
            vars(self)[key] = tuple(finite_copy(key, getattr(self, key)).ravel().tolist())
        if not len(self.intercepts) == len(self.slopes) == len(self.knees_mpa) + 1:
            raise InputError(
                "a curve needs an intercept for each slope, and one knee fewer than slopes."
            )
        _check_slopes(self.slopes)
        if not 1 < self.intercepts[0] < 1e100 or 10 < self.intercepts[0] < 25:
            raise InputError(
                f"the intercept A is {self.intercepts[0]:g}, which no S-N curve in MPa has. A "
                "typical one is 1.5e12, whose logarithm log_a is 12.18."
            )
        require_positive(reference_thickness_mm=self.reference_thickness_mm)
        if not 5 <= self.reference_thickness_mm <= 100:
            raise InputError(
                f"reference_thickness_mm is {self.reference_thickness_mm:g}, which no S-N curve "
                "has. Give it in millimetres, such as 22 or 25."
            )
        if self.thickness_exponent is not None:
            require_not_negative(thickness_exponent=self.thickness_exponent)
        for (intercept, slope, knee_mpa, top_mpa), below in pairwise(branches(self)):
            if not 0 < knee_mpa < top_mpa:
                raise InputError("knees_mpa must be above zero, and run from the highest down.")
            with np.errstate(all="ignore"):
                lives = np.divide([intercept, below[0]], np.power(knee_mpa, [slope, below[1]]))
            if lives[0] < _FEWEST_KNEE_CYCLES - 1e-6:
                raise InputError(
                    f"the curve has a knee at {lives[0]:g} cycles, which no S-N curve has. Give "
                    "knee_cycles itself, such as 1e7, and not its logarithm; knees_mpa is a stress."
                )
            if not lives.max() < _LARGEST_JUMP_AT_KNEE * lives.min():
                raise InputError(
                    f"at the knee of {knee_mpa:g} MPa, the life jumps from {lives[0]:.3g} to "
                    f"{lives[1]:.3g} cycles. Correct the constants so that the branches meet."
                )

    def __repr__(self) -> str:
        pieces = (
            f"N = {intercept:.4g} / S^{slope:g}" + f" above {knee_mpa:.4g} MPa" * (knee_mpa > 0)
            for intercept, slope, knee_mpa, _ in branches(self)
        )
        return f"<SNCurve {self.name}: {', then '.join(pieces)}>"

    def cycles_to_failure(self, range_mpa: ArrayLike) -> Array:
        """The life N in cycles at each stress range in MPa. It is infinite at a range of zero."""
        with np.errstate(divide="ignore"):
            return 1 / cycle_damage(self, as_numbers("range_mpa", range_mpa))

    def damage(self, cycles: Cycles) -> float:
        """Miner's sum (KR 3/103.2) over cycles whose ranges are in MPa."""
        require_type("cycles", cycles, Cycles, "the Cycles that count_cycles returns")
        return float(np.sum(cycles.count * cycle_damage(self, cycles.range)))


def _check_slopes(slopes: Sequence[float]) -> None:
    if not all(1 <= slope <= 50 for slope in slopes):
        raise InputError("each slope m of a curve must lie from 1 to 50, as in N = A / S^3.")


def branches(curve: SNCurve) -> Iterator[tuple[float, float, float, float]]:
    """Each branch's intercept and slope, and its lowest and highest range in MPa."""
    edges = (math.inf, *curve.knees_mpa, 0.0)
    return zip(curve.intercepts, curve.slopes, edges[1:], edges[:-1], strict=True)


def cycle_damage(curve: SNCurve, range_mpa: Array) -> Array:
    """The damage 1 / N of one cycle at each stress range in MPa."""
    if not (range_mpa >= 0).all():
        raise InputError("a stress range must be a number of zero or more.")
    branch = np.searchsorted(-np.array(curve.knees_mpa), -range_mpa)
    damage: Array = range_mpa ** np.take(curve.slopes, branch) / np.take(curve.intercepts, branch)
    return damage


def range_at_cycles(curve: SNCurve, cycles: float) -> float:
    """The stress range in MPa at which the curve gives this life."""
    ranges = (((a / cycles) ** (1 / m), lowest) for a, m, lowest, _ in branches(curve))
    return next(float(range_mpa) for range_mpa, lowest in ranges if range_mpa >= lowest)


def weibull_cycle_damage(curve: SNCurve, scale_mpa: Array, shape: Array | float) -> Array:
    """The mean damage of one cycle of Weibull ranges. Shape 2 is Rayleigh's (IRS 7.5.2)."""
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
    # The test is this way round so that a scale of NaN gives NaN, and never zero damage.
    return np.where(scale_mpa <= 0, 0.0, total)


def two_slope_curve(
    name: str, intercepts: tuple[float, float], slopes: tuple[float, float], knee_cycles: float
) -> SNCurve:
    """Build a curve from both intercepts as a standard prints them, which may not quite meet."""
    return SNCurve(name, intercepts, slopes, ((intercepts[0] / knee_cycles) ** (1 / slopes[0]),))


def continuous_curve(
    name: str, intercept: float, slopes: Sequence[float], knee_cycles: Sequence[float]
) -> SNCurve:
    """Build a curve from its first intercept, with branches that meet at `knee_cycles`."""
    if len(knee_cycles) != len(slopes) - 1:
        raise InputError(
            f"a curve of {len(slopes)} slope(s) needs {len(slopes) - 1} value(s) of knee_cycles, "
            f"not {len(knee_cycles)}."
        )
    _check_slopes(slopes)
    if any(np.diff(knee_cycles) <= 0):
        raise InputError("knee_cycles must ascend.")
    intercepts, knees = [intercept], []
    for above, below, cycles in zip(slopes, slopes[1:], knee_cycles, strict=False):
        require_positive(knee_cycles=cycles)
        try:
            knees.append((intercepts[-1] / cycles) ** (1 / above))
            intercepts.append(cycles * knees[-1] ** below)
        except OverflowError:
            raise InputError("the curve's knee lies at no real stress; check its values.") from None
    return SNCurve(name, tuple(intercepts), tuple(slopes), tuple(knees))
