"""The running count of a history that arrives file by file."""

import math

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.fatigue.curves import SNCurve, branches
from tdfatigue.fatigue.cycles import Cycles, counted_cycles
from tdfatigue.fatigue.rainflow import RainflowCounter
from tdfatigue.response.filters import StreamingLowPass
from tdfatigue.results.plain import Content


def branch_table(curve: SNCurve | None) -> Array:
    """Each branch's intercept, slope and lowest range, for the kernels. With no curve, S^3."""
    return np.array([one[:3] for one in branches(curve)] if curve else [(1, 3, 0)], float)


class Stream:
    """Keeps sums and not cycles. A cycle goes to the period of its later reversal.

    At a break, the filter starts afresh. So does the counter, unless it `joins` the stretches:
    closing up a hole can only lose damage, but it loses less than counting each side alone.
    """

    def __init__(
        self,
        curve: SNCurve | None,
        residue: str,
        gate: float,
        keep: bool = False,
        cutoff_hz: float | None = None,
        joins: bool = False,
    ) -> None:
        self.kept: list[Cycles] = []
        self._has_curve, self._keep, self._cutoff_hz = curve is not None, keep, cutoff_hz
        self._residue, self._gate, self._joins = residue, gate, joins
        self._branches = branch_table(curve)
        self._counter = RainflowCounter(residue, gate)
        self._filter: StreamingLowPass | None = None
        self._cycle_count = self._power_sum = 0.0
        self._samples = self._first_sample = 0
        # For each run of samples in one period: its first sample, its label, and its `add_cycles`
        self._starts, self._labels = np.empty(0, np.int64), list[int]()
        self._sums = np.empty((0, 2))

    @property
    def max_range(self) -> float:
        return float(self._sums[:, 1].max(initial=0))

    def feed(
        self, values: Array, periods: list[tuple[int, int]], step_s: float, follows: bool
    ) -> None:
        """`periods` are the index in `values` at which each begins, and its label."""
        if not follows:
            self._end_stretch(ends_count=not self._joins)
        self._begin_periods([(self._samples + start, label) for start, label in periods])
        self._samples += len(values)
        # A lone sample has no time step for the filter.
        if self._cutoff_hz is not None and (self._filter or len(values) > 1):
            self._filter = self._filter or StreamingLowPass(step_s, self._cutoff_hz)
            values = self._filter.feed(values)
        self._counter.feed(values)
        self._add(self._counter.take_closed())

    def add_counted(self, cycles: Cycles, label: int) -> None:
        """Take cycles that were counted elsewhere, as one period."""
        self._begin_periods([(0, label)])
        self._add(cycles)

    def finish(self, reference_cycles: float | None = None) -> Content:
        """The equivalent range acts `reference_cycles` times; by default, as often as counted."""
        self._end_stretch(ends_count=True)
        mean_power = self._power_sum / (reference_cycles or self._cycle_count or 1)
        return {
            "cycle_count": self._cycle_count,
            "max_range": self.max_range,
            "equivalent_range": mean_power ** (1 / self._branches[0, 1]),
            **({"damage": math.fsum(self._sums[:, 0])} if self._has_curve else {}),
        }

    def by_period(self) -> dict[int, tuple[float, float]]:
        """The damage and the largest range of each period, by its label."""
        found: dict[int, tuple[float, float]] = {}
        for label, (damage, largest) in zip(self._labels, self._sums.tolist(), strict=True):
            before = found.get(label, (0.0, 0.0))
            found[label] = before[0] + damage, max(before[1], largest)
        return found

    def _begin_periods(self, periods: list[tuple[int, int]]) -> None:
        starts = []
        for sample, label in periods:
            if self._labels[-1:] != [label]:
                self._labels.append(label)
                starts.append(sample)
        if starts:
            self._starts = np.append(self._starts, starts)
            self._sums = np.vstack([self._sums, np.zeros((len(starts), 2))])

    def _end_stretch(self, ends_count: bool) -> None:
        if self._filter:
            self._counter.feed(self._filter.feed([], last=True))
            self._filter = None
        if ends_count:
            self._add(self._counter.cycles())
            self._counter = RainflowCounter(self._residue, self._gate)
            self._first_sample = self._samples

    def _add(self, cycles: Cycles) -> None:
        from tdfatigue.monitor.kernels import add_cycles

        if not len(cycles):
            return
        start, end = cycles.start, cycles.end
        if self._first_sample:
            start, end = start + self._first_sample, end + self._first_sample
        if self._keep:
            self.kept.append(counted_cycles([cycles.range, cycles.mean, cycles.count, start, end]))
        columns = cycles.range, cycles.count, start, end
        cycle_count, power_sum = add_cycles(columns, self._branches, self._starts, self._sums)
        self._cycle_count += cycle_count
        self._power_sum += power_sum
