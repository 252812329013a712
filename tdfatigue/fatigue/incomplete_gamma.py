"""The regularised incomplete gamma functions, in which a model of many details spends its time."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import erfc, gammainc, gammaincc

from tdfatigue.constants import Array


@dataclass(frozen=True, eq=False)
class IncompleteGamma:
    """The functions of any order at `x`, which the two branches at an S-N curve's knee share.

    Rayleigh ranges on a slope of 3 or 5 need the order 2.5 or 3.5. There the functions are a short
    sum, which is several times as fast as scipy's general form.
    """

    x: Array

    def upper(self, order: Array | float) -> Array:
        """Q(a, x), the share of the complete gamma function that lies above x."""
        short_sum = self._short_sum(order)
        return np.asarray(gammaincc(order, self.x)) if short_sum is None else short_sum

    def lower(self, order: Array | float) -> Array:
        """P(a, x), which is 1 - Q(a, x)."""
        if (short_sum := self._short_sum(order)) is None:
            return np.asarray(gammainc(order, self.x))
        # The difference loses its digits where it is small.
        share, small = 1 - short_sum, self.x < 1
        share[small] = gammainc(order, self.x[small])
        return share

    def _short_sum(self, order: Array | float) -> Array | None:
        if np.ndim(order) or not np.ndim(self.x) or order not in (2.5, 3.5):
            return None
        return self._half_orders[order == 3.5]

    @cached_property
    def _half_orders(self) -> tuple[Array, Array]:
        """Q of order 2.5 and 3.5, from Q(1/2) = erfc(sqrt x) and Q(a + 1) = Q(a) + x^a e^-x / a!"""
        # Q is zero long before this, and an infinite x would give NaN.
        x = np.minimum(self.x, 1000.0)
        root = np.sqrt(x)
        first = np.exp(-x) * root / math.gamma(1.5)
        second = first * x / 1.5
        total = erfc(root) + first + second
        return total, total + second * x / 2.5
