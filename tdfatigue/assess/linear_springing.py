"""Linear springing by the direct and comparative methods (KR Chapter 2)."""

import numpy as np

from tdfatigue.assess.outcome import Outcome, Part, Values, quotient, rule_scale
from tdfatigue.assess.screening import Screening, Trial, screen_all
from tdfatigue.constants import Array
from tdfatigue.errors import InputError
from tdfatigue.rules.kr import Kr
from tdfatigue.scenario.model import Condition, Model
from tdfatigue.simulation.runner import Runner


def assess(model: Model, runner: Runner) -> Outcome:
    conditions = model.service.conditions
    estimator = model.estimator or Kr.elastic_estimator
    rigid = screen_all(model.service, model.details, rigid=True)
    scales = [rule_scale(detail, rigid, "narrow-band") for detail in model.details]
    parts = [
        _condition(model, condition, screening, scales, estimator)
        for condition, screening in zip(conditions, rigid, strict=True)
    ]
    return Outcome(parts, estimator)


def _condition(
    model: Model, condition: Condition, rigid: Screening, rule_scales: list[float], estimator: str
) -> Part:
    elastic = Screening(model.service, condition, model.details)

    def columns(index: int, trial: Trial) -> dict[str, Array]:
        detail = model.details[index]
        # As printed, the rigid damage has no wide-band factor (2/302.1).
        return {
            "damage": elastic.damage(detail, estimator, trial),
            "d_l_rgd": rigid.damage(detail, "narrow-band", trial),
        }

    def damage(index: int, trial: Trial) -> Values:
        detail = model.details[index]
        d_l_spr, d_l_rgd = (float(np.sum(column)) for column in columns(index, trial).values())
        if d_l_spr and not d_l_rgd and model.method == "comparative":
            raise InputError(
                f"detail[{detail.name}] has no rigid damage in '{condition.name}', so f_SPR1 does "
                "not exist. Check the rigid transfer function and the low-pass frequency."
            )
        # f_SPR1 D, in which the rigid damage cancels unless a rule damage stands in for D
        comparative = d_l_spr * rule_scales[index]
        return {
            "damage": d_l_spr if model.method == "direct" else comparative,
            "d_l_spr": d_l_spr,
            "d_l_rgd": d_l_rgd,
            "f_spr1": quotient(d_l_spr, d_l_rgd),
            "f_spr1_like_for_like": quotient(d_l_spr, rigid.damage(detail, estimator, trial).sum()),
            "damage_direct": d_l_spr,
            "damage_comparative": comparative,
        } | ({"rule_damage": d_l_rgd * rule_scales[index]} if detail.rule_damage else {})

    return Part(condition, damage, columns, screening=elastic)
