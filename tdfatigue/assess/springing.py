"""Nonlinear springing by the direct, comparative and head-sea methods (KR Chapter 3)."""

import numpy as np

from tdfatigue.assess.counted import Counted
from tdfatigue.assess.outcome import Outcome, Part, Values, damage_sources, quotient, rule_scale
from tdfatigue.assess.screening import Screening, Trial, screen_all
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, warn
from tdfatigue.scenario.model import Condition, Model
from tdfatigue.simulation.job import RIGID, TOTAL
from tdfatigue.simulation.runner import Runner


def assess(model: Model, runner: Runner) -> Outcome:
    estimator, conditions = rigid_estimator(model), model.service.conditions
    rigid = screen_all(model.service, model.details, rigid=True)
    scales = [rule_scale(detail, rigid, estimator) for detail in model.details]
    parts = [
        _condition(model, condition, screening, scales, runner)
        for condition, screening in zip(conditions, rigid, strict=True)
    ]
    return Outcome(parts, estimator)


def rigid_estimator(model: Model) -> str:
    return model.estimator or model.society.estimator


def ranked_sea_states(model: Model) -> Array:
    """Which sea states compete for dominance: the head seas (3/302), or all."""
    headings = model.service.climate.heading_deg
    return (headings == 180) | (model.method != "head-sea")


def dominant_shares(model: Model, rigid: Screening) -> Array:
    """For a dominant sea state, its largest share of any detail's damage; for others, zero.

    Each detail takes the fewest sea states that exceed the cumulative contribution (3/102.4).
    """
    ranked, contribution = ranked_sea_states(model), model.simulation.cumulative_contribution
    shares = np.zeros(len(ranked))
    for detail in model.details:
        damage = rigid.damage(detail, rigid_estimator(model)) * ranked
        if damage.any():
            share = damage / damage.sum()
            # Rounding lets mirrored headings tie, so that the choice is the same on any computer.
            order = np.argsort(-share.round(12), kind="stable")
            chosen = order[: np.searchsorted(np.cumsum(share[order]), contribution, "right") + 1]
            shares[chosen] = np.maximum(shares[chosen], share[chosen])
    if not shares.any():
        shares[np.argmax(model.service.climate.probability * ranked)] = 1.0
    return shares


def _condition(
    model: Model, condition: Condition, short: Screening, rule_scales: list[float], runner: Runner
) -> Part:
    estimator, ranked = rigid_estimator(model), ranked_sea_states(model)
    dominant = dominant_shares(model, short) > 0
    counted = Counted(model, condition, dominant, long_crested=True)
    covered = counted.covered
    counted.count(runner, model.simulation.realisations)
    long = short
    if not (condition.records and condition.records[0].reading.short_crested):
        long = Screening(model.service, condition, model.details, rigid=True, long_crested=True)

    def damage(index: int, trial: Trial) -> Values:
        detail = model.details[index]
        spectral = short.damage(detail, estimator, trial)
        unspread = spectral if long is short else long.damage(detail, estimator, trial)
        d, recorded = float(spectral.sum()), float(spectral[covered].sum())
        f_as, f_sc = quotient(recorded, spectral[ranked].sum()), quotient(d, unspread.sum())
        f_sc_recorded = quotient(recorded, unspread[covered].sum())
        d_nl_spr, d_nl_rgd = (counted.damage(index, kind, trial) for kind in (TOTAL, RIGID))
        f_spr2, d_rule = quotient(d_nl_spr, d_nl_rgd), d * rule_scales[index]
        direct = direct_recorded = None
        if model.method != "head-sea":
            # With no stress at all, the factors do not exist, but the damage is zero.
            whole = quotient(d_nl_spr, f_as) if d_nl_spr or d else 0.0
            direct, direct_recorded = (whole and f and f * whole for f in (f_sc, f_sc_recorded))
        comparative = (f_spr2 and f_spr2 * d_rule) if d_nl_spr or d else 0.0
        headline = direct if model.method == "direct" else comparative
        if headline is None:
            raise InputError(
                f"detail[{detail.name}], condition[{condition.name}]: in the recorded sea states, "
                "the transfer function or the rigid record gives no stress, so KR's factors do not "
                "exist. Check the channels and headings."
            )
        return {
            "damage": headline,
            "spectral_damage": d,
            "sea_state_count": int(covered.sum()),
            "f_as": f_as,
            "f_sc": f_sc,
            "d_nl_spr": d_nl_spr,
            "d_nl_rgd": d_nl_rgd,
            "f_spr2": f_spr2,
            "damage_direct": direct,
            "damage_comparative": comparative,
            "f_sc_recorded": f_sc_recorded,
            "damage_direct_recorded": direct_recorded,
        } | ({"rule_damage": d_rule} if detail.rule_damage else {})

    def describe(index: int, trial: Trial, values: Values) -> Values:
        asked = model.simulation.cumulative_contribution
        if values["f_as"] is not None and values["f_as"] < asked - 1e-9:
            warn(
                f"Condition '{condition.name}': the recorded sea states hold less than the "
                f"cumulative contribution of {asked:g} of the damage (f_AS; KR 3/102.4). "
                "`tdfatigue plan` lists those to add."
            )
        return damage_sources(counted, index, values["damage"])

    def columns(index: int, trial: Trial) -> dict[str, Array]:
        elastic, rigid = (
            np.where(covered, counted.by_sea_state(index, kind) / trial.life_factor, np.nan)
            for kind in (TOTAL, RIGID)
        )
        spectral = short.damage(model.details[index], estimator, trial)
        return {"damage": spectral, "dominant": dominant, "d_nl_spr": elastic, "d_nl_rgd": rigid}

    def count_effects(index: int, values: Values) -> tuple[float, float]:
        """The direct damage goes as D_NL-SPR, and the comparative as D_NL-SPR / D_NL-RGD."""
        elastic, rigid = (
            quotient(values["damage"], counted.damage(index, kind)) or 0.0
            for kind in (TOTAL, RIGID)
        )
        return elastic, 0.0 if model.method == "direct" else -rigid

    # Synthesised records come from the elastic transfer functions, and imported ones do not.
    screening = short if condition.records else Screening(model.service, condition, model.details)
    return Part(condition, damage, columns, describe, counted, screening, count_effects)
