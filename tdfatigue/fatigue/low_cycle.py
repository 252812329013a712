"""Low-cycle damage from loading and offloading, in the form of BKI 9/C."""

import math
from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.curves import SNCurve, cycle_damage, range_at_cycles
from tdfatigue.fatigue.long_term import weibull_scale

# A low-cycle curve is valid between these lives.
_MOST_CYCLES, _FEWEST_CYCLES = 1e4, 100


@dataclass(frozen=True)
class LowCycleModel:
    """A low-cycle S-N curve, with the plasticity correction of an elastic hot-spot range.

    The plasticity factor k_e rises with the range at `plasticity_slope` (k_m, in 1/MPa). If that is
    None, k_e is `fixed_plasticity_factor`.
    """

    curve: SNCurve
    plasticity_slope: float | None
    fixed_plasticity_factor: float | None = None

    def plasticity_factor(self, elastic_range_mpa: Array | float) -> Array:
        """The factor k_e, which turns an elastic range into a pseudo range (9/C.3.2)."""
        if self.plasticity_slope is None:
            return np.full(np.shape(elastic_range_mpa), self.fixed_plasticity_factor)
        return np.maximum(1.0, 0.5 + self.plasticity_slope * elastic_range_mpa)

    @np.errstate(over="ignore")
    def damage(self, elastic_range_mpa: Array | float) -> Array:
        """The damage of one cycle of each range on the low-cycle curve (9/C.3.3). NaN gives NaN."""
        pseudo_mpa = self.plasticity_factor(elastic_range_mpa) * elastic_range_mpa
        unknown = np.isnan(pseudo_mpa)
        return np.where(unknown, np.nan, cycle_damage(self.curve, np.where(unknown, 0, pseudo_mpa)))

    @property
    def valid_range_mpa(self) -> tuple[float, float]:
        """The pseudo ranges between which the curve holds: those at 10,000 and 100 cycles."""
        curve = self.curve
        return range_at_cycles(curve, _MOST_CYCLES), range_at_cycles(curve, _FEWEST_CYCLES)

    @property
    def lowest_elastic_range_mpa(self) -> float:
        """The elastic range whose pseudo range is the lowest valid one."""
        pseudo_mpa, slope = self.valid_range_mpa[0], self.plasticity_slope
        if slope is None:
            return pseudo_mpa / float(self.plasticity_factor(0.0))
        return min(pseudo_mpa, (math.sqrt(0.25 + 4 * slope * pseudo_mpa) - 0.5) / (2 * slope))


def median_largest_range(
    range_1e4_mpa: Array | float, shape: Array | float, cycles: Array | float
) -> Array:
    """S_M in MPa, which is the median of the largest of `cycles` Weibull ranges (9/C.3.1)."""
    exceedance = -np.expm1(math.log(0.5) / cycles)
    over_scale: Array = (-np.log(exceedance)) ** (1 / shape)
    return weibull_scale(range_1e4_mpa, shape) * over_scale


def nominal_stress_factor(curve: SNCurve, hot_spot_curve: SNCurve) -> float:
    """The stress concentration that a nominal-stress class has built into its curve.

    It is the ratio of the two curves' ranges at two million cycles, which for slopes of 3 is
    (A_hot_spot / A_class)^(1/3). A class as strong as the hot-spot curve takes hot-spot stress.
    """
    factor = range_at_cycles(hot_spot_curve, 2e6) / range_at_cycles(curve, 2e6)
    # Societies round the same class differently by a percent or two; the next is 12 % lower.
    return factor if factor > 1.05 else 1.0
