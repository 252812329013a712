"""The sampling interval of a counted damage, from the scatter between its realisations."""

from collections.abc import Hashable, Sequence

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.estimators import ratio
from tdfatigue.scenario.detail_arrays import Details
from tdfatigue.simulation.counted import Counted
from tdfatigue.simulation.record_count import FEWEST_REPLICATES


def has_replicates(conditions: Sequence[Counted]) -> bool:
    """Whether every sea state has two records or more."""
    return all(len(values) > 1 for counted in conditions for values in counted.streams.values())


def half_widths(conditions: Sequence[Counted], effects: Sequence[Array]) -> Array:
    """For each detail, half the 95 % interval of a damage that rests on these counts.

    `effects` has, for each condition, the change in that damage per unit of counted damage, by
    detail and variant.

    Wave heights and conditions that share a random stream rise and fall together, so they are
    summed first. Only the streams are independent, and their variances add. Where a stream has
    one record, or all have few, the stretches of each record stand in for realisations. For a
    synthesised record that errs wide, because its stretches scatter more than whole records do.
    """
    from scipy.special import stdtrit

    records = {key: len(values) for one in conditions for key, values in one.streams.items()}
    few = sum(records.values()) - len(records) < FEWEST_REPLICATES
    few = few and all(counted.job.in_blocks for counted in conditions)
    streams: dict[Hashable, Array] = {}
    for counted, effect in zip(conditions, effects, strict=True):
        for key, values in counted.streams.items():
            if few or len(values) == 1:
                values = np.concatenate(list(counted.blocks[key].values()))
            streams[key] = streams.get(key, 0) + np.sum(values * effect, axis=2)
    counts = np.array([len(values) for values in streams.values()])[:, None]
    # Any scale will do, as long as the fourth powers below stay in range.
    scale = np.max([abs(values).max(axis=0) for values in streams.values()], axis=0)
    variances = np.array([ratio(v, scale[None]).var(axis=0, ddof=1) for v in streams.values()])
    variances /= counts
    variance = variances.sum(axis=0)
    # Welch's 1947 degrees of freedom; Satterthwaite's are far too few with two realisations.
    freedom = ratio(variance**2, np.sum(variances**2 / (counts + 1), axis=0), 3.0) - 2
    return np.asarray(stdtrit(np.maximum(freedom, 1), 0.975) * np.sqrt(variance) * scale)


def relative_half_widths(conditions: Sequence[Counted], details: Details) -> Array:
    """For each of all the details, half the 95 % interval of its counted damage, as a share."""
    whole_only = [np.eye(len(counted.job.variants))[0] for counted in conditions]
    damage = np.sum([counted.damage(details) for counted in conditions], axis=0)
    return ratio(half_widths(conditions, whole_only), damage)
