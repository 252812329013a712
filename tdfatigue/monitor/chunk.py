"""The samples of one gauge, as they pass from step to step."""

from dataclasses import dataclass, replace

import numpy as np

from tdfatigue.arrays import joined
from tdfatigue.constants import Array
from tdfatigue.formats.series.record import resampled


@dataclass(frozen=True)
class Chunk:
    """Samples from one file, with no break in their time. A missing one is NaN.

    `time_s` is the file's own, or the samples' numbers if it has none, and `shift_s` takes it to
    the time of the whole history. `step_s` is the mean step. `first_sample` is the number of the
    first in its file's window. A chunk `follows` if it goes on from the one before with no break.
    """

    file: str
    file_number: int
    first_sample: int
    time_s: Array
    shift_s: float
    step_s: float
    is_even: bool
    values: Array
    follows: bool

    def __len__(self) -> int:
        return len(self.values)

    @property
    def start_s(self) -> float:
        return float(self.time_s[0]) + self.shift_s

    @property
    def end_s(self) -> float:
        return float(self.time_s[-1]) + self.shift_s

    def part(self, start: int, stop: int) -> "Chunk":
        if (start, stop) == (0, len(self)):
            return self
        return replace(
            self,
            first_sample=self.first_sample + start,
            time_s=self.time_s[start:stop],
            values=self.values[start:stop],
            follows=self.follows or start > 0,
        )

    def copy(self) -> "Chunk":
        """The same, without holding on to the arrays of its whole file."""
        return replace(self, time_s=self.time_s.copy(), values=self.values.copy())

    def typical_step_s(self) -> float:
        """The step that would miss peaks by as much. Long steps count for more than short ones."""
        steps_s = np.array([self.step_s]) if self.is_even else np.diff(self.time_s)
        return float(np.sqrt(np.sum(steps_s**3) / np.sum(steps_s)))

    def even_values(self) -> Array:
        """The values at the mean time step, since a filter and a spectrum need an even one."""
        is_even = self.is_even or len(self) < 3
        return self.values if is_even else resampled(self.file, self.time_s, self.values)


# Chunks of which each follows the one before it
Stretch = list[Chunk]


def even_values(stretch: Stretch, values: Array) -> Array:
    """The stretch's joined `values`, or if its time steps are uneven, its resampled ones."""
    if all(chunk.is_even for chunk in stretch):
        return values
    return joined([chunk.even_values() for chunk in stretch])


def sample_at(stretch: Stretch, index: int) -> Chunk:
    """One sample of a stretch, with its file and time."""
    for chunk in stretch:
        if index < len(chunk):
            break
        index -= len(chunk)
    return chunk.part(index, index + 1).copy()
