"""American Bureau of Shipping: the guide for spectral-based fatigue analysis of vessels, 2016."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.curves import SNCurve, two_slope_curve
from tdfatigue.rules import demands
from tdfatigue.rules.analysis import Analysis
from tdfatigue.rules.demands import Demand
from tdfatigue.rules.society import Society

# For each class of joint: the slope m, and the intercepts A and C (Appendix 1, Table 1)
_CLASSES = {
    "B": (4.0, 1.013e15, 1.020e19),
    "C": (3.5, 4.227e13, 2.584e17),
    "D": (3.0, 1.519e12, 4.239e15),
    "E": (3.0, 1.035e12, 2.300e15),
    "F": (3.0, 6.315e11, 9.975e14),
    "F2": (3.0, 4.307e11, 5.278e14),
    "G": (3.0, 2.477e11, 2.138e14),
    "W": (3.0, 1.574e11, 1.016e14),
}

# The notation that each scatter diagram supports, and its shortest life in years (1/1)
_NOTATIONS = {"abs-north-atlantic": ("SFA ({:g})", 20), "abs-worldwide": ("SFA ({:g}, WWT)", 40)}
# The guide sets no highest value. This one keeps a quiet detail from claiming centuries.
_LONGEST_NOTATION_YEARS = 100


class Abs(Society):
    name = "ABS"
    speed_share = 0.75
    speed_clause = heading_clause = frequency_clause = "ABS 3/1"
    frequency_band_rad_s, longest_frequency_step_rad_s = (0.1, 1.8), 0.1
    estimator = elastic_estimator = "wirsching"
    at_sea_fraction = 0.85  # 6/7
    least_csr_life_years = 25  # 1/1

    # By Appendix 2, eq. 8, longitudinals of flat bar or bulb flat take no thickness factor.
    joint_exponents: Mapping[str, float] = {
        **dict.fromkeys(("cruciform", "transverse-t", "transverse-attachment"), 0.25),
        "transverse-butt": 0.2,
        **dict.fromkeys(("ground-butt", "base-metal", "longitudinal-weld"), 0.1),
        "longitudinal-attachment": 0.1,
        **dict.fromkeys(("flat-bar", "bulb-flat"), 0.0),
    }
    parent_steel_factors: Mapping[str, float] = {
        "mild": 1.0,
        "HT32": 0.926,
        "HT36": 0.885,
        "HT40": 0.870,
    }
    parent_material_curves = ("abs:B",)
    least_thickness_exponent = 0.1
    hot_spot_curve = "abs:E"  # 4/7.5
    least_mean_stress_factor = 0.7
    least_material_factor = 0.87
    has_mean_stress_formula = sets_weld_improvement = True

    def curves(self) -> Iterator[SNCurve]:
        for name, (slope, upper, lower) in _CLASSES.items():
            meeting = upper * (upper / 1e7) ** (2 / slope)
            note = f"C = {lower:.4g} is as printed; continuity needs {meeting:.4g}"
            yield replace(
                two_slope_curve(f"abs:{name}", (upper, lower), (slope, slope + 2), 1e7),
                source="ABS Appendix 1, Table 1",
                note=note if abs(lower / meeting - 1) > 0.005 else "",
            )

    @np.errstate(all="ignore")
    def mean_stress_factor(
        self, mean_stress_mpa: Array | float, range_1e4_mpa: Array | float
    ) -> Array:
        """The factor k_ms of Appendix 2, eq. 8. It is 1 for a detail without wave stress."""
        factor = 0.85 + np.divide(0.3 * mean_stress_mpa, range_1e4_mpa)
        return np.where(range_1e4_mpa == 0, 1.0, factor).clip(self.least_mean_stress_factor, 1.0)

    def demands(self, analysis: Analysis) -> Iterator[Demand]:
        yield Demand(
            "ABS 1/1",
            f"the scatter diagram {' or '.join(_NOTATIONS)}",
            analysis.scatter or "another climate",
            analysis.scatter in _NOTATIONS,
        )
        yield demands.solver_loads("ABS 3/9", analysis)
        yield demands.two_conditions("ABS 3/3", analysis)
        yield from self.transfer_demands(analysis)
        yield demands.one_speed("ABS 3/1", analysis)
        yield demands.evenly_spaced_headings("ABS 3/1", analysis.climate)
        yield demands.equally_likely_headings("ABS 5/3", analysis.climate)
        yield demands.standard_waves("ABS 5/3 and Appendix 2", analysis.climate)
        yield demands.time_at_sea("ABS 6/7", analysis, self.at_sea_fraction)
        yield demands.own_corrections("ABS 6/3 and Appendix 2", analysis)

    def notation_lives(self, analysis: Analysis) -> list[float]:
        """ABS's lives go in steps of five years (1/1), whatever the scenario's design life is."""
        least_years = _NOTATIONS[str(analysis.scatter)][1]
        if analysis.common_structural_rules:
            least_years = max(least_years, self.least_csr_life_years)
        return list(range(_LONGEST_NOTATION_YEARS, least_years - 1, -5))

    def notation(self, analysis: Analysis, life_years: float) -> str:
        return _NOTATIONS[str(analysis.scatter)][0].format(life_years)
