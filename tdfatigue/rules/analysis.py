"""The facts about an analysis that a society's demands are checked against."""

from dataclasses import dataclass

from tdfatigue.response.transfer import TransferFunction
from tdfatigue.sea.climate import Climate


@dataclass(frozen=True)
class RecordFacts:
    """How a loading condition's time-domain records were made.

    `duration_s` is the shortest recorded time of any sea state, and `time_step_s` the longest step.
    `components` is the fewest wave components of any record, or None for imported records.
    """

    duration_s: float
    time_step_s: float
    components: int | None


@dataclass(frozen=True, eq=False)
class ConditionFacts:
    """The facts about one loading condition.

    `speeds_m_s` has the calm-water speed first, and then any in heavy weather. `transfers` has the
    name, speed in m/s and RAO of each channel in use. Over all the details, `least_f_as` is the
    smallest share of the spectral damage that the recorded sea states hold, and `greatest_f_spr2`
    is the most by which hull vibration multiplies the counted damage.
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
    """The facts about a whole analysis.

    `conditions` are those in which the ship spends some time, and `earlier` those of any service
    before the design life. `scatter` names the built-in scatter diagram, if one is used.
    `foreign_credits` names each relief of stress or life that the society's text does not give, and
    `users_own_data` each value that the society would have to accept from the user.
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
