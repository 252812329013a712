"""Spectral fatigue by ABS, IRS, KR or BKI rules."""

import numpy as np

from tdfatigue.assess.outcome import Outcome, Part, Values
from tdfatigue.assess.runner import Runner
from tdfatigue.assess.screening import Screening, Trial, long_term, screen_all
from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.fatigue.corrections import life_needed_for_improvement
from tdfatigue.fatigue.long_term import weibull_damage
from tdfatigue.scenario.model import Condition, Detail, Model
from tdfatigue.scenario.rules import RULES
from tdfatigue.sea.directions import heading_gaps

# ABS 1/1: the notation that each diagram supports, and its least design life in years
_ABS_NOTATIONS = {"abs-north-atlantic": ("SFA ({})", 20), "abs-worldwide": ("SFA ({}, WWT)", 40)}
_LONGEST_NOTATION_YEARS = 100


def assess(model: Model, runner: Runner) -> Outcome:
    estimator, screenings = rule_estimator(model), screen_all(model.service, model.details)
    conditions = model.service.conditions
    if model.given.rules == "abs" and len(conditions) < 2:
        warn("There is one loading condition; ABS 3/3 asks for the deepest and the shallowest.")

    def describe(index: int, trial: Trial, values: Values) -> Values:
        detail = model.details[index]
        return weibull_values(detail, screenings, trial) | {
            "notation": _notation(model, detail, values)
        }

    parts = [
        spectral_part(model, condition, screening, estimator)
        for condition, screening in zip(conditions, screenings, strict=True)
    ]
    return Outcome(parts, estimator, describe=describe)


def rule_estimator(model: Model) -> str:
    """For the whole response. KR has a wide-band factor only where that is elastic (2/203)."""
    elastic = any(condition.rigid_reference for condition in model.service.conditions)
    by_rules = RULES[model.given.rules].estimator
    return model.given.estimator or (
        "tovo-benasciutti" if elastic and model.given.rules == "kr" else by_rules
    )


def spectral_part(model: Model, condition: Condition, screening: Screening, estimator: str) -> Part:
    def columns(index: int, trial: Trial) -> dict[str, Array]:
        detail = model.details[index]
        moments = screening.moments(detail.weights)
        return {
            "damage": screening.damage(detail, estimator, trial),
            "standard_deviation_mpa": moments.deviation,
            "crossing_rate_hz": moments.crossing_rate_hz,
        }

    def damage(index: int, trial: Trial) -> Values:
        return {"damage": float(screening.damage(model.details[index], estimator, trial).sum())}

    return Part(condition, damage, columns)


def weibull_values(detail: Detail, screenings: list[Screening], trial: Trial) -> Values:
    """The long-term hot-spot ranges as a Weibull distribution, and its closed-form damage."""
    distribution = long_term(screenings, detail)
    (range_mpa, fitted), cycles = distribution.weibull_fit(), float(distribution.cycles.sum())
    shape = detail.given.weibull_shape or fitted
    damage = sum(
        share * weibull_damage(curve, detail.factor * range_mpa, shape, cycles)
        for share, curve in detail.curves
    )
    return {
        "cycle_count": cycles,
        "range_1e4_mpa": range_mpa,
        "weibull_shape": shape,
        "weibull_damage": damage / trial.life_factor,
    }


def _notation(model: Model, detail: Detail, values: Values) -> str | None:
    """The highest notation that this detail's life supports; the society decides on granting it."""
    rules, design_years = model.given.rules, model.given.design_life_years
    if model.service.at_sea_fraction < RULES[rules].at_sea_fraction:
        warn("No notation is given, because the at-sea fraction is under the rules' own.")
        return None
    if rules != "abs":
        enough = rules == "irs" or (rules == "bki" and design_years >= 20)
        return "SFA" if enough and values["passes"] else None
    climate = model.given.climate
    name = climate.scatter.name if climate.scatter and not climate.route else None
    if name not in _ABS_NOTATIONS:
        return None
    spectrum = climate.spectrum.name if climate.spectrum else "pierson-moskowitz"
    uneven = len(set(climate.heading_weights or [1])) > 1 or climate.rosette or climate.swell
    gaps = heading_gaps(np.unique(model.service.climate.heading_deg))
    if uneven or gaps.max() > 30 or spectrum != "pierson-moskowitz" or climate.spreading != 2:
        warn("No notation is given, because the waves are not those that ABS Section 5 sets.")
        return None
    form, least_years = _ABS_NOTATIONS[name]
    damage = values.get("damage_without_improvement") or values["damage"]
    for years in range(_LONGEST_NOTATION_YEARS, least_years - 1, -5):
        credited = damage * life_needed_for_improvement(rules, years) <= design_years
        credit = detail.given.weld_improvement_factor if credited else 1.0
        if damage * detail.design_fatigue_factor * years <= design_years * credit:
            return form.format(years)
    return None
