"""What can be wrong with the records that a counted damage rests on."""

from collections.abc import Iterator, Sequence

import numpy as np

from tdfatigue.assess.counted import Counted
from tdfatigue.assess.doubts import UNKNOWN_FACTOR, Concern
from tdfatigue.assess.job import RIGID
from tdfatigue.assess.level_checks import FEW
from tdfatigue.assess.screening import Screening
from tdfatigue.assess.slow_stress import slow_stress
from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.fatigue.estimators import ratio
from tdfatigue.rules import kr
from tdfatigue.scenario.model import Model, used_channels
from tdfatigue.scenario.response import StressRecipe

# With no hull vibration in the record, this step is enough; docs/validation.md shows the loss.
_LONGEST_RIGID_STEP_S = 0.1

# A record of fewer waves loses over 2 % of its damage with the cycles that its ends cut.
_FEWEST_WAVES = 20

# A record may be this factor from its transfer function's standard deviation.
_LEVEL_FACTOR = 2.0
# With no transfer function, no heading or period explains this factor between two records.
_FACTOR_BETWEEN_RECORDS = 200.0
# A sea state with less of a detail's damage is one in which that detail is quiet.
_NEGLIGIBLE_SHARE = 0.002

Found = Iterator[tuple[int, Concern]]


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
    return 1 / (counted.time_step_s * (counted.condition.given.natural_frequency_hz or 1e-9))


def record_concerns(model: Model, counted: Counted, damage: Array, own_damage: Array) -> Found:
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
    if counted.imported:
        screening = None
        if counted.condition.responses:
            long_crested = not counted.condition.records[0].reading.short_crested
            screening = Screening(
                model.service,
                counted.condition,
                model.details,
                rigid=counted.vibrates,
                long_crested=long_crested,
            )
        yield from _dead_channels(model, counted, screening, damage)
        if screening:
            yield from _levels_against_transfer(model, counted, screening, damage)
        else:
            yield from _levels_against_each_other(counted, damage)


def _dead_channels(
    model: Model, counted: Counted, screening: Screening | None, damage: Array
) -> Found:
    names = used_channels(model.details)
    flat = np.array([signs.flat_shares for signs in counted.imported])
    sea_states = [signs.sea_state for signs in counted.imported]
    flat[model.service.climate.hs_m[sea_states] < 0.01] = 0
    for column in np.flatnonzero(flat.any(axis=0)).tolist():
        if names[column] in counted.condition.given.sea_pressure:
            # A point near the waterline is dry for minutes on end in a low sea.
            flat[:, column] *= flat[:, column].min() == 1
        elif screening:
            # Such as torsion in long-crested head seas, where there is none
            deviation = screening.moments(StressRecipe.of([{names[column]: 1.0}])).deviation
            per_metre = deviation / model.service.climate.hs_m
            flat[per_metre[sea_states] <= 0.01 * per_metre.max(), column] = 0
    never_stressed = (flat == 1).all(axis=0)
    if never_stressed.mean() <= FEW:
        flat[:, never_stressed] = 0
    columns = {name: column for column, name in enumerate(names)}
    for index, detail in enumerate(model.details):
        own = flat[:, [columns[name] for name in detail.recipe.channels]]
        if share := float(own.max()):
            row, column = divmod(int(own.argmax()), own.shape[1])
            time = "at all" if share == 1 else f"for {100 * share:.3g} % of the time"
            finding = (
                f"the channel '{detail.recipe.channels[column]}' does not change {time} in "
                f"{counted.imported[row].record}"
            )
            # A gauge that is dead for long is seldom sound for the rest of the time.
            factor = 1 / (1 - share) if share < 0.2 else np.inf
            yield index, Concern.too_low("dead-record", finding, damage[index], factor)


def _levels_against_transfer(
    model: Model, counted: Counted, screening: Screening, damage: Array
) -> Found:
    sea_states = [signs.sea_state for signs in counted.imported]
    wave_variant = counted.job.variants.index(RIGID) if counted.vibrates else 0
    warned: set[int] = set()
    for index, detail in enumerate(model.details):
        variance = screening.moments(detail.recipe)[0][sea_states]
        expected = np.sqrt(variance + _slow_variances(counted, index))
        found = np.array([signs.deviation_mpa[index] for signs in counted.imported])
        # The whole record may well lie above the rigid prediction, but not below it.
        lowest, highest = found.min(axis=1), found[:, wave_variant]
        low, high = lowest * _LEVEL_FACTOR < expected, highest > _LEVEL_FACTOR * expected
        if not (low | high).any():
            continue
        predicted = screening.damage(detail, "narrow-band")
        low &= _matters(predicted, sea_states)
        high &= _matters(counted.by_sea_state(index), sea_states)
        for row in np.flatnonzero(low | high).tolist():
            finding = (
                f"{counted.imported[row].record} has a wave-frequency standard deviation of "
                f"{(highest if high[row] else lowest)[row]:.3g} MPa, but the transfer function "
                f"gives {expected[row]:.3g} MPa"
            )
            if row not in warned:
                warned.add(row)
                warn(f"Detail '{detail.name}': {finding}. Check the record's unit and heading.")
            yield index, Concern("record-level", finding, 0 if high[row] else damage[index], np.inf)


def _matters(damage: Array, sea_states: Sequence[int]) -> Array:
    """For each record, whether its sea state holds a real share of the recorded ones' damage."""
    return damage[sea_states] > _NEGLIGIBLE_SHARE * damage[np.unique(sea_states)].sum()


def _slow_variances(counted: Counted, index: int) -> Array:
    variances = np.zeros(len(counted.imported))
    for row, signs in enumerate(counted.imported):
        motions = {name: found[0] for name, found in signs.record.slow.items()}
        if slow := slow_stress(counted.job.details[index], motions):
            variances[row] = slow.weight**2 * slow.motion.spectrum.moment(0)
    return variances


def _levels_against_each_other(counted: Counted, damage: Array) -> Found:
    """One record in another unit than the rest."""
    signs = [one for one in counted.imported if one.record.sea.hs_m >= 0.01]
    if not signs:
        return
    per_metre = np.array([one.deviation_mpa.min(axis=1) / one.record.sea.hs_m for one in signs])
    factors = ratio(np.broadcast_to(per_metre.max(axis=0), per_metre.shape), per_metre)
    for index in np.flatnonzero(factors.max(axis=0) > _FACTOR_BETWEEN_RECORDS).tolist():
        quiet, loud = signs[factors[:, index].argmax()], signs[per_metre[:, index].argmax()]
        finding = (
            f"for its wave height, {quiet.record} has {factors[:, index].max():.0f} times less "
            f"stress than {loud.record}"
        )
        yield index, Concern.too_low("record-level", finding, damage[index], np.inf)
