"""Finds the peaks above the waves in a measured spectrum, and cuts each one out to be fitted.

A distance in frequency is an offset, ln(f / f_peak), so that 0.01 is 1 %.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.mean_spectrum import BIN_SHARE, FREQUENCY_HZ, USEFUL_SHARE, Stretch

# The offsets over which a peak is cut out, and within which one stretch's peak is looked for
REACH, _SEARCH = 0.25, 0.06
# A peak's least height over the valleys beside it, and over the median about it in one stretch
_PROMINENCE, _HEIGHT_IN_A_STRETCH = 2.0, 3.0
# An engine's line stands this high over the median within this offset.
_LINE_HEIGHT, _LINE_REACH = 5.0, 0.04
_TINY = 1e-100
# Fewer stretches than make up this time, or half of them all, may show a peak by chance.
_ENOUGH_S = 1800.0


@dataclass(frozen=True)
class Peak:
    """The density about a peak, in the mean of some stretches."""

    frequency_hz: float
    # Where the peak lies in each stretch
    frequencies_hz: Array
    offset: Array
    density: Array
    # The number of independent values in each bin
    averages: Array
    # The standard deviation of the offsets over which the analysis spreads a pure tone
    blur: float
    # A first guess of the offset at half height
    half_width: float

    @property
    def top(self) -> float:
        return self.mean(-self.half_width, self.half_width)

    @property
    def wide_as_a_hump(self) -> bool:
        """Whether one hump of an RAO, which come about 10 % apart, could have this width."""
        return self.half_width > 0.028

    def between(self, lowest: float, highest: float) -> "Peak":
        """The part between two offsets."""
        inside = (lowest <= self.offset) & (self.offset <= highest)
        arrays = self.offset[inside], self.density[inside], self.averages[inside]
        return replace(self, offset=arrays[0], density=arrays[1], averages=arrays[2])

    def mean(self, lowest: float, highest: float) -> float:
        """The mean density between two offsets, or zero where nothing was measured."""
        density = self.between(lowest, highest).density
        return float(density.mean()) if len(density) else 0.0


def smoothed(density: Array, deviation: float) -> Array:
    """The density blurred by a Gaussian whose standard deviation is this offset."""
    from scipy.ndimage import gaussian_filter1d

    return np.asarray(gaussian_filter1d(density, deviation / BIN_SHARE, mode="nearest"))


def bins(offset: float) -> int:
    return round(offset / BIN_SHARE)


def prominent_bins(density: Array, lowest_hz: float, highest_hz: float) -> list[int]:
    """The bins of the peaks between two frequencies, from the lowest up."""
    from scipy.signal import find_peaks

    level = np.log(np.maximum(smoothed(density, 0.01), _TINY))
    found, _ = find_peaks(
        level, prominence=math.log(_PROMINENCE), wlen=2 * bins(REACH), distance=bins(_SEARCH)
    )
    return [int(index) for index in found if lowest_hz <= FREQUENCY_HZ[index] <= highest_hz]


def aligned_peak(stretches: Sequence[Stretch], index: int) -> Peak | None:
    """The mean of the stretches that have a peak near this bin, each shifted to its own peak.

    That leaves out the widening by a frequency that moves between stretches. It also aligns some
    of their scatter, so the peak errs on the narrow side, and more so the shorter they are.
    """
    showing = [(one, at) for one in stretches if (at := _peak_near(one, index))]
    if sum(one.duration_s for one, _ in showing) < min(
        _ENOUGH_S, sum(one.duration_s for one in stretches) / 2
    ):
        return None
    steps = np.arange(-bins(REACH), bins(REACH) + 1)
    steps = steps[steps < min(len(one.density) - at for one, at in showing)]
    rows = np.array([one.density[at + steps] for one, at in showing])
    seconds = np.array([one.duration_s for one, _ in showing])
    # A few rough stretches among calm ones leave the scatter of the few.
    levels = np.median(rows[:, abs(steps) <= bins(2 * _SEARCH)], axis=1) + _TINY
    weights = seconds * levels / levels.max()
    useful_s = USEFUL_SHARE * weights.sum() ** 2 / np.sum(weights**2 / seconds)
    frequencies_hz = FREQUENCY_HZ[[at for _, at in showing]]
    frequency_hz = float(np.average(frequencies_hz, weights=seconds))
    spacing = np.array([1 / one.segment_s for one, _ in showing]) / frequencies_hz
    # Hann's window, the width of a Fourier frequency and that of a bin each add their variance.
    blur = math.sqrt(np.average(spacing**2, weights=weights) * (1 / 3 + 1 / 12) + BIN_SHARE**2 / 12)
    offset, density = steps * BIN_SHARE, np.average(rows, axis=0, weights=seconds)
    half_width = _half_width(offset, density)
    return Peak(
        frequency_hz=frequency_hz,
        frequencies_hz=frequencies_hz,
        offset=offset,
        density=_without_lines(density, abs(offset) > 2 * half_width),
        averages=useful_s * BIN_SHARE * frequency_hz * np.exp(offset),
        blur=blur,
        half_width=half_width,
    )


def _peak_near(stretch: Stretch, index: int) -> int | None:
    density = stretch.density
    if index + 2 * bins(_SEARCH) >= len(density):
        return None
    # A short stretch is smoothed more, or aligning its scatter would sharpen any peak.
    cycles = stretch.duration_s * FREQUENCY_HZ[index]
    smooth = smoothed(density, min(max(0.01, 4 / cycles), 0.04))
    step = int(smooth[index - bins(_SEARCH) : index + bins(_SEARCH) + 1].argmax()) - bins(_SEARCH)
    level = np.median(smooth[index - bins(REACH) : index + bins(REACH)])
    found = abs(step) < bins(_SEARCH) and smooth[index + step] > _HEIGHT_IN_A_STRETCH * level
    return index + step if found else None


def _half_width(offset: Array, density: Array) -> float:
    """From the width at a quarter of the height, which scatter disturbs less than that at half."""
    smooth = smoothed(density, 2 * BIN_SHARE)
    low = offset[smooth < smooth[offset == 0] / 4]
    width = low[low > 0].min(initial=REACH) - low[low < 0].max(initial=-REACH)
    return float(max(width / (2 * math.sqrt(3)), BIN_SHARE))


def _without_lines(density: Array, where: Array) -> Array:
    """Put the local median in the place of the narrow lines of machinery."""
    from scipy.ndimage import binary_dilation, median_filter

    median = median_filter(density, 2 * bins(_LINE_REACH) + 1, mode="mirror")
    lines = binary_dilation(smoothed(density, BIN_SHARE) > _LINE_HEIGHT * median, iterations=2)
    return np.where(lines & where, median, density)
