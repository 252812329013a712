"""The compiled loops of rainflow counting and of Miner's sum."""

from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic

from tdfatigue.constants import Array

_BLOCK_SAMPLES = 2048
# Unsigned, so that indexing needs no test for a negative index
_ONE, _TWO, _THREE = np.uint64(1), np.uint64(2), np.uint64(3)

# Times this, eight bytes of 0 or 1 leave their bits in the top byte.
_GATHER_BITS = np.uint64(0x0102040810204080)


@intrinsic
def _trailing_zeros(_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(word), generate


@njit(cache=True, nogil=True)
def find_candidates(samples: Array, found: Array) -> int:
    """Write to `found` the indices at which the series is not strictly monotonic; count them.

    They include both ends, every reversal and plateau, and every sample that is not finite.
    """
    flags, packed = np.zeros(_BLOCK_SAMPLES, np.uint8), np.zeros(_BLOCK_SAMPLES // 8, np.uint8)
    eights, words = flags.view(np.uint64), packed.view(np.uint64)
    found[0], count = 0, _ONE
    for start in range(1, len(samples) - 1, _BLOCK_SAMPLES):
        size = min(_BLOCK_SAMPLES, len(samples) - 1 - start)
        window = samples[start - 1 : start + size + 1]
        for i in range(size):
            flags[i] = not (window[i + 1] - window[i]) * (window[i + 2] - window[i + 1]) > 0
        flags[size:] = 0
        # A ship record reverses once in a hundred samples, so the flags are packed into bits, and
        # only those that are set are visited.
        for i in range(len(packed)):
            packed[i] = (eights[i] * _GATHER_BITS) >> np.uint64(56)
        for word, bits in enumerate(words):
            while bits:
                bit: int = _trailing_zeros(bits)  # type: ignore[call-arg]
                found[count] = start + 64 * word + bit
                count += _ONE
                bits &= bits - _ONE
    found[count] = len(samples) - 1
    return int(np.int64(count)) + (len(samples) > 1)


@njit(cache=True, nogil=True)
def close_cycles(
    samples: Array,
    found: Array,
    offset: int,
    stack: tuple[Array, Array],
    held: int,
    cycles: tuple[Array, ...],
    written: int,
) -> tuple[int, int]:
    """Four-point counting of `samples[found]`, on a stack of values and indices with `held` in it.

    The top of the stack is provisional, and a point that goes on in its direction replaces it.
    That is why a series may be cut anywhere. The five fields go to `cycles`, after the
    `written` ones. Returns the new `held` and `written`; the latter is -1 at a NaN or infinity.
    """
    (values, indices), (ranges, means, counts, starts, ends) = stack, cycles
    depth, closed = np.uint64(held), np.uint64(written)
    sign = 1.0 if held > 1 and values[held - 1] > values[held - 2] else -1.0
    for index in found:
        value = samples[index]
        if not abs(value) < np.inf:
            return held, -1
        if depth == _ONE:
            if value == values[0]:
                continue
            sign = 1.0 if value > values[0] else -1.0
        elif depth and sign * value >= sign * values[depth - _ONE]:
            depth -= _ONE
        else:
            sign = -sign
        while depth >= _THREE:
            first, second = values[depth - _TWO], values[depth - _ONE]
            # Comparing the values, not their rounded differences, keeps the count exact.
            if (sign * value < sign * first) | (sign * values[depth - _THREE] > sign * second):
                break
            ranges[closed], means[closed] = abs(first - second), 0.5 * (first + second)
            starts[closed], ends[closed] = indices[depth - _TWO], indices[depth - _ONE]
            closed += _ONE
            depth -= _TWO
        values[depth], indices[depth] = value, offset + index
        depth += _ONE
    counts[written : np.int64(closed)] = 1.0
    return int(np.int64(depth)), int(np.int64(closed))


@njit(cache=True, nogil=True)
def write_halves(stack: tuple[Array, Array], cycles: tuple[Array, ...], written: int) -> int:
    """Add a half cycle between each two points of the stack; returns the cycles written."""
    (values, indices), (ranges, means, counts, starts, ends) = stack, cycles
    for i in range(len(values) - 1):
        first, second, place = values[i], values[i + 1], written + i
        ranges[place], means[place], counts[place] = abs(first - second), (first + second) / 2, 0.5
        starts[place], ends[place] = indices[i], indices[i + 1]
    return written + len(values) - 1


@njit(cache=True, nogil=True)
def add_cycles(
    ranges: Array,
    counts: Array,
    scales: Array,
    branches: Array,
    gate: float,
    edges: Array,
    damage: Array,
    bins: Array,
) -> None:
    """The loop of `tally`, compiled because NumPy's many small steps would make threads queue.

    A row of `branches` has 1/A, the slope, and the lowest and highest range. `edges` are evenly
    spaced in their logarithm.
    """
    logs, width = np.log(np.maximum(ranges, 1e-300)), np.log(edges[1] / edges[0])
    for factor, slope, lowest, highest in branches:
        # The powers are taken once, and serve every scale.
        powers = counts * (ranges ** int(slope) if slope % 1 == 0 else np.exp(slope * logs))
        for s, scale in enumerate(scales):
            least, total = max(lowest, gate), 0.0
            for i in range(len(ranges)):
                total += powers[i] * ((scale * ranges[i] >= least) & (scale * ranges[i] < highest))
            damage[s] += factor * scale**slope * total
    for s, scale in enumerate(scales):
        shift = np.log(scale / edges[0])
        for i in range(len(ranges)):
            position = (logs[i] + shift) / width
            if 0 <= position < len(edges) - 1 and scale * ranges[i] >= gate:
                bins[s, int(position)] += counts[i]
