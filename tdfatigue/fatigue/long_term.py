"""The long-term distribution of stress range, and its Weibull form (ABS Appendix 2, eq. 10)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import require_not_negative, require_positive, require_type
from tdfatigue.fatigue.curves import SNCurve, weibull_cycle_damage
from tdfatigue.fatigue.height_sums import HeightSum

_REFERENCE_CYCLES = 1e4

# Beyond this, exp(-x) is lost in any sum, and its underflow would be slow.
_LARGEST_EXPONENT = 200.0
# This bounds the memory, where a hindcast has many sea states.
_TERMS_AT_ONCE = 1 << 15

# The Weibull shape is fitted where the damage of a ship detail arises.
_FIT_PROBABILITIES = np.array([1e-1, 1e-2, 1e-3, 1e-4, 1e-5])


class LongTermRanges(ABC):
    """Each detail's stress ranges over many sea states, as a mixture of Rayleigh distributions."""

    # The error in the logarithm of a probability, from which one more of Newton's steps will do
    _LAST_ERROR: ClassVar[float] = 1e-5

    @property
    @abstractmethod
    def cycle_count(self) -> Array:
        """Each detail's number of cycles."""

    @property
    @abstractmethod
    def _largest_variance_mpa2(self) -> Array:
        """Each detail's variance in a severe sea state, or NaN if the detail is not finite."""

    @abstractmethod
    def _exceeding(self, rows: Array, squared_mpa2: Array) -> tuple[Array, Array]:
        """The cycles whose squared range is larger, and their fall per unit of its logarithm."""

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

    @np.errstate(all="ignore")
    def _ranges_exceeded(self, probabilities: Array) -> Array:
        """The ranges in MPa, by detail and falling probability.

        Against the squared range, the logarithm of a mixture of exponentials is convex. So one of
        Newton's steps leads to below the root, and the next ones rise to it without overshooting.
        """
        variance_mpa2, count = self._largest_variance_mpa2, self.cycle_count
        squared_mpa2 = np.outer(0 * variance_mpa2, probabilities)
        guess_mpa2, shape = variance_mpa2.copy(), np.ones(len(count))
        for index, probability in enumerate(probabilities):
            if index:
                # The next range is guessed along the Weibull distribution that touches the last.
                growth = math.log(probability) / math.log(probabilities[index - 1])
                guess_mpa2 *= growth ** (2 / shape.clip(0.5, 2))
            rows = np.flatnonzero((variance_mpa2 > 1e-60) & (count > 0))
            for _ in range(200):
                cycles, fall = self._exceeding(rows, guess_mpa2[rows])
                excess = np.log(cycles / count[rows] / probability)
                guess_mpa2[rows] *= np.fmax(1 + excess * cycles / fall, 0.1)
                shape[rows] = 2 * fall / cycles / -math.log(probability)
                squared_mpa2[rows, index] = guess_mpa2[rows]
                # The step that was just taken leaves about the square of this error.
                if not len(rows := rows[abs(excess) >= self._LAST_ERROR]):
                    break
        return np.where(np.isinf(squared_mpa2), np.nan, np.sqrt(squared_mpa2))


@dataclass(frozen=True, eq=False)
class RangeDistribution(LongTermRanges):
    """The ranges of each sea state in turn.

    Both arrays have a row for each detail and a column for each sea state: the standard deviation
    of the stress, and the number of cycles. A row that is not finite gives NaN.
    """

    deviation_mpa: Array
    cycles: Array

    @property
    def cycle_count(self) -> Array:
        return np.asarray(self.cycles.sum(axis=1))

    @np.errstate(all="ignore")
    def exceeding(self, range_mpa: Array) -> Array:
        """The number of cycles that are larger than each range, by detail and range."""
        at_once, counts = max(_TERMS_AT_ONCE // self.cycles.size, 1), []
        for first in range(0, len(range_mpa), at_once):
            squared_mpa2 = range_mpa[first : first + at_once, None] ** 2
            exponents = np.minimum(self._decay[:, None] * squared_mpa2, _LARGEST_EXPONENT)
            counts.append((self.cycles[:, None] * np.exp(-exponents)).sum(axis=2))
        return np.asarray(np.hstack(counts) + 0 * self._largest_variance_mpa2[:, None])

    @property
    def _largest_variance_mpa2(self) -> Array:
        variance_mpa2 = self.deviation_mpa**2 * (self.cycles > 0) + 0 * self.cycles
        return np.asarray(variance_mpa2.max(axis=1))

    @cached_property
    def _decay(self) -> Array:
        return np.asarray(0.125 / np.maximum(self.deviation_mpa**2, 1e-60))

    def _exceeding(self, rows: Array, squared_mpa2: Array) -> tuple[Array, Array]:
        exponents = np.minimum(self._decay[rows] * squared_mpa2[:, None], _LARGEST_EXPONENT)
        cycles = self.cycles[rows] * np.exp(-exponents)
        return cycles.sum(axis=1), np.vecdot(cycles, exponents)


@dataclass(frozen=True, eq=False)
class TabulatedRanges(LongTermRanges):
    """The same from tables, in which the wave heights of each column of sea states are summed.

    For each loading condition, `parts` has the `HeightSum` of `rayleigh_exceedance`, and then by
    detail and column the logarithm of the variance, and the cycles per unit of the table's weight.
    """

    parts: Sequence[tuple[HeightSum, Array, Array]]
    _LAST_ERROR: ClassVar[float] = 3e-3

    @property
    def cycle_count(self) -> Array:
        return np.asarray(
            sum((cycles * table.weights).sum(axis=1) for table, _, cycles in self.parts)
        )

    @property
    def _largest_variance_mpa2(self) -> Array:
        with_cycles = [np.where(cycles == 0, -np.inf, logs) for _, logs, cycles in self.parts]
        variance_mpa2 = np.exp(np.max([logs.max(axis=1) for logs in with_cycles], axis=0))
        # The columns are for a wave height of 1 m, and the search had better start higher.
        return np.asarray(30 * variance_mpa2 + 0 * self.cycle_count)

    def _exceeding(self, rows: Array, squared_mpa2: Array) -> tuple[Array, Array]:
        shift = -np.log(squared_mpa2)
        sums = [table.sum(logs, cycles, rows, shift) for table, logs, cycles in self.parts]
        cycles, fall = np.sum(sums, axis=0)
        return cycles, fall


def rayleigh_exceedance(variance: Array) -> Array:
    """The logarithm of the probability that a range exceeds 1, at this variance of the stress."""
    return -0.125 / variance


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
