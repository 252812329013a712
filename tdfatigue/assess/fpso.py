"""An FPSO: wave damage on site and before it, with loading and offloading (BKI Section 9)."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from tdfatigue.assess.lifetime import count_lifetime
from tdfatigue.assess.offloading import low_cycle_values, warn_of_few_cycles, warn_of_validity
from tdfatigue.assess.outcome import Outcome, Part, Values
from tdfatigue.assess.runner import Runner
from tdfatigue.assess.screening import Screening, Trial, screen_all
from tdfatigue.assess.spectral import rule_estimator, spectral_part
from tdfatigue.assess.time_domain import count_every_sea_state, counted_part
from tdfatigue.assess.two_bands import TwoBands
from tdfatigue.errors import warn
from tdfatigue.fatigue.low_cycle import combined_damage
from tdfatigue.scenario.model import Detail, Model

# BKI 9/B's closed forms for two bands, as estimators
_TWO_BAND_METHODS = {"dual-narrow-band": "jiao-moan", "combined-spectrum": "narrow-band"}


def assess(model: Model, runner: Runner) -> Outcome:
    site, estimator = model.service, rule_estimator(model)
    warn_of_few_cycles(model)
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
        return bands[condition].distribution(model.details[index]).weibull_fit()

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
            "damage": combined_damage(low, before + high),
            "high_cycle_damage": high,
            **({"past_damage": before, "phases": earlier} if earlier else {}),
            **values,
            "miner_damage": low + before + high,
        }

    def describe(index: int, trial: Trial, values: Values) -> Values:
        detail = model.details[index]
        warn_of_validity(detail, values["pseudo_range_mpa"])
        if values["passes"] and values["miner_damage"] * detail.design_fatigue_factor > 1:
            warn(
                f"Detail '{detail.name}' passes by BKI's unconfirmed formula, but fails by Miner's "
                f"sum of {values['miner_damage']:.3g}."
            )
        more: Values = {
            "life_years": years_on_site(values, site.years, 1.0),
            "remaining_life_years": years_on_site(
                values, site.years, 1 / detail.design_fatigue_factor
            ),
        }

        def total(method: str) -> float:
            return sum(part.damage(index, trial)["damage"] for part in methods[method])

        if compared:
            more["high_cycle_estimates"] = {name: total(name) for name in methods}
        if interval:
            more["high_cycle_interval"] = interval(index, total("time-domain"))
        if lifetime:
            more["lifetime"] = lifetime.values(index)
            _compare_with_life(detail, values, more["lifetime"]["damage"])
        return more

    plots = lifetime.plots if lifetime else lambda detail: {}
    return Outcome(parts, estimator, combine, describe, plots, settings)


def _compare_with_life(detail: Detail, values: Values, counted: float) -> None:
    """The verdict is the closed form's, so a counted life that says otherwise must stand out."""
    closed = values["high_cycle_damage"] + values["low_cycle_damage"]
    whole = (counted + values.get("past_damage", 0.0)) * detail.design_fatigue_factor
    if values["passes"] and whole > 1:
        warn(
            f"Detail '{detail.name}' passes by BKI's formula, but fails by Miner's sum over the "
            f"counted life, which gives {counted:.3g} on site."
        )
    elif counted > 1.25 * closed:
        warn(
            f"Detail '{detail.name}': the counted life gives {counted:.3g}, and the closed forms "
            f"{closed:.3g}. The verdict uses the latter; check that the climate, offloading.cycles "
            "and the time fractions agree with the hindcast and the loading log."
        )


def years_on_site(values: Values, design_years: float, limit: float) -> float:
    """When the combined damage reaches `limit`.

    The site's two damages grow in proportion to time, on top of the past's. Without a past, the
    formula grows in proportion too, and this is the design life times `limit` over the damage.
    """
    low, high = values["low_cycle_damage"], values["high_cycle_damage"]
    past, alone = values.get("past_damage", 0.0), combined_damage(low, high)
    if past >= limit or not alone:
        return 0.0 if past >= limit else np.inf
    lives = limit / alone
    if past:
        from scipy.optimize import brentq

        lives = brentq(lambda n: combined_damage(n * low, past + n * high) - limit, 0, 2 * lives)
    return float(design_years * lives)
