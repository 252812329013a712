"""An FPSO: wave damage on site and before it, with loading and offloading (BKI Section 9)."""

import operator
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from tdfatigue.assess.doubts import Concern
from tdfatigue.assess.lifetime import count_lifetime
from tdfatigue.assess.offloading import low_cycle_values, range_concerns, warn_of_validity
from tdfatigue.assess.outcome import Outcome, Part, Values, quotient
from tdfatigue.assess.screening import Screening, Trial, screen_all
from tdfatigue.assess.spectral import rule_estimator, spectral_part
from tdfatigue.assess.time_domain import count_every_sea_state, counted_part
from tdfatigue.assess.two_bands import TwoBands
from tdfatigue.errors import warn
from tdfatigue.rules import bki
from tdfatigue.scenario.model import Model
from tdfatigue.simulation.runner import Runner

# BKI 9/B's closed forms for two bands, as estimators
_TWO_BAND_METHODS = {"dual-narrow-band": "jiao-moan", "combined-spectrum": "narrow-band"}

# On the same input, a count lies within this factor of the closed forms.
_AGREEING_COUNT = 1.25


def assess(model: Model, runner: Runner) -> Outcome:
    site, estimator = model.service, rule_estimator(model)
    on_site = operator.add if model.combination == "miner" else bki.combined_damage
    screenings = {c.name: Screening(site, c, model.details) for c in site.conditions}
    bands = {c.name: TwoBands(model, c, screenings[c.name]) for c in site.conditions if c.responses}
    compared = any(condition.low_frequency for condition in site.conditions)
    methods: dict[str, list[Part]] = {}
    if len(bands) == len(site.conditions):
        methods["wave-frequency-only"] = [
            spectral_part(model, entry.condition, entry.waves, estimator)
            for entry in bands.values()
        ]
        for name, two_band in _TWO_BAND_METHODS.items():
            pairs = zip(bands.values(), methods["wave-frequency-only"], strict=True)
            methods[name] = [entry.part(two_band, alone) for entry, alone in pairs]
    interval = None
    settings: Values = {}
    if compared or model.method == "time-domain":
        counted, interval, settings = count_every_sea_state(model, runner)
        methods["time-domain"] = [
            counted_part(model, entry, screenings[entry.condition.name]) for entry in counted
        ]
    parts = methods["dual-narrow-band" if model.method == "spectral" else str(model.method)]
    if "time-domain" in methods:
        twins = zip(parts, methods["time-domain"], strict=True)
        parts = [replace(part, counted=twin.counted) for part, twin in twins]
    phases = [(phase, screen_all(phase, model.details)) for phase in model.phases]
    lifetime = count_lifetime(model, runner) if model.history else None

    @lru_cache(maxsize=8)
    def weibull_fit(index: int, condition: str) -> tuple[float, float]:
        size, shape = bands[condition].distribution(model.details[index]).weibull_fit()
        return size.item(), shape.item()

    def combine(index: int, trial: Trial, conditions: list[Values]) -> Values:
        detail = model.details[index]
        # Strengthening or improving a weld now earns nothing for the years behind it.
        past = Trial(max(trial.stress_factor, 1.0))
        earlier = {
            phase.name: {
                "years": phase.years,
                "damage": sum(float(s.damage(detail, estimator, past).sum()) for s in screenings),
            }
            for phase, screenings in phases
        }
        before = sum(phase["damage"] for phase in earlier.values())
        high = sum(values["damage"] for values in conditions)
        values = low_cycle_values(model, detail, trial, lambda name: weibull_fit(index, name))
        low = values["low_cycle_damage"]
        return {
            # The past is deducted whole (BKI 1/C). Inside the formula it would count for less.
            "damage": before + on_site(low, high),
            "high_cycle_damage": high,
            **({"past_damage": before, "phases": earlier} if earlier else {}),
            **values,
            "bki_damage": before + bki.combined_damage(low, high),
            "miner_damage": before + low + high,
        }

    def describe(index: int, trial: Trial, values: Values) -> Values:
        detail = model.details[index]
        warn_of_validity(detail, values["pseudo_range_mpa"])
        past = values.get("past_damage", 0.0)
        new = on_site(values["low_cycle_damage"], values["high_cycle_damage"])
        more: Values = {
            key: _years_until(limit, past, new, site.years)
            for key, limit in (
                ("life_years", 1.0),
                ("remaining_life_years", 1 / detail.design_fatigue_factor),
            )
        }

        def total(method: str) -> float:
            return sum(part.damage(index, trial)["damage"] for part in methods[method])

        if compared:
            more["high_cycle_estimates"] = {name: total(name) for name in methods}
        if interval:
            more["high_cycle_interval"] = interval(index, total("time-domain"))
        if lifetime:
            more["lifetime"] = lifetime.values(index)
        return more

    def concerns(index: int, values: Values) -> Iterator[Concern]:
        def own_range_mpa(name: str) -> float | None:
            return weibull_fit(index, name)[0] if name in bands else None

        yield from range_concerns(model, model.details[index], values, own_range_mpa)
        yield from _other_sums(model, model.details[index].name, values)

    return Outcome(
        parts,
        estimator,
        combine,
        describe,
        plots=lifetime.plots if lifetime else lambda detail: {},
        settings=settings,
        concerns=concerns,
        past=[screening for _, screenings in phases for screening in screenings],
        wave_share=_wave_share,
    )


def _wave_share(values: Values) -> float:
    """The low-cycle damage goes with the waves only by their part in its stress range."""
    static_share = quotient(values["static_range_mpa"], values["elastic_range_mpa"]) or 0.0
    waves = values["miner_damage"] - static_share * values["low_cycle_damage"]
    return min(quotient(waves, values["damage"]) or 0.0, 1.0)


def _other_sums(model: Model, name: str, values: Values) -> Iterator[Concern]:
    """The ways to add the two damages that the verdict does not use, but that may contradict it."""
    damage, chosen, life = values["damage"], model.combination, values.get("lifetime")
    miner, past = values["miner_damage"], values.get("past_damage", 0.0)
    finding = f"BKI's unconfirmed formula gives {damage:.3g}, but"
    if chosen is None:
        yield Concern("combination", f"{finding} Miner's sum {miner:.3g}", damage, miner)
    elif damage * values["design_fatigue_factor"] <= 1 < miner * values["design_fatigue_factor"]:
        warn(f"Detail '{name}' passes by BKI's formula, but fails by Miner's sum of {miner:.3g}.")
    if not life:
        return
    counted, closed = life["damage"], miner - past
    if chosen is None:
        found = f"{finding} Miner's sum over the counted life {past + counted:.3g}"
        yield Concern("combination", found, damage, past + counted)
    if counted > _AGREEING_COUNT * closed:
        # A choice of combination settles how two damages add, but not a count that finds more.
        found = f"the counted life gives {counted:.3g} on site, and the closed forms {closed:.3g}"
        highest = past + counted * (quotient(damage - past, closed) or 1.0)
        yield Concern("counted-life", found, damage, highest, serious=True)


def _years_until(limit: float, past: float, on_site: float, design_years: float) -> float:
    """The time on site until the damage reaches `limit`; it grows in proportion to time."""
    if past >= limit:
        return 0.0
    return design_years * (limit - past) / on_site if on_site else np.inf
