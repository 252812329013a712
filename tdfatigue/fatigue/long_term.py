"""The long-term distribution of stress range, and its Weibull form (ABS Appendix 2, eq. 10)."""

import math
from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import require_positive
from tdfatigue.fatigue.curves import SNCurve, weibull_cycle_damage

REFERENCE_CYCLES = 1e4

# The shape is fitted where the damage of a ship detail arises.
_FIT_PROBABILITIES = np.array([1e-1, 1e-2, 1e-3, 1e-4, 1e-5])


@dataclass(frozen=True, eq=False)
class RangeDistribution:
    """A mixture of Rayleigh ranges: sea state i has `cycles[i]` at `deviation_mpa[i]`."""

    deviation_mpa: Array
    cycles: Array

    def exceeding(self, range_mpa: Array) -> Array:
        """The number of cycles larger than each range."""
        variance = np.maximum(self.deviation_mpa**2, 1e-60)
        exponent = np.minimum(range_mpa[:, None] ** 2 / (8 * variance), 200.0)
        return np.sum(np.exp(-exponent) * self.cycles, axis=1)

    def range_exceeded(self, probability: float) -> float:
        """The range in MPa that a cycle exceeds with this probability."""
        active = (self.cycles > 0) & (self.deviation_mpa > 1e-30)
        if not active.any():
            return 0.0
        share, decay = self.cycles[active] / self.cycles.sum(), self.deviation_mpa[active] ** -2 / 8
        # Against the squared range, the log of a mixture of exponentials is convex, so Newton's
        # steps rise to the root without overshooting.
        squared = 0.0
        for _ in range(200):
            terms = share * np.exp(-np.minimum(decay * squared, 600.0))
            excess = math.log(terms.sum() / probability)
            if excess < 1e-10:
                break
            squared += excess * terms.sum() / np.sum(terms * decay)
        return math.sqrt(squared)

    def weibull_fit(self) -> tuple[float, float]:
        """The range (MPa) exceeded once in 1e4 cycles, and the shape of a Weibull through it.

        The shape is the least-squares slope on Weibull paper from probability 1e-1 to 1e-5.
        """
        ranges = np.array([self.range_exceeded(share) for share in _FIT_PROBABILITIES])
        if not ranges.all():
            return 0.0, 1.0
        reference = float(ranges[_FIT_PROBABILITIES == 1 / REFERENCE_CYCLES][0])
        along = np.log(ranges / reference)
        up = np.log(-np.log(_FIT_PROBABILITIES) / math.log(REFERENCE_CYCLES))
        return reference, float(np.sum(along * up) / np.sum(along**2))


def weibull_scale(range_1e4_mpa: float, shape: float) -> float:
    return range_1e4_mpa / math.log(REFERENCE_CYCLES) ** (1 / shape)


def weibull_damage(curve: SNCurve, range_1e4_mpa: float, shape: float, cycles: float) -> float:
    """Damage of `cycles` Weibull ranges, of which one in 1e4 exceeds `range_1e4_mpa`."""
    require_positive(shape=shape, range_1e4_mpa=range_1e4_mpa or 1, cycles=cycles or 1)
    scale = np.array(weibull_scale(range_1e4_mpa, shape))
    return cycles * float(weibull_cycle_damage(curve, scale, shape))
