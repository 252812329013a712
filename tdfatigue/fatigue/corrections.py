"""Factors on stress that the rules apply before the S-N curve is entered."""

from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError

# ABS's k_h, for parent material only (Appendix 2, eq. 8)
PARENT_STEEL_FACTORS = {"mild": 1.0, "HT32": 0.926, "HT36": 0.885, "HT40": 0.870}

# BKI 7/C, for a model on net scantlings
NET_SCANTLING_FACTOR = 0.95


def thickness_factor(thickness_mm: float, exponent: float, reference_mm: float) -> float:
    """ABS's k_t and KR's f_thick (2/103.1). Thinner plate earns no credit."""
    return max(thickness_mm / reference_mm, 1.0) ** exponent


def mean_stress_factor(mean_stress_mpa: float, range_1e4_mpa: float) -> float:
    """ABS's k_ms (Appendix 2, eq. 8), from the range exceeded once in 1e4 cycles."""
    if not range_1e4_mpa:
        return 1.0
    return min(max(0.85 + 0.3 * mean_stress_mpa / range_1e4_mpa, 0.7), 1.0)


def life_needed_for_improvement(rules: str, design_life_years: float) -> float:
    """The life in years that a weld must have before its improvement is credited.

    ABS 6/3 tabulates 15 years for 20 and 17 for 25, then two thirds; between its rows this takes
    the stricter one. BKI 8/B asks two thirds throughout.
    """
    if rules == "bki" or design_life_years > 25:
        return design_life_years * 2 / 3
    return 17.0 if design_life_years > 20 else design_life_years * 15 / 20


@dataclass(frozen=True)
class CycleCorrection:
    """A mean-stress correction of each counted cycle, by fatpack.

    `parameter` is the strength in MPa for goodman and morrow, and the exponent for walker and
    swt. `static_mpa` is added to each cycle's own mean.
    """

    method: str
    parameter: float
    static_mpa: float

    def ranges(self, range_mpa: Array, mean_mpa: Array) -> Array:
        """The ranges at zero mean that do the same damage."""
        import fatpack

        mean = mean_mpa + self.static_mpa
        if self.method in ("goodman", "morrow"):
            if (mean >= self.parameter).any():
                raise InputError(
                    f"a cycle's mean stress of {mean.max():.0f} MPa reaches the strength of "
                    f"{self.parameter:g} MPa, where the {self.method} correction ends. Check the "
                    "units, and mean_stress_correction.strength_mpa."
                )
            correct = getattr(fatpack, f"find_{self.method}_equivalent_stress")
            return correct(range_mpa, mean, self.parameter)
        # Walker's range falls to zero as a cycle's peak does, and fatpack refuses those below.
        tensile = mean + range_mpa / 2 > 0
        corrected = np.zeros(len(mean))
        corrected[tensile] = fatpack.find_walker_equivalent_stress(
            range_mpa[tensile], mean[tensile], self.parameter
        )
        return corrected
