"""Counted cycles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, require_positive

FIELDS = ("range", "mean", "count", "start", "end")


@dataclass(frozen=True, eq=False)
class Cycles:
    """One entry per cycle: `range` and `mean` in the series' unit, and `count` (1 or 0.5).

    `start` and `end` are the sample indices of its two reversals.
    """

    range: Array
    mean: Array
    count: Array
    start: Array
    end: Array

    def __len__(self) -> int:
        return len(self.range)

    def equivalent_range(self, slope: float, cycles: float | None = None) -> float:
        """The constant range that does the same damage on a curve of one `slope`.

        It acts `cycles` times; by default, as often as was counted.
        """
        require_positive(slope=slope, cycles=1 if cycles is None else cycles)
        if not len(self):
            return 0.0
        largest = self.range.max()
        total = np.sum(self.count * (self.range / largest) ** slope)
        return float(largest * (total / (cycles or self.count.sum())) ** (1 / slope))

    def matrix(
        self, range_bins: ArrayLike = 32, mean_bins: ArrayLike = 32
    ) -> tuple[Array, Array, Array]:
        """Counts by range (rows) and mean (columns), then the edges of both. For display only.

        Bins are a number, or edges that cover every cycle.
        """
        bins = [np.asarray(range_bins), np.asarray(mean_bins)]
        if bins[0].ndim == 0:
            bins[0] = np.linspace(0, self.range.max() if len(self) else 1, int(bins[0]) + 1)
        if bins[1].ndim == 0:
            bins[1] = np.histogram_bin_edges(self.mean, int(bins[1]))
        counts, range_edges, mean_edges = np.histogram2d(
            self.range, self.mean, bins, weights=self.count
        )
        if counts.sum() != self.count.sum():
            raise InputError("some cycles lie outside the bin edges; widen them.")
        return counts, range_edges, mean_edges


def select_cycles(cycles: Cycles, chosen: Array | slice) -> Cycles:
    return Cycles(*(getattr(cycles, field)[chosen] for field in FIELDS))


def join_cycles(parts: Sequence[Cycles]) -> Cycles:
    if not parts:
        return Cycles(np.empty(0), np.empty(0), np.empty(0), np.empty(0, int), np.empty(0, int))
    return Cycles(*(np.concatenate([getattr(part, field) for part in parts]) for field in FIELDS))
