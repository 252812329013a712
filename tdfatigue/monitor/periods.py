"""The division of a history into periods: of one length, or one for each file."""

import math
from collections.abc import Iterator

import numpy as np

from tdfatigue.monitor.chunk import Chunk, Stretch
from tdfatigue.monitor.clock import Clock
from tdfatigue.results.plain import Content

# Keeps a time that lies on the bound of a period in the period that it begins
_SLACK = 1e-9


class Periods:
    """Periods go by labels: the file's number, or the number of periods since the first sample."""

    def __init__(self, period_s: float | None) -> None:
        self._period_s, self._first_s = period_s, math.nan
        # Each file's name, first time and length
        self._files: dict[int, tuple[str, float, float]] = {}

    def add_file(self, number: int, name: str, start_s: float, length_s: float) -> None:
        if math.isnan(self._first_s):
            self._first_s = start_s
        if self._period_s is None:
            self._files[number] = name, start_s, length_s

    def starts(self, stretch: Stretch) -> list[tuple[int, int]]:
        """The sample of a stretch at which each of its periods begins, and that period's label."""
        found, offset = [], 0
        for chunk in stretch:
            found += [(offset + sample, label) for sample, label in self._starts_in(chunk)]
            offset += len(chunk)
        return found

    def shares_s(self, chunk: Chunk, start_s: float) -> Iterator[tuple[int, float]]:
        """The labels and seconds of the time from `start_s` to a chunk's end."""
        if self._period_s is None:
            yield chunk.file_number, chunk.end_s - start_s
            return
        for label in range(self._label(start_s), self._label(chunk.end_s) + 1):
            low_s, high_s = self._bounds_s(label)
            yield label, max(min(high_s, chunk.end_s) - max(low_s, start_s), 0.0)

    def described(self, labels: set[int], clock: Clock) -> dict[int, tuple[Content, float]]:
        """In order: each period's file or start as the results have it, and its length in s."""
        found = {}
        for label in sorted(labels if self._period_s else self._files):
            if self._period_s:
                content, (start_s, end_s) = Content(), self._bounds_s(label)
                length_s = min(end_s, clock.latest_s) - max(start_s, clock.first_s)
            else:
                name, start_s, length_s = self._files[label]
                content = {"file": name}
            found[label] = content | clock.moment(start_s), length_s
        return found

    def _starts_in(self, chunk: Chunk) -> list[tuple[int, int]]:
        if self._period_s is None:
            return [(0, chunk.file_number)]
        if (first := self._label(chunk.start_s)) == self._label(chunk.end_s):
            return [(0, first)]
        since_s = chunk.time_s + chunk.shift_s - self._first_s
        labels = np.floor(since_s / self._period_s + _SLACK).astype(int)
        samples = np.flatnonzero(np.diff(labels, prepend=labels[0] - 1))
        return list(zip(samples.tolist(), labels[samples].tolist(), strict=True))

    def _label(self, time_s: float) -> int:
        return math.floor((time_s - self._first_s) / (self._period_s or math.nan) + _SLACK)

    def _bounds_s(self, label: int) -> tuple[float, float]:
        period_s = self._period_s or math.nan
        return self._first_s + label * period_s, self._first_s + (label + 1) * period_s
