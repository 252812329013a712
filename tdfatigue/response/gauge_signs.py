"""Signs that a measured record has lost part of its signal, though its samples look sound.

Each function takes one unbroken, finite stretch.
"""

from collections.abc import Sequence

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.faults import STRETCH_S, ramp_count

# A coarse converter also repeats a value, but it leaves it by less than so many of its own steps.
_JUMP_IN_STEPS = 8
_FEWEST_PEAKS, _FEWEST_HELD = 3, 8
_PROBES = 20_000
_EXTREME_SHARE, _LONGEST_PEAK_S = 0.05, 5.0


def clipped_peaks(samples: Array) -> int:
    """How many peaks are cut off at the highest or lowest value, if three or more are.

    A floor of zero is left out, since that is what a dry pressure gauge reads.
    """
    high, low = samples.max(), samples.min()
    rails = [(rail, other) for rail, other in ((high, low), (low, high)) if rail not in (0, other)]
    counts = [
        _flat_tops(samples, rail) or _piled_tops(samples, rail, other) for rail, other in rails
    ]
    return sum(count for count in counts if count >= _FEWEST_PEAKS)


def _flat_tops(samples: Array, rail: float) -> int:
    """The peaks that jump to the rail, and stay on it for three samples."""
    at = np.flatnonzero(samples[1:-2] == rail) + 1
    if len(at) < 3 * _FEWEST_PEAKS:
        return 0
    at = at[(samples[at - 1] != rail) & (samples[at + 1] == rail) & (samples[at + 2] == rail)]
    return int(np.sum(abs(rail - samples[at - 1]) > _JUMP_IN_STEPS * _least_step(samples)))


def _piled_tops(samples: Array, rail: float, other: float) -> int:
    """The peaks that reach a rail with noise on it, if the samples pile up there.

    The top hundredth of a sine's span has 2.4 times the samples of the next, and a sea's has fewer.
    """
    probes = samples[:: len(samples) // _PROBES + 1]
    level = rail - 0.1 * (rail - other)
    near = np.flatnonzero(probes > level if rail > other else probes < level)
    depth = (rail - probes[near]) / (rail - other)
    top, below = near[depth <= 0.01], np.sum((depth > 0.01) & (depth <= 0.02))
    if not 0 < 6 * below < len(top) or len(top) < 30:
        return 0
    # A ship at rest also piles up its samples, but it does not leave the level and return.
    visits = np.cumsum(np.diff(near, prepend=-2) > 1)
    return len(np.unique(visits[depth <= 0.01]))


def filled_s(samples: Array, time_step_s: float) -> float:
    """The time in which a record holds its last value or runs straight, as filled dropouts do."""
    stretch = round(max(STRETCH_S / time_step_s, 4))
    if len(samples) <= stretch:
        return 0.0
    return (stretch * ramp_count(samples, stretch) + _held_samples(samples)) * time_step_s


def _held_samples(samples: Array) -> int:
    # Any run that is long enough shows in these few samples, and nearly always there is none.
    probes = samples[:: _FEWEST_HELD // 2]
    if np.count_nonzero(probes[1:] == probes[:-1]) < len(probes) / 200:
        return 0
    ends = np.flatnonzero(samples[1:] != samples[:-1])
    lengths = np.diff(ends, prepend=-1)
    jumps = abs(samples[ends + 1] - samples[ends]) > _JUMP_IN_STEPS * _least_step(samples)
    return int(lengths[jumps & (lengths >= _FEWEST_HELD)].sum())


def _least_step(samples: Array) -> float:
    steps = abs(np.diff(samples))
    return float(steps[steps > 0].min(initial=np.inf))


def holes_at_peaks(parts: Sequence[Array], gaps_s: Sequence[float]) -> tuple[int, int]:
    """The short holes between these parts of a record: those at its extremes, and all of them."""
    beside = [
        (parts[at][-1], parts[at + 1][0])
        for at, gap_s in enumerate(gaps_s)
        if 0 < gap_s <= _LONGEST_PEAK_S
    ]
    if not beside:
        return 0, 0
    samples = np.concatenate(parts)
    probes = samples[:: len(samples) // _PROBES + 1]
    low, high = np.quantile(probes, [_EXTREME_SHARE, 1 - _EXTREME_SHARE])
    return sum(min(pair) > high or max(pair) < low for pair in beside), len(beside)


def are_more_than_chance(at_peaks: int, holes: int) -> bool:
    """Whether so many of the holes would not lie at the extremes if they fell at random."""
    expected = 2 * _EXTREME_SHARE * holes
    return bool(at_peaks > expected + 4 * np.sqrt(expected) + _FEWEST_PEAKS)
