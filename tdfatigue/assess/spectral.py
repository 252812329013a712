"""Spectral fatigue by ABS, IRS, KR or BKI rules."""

from tdfatigue.assess.outcome import Outcome, Part, Values
from tdfatigue.assess.screening import Screening, Trial, long_term, screen_all
from tdfatigue.constants import Array
from tdfatigue.fatigue.long_term import weibull_damages
from tdfatigue.scenario.model import Condition, Detail, Model
from tdfatigue.simulation.runner import Runner


def assess(model: Model, runner: Runner) -> Outcome:
    estimator, screenings = rule_estimator(model), screen_all(model.service, model.details)

    def describe(index: int, trial: Trial, values: Values) -> Values:
        return weibull_values(model.details[index], screenings, trial)

    parts = [
        spectral_part(model, condition, screening, estimator)
        for condition, screening in zip(model.service.conditions, screenings, strict=True)
    ]
    return Outcome(parts, estimator, describe=describe)


def rule_estimator(model: Model) -> str:
    """For the whole response. KR has a wide-band factor only where that is elastic (2/203)."""
    elastic = any(condition.rigid_reference for condition in model.service.conditions)
    society = model.society
    return model.estimator or (society.elastic_estimator if elastic else society.estimator)


def spectral_part(model: Model, condition: Condition, screening: Screening, estimator: str) -> Part:
    def columns(index: int, trial: Trial) -> dict[str, Array]:
        detail = model.details[index]
        moments = screening.moments(detail.recipe)
        return {
            "damage": screening.damage(detail, estimator, trial),
            "standard_deviation_mpa": moments.deviation,
            "crossing_rate_hz": moments.crossing_rate_hz,
        }

    def damage(index: int, trial: Trial) -> Values:
        return {"damage": float(screening.damage(model.details[index], estimator, trial).sum())}

    return Part(condition, damage, columns, screening=screening)


def weibull_values(detail: Detail, screenings: list[Screening], trial: Trial) -> Values:
    """The long-term hot-spot ranges as a Weibull distribution, and its closed-form damage."""
    distribution = long_term(screenings, detail)
    range_mpa, fitted = (one.item() for one in distribution.weibull_fit())
    cycles = float(distribution.cycles.sum())
    shape = detail.weibull_shape or fitted
    damage = sum(
        share * float(weibull_damages(curve, detail.factor * range_mpa, shape, cycles))
        for share, curve in detail.curves
    )
    return {
        "cycle_count": cycles,
        "range_1e4_mpa": range_mpa,
        "weibull_shape": shape,
        "weibull_damage": damage / trial.life_factor,
    }
