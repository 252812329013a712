"""Indian Register of Shipping: the guidelines on spectral fatigue analysis, 2020."""

from collections.abc import Iterator

from tdfatigue.rules import demands
from tdfatigue.rules.analysis import Analysis
from tdfatigue.rules.demands import Demand
from tdfatigue.rules.society import Society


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
