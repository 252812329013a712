"""A second count by fatpack, whose code shares nothing with ours."""

import numpy as np

from tdfatigue.constants import Array

# fatpack sorts samples into classes; this many move a range by under 1e-6 of the largest.
_LOAD_CLASSES = 1 << 20


def fatpack_count(series: Array, residue: str) -> tuple[Array, Array, Array]:
    """Count with fatpack and this residue rule. Returns each cycle's range, mean and count."""
    import fatpack

    if np.ptp(series) == 0:
        return np.empty(0), np.empty(0), np.empty(0)
    try:
        reversals, _ = fatpack.find_reversals(series, k=_LOAD_CLASSES)
    except IndexError:  # fatpack's answer to a series that never turns
        reversals = series[[0, -1]]
    closed, left = fatpack.find_rainflow_cycles(reversals)
    pairs, share = np.empty((0, 2)), 1.0
    if residue == "half":
        pairs, share = np.column_stack([left[:-1], left[1:]]), 0.5
    elif residue == "repeat":
        twice, _ = fatpack.find_reversals(np.tile(left, 2), k=_LOAD_CLASSES)
        pairs, _ = fatpack.find_rainflow_cycles(twice)
    closed, pairs = closed.reshape(-1, 2), pairs.reshape(-1, 2)
    both = np.concatenate([closed, pairs])
    counts = np.concatenate([np.ones(len(closed)), np.full(len(pairs), share)])
    return np.ptp(both, axis=1), both.mean(axis=1), counts
