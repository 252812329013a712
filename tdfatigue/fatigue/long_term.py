"""The long-term distribution of stress range, and its Weibull form (ABS Appendix 2, eq. 10)."""

import math
from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import require_not_negative, require_positive, require_type
from tdfatigue.fatigue.curves import SNCurve, weibull_cycle_damage

_REFERENCE_CYCLES = 1e4

# The Weibull shape is fitted where the damage of a ship detail arises.
_FIT_PROBABILITIES = np.array([1e-1, 1e-2, 1e-3, 1e-4, 1e-5])


@dataclass(frozen=True, eq=False)
class RangeDistribution:
    """Each detail's stress ranges over many sea states, as a mixture of Rayleigh distributions.

    Both arrays have a row for each detail and a column for each sea state: the standard deviation
    of the stress, and the number of cycles. A row that is not finite gives NaN.
    """

    deviation_mpa: Array
    cycles: Array

    @np.errstate(all="ignore")
    def exceeding(self, range_mpa: Array) -> Array:
        """The number of cycles that are larger than each range, by detail and range."""
        decay = 1 / (8 * np.maximum(self.deviation_mpa**2, 1e-60))
        counts = np.empty((len(decay), len(range_mpa)))
        for column, size_mpa in zip(counts.T, range_mpa, strict=True):
            column[:] = np.vecdot(np.exp(np.maximum(-(size_mpa**2) * decay, -200.0)), self.cycles)
        return np.where(self._is_finite()[:, None], counts, np.nan)

    def range_exceeded(self, probability: float) -> Array:
        """For each detail, the range in MPa that a cycle exceeds with this probability."""
        return self._ranges_exceeded(np.array([probability]))[:, 0]

    @np.errstate(all="ignore")
    def weibull_fit(self) -> tuple[Array, Array]:
        """For each detail, the range in MPa exceeded once in 1e4 cycles, and the Weibull shape.

        The shape is the least-squares slope through that range on Weibull paper, from probability
        1e-1 to 1e-5. A detail without stress has the range 0 and the shape 1.
        """
        ranges_mpa = self._ranges_exceeded(_FIT_PROBABILITIES)
        reference_mpa = ranges_mpa[:, _FIT_PROBABILITIES == 1 / _REFERENCE_CYCLES]
        along = np.log(ranges_mpa / reference_mpa)
        up = np.log(-np.log(_FIT_PROBABILITIES) / math.log(_REFERENCE_CYCLES))
        shape = np.sum(along * up, axis=1) / np.sum(along**2, axis=1)
        stressed = ranges_mpa.all(axis=1)
        return np.where(stressed, reference_mpa[:, 0], 0.0), np.where(stressed, shape, 1.0)

    def _is_finite(self) -> Array:
        return np.asarray(np.isfinite(self.deviation_mpa**2 + self.cycles).all(axis=1))

    @np.errstate(all="ignore")
    def _ranges_exceeded(self, probabilities: Array) -> Array:
        """The ranges in MPa, by detail and probability.

        Against the squared range, the logarithm of a mixture of exponentials is convex, so
        Newton's steps rise from zero to the root without overshooting.
        """
        active = (self.cycles > 0) & (self.deviation_mpa > 1e-30)
        share = np.where(active, self.cycles / self.cycles.sum(axis=1, keepdims=True), 0)
        decay = np.where(active, 0.125 / self.deviation_mpa**2, 0)
        slope, finite = share * decay, self._is_finite()
        squared_mpa2 = np.where(finite[:, None], np.zeros(len(probabilities)), np.nan)
        for column, probability in zip(squared_mpa2.T, probabilities, strict=True):
            rows = np.flatnonzero(finite)
            for _ in range(200):
                # Underflow is slow, and its result is lost in the sum.
                terms = decay[rows]
                terms *= -column[rows, None]
                np.exp(np.maximum(terms, -600.0, out=terms), out=terms)
                exceedance = np.vecdot(terms, share[rows])
                excess = np.log(exceedance / probability)
                step = excess * exceedance / np.vecdot(terms, slope[rows])
                rows, step = rows[excess >= 1e-10], step[excess >= 1e-10]
                if not len(rows):
                    break
                column[rows] += step
        return np.where(np.isinf(squared_mpa2), np.nan, np.sqrt(squared_mpa2))


def weibull_scale(range_1e4_mpa: Array | float, shape: Array | float) -> Array:
    """The scale in MPa of the Weibull distribution in which one range in 1e4 exceeds this one."""
    return np.asarray(range_1e4_mpa / np.power(math.log(_REFERENCE_CYCLES), 1 / shape))


@np.errstate(over="ignore", invalid="ignore")
def weibull_damages(
    curve: SNCurve, range_1e4_mpa: Array | float, shape: Array | float, cycles: Array | float
) -> Array:
    """`weibull_damage` for arrays that broadcast. It checks nothing, and NaN gives NaN."""
    return cycles * weibull_cycle_damage(curve, weibull_scale(range_1e4_mpa, shape), shape)


def weibull_damage(curve: SNCurve, range_1e4_mpa: float, shape: float, cycles: float) -> float:
    """The damage of `cycles` Weibull ranges, of which one in 1e4 exceeds `range_1e4_mpa`."""
    require_type("curve", curve, SNCurve, 'an SNCurve, such as sn_curve("abs:D")')
    require_positive(shape=shape)
    require_not_negative(range_1e4_mpa=range_1e4_mpa, cycles=cycles)
    return float(weibull_damages(curve, range_1e4_mpa, shape, cycles))
