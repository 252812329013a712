"""Every sea state synthesised short-crested and counted, beside the closed forms."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from tdfatigue.assess import springing
from tdfatigue.assess.counted import Counted
from tdfatigue.assess.interval import has_replicates, relative_half_widths
from tdfatigue.assess.outcome import Outcome, Part, Values, damage_sources, quotient
from tdfatigue.assess.screening import Screening, Trial
from tdfatigue.assess.spectral import rule_estimator, weibull_values
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, warn
from tdfatigue.fatigue.estimators import ONE_BAND, TWO_BAND, ratio
from tdfatigue.rules import SOCIETIES
from tdfatigue.scenario.model import Model
from tdfatigue.simulation.job import RIGID
from tdfatigue.simulation.runner import Runner


def assess(model: Model, runner: Runner) -> Outcome:
    conditions = model.service.conditions
    counted, interval, settings = count_every_sea_state(model, runner)
    screenings = [Screening(model.service, condition, model.details) for condition in conditions]
    estimators = [*ONE_BAND] if all(condition.responses for condition in conditions) else []
    if estimators and all(condition.low_pass_hz for condition in conditions):
        estimators += TWO_BAND
    shortcut = None
    if estimators and all(c.rigid_reference and not c.records for c in conditions):
        by_kr = replace(model, rules="kr", society=SOCIETIES["kr"], estimator=None)
        shortcut = springing.assess(replace(by_kr, method="direct"), runner)

    def describe(index: int, trial: Trial, values: Values) -> Values:
        damage, parts = values["damage"], values["conditions"].values()
        found = {name: sum(part["estimators"][name] for part in parts) for name in estimators}
        more: Values = {
            "damage_interval": interval(index, damage),
            "estimators": found,
            "estimator_ratios": {name: quotient(value, damage) for name, value in found.items()},
        }
        if estimators:
            more |= weibull_values(model.details[index], screenings, trial)
        if all("rigid_damage" in part for part in parts):
            rigid = sum(part["rigid_damage"] for part in parts)
            more |= {"rigid_damage": rigid, "vibration_factor": quotient(damage, rigid)}
        if shortcut:
            more["shortcut"] = _shortcut(shortcut.parts, index, trial, damage)
        return more

    parts = [
        counted_part(model, entry, screening, estimators)
        for entry, screening in zip(counted, screenings, strict=True)
    ]
    return Outcome(parts, rule_estimator(model), describe=describe, settings=settings)


def count_every_sea_state(
    model: Model, runner: Runner
) -> tuple[list[Counted], Callable[[int, float], list[float] | None], Values]:
    """The counts, a function from a detail's damage to its 95 % interval, and what was run."""
    simulation, everything = model.simulation, model.service.climate.probability > 0
    counted = [Counted(model, condition, everything) for condition in model.service.conditions]
    synthesised = any(not entry.condition.records for entry in counted)
    # One realisation says nothing of its own scatter.
    realisations, target = max(simulation.realisations, 2), simulation.target_precision
    while True:
        for entry in counted:
            entry.count(runner, realisations)
        widths = relative_half_widths(counted) if has_replicates(counted) else None
        if widths is None or not target or not widths.max() > target:
            break
        if realisations >= simulation.most_realisations or not synthesised:
            warn(
                f"The precision is {widths.max():.2%}, short of the target of {target:.2%}. Add "
                "records, or raise simulation.most_realisations."
            )
            break
        needed = math.ceil(realisations * min((widths.max() / target) ** 2, 3))
        realisations = min(needed, simulation.most_realisations)
    if widths is None:
        warn(
            "There is no 95 % interval: that needs two or more records of every sea state. The "
            "sampling error is judged from the scatter within each record."
        )

    def interval(detail: int, damage: float) -> list[float] | None:
        if widths is None:
            return None
        return [damage * max(1 - widths[detail], 0), damage * (1 + widths[detail])]

    return counted, interval, {"realisations": realisations}


def counted_part(
    model: Model, counted: Counted, screening: Screening, estimators: Sequence[str] = ()
) -> Part:
    condition = counted.condition

    def damage(index: int, trial: Trial) -> Values:
        found = counted.damage(index, trial=trial)
        if counted.covered.all():
            return {"damage": found}
        spectral = screening.damage(model.details[index], rule_estimator(model), trial)
        f_as = quotient(spectral[counted.covered].sum(), spectral.sum())
        if not f_as and (found or spectral.any()):
            raise InputError(
                f"detail[{model.details[index].name}] has no spectral damage in the recorded sea "
                f"states of '{condition.name}', so f_AS does not exist. Add records."
            )
        return {"damage": quotient(found, f_as) or 0.0, "f_as": f_as}

    def describe(index: int, trial: Trial, found: Values) -> Values:
        detail, whole = model.details[index], found["damage"]
        values = damage_sources(counted, index, whole)
        if RIGID in counted.job.variants:
            rigid, total = counted.damage(index, RIGID), counted.damage(index)
            values["rigid_damage"] = rigid * (quotient(whole, total) or 0.0)
            values["vibration_factor"] = quotient(total, rigid)
        if estimators:
            values["estimators"] = {
                name: float(screening.damage(detail, name, trial).sum()) for name in estimators
            }
        return values

    def columns(index: int, trial: Trial) -> dict[str, Array]:
        table = {"damage": counted.by_sea_state(index) / trial.life_factor}
        if RIGID in counted.job.variants:
            table["rigid_damage"] = counted.by_sea_state(index, RIGID) / trial.life_factor
        for name in estimators:
            estimate = screening.damage(model.details[index], name, trial)
            table[f"{name}_ratio"] = ratio(estimate, table["damage"], np.nan)
        return table

    def count_effects(index: int, values: Values) -> tuple[float, float]:
        return quotient(values["damage"], counted.damage(index)) or 0.0, 0.0

    by_records_alone = condition.records and counted.covered.all()
    rests_on = None if by_records_alone else screening
    return Part(condition, damage, columns, describe, counted, rests_on, count_effects)


def _shortcut(parts: Sequence[Part], index: int, trial: Trial, damage: float) -> Values:
    """KR's dominant-sea-state results for the same ship, and their error against `damage`."""
    conditions = [part.damage(index, trial) for part in parts]
    values: Values = {"sea_state_count": sum(c["sea_state_count"] for c in conditions)}
    for method in ("direct", "direct_recorded", "comparative"):
        found = [condition[f"damage_{method}"] for condition in conditions]
        total = None if None in found else sum(found)
        values[f"damage_{method}"] = total
        values[f"error_{method}"] = None if total is None else quotient(total - damage, damage)
    return values
