"""The one time axis of a history that is spread over files."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, warn
from tdfatigue.formats.series.window import Piece
from tdfatigue.monitor.request import Request
from tdfatigue.results.plain import Content

# A stamp that is rounded may be off by a step.
_ROUNDING_IN_STEPS = 1.5


class OutOfOrder(InputError):
    """A file does not come where it is listed. Another order of the files may mend that."""


class Gap(OutOfOrder):
    """A file begins later than the one before it ends. Only a file between them would mend that."""


class Clock:
    """Places each file in time, and tells whether it goes on from the one before.

    The history's time is that of its first file, in which `origin` is the date-time of zero. It
    runs from `first_s` to `latest_s`. Records with no time count their samples instead.
    `rests_on_listing` says that the stamps alone would not have given this order of the files.
    Once they are sorted as far as they can be, a file `may_go_back` in time.
    """

    def __init__(self, request: Request) -> None:
        self.origin: datetime | None = None
        self.is_timed, self.rests_on_listing = True, False
        self.first_s, self.latest_s, self._overlap_s = math.inf, -math.inf, 0.0
        self._request, self.may_go_back = request, False
        # Of the last file: its name, where its own clock started, and what is added to that clock
        self._file, self._own_start_s, self._shift_s = "", math.nan, 0.0
        self._start_s = self._end_s = self._step_s = self._slack = 0.0
        self._restarts = False

    @property
    def elapsed_s(self) -> float:
        """From the first sample to the last. Time that was recorded twice counts twice."""
        return self.latest_s - self.first_s + self._overlap_s

    def moment(self, start_s: float) -> Content:
        """A time of the history as the results have it: in seconds, and as a date if it has one."""
        content: Content = {"start_s": start_s} if self.is_timed else {}
        if self.origin:
            content["start"] = (self.origin + timedelta(seconds=start_s)).isoformat()
        return content

    def require_same_kind(self, file: str, piece: Piece) -> None:
        kind = piece.time_s is not None, piece.start is not None
        if self._file and kind != (self.is_timed, self.origin is not None):
            raise InputError(
                f"{file} and {self._file} keep time in different ways. Count them in separate "
                "runs. For dates like 01/02/2025, give --date-order day-first or month-first."
            )

    def advance(self, file: str, pieces: Sequence[Piece]) -> tuple[float, float]:
        """Place the next file by one of its time bases. Returns its first time and its length.

        The length includes the step that leads to it from the file before, if it follows that.
        """
        last_step_s = self._step_s
        self._step_s = self.step_s(max(pieces, key=lambda piece: len(piece.rows)))
        own_start_s, step_s = float(times_s(pieces[0])[0]), self.step_s(pieces[0])
        self.is_timed, self.origin = pieces[0].time_s is not None, self.origin or pieces[0].start
        self._restarts = not self.origin and own_start_s == self._own_start_s
        self._shift_s = self._end_s + step_s - own_start_s if self._restarts else 0.0
        self.rests_on_listing |= self._restarts or not self.is_timed
        if self._restarts and self.is_timed and not self._request.pieces:
            warn(
                "The files' clocks restart, so each is taken to follow without a gap, and the "
                "coverage cannot show a missing file. Dates like 01/02/2025 need --date-order."
            )
        spans = [
            (float(times_s(piece)[0]) + shift_s, float(times_s(piece)[-1]) + shift_s)
            for piece, shift_s in zip(pieces, self.shifts_s(pieces), strict=True)
        ]
        slack = _ROUNDING_IN_STEPS * ("rounded" in pieces[0].facts.get("step", ""))
        self._slack = max(slack, self._slack)
        lead_s = self._lead_s(file, spans[0][0], max(step_s, last_step_s)) if self._file else 0.0
        for start_s, end_s in spans:
            self._note_overlap(file, start_s, end_s, step_s)
        self._file, self._own_start_s = file, own_start_s
        self._start_s, self._end_s = spans[0][0], spans[-1][1]
        return min(spans)[0], lead_s + max(end_s for _, end_s in spans) - min(spans)[0]

    def shifts_s(self, pieces: Sequence[Piece]) -> list[float]:
        """What takes each piece of the present file from its own time to the history's."""
        if self.origin and pieces[0].start:
            return [((one.start or self.origin) - self.origin).total_seconds() for one in pieces]
        shifts_s, first_s = [self._shift_s], times_s(pieces[0])[0]
        for before, piece in pairwise(pieces):
            # Where runs follow each other in one file, its clock starts again.
            again = times_s(piece)[0] in (first_s, times_s(before)[0])
            length_s = times_s(before)[-1] + self.step_s(piece) - times_s(piece)[0]
            shifts_s.append(shifts_s[-1] + again * float(length_s))
        return shifts_s

    def step_s(self, piece: Piece) -> float:
        """A piece's mean time step. A lone sample takes that of its file, or of the one before."""
        time_s = times_s(piece)
        if len(time_s) < 2:
            return piece.step_s or self._step_s or 1.0
        return float(time_s[-1] - time_s[0]) / (len(time_s) - 1)

    def follows(self, gap_s: float, step_s: float) -> bool:
        """Whether the present file goes on with no break, if it begins so long after the last."""
        if self._restarts and self._request.pieces:
            return False
        return -1e-6 - self._slack <= gap_s / step_s < 1.75 + self._slack

    def _lead_s(self, file: str, start_s: float, step_s: float) -> float:
        """The time since the last file if this follows it, and else 0 if it is allowed not to."""
        gap_s = start_s - self._end_s
        is_gap = not (self._restarts or self.follows(gap_s, step_s))
        goes_back = start_s < self._start_s
        self.rests_on_listing |= start_s <= self._start_s
        if (goes_back and not self.may_go_back) or (is_gap and not self._request.allows_gaps):
            side = "after" if gap_s > 0 else "before"
            cure = "Check for a missing file" if gap_s > 0 else "Check for a file that is a copy"
            raise (Gap if gap_s > 0 else OutOfOrder)(
                f"{file} starts {abs(gap_s):g} s {side} the end of {self._file}. {cure}, or count "
                "the files separately with --pieces."
            )
        return gap_s if self.follows(gap_s, step_s) else 0.0

    def _note_overlap(self, file: str, start_s: float, end_s: float, step_s: float) -> None:
        overlap_s = min(self.latest_s, end_s) - start_s
        if overlap_s > 0:
            self._overlap_s += overlap_s
        # With --pieces, records that have no dates may well be separate runs.
        if overlap_s > (1 + self._slack) * step_s and (self.origin or not self._request.pieces):
            warn(
                f"{file} repeats {overlap_s:.6g} s of time that came before it. Both records are "
                "counted. If one is a copy, remove it: it weighs twice in the damage rate."
            )
        self.first_s, self.latest_s = min(self.first_s, start_s), max(self.latest_s, end_s)


def times_s(piece: Piece) -> Array:
    """A piece's own times, or the numbers of its samples if it has none."""
    if piece.time_s is None:
        return np.arange(piece.rows.start, piece.rows.stop, dtype=float)
    return piece.time_s
