"""Miner's sum and the range histogram of one set of cycles, at many stress scales at once."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.curves import SNCurve, branches, cycle_damage

CurveShares = Sequence[tuple[float, SNCurve]]

# The histogram serves plots and trial stress factors. Miner's sum never uses its bins.
BIN_EDGES_MPA = 2.0 ** (np.arange(-6 * 16, 14 * 16 + 1) / 16)
BIN_CENTRES_MPA = np.sqrt(BIN_EDGES_MPA[1:] * BIN_EDGES_MPA[:-1])


def mixed_cycle_damage(curves: CurveShares, range_mpa: Array) -> Array:
    """The damage of one cycle of each range, where each S-N curve holds for a share of the life."""
    return np.asarray(sum(share * cycle_damage(curve, range_mpa) for share, curve in curves))


def tally(
    ranges: Array, counts: Array, scales: Array, curves: CurveShares, gate_mpa: float
) -> tuple[Array, Array]:
    """Miner's sum and the cycles in each histogram bin, for each factor `scales` on the ranges."""
    from tdfatigue.fatigue.kernels import add_cycles

    damage, bins = np.zeros(len(scales)), np.zeros((len(scales), len(BIN_CENTRES_MPA)))
    table = _branch_table(tuple(curves))
    add_cycles(ranges, counts, scales, table, gate_mpa, BIN_EDGES_MPA, damage, bins)
    return damage, bins


@lru_cache(maxsize=256)
def _branch_table(curves: CurveShares) -> Array:
    rows = [(share / a, *rest) for share, curve in curves for a, *rest in branches(curve)]
    return np.array(rows, float)
