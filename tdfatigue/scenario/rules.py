"""What each rule set asks for, and the warnings where the input falls short of it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.sea.directions import heading_gaps

WIDEST_HEADING_STEP_DEG = 30.0

# KR 1/402
LEAST_DURATION_S = 10800.0
LONGEST_TIME_STEP_S = 0.025
LEAST_COMPONENTS = 151
LEAST_SPRINGING_FREQUENCIES = 40

# With no hull vibration in the record, this step is enough; docs/validation.md shows the loss.
_LONGEST_RIGID_STEP_S = 0.1


@dataclass(frozen=True)
class Rules:
    """`speed_share` is of the design speed. `clause` is where the rules ask for the grid."""

    estimator: str
    at_sea_fraction: float
    speed_share: float
    clause: str
    band_rad_s: tuple[float, float] | None = None
    longest_step_rad_s: float = np.inf
    least_frequencies: int = 0


RULES = {
    "abs": Rules("wirsching", 0.85, 0.75, "ABS 3/1", (0.1, 1.8), longest_step_rad_s=0.1),
    "irs": Rules("wirsching", 0.85, 0.75, "IRS 4.2.2", (0.1, 2.0), least_frequencies=25),
    "kr": Rules("narrow-band", 0.85, 2 / 3, "KR 1/402"),
    "bki": Rules("wirsching", 1.0, 0.0, "BKI 2/B", (0.2, 1.8), longest_step_rad_s=0.1),
}

# The methods of each assessment; the first is the default.
METHODS = {
    "nonlinear-springing": ("direct", "comparative", "head-sea"),
    "linear-springing": ("direct", "comparative"),
    "fpso": ("spectral", "time-domain", "combined-spectrum"),
}


def frequency_shortfalls(omega_rad_s: Array, rules: Rules) -> Iterator[str]:
    if len(omega_rad_s) < rules.least_frequencies:
        yield f"has {len(omega_rad_s)} frequencies; {rules.clause} asks {rules.least_frequencies}."
    if rules.band_rad_s is None:
        return
    lowest, highest = rules.band_rad_s
    if omega_rad_s[0] > lowest + 1e-3 or omega_rad_s[-1] < highest - 1e-3:
        yield (
            f"runs from {omega_rad_s[0]:.3g} to {omega_rad_s[-1]:.3g} rad/s; {rules.clause} asks "
            f"{lowest:g} to {highest:g}."
        )
    inside = (omega_rad_s[1:] > lowest) & (omega_rad_s[:-1] < highest)
    step = np.diff(omega_rad_s)[inside].max(initial=0)
    if step > rules.longest_step_rad_s + 1e-3:
        yield (
            f"has a frequency step of {step:.3g} rad/s; {rules.clause} asks "
            f"{rules.longest_step_rad_s:g} or less."
        )


def heading_shortfalls(heading_deg: Array, rules: Rules) -> Iterator[str]:
    step = heading_gaps(np.sort(heading_deg)).max()
    if step > WIDEST_HEADING_STEP_DEG + 1e-3:
        yield (
            f"has a heading step of {step:g} deg; {rules.clause} asks {WIDEST_HEADING_STEP_DEG:g} "
            "or less, all round."
        )


def record_shortfalls(duration_s: float, time_step_s: float, vibrates: bool) -> Iterator[str]:
    """For the shortest duration of any sea state, and the longest step of any record."""
    if duration_s < LEAST_DURATION_S * 0.999:
        yield (
            f"a sea state has a record duration of only {duration_s:.0f} s; KR 1/402.4 recommends "
            f"3 hours ({LEAST_DURATION_S:.0f} s)."
        )
    if not vibrates and time_step_s > _LONGEST_RIGID_STEP_S * 1.001:
        yield (
            f"a record has a time step of {time_step_s:.4g} s. Over {_LONGEST_RIGID_STEP_S} s, "
            "samples miss the peaks and the damage comes out low."
        )
    if vibrates and time_step_s > LONGEST_TIME_STEP_S * 1.001:
        yield (
            f"a record has a time step of {time_step_s:.4g} s; KR 1/402.3 recommends "
            f"{LONGEST_TIME_STEP_S} s or less."
        )
