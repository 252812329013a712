"""Flat-lined, filled and clipped stretches in measured series."""

import numpy as np

from tdfatigue.constants import Array

# Fewer equal samples than this are a coarse converter near a peak, not a dead gauge.
FLAT_SAMPLES = 50
_FLAT_DURATION_S = 5.0

# No response to waves stays constant or straight for so long.
STRETCH_S = 15.0


def equal_runs(samples: Array, least: float) -> list[tuple[int, int]]:
    """The first index and the length of each run of `least` or more equal samples.

    The runs at both ends are listed however short, since they may go on in a neighbouring file.
    """
    # Repeats are rare and changes are not, so only the ends of the repeats are looked up.
    repeats = np.concatenate([[False], samples[1:] == samples[:-1], [False]])
    first, last = np.flatnonzero(repeats[1:] != repeats[:-1]).reshape(-1, 2).T
    lengths, end = last - first + 1, len(samples) - 1
    wanted = (lengths >= least) | (first == 0) | (last == end)
    runs = list(zip(first[wanted].tolist(), lengths[wanted].tolist(), strict=True))
    alone = {(index, 1) for index in (0, end) if not repeats[index : index + 2].any()}
    return sorted([*runs, *alone])


def shortest_flat_line(time_step_s: float) -> float:
    """The number of equal samples from which a gauge counts as dead."""
    return max(FLAT_SAMPLES, _FLAT_DURATION_S / time_step_s)


def flat_share(samples: Array, time_step_s: float) -> float:
    """The share of a record that is a dropout, filled with one value or with a straight line.

    One value counts if it is as long as a gauge's flat line, and in any case from 15 s.
    """
    stretch = round(min(max(STRETCH_S / time_step_s, 4), len(samples)))
    least = min(stretch, shortest_flat_line(time_step_s))
    constant = sum(length for _, length in equal_runs(samples, least) if length >= least)
    return min((constant + stretch * ramp_count(samples, stretch)) / len(samples), 1.0)


def ramp_count(samples: Array, stretch: int) -> int:
    """How many stretches of so many samples rise or fall along a straight line."""
    from tdfatigue.response.window_kernels import straight_windows

    return straight_windows(np.require(samples, float, ["C", "W"]), stretch) if stretch > 1 else 0


def clipped_share(samples: Array) -> float:
    """The share of the samples that lie, three or more in a row, at the highest or lowest value.

    A floor of zero is left out, since that is what a dry pressure gauge reads.
    """
    rails = {samples.max(), samples.min()}
    if len(rails) == 1:
        return 0.0
    on_rails = [np.flatnonzero(samples == rail) for rail in rails - {0.0}]
    return sum(int(np.sum(at[2:] - at[:-2] == 2)) for at in on_rails) / len(samples)
