"""How hard a gauge was loaded, minute by minute, so that gauges can be held against each other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.monitor.chunk import Stretch
from tdfatigue.monitor.stream import branch_table

# The range within so short a time is that of the waves, and not of the cargo.
_WAVE_S, _FIRST_BLOCK_S = 10.0, 60.0
# Beyond so many blocks, each is joined to its neighbour. A year ends in blocks of two hours.
_MOST_BLOCKS = 5000
_NUMBER, _SECONDS, _DAMAGE, _SQUARES, _FIRST, _LAST = range(6)


class Activity:
    """Sums by block of time, in bounded memory. They do not depend on the files or the periods."""

    def __init__(self, curve: SNCurve | None) -> None:
        self.block_s, self._branches = _FIRST_BLOCK_S, branch_table(curve)
        self._parts: list[Array] = []
        self._row_count = 0

    def add(self, stretch: Stretch, values: Array) -> None:
        """Take a sound stretch, whose `values` are joined."""
        from tdfatigue.monitor.kernels import block_sums
        from tdfatigue.response.window_kernels import window_extremes

        start_s, step_s = stretch[0].start_s, stretch[-1].step_s
        # The windows lie on the history's time, so that all gauges have the same ones.
        wave_s = max(_WAVE_S, 2 * step_s)
        since_s = np.arange(-((start_s + step_s / 2) % wave_s), (len(values) - 1) * step_s, wave_s)
        bounds = np.append(np.maximum(np.ceil(since_s / step_s), 0), len(values)).astype(int)
        highs, lows = window_extremes(values, bounds[:-1])
        bounds_s = start_s + bounds * step_s
        blocks = np.floor((bounds_s + step_s / 2) / self.block_s)
        self._parts.append(block_sums(highs - lows, bounds_s, blocks, self._branches))
        self._row_count += len(self._parts[-1])
        while self._row_count > _MOST_BLOCKS:
            self._parts = [self.rows(self.block_s)]
            if len(self._parts[0]) > _MOST_BLOCKS * 0.9:
                self._parts, self.block_s = [self.rows(2 * self.block_s)], 2 * self.block_s
            self._row_count = len(self._parts[0])

    def rows(self, block_s: float) -> Array:
        """A row for each block of this length, which must be a multiple of the gauge's own."""
        rows = np.concatenate([np.empty((0, 6)), *self._parts])
        rows[:, _NUMBER] //= block_s / self.block_s
        return _merged(rows)


def _merged(rows: Array) -> Array:
    """One row for each block, in order."""
    rows = rows[rows[:, _NUMBER].argsort(kind="stable")]
    starts = np.flatnonzero(np.diff(rows[:, _NUMBER], prepend=-np.inf))
    merged = np.add.reduceat(rows, starts)
    for column, way in ((_NUMBER, np.minimum), (_FIRST, np.minimum), (_LAST, np.maximum)):
        merged[:, column] = way.reduceat(rows[:, column], starts)
    return np.asarray(merged)


class Loading(NamedTuple):
    """By gauge and block: the sound time, a measure of the damage rate, and the typical range.

    By block: the first time of any gauge in it, and the length from that to the last.
    """

    seconds: Array
    rates: Array
    ranges: Array
    start_s: Array
    length_s: Array


def side_by_side(activities: Sequence[Activity]) -> Loading:
    block_s = max(one.block_s for one in activities)
    tables = [one.rows(block_s) for one in activities]
    blocks = _merged(np.concatenate(tables))
    sums = np.zeros((3, len(tables), len(blocks)))
    for gauge, rows in enumerate(tables):
        columns = blocks[:, _NUMBER].searchsorted(rows[:, _NUMBER])
        sums[:, gauge, columns] = rows[:, _SECONDS : _SQUARES + 1].T
    rates, squares = sums[1:] / np.maximum(sums[0], 1e-30)
    length_s = blocks[:, _LAST] - blocks[:, _FIRST]
    return Loading(sums[0], rates, np.sqrt(squares), blocks[:, _FIRST], length_s)
