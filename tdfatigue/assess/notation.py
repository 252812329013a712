"""The class notation that an analysis supports. The society decides on granting it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tdfatigue.assess.assessment import Assessment, ConditionDamage
from tdfatigue.assess.design_step import most_unimproved_damage
from tdfatigue.assess.detail_results import DetailResults
from tdfatigue.assess.quantities import objects, quantity
from tdfatigue.assess.verdict import Findings
from tdfatigue.constants import Array
from tdfatigue.rules.analysis import Analysis, ConditionFacts
from tdfatigue.rules.demands import Demand
from tdfatigue.scenario.detail import used_channels
from tdfatigue.scenario.model import Condition, Model
from tdfatigue.scenario.motions import MOTIONS
from tdfatigue.simulation.counted import Counted


@dataclass(frozen=True, kw_only=True)
class Notation:
    """`by_detail` has, for each part of the details, the notation that each supports, or None."""

    notation: str | None = quantity("The ship's class notation: the lowest that any detail earns")
    demands: list[Demand] = quantity(
        "What the society asks for it: each `clause`, what is `required` and `used`, and whether "
        "it is `met`, which is null if you have to confirm it"
    )
    by_detail: list[Array]


def class_notation(
    model: Model, assessment: Assessment[Any], parts: Sequence[Findings]
) -> Notation | None:
    """None if the society has no notation for this kind of assessment."""
    society = model.society
    if model.assessment not in society.assessments_with_notation:
        return None
    analysis = _describe_analysis(model, assessment, parts[0].results)
    demands = list(society.demands(analysis))
    lives_years = (
        society.notation_lives(analysis) if all(d.met is not False for d in demands) else []
    )
    supported = [_longest_life_years(model, part, lives_years) for part in parts]
    earned = np.unique(np.concatenate(supported)).tolist()
    names = {one: society.notation(analysis, one) for one in earned if one}
    return Notation(
        notation=names.get(earned[0]),
        demands=demands,
        by_detail=[objects(map(names.get, own.tolist())) for own in supported],
    )


def _longest_life_years(model: Model, part: Findings, lives_years: Sequence[float]) -> Array:
    """For each detail, the longest of these descending lives that it passes, or else zero."""
    longest, verdicts = np.zeros(len(part.details)), part.verdicts(model.accepted_doubts)
    for years in reversed(lives_years):
        passes = verdicts == "pass"
        if years != model.service.years:
            passes = _passes_for(years, model, part) & (verdicts != "withheld")
        longest[passes] = years
    return longest


def _passes_for(life_years: float, model: Model, part: Findings) -> Array:
    """Which details would pass this life as they pass their design life: with no doubt standing."""
    details, results, found = part.details, part.results, part.concerns
    damage = results.assessed.damage
    live = ~found.of_kind(model.accepted_doubts) & (damage[found.row] > 0)
    margin = found.largest(found.highest / damage[found.row], live, len(details), least=1.0)
    unimproved = margin * results.improvement.unimproved
    credit = details.numbers(lambda kind: kind.improvement_factor)
    credit[unimproved > most_unimproved_damage(model, life_years)] = 1.0
    return np.asarray(
        unimproved * life_years / model.service.years / credit <= details.damage_limit
    )


def _describe_analysis(
    model: Model, assessment: Assessment[Any], results: DetailResults
) -> Analysis:
    """The demands are on the whole `model`, even where the assessment counted only a part of it."""
    conditions, kinds = results.assessed.conditions, model.details.kinds
    credits = [credit for kind in kinds for credit in kind.foreign_credits]
    lowered = ["hs_factor" for service in (model.service, *model.phases) if service.hs_factor < 1]
    own_data = (name for kind in kinds for name in kind.users_own_data)
    channels = list(dict.fromkeys(name for kind in kinds for name in kind.recipe.channels))
    return Analysis(
        assessment=model.assessment,
        estimator=assessment.estimator,
        design_life_years=model.service.years,
        at_sea_fraction=model.service.at_sea_fraction,
        design_speed_m_s=model.design_speed_m_s,
        common_structural_rules=model.common_structural_rules,
        screening_model=model.screening_model,
        scatter=model.scatter_name,
        climate=model.service.climate,
        conditions=tuple(
            _describe_condition(one, channels, basis.counted, conditions[one.name])
            for one, basis in zip(model.service.conditions, assessment.bases, strict=True)
            if one.time_fraction
        ),
        earlier=tuple(
            _describe_condition(one, channels) for phase in model.phases for one in phase.conditions
        ),
        foreign_credits=tuple(dict.fromkeys([*credits, *lowered, *_missing_motions(model)])),
        users_own_data=tuple(dict.fromkeys(own_data)),
        offloading_cycles=model.offloading.cycles if model.offloading else None,
        own_low_cycle_method=bool(model.offloading and model.offloading.has_own_low_cycle_method),
    )


def _missing_motions(model: Model) -> Iterator[str]:
    """Every society asks for the motions in all six degrees of freedom."""
    used = set(used_channels(model.details.kinds))
    for condition in model.service.conditions:
        if used.intersection(condition.cargo_channels):
            absent = [name for name in MOTIONS if name not in condition.responses[0].channels]
            yield from [f"cargo loads without {', '.join(absent)}"] if absent else ()


def _describe_condition(
    condition: Condition,
    channels: list[str],
    counted: Counted | None = None,
    found: ConditionDamage | None = None,
) -> ConditionFacts:
    f_as = found.recorded_share() if found else None
    f_spr2 = found.elastic_over_rigid() if found else None
    return ConditionFacts(
        name=condition.name,
        speeds_m_s=tuple(response.speed_m_s for response in condition.responses),
        water_depth_m=condition.responses[0].water_depth_m if condition.responses else None,
        natural_frequency_hz=condition.natural_frequency_hz,
        low_pass_hz=condition.low_pass_hz,
        transfers=tuple(
            (name, response.speed_m_s, response.as_solved(name))
            for response in condition.responses
            for name in channels
        ),
        records=counted.facts if counted else None,
        least_f_as=1.0 if f_as is None else min(f_as[f_as > 0].tolist(), default=1.0),
        greatest_f_spr2=1.0 if f_spr2 is None else float(np.where(f_spr2 > 0, f_spr2, 1.0).max()),
    )
