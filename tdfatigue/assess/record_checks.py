"""What can be wrong with the way in which records are sampled and counted."""

from collections.abc import Iterator

import numpy as np

from tdfatigue.assess.counted import Counted
from tdfatigue.assess.doubts import UNKNOWN_FACTOR, Concern
from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.rules import kr
from tdfatigue.scenario.model import Model

# With no hull vibration in the record, this step is enough; docs/validation.md shows the loss.
_LONGEST_RIGID_STEP_S = 0.1

# A record of fewer waves loses over 2 % of its damage with the cycles that its ends cut.
_FEWEST_WAVES = 20


def warn_of_shortfalls(counted: Counted) -> None:
    """Against KR 1/402, whose figures serve for all records."""
    facts, condition = counted.facts, counted.condition
    demands = [kr.duration_demand(facts.duration_s), kr.component_demand(facts.components)]
    if counted.vibrates:
        demands.append(kr.time_step_demand(facts.time_step_s))
    faults = [str(demand) for demand in demands if demand.met is False]
    if not counted.vibrates and facts.time_step_s > _LONGEST_RIGID_STEP_S * 1.001:
        faults.append(
            f"a time step of {facts.time_step_s:.4g} s. Over {_LONGEST_RIGID_STEP_S} s, samples "
            "miss the peaks and the damage comes out low."
        )
    if (samples := _samples_to_a_vibration(counted)) < 10:
        faults.append(
            f"only {samples:.1f} samples to a period of the hull mode. Shorten the time step, and "
            "check that natural_frequency_hz is in Hz."
        )
    for fault in faults:
        warn(f"Condition '{condition.name}' has {fault}")


def _samples_to_a_vibration(counted: Counted) -> float:
    return 1 / (counted.time_step_s * (counted.condition.natural_frequency_hz or 1e-9))


def record_concerns(
    model: Model, counted: Counted, damage: Array, own_damage: Array
) -> Iterator[tuple[int, Concern]]:
    """Each with its detail's number. `own_damage` is this condition's part of each `damage`."""
    place = f"in condition '{counted.condition.name}'"

    def raised(index: int, factor: float) -> float:
        return float(damage[index] + (factor - 1) * own_damage[index])

    for index, detail in enumerate(model.details):
        counted_damage, uncut = counted.damage(index), counted.uncut_damage(index)
        if uncut > counted_damage * (1 + 1e-9):
            lost = 1 - counted_damage / uncut
            finding = f"{place}, the cycles that are left out do {100 * lost:.3g} % of the damage"
            highest = raised(index, uncut / counted_damage) if counted_damage else np.inf
            yield index, Concern("left-out-cycles", finding, damage[index], highest, lost > 0.1)
        # Samples miss a peak by (w dt)^2 / 24 of its height. Twice that allows for sharper peaks.
        roughness = counted.roughness(index)
        factor = 1 + 2 * detail.steepest_slope * roughness / 24
        if _samples_to_a_vibration(counted) < 4 or (roughness > 1 and not counted.imported):
            factor = UNKNOWN_FACTOR
        finding = f"{place}, samples {counted.time_step_s:.3g} s apart miss the peaks of the stress"
        yield index, Concern("time-step", finding, damage[index], raised(index, factor))
        if counted.fewest_waves < _FEWEST_WAVES:
            finding = f"{place}, a record lasts only {counted.fewest_waves:.2g} wave periods"
            lowest = raised(index, 0.25)
            yield index, Concern("short-record", finding, lowest, np.inf, serious=True)
