"""From an assessment's damage to each detail's life, verdict and design step."""

import math
from collections.abc import Callable

from tdfatigue.assess.outcome import Outcome, Values, quotient
from tdfatigue.assess.screening import AS_GIVEN, Trial
from tdfatigue.errors import InputError, warn
from tdfatigue.fatigue.corrections import life_needed_for_improvement
from tdfatigue.scenario.model import Detail, Model

_SOURCES = ("wave_damage", "springing_damage", "whipping_damage")


def judge(model: Model, outcome: Outcome, index: int) -> Values:
    """All the result keys of one detail."""
    detail, years = model.details[index], model.service.years

    def evaluate(trial: Trial) -> tuple[Values, list[Values]]:
        conditions = [part.damage(index, trial) for part in outcome.parts]
        return outcome.combine(index, trial, conditions), conditions

    def damage_at(stress_factor: float) -> float:
        return float(evaluate(Trial(stress_factor))[0]["damage"])

    trial, (own, conditions) = AS_GIVEN, evaluate(AS_GIVEN)
    plain = own["damage"]
    if not math.isfinite(plain):
        raise InputError(
            f"detail[{detail.name}] has no finite damage; check its weights and units."
        )
    if plain > 1e5 or 0 < plain < 1e-12:
        warn(
            f"Detail '{detail.name}' has a damage of {plain:.2g}, which suggests a wrong unit. "
            "Weights are in MPa per N or N m, and section moduli in m3."
        )
    limit, credit = 1 / detail.design_fatigue_factor, detail.given.weld_improvement_factor
    factor = _factor_for(limit, plain, damage_at)
    improvement: Values = {}
    if credit > 1:
        needed_years = life_needed_for_improvement(model.given.rules, years)
        if _earns_credit(model, detail, plain, needed_years):
            trial = Trial(life_factor=credit)
            own, conditions = evaluate(trial)
        improvement = {"damage_without_improvement": plain, "improvement_credit": trial.life_factor}
        if factor:
            # With the credit, the stress may rise until it fails or until the credit is lost.
            lost = _factor_for(years / needed_years, plain, damage_at)
            fails = _factor_for(limit, plain, lambda f: evaluate(Trial(f, credit))[0]["damage"])
            factor = max(factor, min(lost or 0, fails or 0))

    for part, values in zip(outcome.parts, conditions, strict=True):
        values |= part.describe(index, trial, values)
    damage = own["damage"]
    values = {
        "damage": damage,
        "life_years": quotient(years, damage),
        "passes": bool(damage <= limit),
        "design_fatigue_factor": detail.design_fatigue_factor,
        **own,
        **improvement,
        "conditions": {p.condition.name: c for p, c in zip(outcome.parts, conditions, strict=True)},
    }
    if all(_SOURCES[0] in condition for condition in conditions):
        values |= {key: sum(condition[key] for condition in conditions) for key in _SOURCES}
    values |= outcome.describe(index, trial, values)
    return values | _design_step(detail, factor) | _inputs(detail)


def _earns_credit(model: Model, detail: Detail, damage: float, needed_years: float) -> bool:
    if model.given.rules in ("irs", "kr"):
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
    """
    if not 1e-30 < damage < 1e30:
        return None
    position, excess, slope = 0.0, math.log(damage / limit), 3.5
    for _ in range(30):
        step = min(max(-excess / slope, -5.0), 5.0)
        found = math.log(max(damage_at(math.exp(position + step)), 1e-300) / limit)
        position += step
        if step:
            slope = min(max((found - excess) / step, 0.05), 50.0)
        excess = found
        if abs(excess) < 1e-3:
            return math.exp(position - excess / slope)
    return None


def _design_step(detail: Detail, factor: float | None) -> Values:
    """Stress goes inversely as section modulus (Hughes and Franklin's design step)."""
    values: Values = {"stress_factor": factor, "section_modulus_factor": quotient(1, factor)}
    given = detail.given
    # A modulus scales only its own term, so it is given only where that is the whole stress.
    terms = (given.stress, given.section_modulus_m3, given.hot_spot, given.stiffener)
    if factor and sum(map(bool, terms)) == 1 and not given.static_stress_mpa:
        if given.stiffener:
            values["required_stiffener_modulus_cm3"] = given.stiffener.section_modulus_cm3 / factor
        elif moduli := given.section_modulus_m3.items():
            values["required_section_modulus_m3"] = {name: size / factor for name, size in moduli}
    return values


def _inputs(detail: Detail) -> Values:
    values: Values = {
        "given": detail.given.model_dump(exclude_defaults=True, exclude={"name", "curve"}),
        "curves": {curve.name: share for share, curve in detail.curves},
        "weights": detail.weights,
        "scf": detail.given.scf,
        "factors": detail.factors,
    }
    if detail.principal_direction_deg is not None:
        values["principal_direction_deg"] = detail.principal_direction_deg
    return values
