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


@dataclass(frozen=True)
class Event:
    """`peak` is the sample furthest from the window's mean."""

    peak: Chunk
    range: float
    range_low_pass: float | None


class WorstEvents:
    """The ten largest ranges within `WINDOW_S`, at least `APART_S` from each other."""

    def __init__(self, cutoff_hz: float | None) -> None:
        self.plot: Content = {}
        self._cutoff_hz = cutoff_hz
        self._events: list[Event] = []

    def add(self, stretch: Stretch, values: Array) -> None:
        """Look through a stretch, whose `values` are joined."""
        step_s = stretch[-1].step_s
        half = max(round(WINDOW_S / 2 / step_s), 1)
        starts = np.arange(0, len(values), half)
        highs, lows = np.maximum.reduceat(values, starts), np.minimum.reduceat(values, starts)
        highs[:-1], lows[:-1] = np.maximum(highs[:-1], highs[1:]), np.minimum(lows[:-1], lows[1:])
        ranges, near = highs - lows, int(APART_S / (half * step_s))
        while ranges.max() > (self._events[-1].range if len(self._events) == _KEPT else 0):
            best = int(ranges.argmax())
            self._offer(stretch, values, slice(best * half, (best + 2) * half))
            ranges[max(best - near, 0) : best + near + 1] = 0

    def rows(self, clock: Clock) -> list[Content]:
        return [
            {"file": event.peak.file, **clock.moment(event.peak.start_s), "range": event.range}
            | ({"range_low_pass": event.range_low_pass} if self._cutoff_hz else {})
            for event in self._events
        ]

    def _offer(self, stretch: Stretch, values: Array, window: slice) -> None:
        size, step_s = float(np.ptp(values[window])), stretch[-1].step_s
        at = window.start + int(abs(values[window] - values[window].mean()).argmax())
        peak = sample_at(stretch, at)
        near = [one for one in self._events if abs(one.peak.start_s - peak.start_s) < APART_S]
        if any(one.range >= size for one in near):
            return
        reach_s = _DRAWN_S + (_FILTER_PERIODS / self._cutoff_hz if self._cutoff_hz else 0)
        first = max(at - int(reach_s / step_s), 0)
        curves = {"total": values[first : at + int(reach_s / step_s) + 1]}
        range_low_pass = None
        if self._cutoff_hz:
            with collect_warnings():
                curves["rigid"] = low_pass(curves["total"], step_s, self._cutoff_hz)
            own = slice(max(window.start - first, 0), window.stop - first)
            range_low_pass = float(np.ptp(curves["rigid"][own]))
        if not self._events or size > self._events[0].range:
            time_s = (np.arange(len(curves["total"])) + first - at) * step_s
            shown = np.flatnonzero(abs(time_s) <= _DRAWN_S)
            shown = shown[(shown + first - at) % (len(shown) // _DRAWN_POINTS + 1) == 0]
            self.plot = {key: one[shown] for key, one in {"time_s": time_s, **curves}.items()}
        others = [one for one in self._events if not any(one is other for other in near)]
        events = [*others, Event(peak, size, range_low_pass)]
        self._events = sorted(events, key=lambda one: -one.range)[:_KEPT]
