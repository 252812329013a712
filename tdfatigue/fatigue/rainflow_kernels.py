"""The compiled loops of rainflow counting."""

import numpy as np
from numba import njit

from tdfatigue.constants import Array

_BLOCK = 2048


@njit(cache=True, nogil=True)
def find_candidates(samples: Array, found: Array) -> int:
    """Write to `found` the indices at which the series is not strictly monotonic; count them.

    They include both ends, every reversal and plateau, and every sample that is not finite.
    """
    flags = np.zeros(_BLOCK, np.uint8)
    words = flags.view(np.uint64)
    found[0] = 0
    count = 1
    for start in range(1, len(samples) - 1, _BLOCK):
        size = min(_BLOCK, len(samples) - 1 - start)
        window = samples[start - 1 : start + size + 1]
        for i in range(size):
            before, here, after = window[i], window[i + 1], window[i + 2]
            flags[i] = not (((before < here) & (here < after)) | ((before > here) & (here > after)))
        flags[size:] = 0
        # A ship record reverses once in a hundred samples, so most words of eight flags are zero.
        for word in range(len(words)):
            if words[word]:
                for i in range(8 * word, 8 * word + 8):
                    found[count] = start + i
                    count += flags[i]
    if len(samples) > 1:
        found[count] = len(samples) - 1
        count += 1
    return count


@njit(cache=True, nogil=True)
def close_cycles(
    values: Array,
    indices: Array,
    depth: int,
    ranges: Array,
    means: Array,
    starts: Array,
    ends: Array,
) -> tuple[int, int]:
    """Four-point counting in place: the first `depth` points are the stack, the rest are new.

    The top of the stack is provisional, and a point that goes on in its direction replaces it.
    That is why a series may be cut anywhere. Returns the new depth and the cycles written.
    """
    closed = 0
    for point in range(depth, len(values)):
        value = values[point]
        if depth > 1:
            top = values[depth - 1]
            depth -= (value == top) | ((value > top) == (top > values[depth - 2]))
        elif depth == 1 and value == values[0]:
            continue
        while depth >= 3:
            outer, first, second = values[depth - 3], values[depth - 2], values[depth - 1]
            # Comparing the values, not their rounded differences, keeps the count exact.
            sign = 1.0 if first > second else -1.0
            if (sign * value < sign * first) | (sign * outer > sign * second):
                break
            ranges[closed] = abs(first - second)
            means[closed] = 0.5 * (first + second)
            starts[closed] = indices[depth - 2]
            ends[closed] = indices[depth - 1]
            closed += 1
            depth -= 2
        values[depth] = value
        indices[depth] = indices[point]
        depth += 1
    return depth, closed
