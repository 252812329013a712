"""Sorting a gauge's samples into sound ones, spikes, flat lines and dropouts, across files."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.monitor.chunk import Chunk
from tdfatigue.response.faults import equal_runs, shortest_flat_line

SOUND, SPIKE, FLAT, DROPOUT = range(4)

# A chunk whose samples are all of one of those kinds
Run = tuple[Chunk, int]

# So few samples between two flat lines are a glitch of a dead gauge, and not its signal.
_LONGEST_GLITCH = 5


class Inspector:
    """Holds the last few seconds back, since a flat line may go on in the next file."""

    def __init__(self, is_timed: bool) -> None:
        self._is_timed = is_timed
        self._before: Array = np.empty(0)
        self._held: list[Chunk] = []
        # The kinds of the held samples, should nothing follow them
        self._kinds: Array = np.empty(0, np.uint8)

    def feed(self, chunk: Chunk) -> list[Run]:
        """Take more samples, and return those whose kind is now settled."""
        runs = [] if chunk.follows else self.flush()
        least = shortest_flat_line(chunk.step_s if self._is_timed else np.inf)
        reach = int(least) + _LONGEST_GLITCH + 1
        self._held.append(chunk)
        window = np.concatenate([self._before, *(one.values for one in self._held)])
        self._kinds = _kinds_of(window, least)[len(self._before) :]
        settled = max(len(self._kinds) - reach, 0)
        self._before = window[: len(self._before) + settled][-reach:].copy()
        return runs + self._release(settled)

    def flush(self) -> list[Run]:
        """The held samples, at a break or at the end."""
        self._before = np.empty(0)
        return self._release(len(self._kinds))

    def _release(self, count: int) -> list[Run]:
        runs, held, offset = list[Run](), [], 0
        for chunk in self._held:
            leaving = min(max(count - offset, 0), len(chunk))
            runs += _runs(chunk, self._kinds[offset : offset + leaving])
            held += [chunk.part(leaving, len(chunk)).copy()] if leaving < len(chunk) else []
            offset += len(chunk)
        self._held, self._kinds = held, self._kinds[count:].copy()
        return runs


def _kinds_of(samples: Array, least_flat: float) -> Array:
    from tdfatigue.response.spikes import find_spikes

    kinds = np.isnan(samples).view(np.uint8) * np.uint8(DROPOUT)
    flats = [(at, at + n) for at, n in equal_runs(samples, least_flat) if n >= least_flat]
    glitches = [(a[1], b[0]) for a, b in pairwise(flats) if b[0] - a[1] <= _LONGEST_GLITCH]
    for start, stop in flats + glitches:
        kinds[start:stop] = np.maximum(kinds[start:stop], FLAT)
    for start, stop in list(pairwise(_edges(kinds))):
        if kinds[start] == SOUND:
            kinds[start + find_spikes(samples[start:stop])] = SPIKE
    return np.asarray(kinds)


def _runs(chunk: Chunk, kinds: Array) -> Iterator[Run]:
    for start, stop in pairwise(_edges(kinds)) if len(kinds) else ():
        yield chunk.part(start, stop), int(kinds[start])


def _edges(kinds: Array) -> list[int]:
    """Where each run of one kind begins, and then the end of the last."""
    return [0, *(np.flatnonzero(kinds[1:] != kinds[:-1]) + 1).tolist(), len(kinds)]
