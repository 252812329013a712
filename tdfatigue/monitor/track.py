"""One gauge through a whole history: its faults, its cleaning, its counts and its spectrum."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from tdfatigue.arrays import joined
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, warn
from tdfatigue.fatigue.estimators import ONE_BAND, TWO_BAND
from tdfatigue.fatigue.stress_spectrum import StressSpectrum
from tdfatigue.formats.series.gauges import Signal
from tdfatigue.formats.series.window import Piece
from tdfatigue.monitor.activity import Activity
from tdfatigue.monitor.chunk import Chunk, Stretch, even_values
from tdfatigue.monitor.cleaning import SAME_STEP, Cleaner
from tdfatigue.monitor.clock import Clock, times_s
from tdfatigue.monitor.events import WorstEvents
from tdfatigue.monitor.faults import FaultLog
from tdfatigue.monitor.inspection import Inspector, Run
from tdfatigue.monitor.periods import Periods
from tdfatigue.monitor.request import Gauge, Request
from tdfatigue.monitor.stream import Stream
from tdfatigue.response.filters import low_pass
from tdfatigue.response.gauge_signs import clipped_peaks, filled_s, holes_at_peaks
from tdfatigue.response.mean_spectrum import MeanSpectrum
from tdfatigue.results.plain import Content
from tdfatigue.results.plots import record_plots

_FEWEST_FOR_A_SPECTRUM = 64


class Track:
    """The running state of a gauge, whose size does not depend on the length of the records.

    `streams` go by the ending of their keys in the results. `duration_s` is the time that was
    counted, and `usable_s` has each period's time between sound samples.
    """

    def __init__(self, gauge: Gauge, unit: str, request: Request, is_timed: bool) -> None:
        self.gauge, self.unit = gauge, unit
        self._request, self._is_timed = request, is_timed
        counting = gauge.curve, request.residue, request.gate
        joins = not request.pieces
        self.streams = {"": Stream(*counting, request.keep_cycles, None, joins)}
        if request.low_pass_hz is not None:
            cutoff_hz = request.low_pass_hz
            self.streams["_low_pass"] = Stream(*counting, request.keep_cycles, cutoff_hz, joins)
        self.uncleaned = Stream(*counting, joins=joins) if request.cleans else None
        leaves_out = request.gate or request.residue == "discard" or request.pieces
        # The count that leaves out no cycle, to show what those options cost
        self.uncut = Stream(gauge.curve, "half", 0.0, joins=True) if leaves_out else None
        self.faults = FaultLog(request.cleans, is_timed)
        self.events, self.spectrum = WorstEvents(request.low_pass_hz), MeanSpectrum()
        self.activity = Activity(gauge.curve)
        self.samples = self.missing_samples = 0
        self.clipped_peaks = self.holes_at_peaks = self.holes = 0
        self.duration_s = self.longest_step_s = self.filled_s = 0.0
        self.usable_s: dict[int, float] = {}
        self.estimates: dict[str, float] = {}
        self.plots: Content = {}
        self._inspector, self._cleaner = Inspector(is_timed), Cleaner(request.bridge_s, self.faults)
        # Of the last chunk that was read, and of the last that was counted
        self._read_end_s, self._step_s, self._counted_end_s = -np.inf, 0.0, 0.0
        self._widest = -1.0

    def add(self, file: Path, number: int, signal: Signal, clock: Clock, periods: Periods) -> None:
        """Take the gauge's part of the file that the clock has just placed."""
        self.missing_samples += signal.missing_samples
        shifts_s = clock.shifts_s(signal.pieces)
        firsts = [piece.rows.start for piece in signal.pieces]
        runs: list[Run] = []
        for index, (part, values) in enumerate(signal.parts):
            whole = int(np.searchsorted(firsts, part.rows.start, "right")) - 1
            time_s, step_s = times_s(part), clock.step_s(part)
            gap_s = time_s[0] + shifts_s[whole] - self._read_end_s
            follows = index == 0 and clock.follows(gap_s, max(step_s, self._step_s))
            chunk = Chunk(
                file=file.name,
                file_number=number,
                first_sample=part.rows.start - firsts[0],
                time_s=time_s,
                shift_s=shifts_s[whole],
                step_s=step_s,
                is_even=part.time_s is None or part.step_s is not None,
                values=values,
                follows=bool(follows) and self._suits_filter(file, part, step_s),
            )
            self._read_end_s = chunk.end_s
            if len(chunk) > 1:
                self._step_s = step_s
                self.longest_step_s = max(self.longest_step_s, chunk.typical_step_s())
            if self.uncleaned is None:
                self._count([chunk], periods)
            elif len(present := values[~np.isnan(values)] if signal.missing_samples else values):
                self.uncleaned.feed(present, [(0, 0)], step_s, chunk.follows)
            runs += self._inspector.feed(chunk)
        self._take(runs, periods)

    def end(self, periods: Periods) -> None:
        """Take the samples that were held back for a file that is not coming."""
        self._take(self._inspector.flush(), periods)

    def _suits_filter(self, file: Path, piece: Piece, step_s: float) -> bool:
        """Whether the filter can run on into this piece."""
        is_known = self._step_s and len(piece.rows) > 1
        if not (self._request.low_pass_hz and is_known):
            return True
        is_same_step = abs(step_s / self._step_s - 1) <= SAME_STEP
        if is_same_step or self._request.allows_gaps:
            return is_same_step
        raise InputError(
            f"{file.name} has a time step of {step_s:g} s, after {self._step_s:g} s before it. The "
            "filter needs one step; count these files in separate runs, or give --pieces."
        )

    def _take(self, runs: list[Run], periods: Periods) -> None:
        stretches, sound = self._cleaner.stretches(runs)
        for chunk, start_s in sound:
            for label, share_s in periods.shares_s(chunk, start_s):
                self.usable_s[label] = self.usable_s.get(label, 0.0) + share_s
        gaps_s = [
            (b.start_s - a.end_s) * (at_s == b.start_s) for (a, _), (b, at_s) in pairwise(sound)
        ]
        at_peaks, holes = holes_at_peaks([chunk.values for chunk, _ in sound], gaps_s)
        self.holes_at_peaks, self.holes = self.holes_at_peaks + at_peaks, self.holes + holes
        for stretch in stretches:
            values = joined([chunk.values for chunk in stretch])
            self.clipped_peaks += clipped_peaks(values)
            if self._is_timed:
                self.filled_s += filled_s(values, stretch[-1].step_s)
                self.activity.add(stretch, values)
                self.spectrum.add(even_values(stretch, values), stretch[-1].step_s)
            if self._request.cleans:
                self._count(stretch, periods, values)

    def _count(self, stretch: Stretch, periods: Periods, values: Array | None = None) -> None:
        first, last, request = stretch[0], stretch[-1], self._request
        values = first.values if values is None else values
        even, starts = even_values(stretch, values), periods.starts(stretch)
        for ending, stream in self.streams.items():
            stream.feed(even if ending else values, starts, last.step_s, first.follows)
        if self.uncut:
            self.uncut.feed(values, [(0, 0)], last.step_s, first.follows)
        self.samples += len(values)
        self.duration_s += last.end_s - (self._counted_end_s if first.follows else first.start_s)
        self._counted_end_s = last.end_s
        if not self._is_timed or len(values) < 2:
            return
        self.events.add(stretch, values)
        if request.estimators:
            self._estimate(even, last.step_s)
        if request.keep_cycles and np.ptp(values) > self._widest:
            cutoff_hz = request.low_pass_hz
            twin = low_pass(even, last.step_s, cutoff_hz) if cutoff_hz else None
            self.plots, self._widest = (
                record_plots(even, twin, last.step_s, cutoff_hz),
                np.ptp(values),
            )
            self.plots["record"]["time_s"] += first.start_s

    def _estimate(self, values: Array, step_s: float) -> None:
        """Add the closed forms, from the stretch's own spectrum."""
        cutoff_hz, curve = self._request.low_pass_hz, self.gauge.curve
        if self._request.allows_gaps and len(values) < _FEWEST_FOR_A_SPECTRUM:
            warn(f"The estimators leave out pieces of under {_FEWEST_FOR_A_SPECTRUM} samples.")
        elif curve:
            spectrum, span_s = (
                StressSpectrum.from_record(values, step_s),
                step_s * (len(values) - 1),
            )
            for name in (*ONE_BAND, *(TWO_BAND if cutoff_hz else ())):
                damage = spectrum.damage(curve, span_s, name, cutoff_hz)
                self.estimates[name] = self.estimates.get(name, 0.0) + damage
