"""Low-cycle damage from loading and offloading (BKI 9/C), and its sum with wave damage (9/D)."""

import math

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.fatigue.long_term import weibull_scale

# k_m in 1/MPa
PLASTICITY_SLOPES = {"mild": 11.20e-4, "HT32": 9.60e-4, "HT36": 9.40e-4, "HT40": 8.56e-4}

LOW_CYCLE_CURVE = SNCurve("BKI low-cycle", (3.51e10,), (2.4,), source="BKI 9/C.3.3")

# The pseudo ranges at 1e4 and 100 cycles, between which the curve is valid.
VALID_RANGE_MPA = ((3.51e10 / 1e4) ** (1 / 2.4), (3.51e10 / 100) ** (1 / 2.4))

LEAST_CYCLES_PER_YEAR = 1200 / 20
WAVE_CYCLES_PER_YEAR = 1e8 / 20
_INTERACTION = 0.02


def median_largest_range(range_1e4_mpa: float, shape: float, cycles: float) -> float:
    """S_M in MPa: the median of the largest of `cycles` Weibull ranges (9/C.3.1)."""
    exceedance = -math.expm1(math.log(0.5) / cycles)
    return weibull_scale(range_1e4_mpa, shape) * (-math.log(exceedance)) ** (1 / shape)


def plasticity_factor(elastic_range_mpa: Array | float, steel: str) -> Array:
    """k_e, which turns an elastic hot-spot range into a pseudo range (9/C.3.2)."""
    return np.maximum(1.0, 0.5 + PLASTICITY_SLOPES[steel] * elastic_range_mpa)


def low_cycle_damage(elastic_range_mpa: Array | float, steel: str) -> Array:
    """The damage of one cycle on the low-cycle curve (9/C.3.3)."""
    pseudo_mpa = plasticity_factor(elastic_range_mpa, steel) * elastic_range_mpa
    return 1 / LOW_CYCLE_CURVE.cycles_to_failure(pseudo_mpa)


def combined_damage(low_cycle: float, high_cycle: float) -> float:
    """BKI 9/D. The constant is printed, but the formula is unconfirmed against the original."""
    length = math.hypot(low_cycle, high_cycle)
    return length + 2 * _INTERACTION * low_cycle * high_cycle / length if length else 0.0
