"""From an assessment's damage to each detail's life, weld credit and design step."""

import math
from collections.abc import Callable
from functools import partial

from tdfatigue.assess.outcome import Outcome, Values, quotient
from tdfatigue.assess.screening import AS_GIVEN, Trial
from tdfatigue.errors import warn
from tdfatigue.scenario.model import Detail, Model

_SOURCES = ("wave_damage", "springing_damage", "whipping_damage")

# At the very factor at which a weld loses its credit, rounding would decide the verdict.
_JUST_UNDER = 0.99995


def detail_values(model: Model, outcome: Outcome, index: int) -> Values:
    """The result keys of one detail, but for its verdict. After an overflow there are few."""
    detail, years = model.details[index], model.service.years

    def evaluate(trial: Trial) -> tuple[Values, list[Values]]:
        conditions = [part.damage(index, trial) for part in outcome.parts]
        return outcome.combine(index, trial, conditions), conditions

    def damage_at(stress_factor: float, life_factor: float = 1.0) -> float:
        return float(evaluate(Trial(stress_factor, life_factor))[0]["damage"])

    trial, (own, conditions) = AS_GIVEN, evaluate(AS_GIVEN)
    plain = own["damage"]
    names = [part.condition.name for part in outcome.parts]
    if not math.isfinite(plain):
        return {
            "damage": math.nan,
            "life_years": math.nan,
            "design_fatigue_factor": detail.design_fatigue_factor,
            "conditions": dict(zip(names, conditions, strict=True)),
            **_design_step(detail, None),
            **_inputs(detail),
        }
    limit, credit = 1 / detail.design_fatigue_factor, detail.improvement_factor
    factor = _factor_for(limit, plain, damage_at)
    if credit > 1:
        needed_years = model.society.life_needed_for_improvement(years)
        if _earns_credit(model, detail, plain, needed_years):
            trial = Trial(life_factor=credit)
            own, conditions = evaluate(trial)
        if factor:
            # With the credit, the stress may rise until it fails or until the credit is lost.
            lost = _factor_for(years / needed_years, plain, damage_at)
            credited = partial(damage_at, life_factor=credit)
            fails = _factor_for(limit, credited(1.0), credited)
            factor = max(factor, min((lost or 0) * _JUST_UNDER, fails or 0))
    improvement: Values = {}
    if detail.asks_for_improvement:
        improvement = {"damage_without_improvement": plain, "improvement_credit": trial.life_factor}

    for part, values in zip(outcome.parts, conditions, strict=True):
        values |= part.describe(index, trial, values)
    damage = own["damage"]
    values = {
        "damage": damage,
        "life_years": quotient(years, damage),
        "design_fatigue_factor": detail.design_fatigue_factor,
        **own,
        **improvement,
        "conditions": dict(zip(names, conditions, strict=True)),
    }
    if all(_SOURCES[0] in condition for condition in conditions):
        values |= {key: sum(condition[key] for condition in conditions) for key in _SOURCES}
    values |= outcome.describe(index, trial, values)
    return values | _design_step(detail, factor) | _inputs(detail)


def _earns_credit(model: Model, detail: Detail, damage: float, needed_years: float) -> bool:
    if not model.society.sets_weld_improvement:
        warn("Weld improvement is credited on ABS 6/3's conditions; agree it with the society.")
    if damage * needed_years <= model.service.years:
        return True
    warn(
        f"Detail '{detail.name}' gets no credit for its weld improvement: without it, the life is "
        f"{model.service.years / damage:.1f} years, and it has to be {needed_years:.1f}."
    )
    return False


def _factor_for(limit: float, damage: float, damage_at: Callable[[float], float]) -> float | None:
    """The stress factor that gives the damage `limit`, starting from `damage` at factor 1.

    Damage is close to a power of the factor, so secants in logarithms need three or four steps.
    Where it is not, as when a mean stress nears the strength, halving keeps them on course.
    """
    if not 1e-30 < damage < 1e30:
        return None
    position, excess, slope = 0.0, math.log(damage / limit), 3.5
    passing, failing = -math.inf, math.inf
    for _ in range(60):
        passing, failing = (passing, position) if excess > 0 else (position, failing)
        step = min(max(-excess / slope, -5.0), 5.0)
        if step and not passing < position + step < failing:
            step = (passing + failing) / 2 - position
        found = math.log(min(max(damage_at(math.exp(position + step)), 1e-300), 1e280) / limit)
        position += step
        if step:
            slope = min(max((found - excess) / step, 0.05), 1000.0)
        excess = found
        if abs(excess) < 1e-3:
            return math.exp(position - excess / slope)
        if failing - passing < 1e-6:
            # The damage jumps over the limit here, as when a large cycle passes the gate.
            return math.exp(passing)
    return None


def _design_step(detail: Detail, factor: float | None) -> Values:
    """Stress goes inversely as section modulus (Hughes and Franklin's design step)."""
    values: Values = {"stress_factor": factor, "section_modulus_factor": quotient(1, factor)}
    given = detail
    # A modulus scales only its own term, so it is given only where that is the whole stress.
    if factor and given.has_one_source_of_stress and not given.static_stress_mpa:
        if given.stiffener_modulus_cm3:
            values["required_stiffener_modulus_cm3"] = given.stiffener_modulus_cm3 / factor
        elif moduli := given.section_modulus_m3.items():
            values["required_section_modulus_m3"] = {name: size / factor for name, size in moduli}
    return values


def _inputs(detail: Detail) -> Values:
    values: Values = {
        "given": detail.as_written,
        "curves": {curve.name: share for share, curve in detail.curves},
        "weights": detail.weights,
        "scf": detail.scf,
        "factors": detail.factors,
    }
    if detail.is_principal_stress:
        values["principal_direction_deg"] = detail.principal_direction_deg
    return values
