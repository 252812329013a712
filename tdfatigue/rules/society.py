"""What a society's file has to say, and what holds where its text is silent."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import ClassVar

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.rules import demands
from tdfatigue.rules.analysis import Analysis
from tdfatigue.rules.demands import Demand


class Society(ABC):
    """One society's standard. Its defaults give no credit that the standard does not name."""

    name: ClassVar[str]
    # The closed form of damage for a rigid response, and for one with hull vibration in it
    estimator = "wirsching"
    elastic_estimator = "wirsching"
    at_sea_fraction = 0.85
    # The speed of the analysis over the design speed, and the clause that sets it
    speed_share: ClassVar[float]
    speed_clause: ClassVar[str]
    heading_clause: ClassVar[str]
    # The assessments whose results have a notation, which may be none
    assessments_with_notation: ClassVar[tuple[str, ...]] = ("spectral",)
    # The shortest design life of a ship built to the Common Structural Rules
    least_csr_life_years = 0

    # n of the thickness factor (t / 22)^n, where the standard has only one
    thickness_exponent: ClassVar[float | None] = None
    # The least that it has for any joint but those of `joint_exponents`
    least_thickness_exponent = 0.0
    # The exponent by kind of joint
    joint_exponents: ClassVar[Mapping[str, float]] = {}
    # The curve that goes with a hot-spot stress from read-outs
    hot_spot_curve = "abs:D"
    # The factor on stress in parent material, by steel
    parent_steel_factors: ClassVar[Mapping[str, float]] = {}
    # The curves that by themselves state that a detail is unwelded
    parent_material_curves: tuple[str, ...] = ()
    # The least mean-stress factor and material factor that a user may give, for a notation
    least_mean_stress_factor = 1.0
    least_material_factor = 1.0
    # The clause that forbids any credit for mean stress, if one does
    mean_stress_ban = ""
    has_mean_stress_formula = False
    sets_weld_improvement = False
    allows_net_scantlings = False
    # Whether a hull at rest may be solved for the headings round the bow alone
    allows_weathervaning = False

    def mean_stress_factor(
        self, mean_stress_mpa: Array | float, range_1e4_mpa: Array | float
    ) -> Array:
        """The factor on stress for a steady mean, given the range exceeded once in 1e4 cycles."""
        return np.ones(np.broadcast(mean_stress_mpa, range_1e4_mpa).shape)

    def life_needed_for_improvement(self, design_life_years: float) -> float:
        """The life in years that a weld must have before its improvement is credited.

        This is ABS 6/3, which also stands in where a society leaves the matter to agreement. It
        tabulates 15 years for 20 and 17 for 25, then two thirds. Between its rows, the stricter
        one is taken.
        """
        if design_life_years > 25:
            return design_life_years * 2 / 3
        return 17.0 if design_life_years > 20 else design_life_years * 15 / 20

    def frequency_demands(self, omega_rad_s: Array) -> Iterator[Demand]:
        """On the wave frequencies of any transfer function."""
        yield from ()

    def grid_demands(self, omega_rad_s: Array, heading_deg: Array) -> Iterator[Demand]:
        """On the frequencies and headings of any transfer function."""
        yield from self.frequency_demands(omega_rad_s)
        yield demands.heading_step(self.heading_clause, heading_deg)

    def speed_demand(self, speed_m_s: float, design_speed_m_s: float | None) -> Demand:
        return demands.speed(self.speed_clause, self.speed_share, speed_m_s, design_speed_m_s)

    def transfer_demands(self, analysis: Analysis) -> Iterator[Demand]:
        """On the speeds, frequencies and headings of all the transfer functions in use."""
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

    @abstractmethod
    def demands(self, analysis: Analysis) -> Iterator[Demand]:
        """All that the society requires of an analysis before it gives a notation."""

    def notation_lives(self, analysis: Analysis) -> list[float]:
        """The lives in years for which there is a notation, from the longest down."""
        return [analysis.design_life_years]

    @abstractmethod
    def notation(self, analysis: Analysis, life_years: float) -> str:
        """The notation for one of `notation_lives`, where every demand is met."""
