"""The class notation that an analysis supports. The society decides on granting it."""

from collections.abc import Iterator, Mapping, Sequence

from tdfatigue.assess.counted import Counted
from tdfatigue.assess.outcome import Outcome
from tdfatigue.assess.verdict import Judged
from tdfatigue.rules.analysis import Analysis, ConditionFacts
from tdfatigue.scenario.model import Condition, Model, used_channels
from tdfatigue.scenario.motions import MOTIONS


def describe_analysis(model: Model, outcome: Outcome, details: Sequence[Judged]) -> Analysis:
    given, offloading = model, model.offloading
    credits = [credit for detail in model.details for credit in detail.foreign_credits]
    credits += _missing_motions(model)
    own_data = (name for detail in model.details for name in detail.users_own_data)
    return Analysis(
        assessment=given.assessment,
        estimator=outcome.estimator,
        design_life_years=model.service.years,
        at_sea_fraction=model.service.at_sea_fraction,
        design_speed_m_s=given.design_speed_m_s,
        common_structural_rules=given.common_structural_rules,
        screening_model=model.screening_model,
        scatter=model.scatter_name,
        climate=model.service.climate,
        conditions=tuple(
            _condition(model, part.condition, part.counted, details)
            for part in outcome.parts
            if part.condition.time_fraction
        ),
        earlier=tuple(_condition(model, one.condition, None, ()) for one in outcome.past),
        foreign_credits=tuple(dict.fromkeys(credits)),
        users_own_data=tuple(dict.fromkeys(own_data)),
        offloading_cycles=offloading.cycles if offloading else None,
        own_low_cycle_method=bool(offloading and offloading.has_own_low_cycle_method),
    )


def _missing_motions(model: Model) -> Iterator[str]:
    """Every society asks for the motions in all six degrees of freedom."""
    used = set(used_channels(model.details))
    for condition in model.service.conditions:
        if used & {*condition.cargo_channels}:
            absent = [name for name in MOTIONS if name not in condition.responses[0].channels]
            yield from [f"cargo loads without {', '.join(absent)}"] if absent else ()


def _condition(
    model: Model, condition: Condition, counted: Counted | None, details: Sequence[Judged]
) -> ConditionFacts:
    used = dict.fromkeys(name for detail in model.details for name in detail.recipe.channels)
    own = [
        detail.values["conditions"][condition.name] for detail in details if not detail.overflowed
    ]
    return ConditionFacts(
        name=condition.name,
        speeds_m_s=tuple(response.speed_m_s for response in condition.responses),
        water_depth_m=condition.responses[0].water_depth_m if condition.responses else None,
        natural_frequency_hz=condition.natural_frequency_hz,
        low_pass_hz=condition.low_pass_hz,
        transfers=tuple(
            (name, response.speed_m_s, response.as_solved(name))
            for response in condition.responses
            for name in used
        ),
        records=counted.facts if counted else None,
        least_f_as=min((values["f_as"] for values in own if values.get("f_as")), default=1.0),
        greatest_f_spr2=max((values.get("f_spr2") or 1.0 for values in own), default=1.0),
    )


def supported_life(
    model: Model, analysis: Analysis, detail: Judged, accepted: Mapping[str, str]
) -> float:
    """The longest life in years with a notation that this detail would pass, or else zero.

    It has to pass as it passes its design life: with no doubt that reaches across the limit.
    """
    values, design_years = detail.values, model.service.years
    if values["verdict"] == "withheld":
        return 0.0
    highest = [one.highest for one in detail.concerns if one.kind not in accepted]
    margin = max([1.0, *(most / values["damage"] for most in highest if values["damage"])])
    unimproved = values.get("damage_without_improvement") or detail.damage
    improvement = model.details[detail.index].improvement_factor
    for years in model.society.notation_lives(analysis):
        if years == design_years:
            passes = values["verdict"] == "pass"
        else:
            credited = (
                margin * unimproved * model.society.life_needed_for_improvement(years)
                <= design_years
            )
            damage = unimproved * margin * years / design_years / (improvement if credited else 1)
            passes = damage <= detail.limit
        if passes:
            return years
    return 0.0
