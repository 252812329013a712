"""Spikes and flat-lined stretches in measured series. They are flagged, never removed."""

import numpy as np

from tdfatigue.constants import Array

# Fewer equal samples than this are a coarse converter near a peak, not a dead gauge.
FLAT_SAMPLES = 50
FLAT_DURATION_S = 5.0


def find_spikes(samples: Array) -> Array:
    """The indices of the samples that stand far off the median of the five around them.

    A spike is off by more than ten times a large step (the 90th percentile), and by more than a
    robust standard deviation. The ringing after a slam does not reach that.
    """
    from scipy.ndimage import median_filter

    if len(samples) < 20:
        return np.empty(0, int)
    step = np.percentile(abs(np.diff(samples)), 90)
    deviation = np.subtract(*np.percentile(samples, [84, 16])) / 2
    offset = abs(samples - median_filter(samples, 5, mode="mirror"))
    return np.flatnonzero(offset > max(10 * step, deviation))


def equal_runs(samples: Array, least: float) -> list[tuple[int, int]]:
    """The first index and the length of each run of `least` or more equal samples.

    The runs at both ends are listed however short, since they may go on in a neighbouring file.
    """
    edges = np.concatenate([[0], np.flatnonzero(np.diff(samples)) + 1, [len(samples)]])
    lengths = np.diff(edges)
    wanted = lengths >= least
    wanted[[0, -1]] = True
    return list(zip(edges[:-1][wanted].tolist(), lengths[wanted].tolist(), strict=True))


def flat_share(samples: Array, time_step_s: float) -> float:
    """The share of a record's stretches of 15 s in which it does not change at all."""
    stretch = round(min(max(15 / time_step_s, 4), len(samples)))
    starts = np.arange(0, len(samples) - stretch + 1, stretch)
    flat = np.maximum.reduceat(samples, starts) == np.minimum.reduceat(samples, starts)
    return float(flat.mean())


def clipped_share(samples: Array) -> float:
    """The share of the samples that lie, three or more in a row, at the highest or lowest value.

    A floor of zero is left out, since that is what a dry pressure gauge reads.
    """
    rails = {samples.max(), samples.min()}
    if len(rails) == 1:
        return 0.0
    on_rails = [np.flatnonzero(samples == rail) for rail in rails - {0.0}]
    return sum(int(np.sum(at[2:] - at[:-2] == 2)) for at in on_rails) / len(samples)
