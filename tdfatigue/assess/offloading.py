"""The closed-form low-cycle damage of loading and offloading (BKI 9/C)."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from tdfatigue.assess.outcome import Values
from tdfatigue.assess.screening import Trial
from tdfatigue.errors import warn
from tdfatigue.fatigue.low_cycle import median_largest_range
from tdfatigue.fatigue.principal import direction_weights, worst_direction
from tdfatigue.rules import bki
from tdfatigue.scenario.model import Detail, Model


@lru_cache(maxsize=4)
def static_stresses(model: Model, detail: Detail) -> dict[str, float]:
    """The still-water stress in MPa by condition: as given, or from the channels' static values.

    A principal stress is taken in the direction of the largest range between the two ends of the
    loading cycle, which need not be that of the waves.
    """
    assert model.given.offloading
    first, second = model.given.offloading.between
    stated = detail.given.static_stress_mpa
    components = {
        condition.name: np.array(
            [
                sum(weight * condition.given.static[name] for name, weight in terms)
                for terms in detail.recipe.parts
            ]
        )
        for condition in model.service.conditions
        if condition.name not in stated
        and set(detail.recipe.channels) <= set(condition.given.static)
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
    offloading, given, low_cycle = model.given.offloading, detail.given, detail.low_cycle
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


def warn_of_wider_swings(model: Model, detail: Detail) -> None:
    """The closed form sees only the two ends of the loading cycle."""
    assert model.given.offloading
    stresses = static_stresses(model, detail)
    lowest, highest = sorted(stresses[name] for name in model.given.offloading.between)
    for name, stress_mpa in stresses.items():
        if max(lowest - stress_mpa, stress_mpa - highest) > 0.01 * (highest - lowest):
            warn(
                f"The static stress in '{name}' lies outside the range of offloading.between for "
                "some detail, and the low-cycle damage leaves that out. If the ship goes through "
                "it in each cycle, make it an end of the cycle, or add [lifetime]."
            )
