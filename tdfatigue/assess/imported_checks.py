"""Signs that an imported record is not what its row in the list says it is."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from tdfatigue.assess.counted import Counted
from tdfatigue.assess.doubts import Concern
from tdfatigue.assess.level_checks import FEW
from tdfatigue.assess.screening import Screening
from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.fatigue.estimators import ratio
from tdfatigue.scenario.model import Model, used_channels
from tdfatigue.scenario.response import StressRecipe
from tdfatigue.simulation.job import RIGID, Record
from tdfatigue.simulation.slow_stress import slow_stress

# One record may be this factor from its transfer function's standard deviation.
_LEVEL_FACTOR = 2.0
# All together may have this share of the narrow-band damage that it gives. Rainflow counts some
# 15 % less than that by itself, and the rest allows for scatter and a nonlinear solver.
_LEAST_SHARE_OF_PREDICTED = 0.65
# The rigid twins may have this many times that damage, before they seem to hold vibration.
_MOST_RIGID_OVER_PREDICTED = 1.35
# With no transfer function, no heading or period explains this factor between two records.
_FACTOR_BETWEEN_RECORDS = 200.0
# A sea state with less of a detail's damage is one in which that detail is quiet.
_NEGLIGIBLE_SHARE = 0.002
# The longest period of a stress over that of its sea, with the waves ahead or abeam, and astern
_LONGEST_PERIOD_RATIO, _LONGEST_PERIOD_RATIO_ASTERN = 3.0, 10.0
_CALM_HS_M = 0.01

Found = Iterator[tuple[int, Concern]]


def imported_concerns(model: Model, counted: Counted, damage: Array) -> Found:
    """Each with the number of its detail, whose damage stands in `damage`."""
    screening = None
    if counted.condition.responses:
        screening = Screening(
            model.service,
            counted.condition,
            model.details,
            rigid=counted.vibrates,
            long_crested=not counted.condition.records[0].reading.short_crested,
        )
    yield from _dead_channels(model, counted, screening, damage)
    yield from _clipped_channels(model, counted, damage)
    yield from _time_bases(counted, damage)
    if screening:
        yield from _levels_against_transfer(model, counted, screening, damage)
    else:
        yield from _levels_against_each_other(counted, damage)
        yield from _records_used_twice(model, counted, damage)


def _dead_channels(
    model: Model, counted: Counted, screening: Screening | None, damage: Array
) -> Found:
    names = used_channels(model.details)
    flat = np.array([signs.flat_shares for signs in counted.imported])
    sea_states = [signs.sea_state for signs in counted.imported]
    flat[model.service.climate.hs_m[sea_states] < _CALM_HS_M] = 0
    for column in np.flatnonzero(flat.any(axis=0)).tolist():
        if names[column] in counted.condition.sea_pressure:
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
    for index, share, channel, record in _worst_channels(model, counted, flat):
        time = "at all" if share == 1 else f"for {100 * share:.3g} % of the time"
        finding = f"the channel '{channel}' does not change {time} in {record}"
        # A gauge that is dead for long is seldom sound for the rest of the time.
        factor = 1 / (1 - share) if share < 0.2 else np.inf
        yield index, Concern.too_low("dead-record", finding, damage[index], factor)


def _clipped_channels(model: Model, counted: Counted, damage: Array) -> Found:
    clipped = np.array([signs.clipped_shares for signs in counted.imported])
    wetted = [name in counted.condition.sea_pressure for name in used_channels(model.details)]
    clipped[:, wetted] = 0
    for index, share, channel, record in _worst_channels(model, counted, clipped):
        finding = (
            f"the channel '{channel}' is cut off for {100 * share:.2g} % of the time in {record}"
        )
        # Cutting off 1 % of a Gaussian stress takes a fifth of its damage at a slope of 5, and
        # cutting off 10 % three quarters. This factor lies above both.
        highest = damage[index] * (1 + 50 * share)
        yield index, Concern("clipped-record", finding, damage[index], highest, share > 0.005)


def _worst_channels(
    model: Model, counted: Counted, shares: Array
) -> Iterator[tuple[int, float, str, Record]]:
    """For each detail that has any of `shares` (by record and channel): its largest, and where."""
    columns = {name: column for column, name in enumerate(used_channels(model.details))}
    for index, detail in enumerate(model.details):
        own = shares[:, [columns[name] for name in detail.recipe.channels]]
        if own.any():
            row, column = divmod(int(own.argmax()), own.shape[1])
            channel = detail.recipe.channels[column]
            yield index, float(own.max()), channel, counted.imported[row].record


def _time_bases(counted: Counted, damage: Array) -> Found:
    """Times in milliseconds or in sample numbers stretch a record, and so thin out its cycles."""
    for signs in counted.imported:
        record, sea = signs.record, signs.record.sea
        if signs.time_step_s > sea.period_s / 3:
            finding = (
                f"{record} has a time step of {signs.time_step_s:.3g} s, too long for its waves"
            )
            for index, own in enumerate(damage):
                yield index, Concern.too_low("time-step", finding, own, np.inf)
            continue
        astern = np.cos(np.radians(sea.heading_deg)) > 0.01 or record.slow
        ratios = signs.crossing_period_s / sea.period_s
        longest = _LONGEST_PERIOD_RATIO_ASTERN if astern else _LONGEST_PERIOD_RATIO
        for index in np.flatnonzero(ratios > longest).tolist():
            period_s = signs.crossing_period_s[index]
            finding = (
                f"the stress in {record} has a period of {period_s:.3g} s, far beyond its waves"
            )
            # At speed, a ship may meet the waves twice as often as their own period says.
            yield index, Concern.too_low("record-period", finding, damage[index], 2 * ratios[index])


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
        if not low.any() and (expected_damage := float(predicted[counted.covered].sum())):
            for concern in _against_predicted(
                model, counted, index, expected_damage, damage[index]
            ):
                yield index, concern


def _against_predicted(
    model: Model, counted: Counted, index: int, predicted: float, damage: float
) -> Iterator[Concern]:
    """All records together may be well off, though each is within its factor of 2 in stress."""
    place = f"in condition '{counted.condition.name}'"
    whole = counted.damage(index)
    waves = min(whole, counted.damage(index, RIGID)) if counted.vibrates else whole
    # What a gate leaves out is another doubt.
    share = waves / predicted * counted.uncut_damage(index) / whole if whole else 0.0
    if 0 < share < _LEAST_SHARE_OF_PREDICTED and not model.details[index].correction:
        finding = (
            f"{place}, the waves in the records do only {100 * share:.2g} % of the damage "
            "that the transfer function predicts for their sea states"
        )
        yield Concern.too_low("record-level", finding, damage, 1 / share)
    if model.method in ("comparative", "head-sea"):
        excess = counted.damage(index, RIGID) / predicted
        if excess > _MOST_RIGID_OVER_PREDICTED:
            finding = (
                f"{place}, the rigid reference does {excess:.2g} times the damage that the "
                "transfer function predicts, so vibration may have been left in it"
            )
            yield Concern.too_low("rigid-reference", finding, damage, excess)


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
    signs = [one for one in counted.imported if one.record.sea.hs_m >= _CALM_HS_M]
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


def _records_used_twice(model: Model, counted: Counted, damage: Array) -> Found:
    """One record may serve two mirrored headings, but not two wave heights."""
    heights: dict[Hashable, list[float]] = {}
    for signs in counted.imported:
        source = signs.record.imported
        assert source
        key = source.file.checksum, source.start_s, source.end_s
        heights.setdefault(key, []).append(max(signs.record.sea.hs_m, _CALM_HS_M))
    lowest, highest = max(
        ((min(own), max(own)) for own in heights.values()), key=lambda p: p[1] / p[0]
    )
    if highest > lowest:
        finding = f"one record is listed for wave heights of both {lowest:g} and {highest:g} m"
        for index, detail in enumerate(model.details):
            factor = (highest / lowest) ** detail.steepest_slope
            yield index, Concern.too_low("record-level", finding, damage[index], factor)
