"""The facts about an analysis on which a society's demands bear."""

from dataclasses import dataclass

from tdfatigue.response.transfer import TransferFunction
from tdfatigue.sea.climate import Climate


@dataclass(frozen=True)
class RecordFacts:
    """How a loading condition's records were made.

    `duration_s` is the least of any sea state, and `time_step_s` the longest of any record.
    `components` is the least number of wave components, or None for imported records.
    """

    duration_s: float
    time_step_s: float
    components: int | None


@dataclass(frozen=True, eq=False)
class ConditionFacts:
    """One loading condition. `transfers` has the name, speed and table of each channel in use.

    `speeds_m_s` has the calm-water speed first, and then any in heavy weather. `least_f_as` is the
    smallest share of a detail's spectral damage that the recorded sea states hold, and
    `greatest_f_spr2` the most by which vibration multiplies a detail's counted damage.
    """

    name: str
    speeds_m_s: tuple[float, ...]
    water_depth_m: float | None
    natural_frequency_hz: float | None
    low_pass_hz: float | None
    transfers: tuple[tuple[str, float, TransferFunction], ...]
    records: RecordFacts | None
    least_f_as: float
    greatest_f_spr2: float


@dataclass(frozen=True, eq=False)
class Analysis:
    """A whole analysis. `conditions` are those in which the ship spends some time.

    `scatter` is the name of the built-in diagram, if the climate is one. `foreign_credits` names
    each relief of the stress or the life that the society's text does not give, and
    `users_own_data` each value that the society has to accept from the user. `earlier` has the
    conditions of any service before the design life.
    """

    assessment: str
    estimator: str
    design_life_years: float
    at_sea_fraction: float
    design_speed_m_s: float | None
    common_structural_rules: bool
    screening_model: bool
    scatter: str | None
    climate: Climate
    conditions: tuple[ConditionFacts, ...]
    earlier: tuple[ConditionFacts, ...]
    foreign_credits: tuple[str, ...]
    users_own_data: tuple[str, ...]
    offloading_cycles: float | None
    own_low_cycle_method: bool
