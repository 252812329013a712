"""Closing the holes that a gauge's faults leave: short ones are bridged, long ones left out."""

from dataclasses import replace

import numpy as np

from tdfatigue.monitor.chunk import Chunk, Stretch
from tdfatigue.monitor.faults import FaultLog
from tdfatigue.monitor.inspection import SOUND, Run

# The steps of two files are the same for the filter if they differ by less than this share.
SAME_STEP = 5e-3


class Cleaner:
    """Turns a gauge's runs into sound stretches, and tells the `log` what became of each fault.

    A hole is bridged by a straight line if the samples that it lacks stand for `bridge_s` or
    less. That adds no cycle, and lets the filter run on. With None, nothing is bridged.
    """

    def __init__(self, bridge_s: float | None, log: FaultLog) -> None:
        self._bridge_s, self._log = bridge_s, log
        # The last sound sample, and whether there has been a hole or a break since
        self._last: Chunk | None = None
        self._is_broken = False

    def stretches(self, runs: list[Run]) -> tuple[list[Stretch], list[tuple[Chunk, float]]]:
        """The stretches to count, and each sound chunk with the time from which it is usable."""
        stretches: list[Stretch] = []
        sound = []
        for chunk, kind in runs:
            self._log.note(chunk, kind)
            self._is_broken |= kind != SOUND or not chunk.follows
            if kind != SOUND:
                continue
            last, bridge = self._last, self._bridge(chunk) if self._is_broken else []
            is_next = last is not None and not self._is_broken
            sound.append((chunk, last.end_s if last and is_next else chunk.start_s))
            self._log.close_hole(is_bridged=bool(bridge))
            if not (stretches and (is_next or bridge)):
                stretches.append([])
            stretches[-1] += [*bridge, replace(chunk, follows=is_next or bool(bridge))]
            self._last, self._is_broken = chunk.part(len(chunk) - 1, len(chunk)).copy(), False
        return stretches, sound

    def _bridge(self, chunk: Chunk) -> list[Chunk]:
        """The samples that lead from the last sound one to this chunk, if they are few enough."""
        last, step_s = self._last, chunk.step_s
        if last is None or not self._bridge_s or abs(last.step_s / step_s - 1) > SAME_STEP:
            return []
        lacking = round((chunk.start_s - last.end_s) / step_s) - 1
        if not 0 < lacking * step_s <= self._bridge_s * (1 + 1e-6):
            return []
        time_s = np.linspace(last.end_s - chunk.shift_s, chunk.time_s[0], lacking + 2)[1:-1]
        values = np.linspace(last.values[0], chunk.values[0], lacking + 2)[1:-1]
        return [replace(chunk, time_s=time_s, values=values, is_even=True, follows=True)]
