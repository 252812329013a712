"""Biro Klasifikasi Indonesia: the guidelines for spectral-based fatigue analysis of FPSOs, 2013.

The FPSO assessment is BKI's under any rules, so it takes its constants from here.
"""

from collections.abc import Iterator

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.rules import demands
from tdfatigue.rules.analysis import Analysis
from tdfatigue.rules.demands import Demand
from tdfatigue.rules.society import Society

# The factor on stress from a model with net scantlings (7/C)
NET_SCANTLING_FACTOR = 0.95

# The S-N curve that goes with hot-spot stress (7/E)
HOT_SPOT_CURVE = "abs:E"

# The numbers of waves and of offloadings that the low-cycle method assumes (9/C.3.1)
WAVE_CYCLES_PER_YEAR = 1e8 / 20
_LEAST_OFFLOADING_CYCLES_PER_YEAR = 1200 / 20

# The slope k_m of the plasticity factor in 1/MPa, by grade of steel (9/C.3.2)
PLASTICITY_SLOPES = {"mild": 11.20e-4, "HT32": 9.60e-4, "HT36": 9.40e-4, "HT40": 8.56e-4}

LOW_CYCLE_CURVE = SNCurve("BKI low-cycle", (3.51e10,), (2.4,), source="BKI 9/C.3.3")

_INTERACTION_CONSTANT = 0.02
_LEAST_LIFE_YEARS = 20


@np.errstate(over="ignore", invalid="ignore")
def combined_damage(low_cycle: Array | float, high_cycle: Array | float) -> Array:
    """The damage of low-cycle and high-cycle fatigue together (9/D), for each detail.

    BKI prints the constant, but the formula is unconfirmed against the original.
    """
    length: Array = np.hypot(low_cycle, high_cycle)
    return length + 2 * _INTERACTION_CONSTANT * low_cycle * high_cycle / np.where(
        length == 0, 1, length
    )


def offloading_demand(cycles: float, life_years: float) -> Demand:
    """Whether the number of offloading cycles is at least what BKI 9/C.3 assumes."""
    least = _LEAST_OFFLOADING_CYCLES_PER_YEAR * life_years
    return Demand(
        "BKI 9/C.3",
        f"at least 1200 offloading cycles in 20 years, which is {least:.0f} here",
        f"{cycles:g} offloading cycles in {life_years:g} years",
        cycles >= least * (1 - 1e-9),
    )


class Bki(Society):
    name = "BKI"
    at_sea_fraction = 1.0
    speed_share = 0.0
    speed_clause = "BKI Annex 3/B"
    heading_clause = frequency_clause = "BKI 2/B"
    frequency_band_rad_s, longest_frequency_step_rad_s = (0.2, 1.8), 0.1
    estimator = elastic_estimator = "wirsching"
    assessments_with_notation = ("spectral", "fpso")
    least_thickness_exponent = 0.0
    mean_stress_ban = "BKI 8/B"
    hot_spot_curve = HOT_SPOT_CURVE
    sets_weld_improvement = allows_net_scantlings = True
    allows_weathervaning = True  # 6/B

    def life_needed_for_improvement(self, design_life_years: float) -> float:
        """BKI asks for two thirds of the design life (8/B)."""
        return design_life_years * 2 / 3

    def speed_demand(self, speed_m_s: float, design_speed_m_s: float | None) -> Demand:
        used = f"a speed of {speed_m_s:g} m/s"
        return Demand(self.speed_clause, "a hull at rest on site", used, speed_m_s == 0)

    def demands(self, analysis: Analysis) -> Iterator[Demand]:
        yield Demand(
            "BKI 9/C",
            "the low-cycle damage of loading and offloading, which the fpso assessment adds",
            f"the {analysis.assessment} assessment",
            analysis.offloading_cycles is not None,
        )
        if analysis.offloading_cycles is None:
            return
        yield offloading_demand(analysis.offloading_cycles, analysis.design_life_years)
        yield Demand(
            "BKI 9/C.3",
            "BKI's low-cycle curve and plasticity factor",
            "the scenario's own" if analysis.own_low_cycle_method else "BKI's",
            not analysis.own_low_cycle_method,
        )
        yield Demand(
            "BKI 9/E and Annex 3",
            f"a design life of at least {_LEAST_LIFE_YEARS} years",
            f"a design life of {analysis.design_life_years:g} years",
            analysis.design_life_years >= _LEAST_LIFE_YEARS,
        )
        yield demands.solver_loads("BKI 4/C", analysis)
        yield demands.two_conditions("BKI 2/D", analysis)
        yield from self.transfer_demands(analysis)
        yield demands.time_at_sea("BKI Annex 3/B", analysis, self.at_sea_fraction)
        share = min(condition.least_f_as for condition in analysis.conditions)
        recorded = f"records of sea states with {100 * share:.2g} % of the damage"
        used = "all" if share == 1 else recorded
        yield Demand("BKI 9/A", "the damage of every sea state", used, share == 1)
        required = "the ship's speed in earlier service and in transit, unless it lay moored"
        for voyage in analysis.earlier:
            if not voyage.speeds_m_s[0]:
                yield Demand("BKI 1/C and 2/E", required, f"{voyage.name}: a speed of 0 m/s", None)
        yield demands.own_corrections("BKI 8/B", analysis)

    def notation(self, analysis: Analysis, life_years: float) -> str:
        return "SFA"
