"""The spectrum of a measured history, averaged over its stretches in a fixed amount of memory."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from tdfatigue.constants import Array

# Every stretch is put on one grid, whatever its time step. Above the waves, the bins are a fixed
# share of the frequency wide, as a resonance is.
BIN_SHARE = 0.003
_EDGES_HZ = np.concatenate(
    [np.arange(100) * 0.002, np.exp(np.arange(math.log(0.2), math.log(25.0), BIN_SHARE))]
)
FREQUENCY_HZ = (_EDGES_HZ[1:] + _EDGES_HZ[:-1]) / 2
WIDTH_HZ = np.diff(_EDGES_HZ)
# Below this lie drift and changes of load.
LOWEST_WAVE_HZ = 0.03

SHORTEST_STRETCH_S = 40.0
# A longer stretch is divided, because the draught may change in the course of it.
_LONGEST_STRETCH_S = 4 * 3600.0
_SEGMENT_S = 400.0
_FEWEST_SEGMENT_SAMPLES = 16
_BATCH_SEGMENTS = 16
_KEPT_STRETCHES = 10


@dataclass(eq=False)
class MeanSpectrum:
    """Welch's estimate up to 25 Hz, in which each stretch counts by its duration.

    A hull's natural frequency moves with its draught, which widens the peak of a mean over months.
    So the ten stretches with the most wave response are also kept apart, in the fields `roughest_`.
    """

    # By bin: the sum of variance times duration, and the duration sampled fast enough to reach it
    variance_seconds: Array = field(default_factory=lambda: np.zeros(len(FREQUENCY_HZ)))
    seconds: Array = field(default_factory=lambda: np.zeros(len(FREQUENCY_HZ)))
    # By kept stretch. A row of `roughest_density` is NaN beyond its Nyquist frequency.
    roughest_variance_seconds: Array = field(default_factory=lambda: np.zeros(_KEPT_STRETCHES))
    roughest_seconds: Array = field(default_factory=lambda: np.zeros(_KEPT_STRETCHES))
    roughest_segment_s: Array = field(default_factory=lambda: np.zeros(_KEPT_STRETCHES))
    roughest_density: Array = field(
        default_factory=lambda: np.zeros((_KEPT_STRETCHES, len(FREQUENCY_HZ)), np.float32)
    )

    def add(self, samples: Array, time_step_s: float) -> None:
        """Take one unbroken, finite, evenly sampled stretch. One under 40 s adds nothing."""
        duration_s = len(samples) * time_step_s
        if duration_s < SHORTEST_STRETCH_S or _SEGMENT_S / time_step_s < _FEWEST_SEGMENT_SAMPLES:
            return
        for part in np.array_split(samples, math.ceil(duration_s / _LONGEST_STRETCH_S)):
            if len(part) >= _FEWEST_SEGMENT_SAMPLES:
                self._add_part(np.ascontiguousarray(part, np.float64), time_step_s)

    def density(self) -> tuple[Array, Array] | None:
        """Frequencies in Hz and the one-sided density per Hz, or None if nothing was long enough.

        The frequencies are unevenly spaced, and end at the highest Nyquist frequency or at 25 Hz.
        """
        reached = self.seconds > 0
        if not reached.any():
            return None
        variance = self.variance_seconds[reached] / self.seconds[reached]
        return FREQUENCY_HZ[reached], variance / WIDTH_HZ[reached]

    def _add_part(self, samples: Array, time_step_s: float) -> None:
        preferred = 1 << round(math.log2(_SEGMENT_S / time_step_s))
        length = min(preferred, 1 << (len(samples).bit_length() - 1))
        segment_s, duration_s = length * time_step_s, len(samples) * time_step_s
        # Single precision overflows from about 1e19, which is no measurement in any unit.
        with np.errstate(over="ignore", invalid="ignore"):
            variance = _on_grid(_mean_periodogram(samples, length), segment_s)
            density = (variance / WIDTH_HZ[: len(variance)]).astype(np.float32)
        if not np.isfinite(density).all():
            return
        self.variance_seconds[: len(variance)] += variance * duration_s
        self.seconds[: len(variance)] += duration_s

        roughness = variance[FREQUENCY_HZ.searchsorted(LOWEST_WAVE_HZ) :].sum() * duration_s
        calmest = self.roughest_variance_seconds.argmin()
        if roughness > self.roughest_variance_seconds[calmest]:
            self.roughest_variance_seconds[calmest] = roughness
            self.roughest_seconds[calmest] = duration_s
            self.roughest_segment_s[calmest] = segment_s
            self.roughest_density[calmest] = np.nan
            self.roughest_density[calmest, : len(density)] = density


def _mean_periodogram(samples: Array, length: int) -> Array:
    """The variance at each Fourier frequency, from segments that overlap by about half."""
    from scipy.fft import rfft

    from tdfatigue.response.tapering import taper_segments

    count = 1 + math.ceil(1.9 * (len(samples) - length) / length)
    starts = np.linspace(0, len(samples) - length, count).astype(np.int64)
    squares = np.zeros(length + 2)
    for first in range(0, count, _BATCH_SEGMENTS):
        batch = starts[first : first + _BATCH_SEGMENTS]
        segments = np.empty((len(batch), length), np.float32)
        taper_segments(samples, batch, _hann_window(length), segments)
        parts = rfft(segments).view(np.float32)
        squares += np.einsum("ij,ij->j", parts, parts)
    variance = (squares[::2] + squares[1::2]) * (2 / count)
    variance[0] /= 2
    return variance


@lru_cache(maxsize=8)
def _hann_window(length: int) -> Array:
    """Scaled so that the squares of a segment's transform add up to its variance."""
    window = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
    return np.asarray(window / math.sqrt(length * np.sum(window**2)))


def _on_grid(variance: Array, segment_s: float) -> Array:
    """Share the variance at each Fourier frequency among the bins below the Nyquist frequency."""
    nyquist_hz = (len(variance) - 1) / segment_s
    edges = _EDGES_HZ[: _EDGES_HZ.searchsorted(nyquist_hz, "right")] * segment_s + 0.5
    edges[0] = 0
    whole = edges.astype(np.intp)
    # Summed from the top, so that the waves' variance does not round away the little above them
    above = np.cumsum(variance[::-1])[::-1][whole] - (edges - whole) * variance[whole]
    return np.asarray(np.maximum(above[:-1] - above[1:], 0))
