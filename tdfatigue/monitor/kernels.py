"""The compiled loops of a long count. A noisy gauge closes a cycle at every third sample."""

import numpy as np

from tdfatigue.compiling import kernel
from tdfatigue.constants import Array


@kernel()
def _power(size: float, slope: float) -> float:
    # The usual slopes are multiplied out, which is many times quicker.
    cube = size * size * size
    return cube if slope == 3 else cube * size * size if slope == 5 else float(size**slope)


@kernel(inline="always")
def _cycle_damage(size: float, branches: Array) -> float:
    branch = 0
    while size < branches[branch, 2]:
        branch += 1
    return float(_power(size, branches[branch, 1]) / branches[branch, 0])


@kernel()
def add_cycles(
    cycles: tuple[Array, Array, Array, Array], branches: Array, period_starts: Array, sums: Array
) -> tuple[float, float]:
    """Add each cycle to the damage and the largest range in the row of `sums` for its period.

    `cycles` has the ranges, the counts and the samples of both reversals. `branches` has a row of
    intercept, slope and lowest range for each branch of the S-N curve. Returns the number of
    cycles, and the sum of their ranges to the power of the first slope.
    """
    ranges, counts, starts, ends = cycles
    cycle_count = power_sum = 0.0
    period, last = 0, len(period_starts) - 1
    for i in range(len(ranges)):
        sample = max(starts[i], ends[i])
        if sample < period_starts[period] or (
            period < last and sample >= period_starts[period + 1]
        ):
            period = int(np.searchsorted(period_starts, sample, "right")) - 1
        cycle_count += counts[i]
        power_sum += counts[i] * _power(ranges[i], branches[0, 1])
        sums[period, 0] += counts[i] * _cycle_damage(ranges[i], branches)
        sums[period, 1] = max(sums[period, 1], ranges[i])
    return cycle_count, power_sum


@kernel()
def block_sums(ranges: Array, bounds_s: Array, blocks: Array, branches: Array) -> Array:
    """The rows of an `Activity`, from the range, the bounds and the block of each window."""
    rows, row = np.zeros((len(ranges), 6)), -1
    for i in range(len(ranges)):
        if row < 0 or rows[row, 0] != blocks[i]:
            row += 1
            rows[row, 0], rows[row, 4] = blocks[i], bounds_s[i]
        seconds = bounds_s[i + 1] - bounds_s[i]
        rows[row, 1] += seconds
        rows[row, 2] += seconds * _cycle_damage(ranges[i], branches)
        rows[row, 3] += seconds * ranges[i] ** 2
        rows[row, 5] = bounds_s[i + 1]
    return rows[: row + 1].copy()
