"""Factors on stress that the rules apply before the S-N curve is entered."""

from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError

_METHODS_WITH_STRENGTH = ("goodman", "morrow")


def thickness_factor(thickness_mm: float, exponent: float, reference_mm: float) -> float:
    """The factor on stress in thick plate: ABS's k_t, KR's f_thick (2/103.1). It is 1 or more."""
    return float(max(thickness_mm / reference_mm, 1.0) ** exponent)


@dataclass(frozen=True)
class CycleCorrection:
    """A mean-stress correction of each counted cycle, by fatpack.

    `parameter` is the strength in MPa for goodman and morrow, and the exponent for walker and
    swt. `static_mpa` is added to each cycle's own mean. Without `gives_credit`, a compressive
    mean leaves a range as it is.
    """

    method: str
    parameter: float
    static_mpa: float
    gives_credit: bool = True

    def ranges(self, range_mpa: Array, mean_mpa: Array) -> Array:
        """The ranges in MPa that would do the same damage at a mean stress of zero."""
        mean = mean_mpa + self.static_mpa
        if self.method in _METHODS_WITH_STRENGTH and (mean >= self.parameter).any():
            raise InputError(
                f"a cycle's mean stress of {mean.max():.0f} MPa reaches the strength of "
                f"{self.parameter:g} MPa, where the {self.method} correction ends. Check the "
                "units, and mean_stress_correction.strength_mpa."
            )
        return self.scaled_ranges(range_mpa, mean_mpa, 1.0)

    def scaled_ranges(self, range_mpa: Array, mean_mpa: Array, stress_factor: float) -> Array:
        """What `ranges` would give if all stress, the static mean too, were times this factor."""
        import fatpack

        range_mpa, mean = stress_factor * range_mpa, stress_factor * (mean_mpa + self.static_mpa)
        if not self.gives_credit:
            mean = np.maximum(mean, 0)
        if self.method in _METHODS_WITH_STRENGTH:
            correct = getattr(fatpack, f"find_{self.method}_equivalent_stress")
            # A mean that reaches the strength leaves next to no life.
            mean = np.minimum(mean, 0.999999 * self.parameter)
            return np.asarray(correct(range_mpa, mean, self.parameter))
        # Walker's range falls to zero as a cycle's peak does, and fatpack refuses those below.
        tensile = mean + range_mpa / 2 > 0
        corrected = np.zeros(len(mean))
        corrected[tensile] = fatpack.find_walker_equivalent_stress(
            range_mpa[tensile], mean[tensile], self.parameter
        )
        return corrected
