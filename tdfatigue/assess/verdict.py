"""Gathers each detail's results with all that may be wrong with them, for its verdict."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdfatigue.assess.detail_values import detail_values
from tdfatigue.assess.doubts import Concern, compounded
from tdfatigue.assess.imported_checks import imported_concerns
from tdfatigue.assess.input_checks import detail_concerns, doubtful_channels
from tdfatigue.assess.level_checks import level_concerns
from tdfatigue.assess.outcome import Outcome, Values
from tdfatigue.assess.record_checks import record_concerns, warn_of_shortfalls
from tdfatigue.assess.rigid_checks import rigid_concerns
from tdfatigue.assess.uncertainty import Uncertainty
from tdfatigue.errors import InputError
from tdfatigue.scenario.model import Model

_DESIGN_STEP = (
    "stress_factor",
    "section_modulus_factor",
    "required_section_modulus_m3",
    "required_stiffener_modulus_cm3",
)


@dataclass(frozen=True)
class Judged:
    """The result keys of the model's detail number `index`, and the concerns about them."""

    index: int
    values: Values
    concerns: list[Concern]

    @property
    def damage(self) -> float:
        return self.values["damage"]

    @property
    def limit(self) -> float:
        return 1 / self.values["design_fatigue_factor"]

    @property
    def overflowed(self) -> bool:
        return not math.isfinite(self.damage)


def judge_details(model: Model, outcome: Outcome) -> dict[str, Judged]:
    """By name, with the greater of a detail's two readings where it has two."""
    every = [Judged(i, detail_values(model, outcome, i), []) for i in range(len(model.details))]
    readings: dict[str, list[Judged]] = {}
    for detail, judged in zip(model.details, every, strict=True):
        readings.setdefault(detail.name, []).append(judged)
    for own in readings.values():
        own.sort(key=lambda one: -math.inf if one.overflowed else -one.damage)
    governing = [own[0] for own in readings.values() if not own[0].overflowed]
    if not governing:
        raise InputError(
            f"detail[{model.details[0].name}] has no finite damage, because a number overflowed. "
            "Check its weights, its S-N curve and the units of its channels."
        )
    for judged, concern in _of_the_records(model, outcome, every, governing):
        judged.concerns.append(concern)
    details = [model.details[one.index] for one in governing]
    for number, concern in level_concerns(model, details, [one.values for one in governing]):
        # A dead record or a gate that leaves no damage is one doubt, and not two.
        causes = {one.kind for one in governing[number].concerns if math.isinf(one.highest)}
        if not (concern.kind == "no-damage" and causes & {"dead-record", "left-out-cycles"}):
            governing[number].concerns.append(concern)
    uncertainty = Uncertainty(model, outcome, [one.values for one in every])
    channels = doubtful_channels(model)
    for one, detail in zip(every, model.details, strict=True):
        if one.overflowed:
            finding = "a number overflowed, so that there is no damage to show"
            one.concerns[:] = [Concern.meaningless("overflow", finding)]
            continue
        errors, concerns = uncertainty.of(one.index)
        one.values.update(errors)
        concerns += [
            *one.concerns,
            *detail_concerns(detail, one.damage),
            *rigid_concerns(model, one.values),
            *outcome.concerns(one.index, one.values),
        ]
        for kind, finding in filter(None, map(channels.get, detail.recipe.channels)):
            concerns.append(Concern.too_low(kind, finding, one.damage, math.inf))
        limit = min(one.limit, _damage_that_loses_the_credit(model, one))
        concerns = compounded(concerns, one.damage, limit, model.accepted_doubts)
        one.concerns[:] = [_with_the_credit_at_stake(model, one, concern) for concern in concerns]
    return {name: _greater_reading(model, own) for name, own in readings.items()}


def _damage_that_loses_the_credit(model: Model, detail: Judged) -> float:
    """An improved weld keeps its credit only while its life without it is long enough."""
    if detail.values.get("improvement_credit", 1) == 1 or not detail.damage:
        return math.inf
    years = model.service.years
    unimproved = years / model.society.life_needed_for_improvement(years)
    return unimproved * detail.damage / detail.values["damage_without_improvement"]


def _with_the_credit_at_stake(model: Model, detail: Judged, concern: Concern) -> Concern:
    if concern.highest <= max(_damage_that_loses_the_credit(model, detail), detail.damage):
        return concern
    factor = detail.values["damage_without_improvement"] / detail.damage
    finding = f"{concern.finding}, as the weld could then lose its credit"
    return replace(concern, highest=factor * concern.highest, finding=finding)


def _of_the_records(
    model: Model, outcome: Outcome, every: Sequence[Judged], governing: Sequence[Judged]
) -> Iterator[tuple[Judged, Concern]]:
    damage, governs = np.array([one.damage for one in every]), {one.index for one in governing}
    for part in outcome.parts:
        if part.counted:
            warn_of_shortfalls(part.counted)
        if not part.rests_on_counts:
            continue
        assert part.counted
        own = np.array([one.values["conditions"][part.condition.name]["damage"] for one in every])
        found = list(record_concerns(model, part.counted, damage, own))
        found += imported_concerns(model, part.counted, damage) if part.counted.imported else ()
        for index, concern in found:
            # The lesser reading may be a small remainder, whose level says nothing of a record.
            if index in governs or concern.kind not in ("record-level", "record-period"):
                yield every[index], concern


def _greater_reading(model: Model, readings: Sequence[Judged]) -> Judged:
    """The first of `readings` governs, but the design step and the doubts have to serve both."""
    first, *others = readings
    if not others or first.overflowed:
        return first
    values = first.values | {
        "reading": model.details[first.index].reading,
        "reading_damages": {model.details[one.index].reading: one.damage for one in readings},
    }
    if values["stress_factor"]:
        strictest = min(readings, key=lambda one: one.values["stress_factor"] or math.inf).values
        values |= {key: strictest[key] for key in _DESIGN_STEP if key in strictest}
    # The lesser reading matters only if it could be the one that fails.
    lesser = [
        replace(concern, lowest=first.damage, serious=False)
        for other in others
        for concern in other.concerns
    ]
    return Judged(first.index, values, first.concerns + lesser)
