"""Damage and range histogram of one set of cycles at many stress scales at once."""

from collections.abc import Sequence

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.curves import SNCurve, branches, cycle_damage

CurveShares = Sequence[tuple[float, SNCurve]]

# Sixteen bins to the octave, for plots and for trial stress factors. Damage is never binned.
BIN_EDGES_MPA = 2.0 ** (np.arange(-6 * 16, 14 * 16 + 1) / 16)
BIN_CENTRES_MPA = np.sqrt(BIN_EDGES_MPA[1:] * BIN_EDGES_MPA[:-1])


def mixed_cycle_damage(curves: CurveShares, range_mpa: Array) -> Array:
    return np.sum([share * cycle_damage(curve, range_mpa) for share, curve in curves], axis=0)


def tally(
    ranges: Array, counts: Array, scales: Array, curves: CurveShares, gate_mpa: float
) -> tuple[Array, Array]:
    """For each scale on the ranges: Miner's sum, and the cycles in each bin.

    With the ranges in order, each branch of a curve takes a slice of them whatever the scale, so
    one running sum per branch serves all scales.
    """
    order = np.argsort(ranges)
    ranges, counts = ranges[order], counts[order]

    def below(terms: Array, edges_mpa: Array) -> Array:
        position = ranges.searchsorted(np.maximum(edges_mpa, gate_mpa) / scales[:, None])
        return np.concatenate([[0.0], np.cumsum(terms)])[position]

    damage = np.zeros(len(scales))
    for share, curve in curves:
        for intercept, slope, lowest, highest in branches(curve):
            sums = below(counts * ranges**slope, np.array([lowest, highest]))
            damage += share / intercept * scales**slope * (sums[:, 1] - sums[:, 0])
    return damage, np.diff(below(counts, BIN_EDGES_MPA))
