"""A gauge's worst events: the largest swings of its stress within a few waves."""

from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import collect_warnings
from tdfatigue.monitor.chunk import Chunk, Stretch, sample_at
from tdfatigue.monitor.clock import Clock
from tdfatigue.response.filters import low_pass
from tdfatigue.results.plain import Content

# The largest rainflow cycles are no use here: they are those of cargo and temperature.
WINDOW_S, APART_S, _KEPT = 20.0, 600.0, 10
_DRAWN_S, _DRAWN_POINTS = 30.0, 2000
# The filter reaches this many periods of its cut-off to each side.
_FILTER_PERIODS = 25


@dataclass(frozen=True, eq=False)
class Event:
    """`values` are the record round the `peak`, which is their sample number `at`.

    The range is that of `window`, from one of their numbers up to another.
    """

    peak: Chunk
    range: float
    values: Array
    at: int
    window: tuple[int, int]

    def low_passed(self, cutoff_hz: float) -> Array:
        # A stretch that is too short for the filter has had its warning.
        with collect_warnings():
            return low_pass(self.values, self.peak.step_s, cutoff_hz)


class WorstEvents:
    """The ten largest ranges within `WINDOW_S`, at least `APART_S` from each other."""

    def __init__(self, cutoff_hz: float | None) -> None:
        self._cutoff_hz = cutoff_hz
        self._events: list[Event] = []

    def add(self, stretch: Stretch, values: Array) -> None:
        """Look through a stretch, whose `values` are joined."""
        from tdfatigue.response.window_kernels import window_extremes

        step_s = stretch[-1].step_s
        half = max(round(WINDOW_S / 2 / step_s), 1)
        starts = np.arange(0, len(values), half)
        highs, lows = window_extremes(values, starts)
        highs[:-1], lows[:-1] = np.maximum(highs[:-1], highs[1:]), np.minimum(lows[:-1], lows[1:])
        ranges, near = highs - lows, int(APART_S / (half * step_s))
        while ranges.max() > (self._events[-1].range if len(self._events) == _KEPT else 0):
            best = int(ranges.argmax())
            self._offer(stretch, values, slice(best * half, (best + 2) * half))
            ranges[max(best - near, 0) : best + near + 1] = 0

    def rows(self, clock: Clock) -> list[Content]:
        rows = []
        for event in self._events:
            row = {"file": event.peak.file, **clock.moment(event.peak.start_s)}
            row["range"] = event.range
            if self._cutoff_hz:
                rigid = event.low_passed(self._cutoff_hz)
                row["range_low_pass"] = np.ptp(rigid[slice(*event.window)])
            rows.append(row)
        return rows

    def plot(self) -> Content:
        """The data for the figure of the worst event, if there is one."""
        if not self._events:
            return {}
        event = self._events[0]
        offsets = np.arange(len(event.values)) - event.at
        curves = {"time_s": offsets * event.peak.step_s, "total": event.values}
        curves |= {"rigid": event.low_passed(self._cutoff_hz)} if self._cutoff_hz else {}
        shown = abs(curves["time_s"]) <= _DRAWN_S
        shown &= offsets % (shown.sum() // _DRAWN_POINTS + 1) == 0
        return {"event": {key: one[shown] for key, one in curves.items()}}

    def _offer(self, stretch: Stretch, values: Array, window: slice) -> None:
        size = float(np.ptp(values[window]))
        at = window.start + int(abs(values[window] - values[window].mean()).argmax())
        peak = sample_at(stretch, at)
        near = [one for one in self._events if abs(one.peak.start_s - peak.start_s) < APART_S]
        if any(one.range >= size for one in near):
            return
        reach_s = _DRAWN_S + (_FILTER_PERIODS / self._cutoff_hz if self._cutoff_hz else 0)
        reach = int(reach_s / peak.step_s) + 2
        first = max(at - reach, 0)
        bounds = max(window.start - first, 0), window.stop - first
        event = Event(peak, size, values[first : at + reach].copy(), at - first, bounds)
        events = [*(one for one in self._events if one not in near), event]
        self._events = sorted(events, key=lambda one: -one.range)[:_KEPT]
