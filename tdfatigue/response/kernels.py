"""The compiled loops of resampling, whipping and summing series."""

import numpy as np
from numba import njit

from tdfatigue.constants import Array

TAPS = 16
_BLOCK_SAMPLES = 256


@njit(cache=True, nogil=True, fastmath={"contract"})
def interpolate(coarse: Array, weights: Array, fine: Array) -> None:
    """Upsample: fine[i * factor + p] is the sum over k of weights[p, k] * coarse[i + k]."""
    factor, count = len(weights), len(coarse) - TAPS + 1
    rows = np.empty((factor, _BLOCK_SAMPLES))
    for start in range(0, count, _BLOCK_SAMPLES):
        size = min(_BLOCK_SAMPLES, count - start)
        window = coarse[start : start + size + TAPS - 1]
        # One phase at a time, so that the inner loop runs over contiguous samples.
        for phase in range(factor):
            taps, row = weights[phase], rows[phase]
            for i in range(size):
                total = 0.0
                for k in range(TAPS):
                    total += taps[k] * window[i + k]
                row[i] = total
        target = fine[start * factor : (start + size) * factor]
        for i in range(size):
            for phase in range(factor):
                target[i * factor + phase] = rows[phase, i]


@njit(cache=True, nogil=True, fastmath={"contract", "reassoc"})
def convolve_every(fine: Array, taps: Array, factor: int, coarse: Array) -> None:
    """Filter and thin out: coarse[i] is the sum over k of taps[k] * fine[i * factor + k]."""
    for i in range(len(coarse)):
        window = fine[i * factor : i * factor + len(taps)]
        total = 0.0
        for k in range(len(taps)):
            total += taps[k] * window[k]
        coarse[i] = total


@njit(cache=True, nogil=True)
def wedge_load(
    motion: Array, time_step: float, onset: float, height: float, scale: float, load: Array
) -> None:
    """Write the slam load scale h v^2 while a wedge is immersed by h < `height`, at speed v > 0."""
    load[0] = load[-1] = 0.0
    for i in range(len(load) - 2):
        depth = motion[i + 1] - onset
        speed = (motion[i + 2] - motion[i]) * (0.5 / time_step)
        entering = (depth > 0) & (depth < height) & (speed > 0)
        load[i + 1] = scale * depth * speed * speed if entering else 0.0


@njit(cache=True, nogil=True, fastmath={"contract"})
def resonate(signal: Array, gain: float, first: float, second: float) -> None:
    """Ring one mode from rest, in place: y[i] = gain x[i-1] + first y[i-1] + second y[i-2]."""
    last = older = drive = 0.0
    for i in range(len(signal)):
        last, older = gain * drive + second * older + first * last, last
        # The small constant keeps a long decay out of the slow denormal numbers.
        drive = signal[i] + 1e-100
        signal[i] = last


@njit(cache=True, nogil=True)
def weighted_sum(a: float, first: Array, b: float, second: Array, total: Array) -> Array:
    """Write a * first + b * second to `total`, in one pass and with no temporary array."""
    for i in range(len(total)):
        total[i] = a * first[i] + b * second[i]
    return total
