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
FIRST_WAVE_BIN = int(FREQUENCY_HZ.searchsorted(0.03))

SHORTEST_STRETCH_S = 40.0
# A long stretch is divided into parts of about this length, in which the draught changes little.
_PART_S = 3600.0
_SEGMENT_S = 400.0
_FEWEST_SEGMENT_SAMPLES = 16
# SciPy transforms four segments at once for less than the price of two.
_BATCH_SEGMENTS = 4
# Segments overlap by a quarter or more. Half would leave less scatter, and cost a third more.
_SEGMENTS_PER_LENGTH = 4 / 3
# The windows leave as much scatter as a plain transform of this share of the stretch would.
USEFUL_SHARE = 0.67
_KEPT_STRETCHES = 24
# As this root of its share of the highest, a density fits in half precision to within 0.4 %.
_ROOT = 8


@dataclass(frozen=True)
class Stretch:
    """A density on the first of `FREQUENCY_HZ`, and what it was estimated from."""

    density: Array
    duration_s: float
    segment_s: float


@dataclass(eq=False)
class MeanSpectrum:
    """Welch's estimate up to 25 Hz, in which each stretch counts by its duration.

    A hull's natural frequency moves with its draught, which widens the peak of a mean over months.
    So the 24 stretches with the most wave response are also kept apart, and `roughest` gives them.
    """

    # By bin: the sum of variance times duration, and the duration sampled fast enough to reach it
    variance_seconds: Array = field(default_factory=lambda: np.zeros(len(FREQUENCY_HZ)))
    seconds: Array = field(default_factory=lambda: np.zeros(len(FREQUENCY_HZ)))
    # By kept stretch. A row of `roughest_roots` is zero beyond its Nyquist frequency.
    roughest_variance_seconds: Array = field(default_factory=lambda: np.zeros(_KEPT_STRETCHES))
    roughest_seconds: Array = field(default_factory=lambda: np.zeros(_KEPT_STRETCHES))
    roughest_segment_s: Array = field(default_factory=lambda: np.zeros(_KEPT_STRETCHES))
    roughest_roots: Array = field(
        default_factory=lambda: np.zeros((_KEPT_STRETCHES, len(FREQUENCY_HZ)), np.float16)
    )

    def add(self, samples: Array, time_step_s: float) -> None:
        """Take one unbroken, finite, evenly sampled stretch. One under 40 s adds nothing."""
        duration_s = len(samples) * time_step_s
        if duration_s < SHORTEST_STRETCH_S or _SEGMENT_S / time_step_s < _FEWEST_SEGMENT_SAMPLES:
            return
        parts = max(1, round(duration_s / _PART_S))
        for index in range(parts):
            part = samples[index * len(samples) // parts : (index + 1) * len(samples) // parts]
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

    def roughest(self) -> list[Stretch]:
        """The stretches that are kept apart, from the roughest down."""
        stretches = []
        for row in np.argsort(-self.roughest_variance_seconds):
            if duration_s := float(self.roughest_seconds[row]):
                shape = np.trim_zeros(self.roughest_roots[row], "b").astype(float) ** _ROOT
                variance = self.roughest_variance_seconds[row] / duration_s
                scale = variance / (shape * WIDTH_HZ[: len(shape)])[FIRST_WAVE_BIN:].sum()
                stretches.append(Stretch(scale * shape, duration_s, self.roughest_segment_s[row]))
        return stretches

    def _add_part(self, samples: Array, time_step_s: float) -> None:
        preferred = 1 << round(math.log2(_SEGMENT_S / time_step_s))
        length = min(preferred, 1 << (len(samples).bit_length() - 1))
        segment_s, duration_s = length * time_step_s, len(samples) * time_step_s
        # Single precision overflows from about 1e19, which is no measurement in any unit.
        with np.errstate(over="ignore", invalid="ignore"):
            variance = _on_grid(_mean_periodogram(samples, length), segment_s)
        if not np.isfinite(variance).all():
            return
        self.variance_seconds[: len(variance)] += variance * duration_s
        self.seconds[: len(variance)] += duration_s

        roughness = variance[FIRST_WAVE_BIN:].sum() * duration_s
        calmest = self.roughest_variance_seconds.argmin()
        if roughness > self.roughest_variance_seconds[calmest]:
            self.roughest_variance_seconds[calmest] = roughness
            self.roughest_seconds[calmest] = duration_s
            self.roughest_segment_s[calmest] = segment_s
            density = variance / WIDTH_HZ[: len(variance)]
            self.roughest_roots[calmest] = 0
            self.roughest_roots[calmest, : len(density)] = (density / density.max()) ** (1 / _ROOT)


def _mean_periodogram(samples: Array, length: int) -> Array:
    """The variance at each Fourier frequency, as the mean of overlapping segments."""
    from scipy.fft import rfft

    from tdfatigue.response.tapering import taper_segments

    batches = math.ceil(_SEGMENTS_PER_LENGTH * len(samples) / length / _BATCH_SEGMENTS)
    count = batches * _BATCH_SEGMENTS
    starts = np.arange(count) * (len(samples) - length) // (count - 1)
    squares = np.zeros(length + 2)
    segments = np.empty((_BATCH_SEGMENTS, length), np.float32)
    for batch in starts.reshape(batches, -1):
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
