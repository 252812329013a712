"""The closed-form low-cycle damage of loading and offloading (BKI 9/C)."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from tdfatigue.assess.doubts import Concern
from tdfatigue.assess.outcome import Values
from tdfatigue.assess.screening import Trial
from tdfatigue.errors import warn
from tdfatigue.fatigue.low_cycle import median_largest_range
from tdfatigue.fatigue.principal import direction_weights, worst_direction
from tdfatigue.rules import bki
from tdfatigue.scenario.model import Detail, Model

# Still-water loads are up to ten times the wave loads, and a wrong unit divides them by 1,000.
_LEAST_STATIC_OVER_WAVES = 0.01


@lru_cache(maxsize=4)
def static_stresses(model: Model, detail: Detail) -> dict[str, float]:
    """The still-water stress in MPa by condition: as given, or from the channels' static values.

    A principal stress is taken in the direction of the largest range between the two ends of the
    loading cycle, which need not be that of the waves.
    """
    assert model.offloading
    first, second = model.offloading.between
    stated = detail.static_stress_mpa
    components = {
        condition.name: np.array(
            [
                sum(weight * condition.static_loads[name] for name, weight in terms)
                for terms in detail.recipe.parts
            ]
        )
        for condition in model.service.conditions
        if condition.name not in stated
        and set(detail.recipe.channels) <= set(condition.static_loads)
    }

    def in_direction(angle_deg: float) -> dict[str, float]:
        weights = direction_weights(angle_deg) if detail.sector_deg else np.ones(1)
        return {name: float(weights @ found) for name, found in components.items()} | stated

    def static_range(angle_deg: float) -> float:
        stresses = in_direction(angle_deg)
        return abs(stresses[first] - stresses[second])

    return in_direction(
        worst_direction(static_range, detail.sector_deg) if detail.sector_deg else 0
    )


def low_cycle_values(
    model: Model, detail: Detail, trial: Trial, weibull_fit: Callable[[str], tuple[float, float]]
) -> Values:
    """`weibull_fit` gives a condition's own range at 1e-4 and shape, where they are not given."""
    offloading, given, low_cycle = model.offloading, detail, detail.low_cycle
    assert offloading
    assert low_cycle
    factor = trial.stress_factor * detail.low_cycle_factor
    waves = bki.WAVE_CYCLES_PER_YEAR * model.service.years / (2 * offloading.cycles)
    ends = {}
    for condition in model.service.conditions:
        if condition.name not in offloading.between:
            continue
        range_mpa = given.wave_range_mpa.get(condition.name)
        range_mpa = factor * (weibull_fit(condition.name)[0] if range_mpa is None else range_mpa)
        shape = given.weibull_shape or weibull_fit(condition.name)[1]
        ends[condition.name] = {
            "static_stress_mpa": factor * static_stresses(model, detail)[condition.name],
            "wave_range_mpa": range_mpa,
            "weibull_shape": shape,
            "median_largest_range_mpa": median_largest_range(range_mpa, shape, waves),
        }
    first, second = ends.values()
    static_mpa = abs(first["static_stress_mpa"] - second["static_stress_mpa"])
    elastic_mpa = static_mpa + sum(end["median_largest_range_mpa"] for end in (first, second)) / 2
    k_e = float(low_cycle.plasticity_factor(elastic_mpa))
    return {
        "offloading_cycles": offloading.cycles,
        "waves_per_half_cycle": waves,
        "nominal_stress_factor": detail.nominal_stress_factor,
        "offloading": ends,
        "static_range_mpa": static_mpa,
        "elastic_range_mpa": elastic_mpa,
        "k_m": low_cycle.plasticity_slope,
        "k_e": k_e,
        "pseudo_range_mpa": k_e * elastic_mpa,
        "low_cycle_curve": low_cycle.curve.name,
        "low_cycle_damage": offloading.cycles * float(low_cycle.damage(elastic_mpa)),
    }


def warn_of_validity(detail: Detail, pseudo_range_mpa: float) -> None:
    assert detail.low_cycle
    lowest, highest = detail.low_cycle.valid_range_mpa
    if not lowest <= pseudo_range_mpa <= highest:
        warn(
            f"Detail '{detail.name}': the pseudo range of {pseudo_range_mpa:.0f} MPa is outside "
            f"the low-cycle curve's validity, {lowest:.0f} to {highest:.0f} MPa (10,000 to 100 "
            "cycles). The curve is extended to it."
        )


def range_concerns(
    model: Model, detail: Detail, values: Values, own_range_mpa: Callable[[str], float | None]
) -> Iterator[Concern]:
    """Signs that the range of the loading cycle is larger than the one that was used.

    `own_range_mpa` gives a condition's wave range at 1e-4 from its transfer functions, if any.
    """
    low_cycle, damage, ends = detail.low_cycle, values["damage"], values["offloading"]
    assert low_cycle

    def with_more(finding: str, range_mpa: float) -> Concern:
        per_cycle = float(low_cycle.damage(values["elastic_range_mpa"] + range_mpa))
        added = values["offloading_cycles"] * per_cycle - values["low_cycle_damage"]
        return Concern("low-cycle-range", finding, damage, damage + added, serious=True)

    stresses = static_stresses(model, detail)
    span_mpa = detail.low_cycle_factor * float(np.ptp(list(stresses.values())))
    if span_mpa > 1.01 * values["static_range_mpa"]:
        finding = (
            f"its static stress spans {span_mpa:.3g} MPa over all the conditions, but only "
            f"{values['static_range_mpa']:.3g} MPa between those of offloading.between"
        )
        yield with_more(finding, span_mpa - values["static_range_mpa"])
    for name, end in ends.items():
        own_mpa = detail.low_cycle_factor * (own_range_mpa(name) or 0.0)
        if end["wave_range_mpa"] < own_mpa / 2:
            finding = (
                f"its wave_range_mpa in '{name}' is under half the {own_mpa:.3g} MPa that the "
                "transfer function gives"
            )
            waves = values["waves_per_half_cycle"]
            largest_mpa = median_largest_range(own_mpa, end["weibull_shape"], waves)
            yield with_more(finding, (largest_mpa - end["median_largest_range_mpa"]) / 2)
    wave_mpa = min(end["wave_range_mpa"] for end in ends.values()) / detail.low_cycle_factor
    for finding in _doubtful_static_loads(model, detail, wave_mpa):
        yield Concern.too_low("low-cycle-range", finding, damage, math.inf)


def _doubtful_static_loads(model: Model, detail: Detail, wave_range_mpa: float) -> Iterator[str]:
    """Loading manuals give kN m or t m, and often no sign. A load of zero is taken as meant."""
    assert model.offloading
    loads = {
        condition.name: [condition.static_loads[name] for name in detail.recipe.channels]
        for condition in model.service.conditions
        if condition.name in model.offloading.between
        and condition.name not in detail.static_stress_mpa
    }
    terms = [term for part in detail.recipe.parts for term in part]
    for name, values in loads.items():
        by_channel = dict(zip(detail.recipe.channels, values, strict=True))
        size_mpa = sum(abs(weight * by_channel[channel]) for channel, weight in terms)
        if 0 < size_mpa < _LEAST_STATIC_OVER_WAVES * wave_range_mpa:
            yield (
                f"the static loads in '{name}' give only {size_mpa:.2g} MPa, against a wave range "
                f"of {wave_range_mpa:.3g} MPa, which suggests a wrong unit"
            )
    if len(loads) == 2:
        first, second = loads.values()
        if first == second and any(first):
            yield "its static loads are the same at both ends of the cycle, as if a sign were lost"
