"""The regularised incomplete gamma functions, in which a model of many details spends its time.

Rayleigh ranges on an odd slope need an order of 2.5 or 3.5. There the functions are a short sum,
which is twice as fast as scipy's general form.
"""

import math

import numpy as np

from tdfatigue.constants import Array


def upper_gamma(order: Array | float, x: Array) -> Array:
    """Q(a, x), by Q(1/2, x) = erfc(sqrt x) and Q(a + 1, x) = Q(a, x) + x^a exp(-x) / a!."""
    from scipy.special import erfc, gammaincc

    if not _has_short_sum(order, x):
        return gammaincc(order, x)
    # Q is zero long before this, and an infinite x would give no number.
    x = np.minimum(x, 1000.0)
    root = np.sqrt(x)
    total, term = erfc(root), np.exp(-x) * root / math.gamma(1.5)
    for step in range(int(order)):
        total, term = total + term, term * x / (step + 1.5)
    return total


def lower_gamma(order: Array | float, x: Array) -> Array:
    """P(a, x), which is 1 - Q(a, x)."""
    from scipy.special import gammainc

    if not _has_short_sum(order, x):
        return gammainc(order, x)
    # The difference loses its digits where it is small.
    found, small = 1 - upper_gamma(order, x), x < 1
    found[small] = gammainc(order, x[small])
    return found


def _has_short_sum(order: Array | float, x: Array) -> bool:
    return np.ndim(order) == 0 and np.ndim(x) > 0 and order in (2.5, 3.5)
