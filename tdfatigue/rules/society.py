"""The base of every class society's rules."""

from collections.abc import Iterator, Mapping

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.rules import demands
from tdfatigue.rules.analysis import Analysis
from tdfatigue.rules.demands import Demand


class Society:
    """What one class society's standard says about a fatigue analysis.

    To add a society, subclass this in a file of its own and list it in `SOCIETIES`. State `name`
    and `speed_share`, and whatever else the standard says. The defaults give no relief of stress
    or damage, and there is no class notation until `demands` and `notation` are written.
    """

    name: str
    # The speed of the analysis, as a share of the design speed
    speed_share: float
    # The clauses that messages cite for the speed, the headings and the frequencies
    speed_clause = heading_clause = frequency_clause = "the standard"
    # The wave frequencies that an RAO must have, where the standard sets them
    frequency_band_rad_s: tuple[float, float] | None = None
    longest_frequency_step_rad_s: float | None = None
    fewest_frequencies: int | None = None
    # The spectral estimator of damage for a rigid hull, and for one that vibrates
    estimator = elastic_estimator = "narrow-band"
    at_sea_fraction = 1.0
    # The assessments whose results say which class notation they earn, if any
    assessments_with_notation: tuple[str, ...] = ("spectral",)
    # The shortest design life of a ship built to the Common Structural Rules
    least_csr_life_years = 0

    # The exponent n of the thickness factor (t / 22)^n: for all joints, or by kind of joint
    thickness_exponent: float | None = None
    joint_exponents: Mapping[str, float] = {}
    # The S-N curve that goes with a hot-spot stress extrapolated from finite elements
    hot_spot_curve = "abs:E"
    # The factor on stress in unwelded steel by grade, and the curves that say a detail is unwelded
    parent_steel_factors: Mapping[str, float] = {}
    parent_material_curves: tuple[str, ...] = ()
    # The lowest values that a user may give for a detail and still earn a notation
    least_thickness_exponent = 0.25
    least_mean_stress_factor = least_material_factor = 1.0
    # The clause that forbids any credit for mean stress, if one does
    mean_stress_ban = ""
    # Whether the standard itself gives these reliefs
    has_mean_stress_formula = sets_weld_improvement = allows_net_scantlings = False
    # Whether a moored hull may be solved for the headings round the bow alone
    allows_weathervaning = False

    def curves(self) -> Iterator[SNCurve]:
        """The S-N curves that the society prints, with names like "abs:D" or "kr:D:corrosive"."""
        yield from ()

    def demands(self, analysis: Analysis) -> Iterator[Demand]:
        """Everything that the society requires of an analysis before it gives a notation."""
        yield Demand(self.name, "checks that tdfatigue does not make", "any analysis", False)

    def notation(self, analysis: Analysis, life_years: float) -> str:
        """The class notation for one of `notation_lives`, once every demand is met."""
        return ""

    def notation_lives(self, analysis: Analysis) -> list[float]:
        """The lives in years for which there is a notation, from the longest down."""
        return [analysis.design_life_years]

    def mean_stress_factor(
        self, mean_stress_mpa: Array | float, range_1e4_mpa: Array | float
    ) -> Array:
        """The factor on stress for a steady mean, given the range exceeded once in 1e4 cycles."""
        return np.ones(np.broadcast(mean_stress_mpa, range_1e4_mpa).shape)

    def life_needed_for_improvement(self, design_life_years: float) -> float:
        """The life in years that a weld must have before grinding or peening is credited.

        ABS 6/3 stands in where a society leaves this to agreement. It asks for 15 years of 20,
        17 of 25, and then two thirds. Between its rows, the stricter one is taken.
        """
        if design_life_years > 25:
            return design_life_years * 2 / 3
        return 17.0 if design_life_years > 20 else design_life_years * 15 / 20

    def speed_demand(self, speed_m_s: float, design_speed_m_s: float | None) -> Demand:
        """Whether a loading condition is solved at the speed that the standard sets."""
        return demands.speed(self.speed_clause, self.speed_share, speed_m_s, design_speed_m_s)

    def grid_demands(self, omega_rad_s: Array, heading_deg: Array) -> Iterator[Demand]:
        """What the standard requires of the frequencies and headings of one RAO."""
        clause, band_rad_s = self.frequency_clause, self.frequency_band_rad_s
        if band_rad_s:
            yield demands.frequency_band(clause, omega_rad_s, band_rad_s)
        if step_rad_s := self.longest_frequency_step_rad_s:
            yield demands.frequency_step(clause, omega_rad_s, band_rad_s or (0, np.inf), step_rad_s)
        if self.fewest_frequencies:
            yield demands.frequency_count(clause, omega_rad_s, self.fewest_frequencies)
        yield demands.heading_step(self.heading_clause, heading_deg)

    def transfer_demands(self, analysis: Analysis) -> Iterator[Demand]:
        """What it requires of the speeds, frequencies and headings of all the RAOs in use."""
        yield from demands.first_unmet(
            (entry.name, [self.speed_demand(entry.speeds_m_s[0], analysis.design_speed_m_s)])
            for entry in analysis.conditions
            if entry.speeds_m_s
        )
        yield from demands.first_unmet(
            (f"{entry.name}, {name}", self.grid_demands(transfer.omega_rad_s, transfer.heading_deg))
            for entry in (*analysis.conditions, *analysis.earlier)
            for name, _, transfer in entry.transfers
        )
