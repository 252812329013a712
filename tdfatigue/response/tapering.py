"""The compiled loop that prepares the segments of a spectrum. Importing this module loads numba."""

from tdfatigue.compiling import kernel
from tdfatigue.constants import Array


@kernel(fastmath={"reassoc", "contract"})
def taper_segments(samples: Array, starts: Array, window: Array, segments: Array) -> None:
    """Fill each row of `segments` from its start, less its straight line and times the window.

    The line goes in double precision, so that no offset costs the segments any of their digits.
    """
    length = len(window)
    middle = (length - 1) / 2
    for row in range(len(starts)):
        part, segment = samples[starts[row] : starts[row] + length], segments[row]
        first, total, moment = part[0], 0.0, 0.0
        for index in range(length):
            total += part[index] - first
            moment += (part[index] - first) * (index - middle)
        mean, slope = first + total / length, 12 * moment / (length * (length**2 - 1.0))
        for index in range(length):
            segment[index] = (part[index] - mean - slope * (index - middle)) * window[index]
