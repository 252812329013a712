"""The still-water stress of a detail in each loading condition of an FPSO (BKI 9/C.3.1)."""

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.principal import direction_weights, worst_direction
from tdfatigue.scenario.model import Detail, Model


def still_water_stresses_mpa(model: Model) -> Array:
    """By detail and loading condition, with NaN where the scenario does not give the stress."""
    stresses = (_by_condition_mpa(model, detail) for detail in model.details)
    names = [condition.name for condition in model.service.conditions]
    return np.array([[found.get(name, np.nan) for name in names] for found in stresses])


def _by_condition_mpa(model: Model, detail: Detail) -> dict[str, float]:
    """The stress as stated, or else the detail's weights times the channels' static loads.

    A principal stress is taken in the direction of the largest range between the two ends of the
    loading cycle, which need not be the direction in which the waves stress it most.
    """
    assert model.offloading
    first, second = model.offloading.between
    stated_mpa = detail.static_stress_mpa
    components_mpa = {
        condition.name: np.array(
            [
                sum(weight * condition.static_loads[name] for name, weight in terms)
                for terms in detail.recipe.parts
            ]
        )
        for condition in model.service.conditions
        if condition.name not in stated_mpa
        and set(detail.recipe.channels) <= set(condition.static_loads)
    }

    def in_direction_mpa(angle_deg: float) -> dict[str, float]:
        weights = direction_weights(angle_deg) if detail.sector_deg else np.ones(1)
        return {name: float(weights @ one) for name, one in components_mpa.items()} | stated_mpa

    def range_mpa(angle_deg: float) -> float:
        stresses_mpa = in_direction_mpa(angle_deg)
        return abs(stresses_mpa[first] - stresses_mpa[second])

    sector_deg = detail.sector_deg
    return in_direction_mpa(worst_direction(range_mpa, sector_deg) if sector_deg else 0)
