"""Indian Register of Shipping: the guidelines on spectral fatigue analysis, 2020."""

from collections.abc import Iterator
from dataclasses import replace

from tdfatigue.fatigue.curves import SNCurve, continuous_curve
from tdfatigue.rules import demands
from tdfatigue.rules.analysis import Analysis
from tdfatigue.rules.demands import Demand
from tdfatigue.rules.society import Society

# For each class of joint: the slope m and the intercept K2 of the HSE curve (Table A.2.1)
HSE_CLASSES = {
    "B": (4.0, 1.01e15),
    "C": (3.5, 4.23e13),
    "D": (3.0, 1.52e12),
    "E": (3.0, 1.04e12),
    "F": (3.0, 0.63e12),
    "F2": (3.0, 0.43e12),
    "G": (3.0, 0.25e12),
    "W": (3.0, 0.16e12),
}


class Irs(Society):
    name = "IRS"
    speed_share = 0.75
    speed_clause = frequency_clause = "IRS 4.2.2"
    heading_clause = "IRS 3.4.1"
    frequency_band_rad_s, fewest_frequencies = (0.1, 2.0), 25
    estimator = elastic_estimator = "wirsching"
    at_sea_fraction = 0.85  # 7.6.2
    hot_spot_curve = "abs:D"
    least_csr_life_years = 25  # 7.7.1
    thickness_exponent = least_thickness_exponent = 0.25  # A.2.4.4
    # Clause 7.2.1 takes both factors from other IRS rules, so the user's values stand.
    least_mean_stress_factor = least_material_factor = 0.0

    def curves(self) -> Iterator[SNCurve]:
        for name, (slope, k2) in HSE_CLASSES.items():
            air = continuous_curve(f"irs:{name}", k2, (slope, slope + 2), [1e7])
            yield replace(air, source="IRS Table A.2.1")
            half = tuple(intercept / 2 for intercept in air.intercepts)
            yield replace(air, name=f"irs:{name}:corrosive", intercepts=half, source="IRS A.2.4.6")

    def demands(self, analysis: Analysis) -> Iterator[Demand]:
        yield demands.solver_loads("IRS 4.5", analysis)
        yield demands.two_conditions("IRS 2.2.1", analysis)
        yield from self.transfer_demands(analysis)
        yield demands.one_speed("IRS 4.2.2", analysis)
        yield demands.evenly_spaced_headings("IRS 3.4.1", analysis.climate)
        yield demands.equally_likely_headings("IRS 3.4.2", analysis.climate)
        yield demands.standard_waves("IRS 3.2.2 and 6.3.1", analysis.climate)
        yield demands.time_at_sea("IRS 7.6.2", analysis, self.at_sea_fraction)
        yield demands.own_corrections("IRS 7.2.1 and A.2.4", analysis)

    def notation(self, analysis: Analysis, life_years: float) -> str:
        """The years in the notation are the design life that was assessed (1.1.5)."""
        return f"SFA ({life_years:g})"
