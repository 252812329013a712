"""The sampling interval of a counted damage, from the scatter between its realisations."""

from collections.abc import Hashable, Sequence

import numpy as np

from tdfatigue.assess.counted import Counted
from tdfatigue.constants import Array
from tdfatigue.fatigue.estimators import ratio


def relative_half_widths(conditions: Sequence[Counted]) -> Array | None:
    """For each detail, half the 95 % interval over the damage; None if there is no replicate.

    Wave heights and conditions that share a random stream rise and fall together, so they are
    summed first. Only the streams are independent, and their variances add.
    """
    from scipy.special import stdtrit

    streams: dict[Hashable, Array] = {}
    for counted in conditions:
        for key, values in counted.streams.items():
            streams[key] = streams.get(key, 0) + values
    counts = np.array([len(values) for values in streams.values()])[:, None]
    if counts.min() < 2:
        return None
    total = np.sum([values.mean(axis=0) for values in streams.values()], axis=0)
    variances = np.array([ratio(v, total[None]).var(axis=0, ddof=1) for v in streams.values()])
    variances /= counts
    variance = variances.sum(axis=0)
    # Welch's 1947 degrees of freedom; Satterthwaite's are far too few with two realisations.
    freedom = ratio(variance**2, np.sum(variances**2 / (counts + 1), axis=0), 3.0) - 2
    return stdtrit(np.maximum(freedom, 1), 0.975) * np.sqrt(variance)
