"""Signs that the stress range of an FPSO's loading cycle is larger than the one that was used."""

from collections.abc import Iterator

import numpy as np

from tdfatigue.assess.checks.concerns import Concerns, concerns, too_low
from tdfatigue.assess.offloading import LowCycleDamage, cycle_damage, low_cycle_models
from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.fatigue.low_cycle import median_largest_range
from tdfatigue.scenario.detail_arrays import Details, numbers, rows_by_key
from tdfatigue.scenario.model import Model

# Still-water loads are up to ten times the wave loads, and a wrong unit divides them by 1,000.
_LEAST_STATIC_OVER_WAVES = 0.01


def warn_of_extended_curve(details: Details, pseudo_range_mpa: Array) -> None:
    for low_cycle, rows in rows_by_key(low_cycle_models(details)):
        (lowest, highest), own_mpa = low_cycle.valid_range_mpa, pseudo_range_mpa[rows]
        for row in rows[(own_mpa < lowest) | (own_mpa > highest)]:
            warn(
                f"Detail '{details.members[row].name}': the pseudo range of "
                f"{pseudo_range_mpa[row]:.0f} MPa is outside the low-cycle curve's validity, "
                f"{lowest:.0f} to {highest:.0f} MPa (10,000 to 100 cycles). The curve is extended "
                "to it."
            )


def loading_cycle_concerns(
    model: Model, details: Details, low: LowCycleDamage, damage: Array, still_water_mpa: Array
) -> Iterator[Concerns]:
    """`still_water_mpa` has each detail's static stress in each loading condition, where known."""

    def damage_with(more_range_mpa: Array) -> Array:
        one_cycle = cycle_damage(details, low.elastic_range_mpa + more_range_mpa.clip(0))[1]
        return damage + low.offloading_cycles * one_cycle - low.low_cycle_damage

    factor = numbers(detail.low_cycle_factor for detail in details)
    span_mpa = factor * (np.fmax.reduce(still_water_mpa, 1) - np.fmin.reduce(still_water_mpa, 1))
    yield concerns(
        "low-cycle-range",
        span_mpa > 1.01 * low.static_range_mpa,
        "its static stress spans {span:.3g} MPa over all the conditions, but only {used:.3g} MPa "
        "between those of offloading.between",
        damage,
        damage_with(span_mpa - low.static_range_mpa),
        span=span_mpa,
        used=low.static_range_mpa,
    )
    for name, end in low.offloading.items():
        derived_mpa = np.nan_to_num(end.derived_range_mpa)
        largest_mpa = median_largest_range(derived_mpa, end.weibull_shape, low.waves_per_half_cycle)
        yield concerns(
            "low-cycle-range",
            end.wave_range_mpa < derived_mpa / 2,
            "its wave_range_mpa in '{name}' is under half the {derived:.3g} MPa that the transfer "
            "function gives",
            damage,
            damage_with((largest_mpa - end.median_largest_range_mpa) / 2),
            name=name,
            derived=derived_mpa,
        )
    wave_mpa = np.min([end.wave_range_mpa for end in low.offloading.values()], axis=0) / factor
    yield from _static_load_concerns(model, details, wave_mpa, damage)


def _static_load_concerns(
    model: Model, details: Details, wave_range_mpa: Array, damage: Array
) -> Iterator[Concerns]:
    """Loading manuals give kN m or t m, and often no sign. A load of zero is taken as meant."""
    assert model.offloading
    ends = [one for one in model.service.conditions if one.name in model.offloading.between]
    # For each end and detail, the weight and the static load of each term of the stress
    terms = [
        [
            [(w, end.static_loads[name]) for part in detail.recipe.parts for name, w in part]
            if end.name not in detail.static_stress_mpa
            else []
            for detail in details
        ]
        for end in ends
    ]
    for end, by_detail in zip(ends, terms, strict=True):
        size_mpa = numbers(sum(abs(weight * load) for weight, load in own) for own in by_detail)
        yield too_low(
            "low-cycle-range",
            (size_mpa > 0) & (size_mpa < _LEAST_STATIC_OVER_WAVES * wave_range_mpa),
            "the static loads in '{name}' give only {size:.2g} MPa, against a wave range of "
            "{waves:.3g} MPa, which suggests a wrong unit",
            damage,
            name=end.name,
            size=size_mpa,
            waves=wave_range_mpa,
        )
    alike = [a == b and any(load for _, load in a) for a, b in zip(*terms, strict=True)]
    finding = "its static loads are the same at both ends of the cycle, as if a sign were lost"
    yield too_low("low-cycle-range", np.array(alike), finding, damage)
