"""Compiled passes over a measured record, window by window. A year has a hundred thousand."""

import numpy as np

from tdfatigue.compiling import kernel
from tdfatigue.constants import Array


@kernel(fastmath={"nnan", "nsz", "reassoc"})
def window_extremes(samples: Array, starts: Array) -> tuple[Array, Array]:
    """The highest and lowest sample from each of `starts` up to the next. None may be NaN."""
    highs, lows = np.empty(len(starts)), np.empty(len(starts))
    for number, start in enumerate(starts):
        window = samples[start : starts[number + 1] if number + 1 < len(starts) else len(samples)]
        high = low = window[0]
        for index in range(len(window)):
            high = window[index] if window[index] > high else high
            low = window[index] if window[index] < low else low
        highs[number], lows[number] = high, low
    return highs, lows


@kernel()
def straight_windows(samples: Array, length: int) -> int:
    """How many windows of so many samples rise or fall along a straight line, at nine points."""
    count, windows = 0, len(samples) // length
    largest_bend = total = squares = 0.0
    for first in range(0, windows * length, length):
        rise, bend = samples[first + length - 1] - samples[first], 0.0
        for point in range(9):
            offset = round(point * (length - 1) / 8)
            value = samples[first + offset]
            bend = max(bend, abs(value - samples[first] - rise * offset / (length - 1)))
            total, squares = total + (value - samples[0]), squares + (value - samples[0]) ** 2
        largest_bend, count = max(largest_bend, bend), count + (bend < 1e-3 * abs(rise))
    # A channel with no waves in it, such as slow drift, is nearly straight by nature.
    variance = squares / (9 * windows) - (total / (9 * windows)) ** 2
    return count if largest_bend**2 > 0.01 * variance else 0
