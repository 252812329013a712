"""The zero-phase low-pass filter that gives the rigid-body reference (KR 3/202.2)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from tdfatigue.buffers import buffer
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, require_positive, warn
from tdfatigue.samples import as_samples, require_finite

# The gain is a brick wall blurred by a Gaussian of this width, as a share of the cut-off. That
# leaves 0.2 % at 10 % from the cut-off, and has no ripple to bias the damage.
EDGE_WIDTH = 0.035
_REACH_DEVIATIONS = 4.5


def low_pass_gain(frequency_hz: Array, cutoff_hz: float) -> Array:
    """The factor by which `low_pass` multiplies the amplitude at each frequency."""
    from scipy.special import ndtr

    return np.asarray(ndtr((1 - abs(frequency_hz) / cutoff_hz) / EDGE_WIDTH))


def low_pass(series: ArrayLike, time_step_s: float, cutoff_hz: float) -> Array:
    """The series without its frequencies above `cutoff_hz`, with no shift in time.

    Gain is within 0.3 % of one up to 0.9 of the cut-off, 0.5 at it, and under 0.3 % from 1.1 of
    it. The series is mirrored at its ends, which keeps the level there and adds no false cycle.
    """
    return StreamingLowPass(time_step_s, cutoff_hz).feed(series, last=True)


def check_cutoff(time_step_s: float, cutoff_hz: float) -> None:
    """Refuse a cut-off frequency that the filter cannot have at this time step."""
    require_positive(time_step_s=time_step_s, cutoff_hz=cutoff_hz)
    if 1.1 * cutoff_hz > 0.5 / time_step_s:
        raise InputError(
            f"a cut-off of {cutoff_hz:g} Hz is too high for a time step of {time_step_s:g} s. It "
            f"can be at most {0.5 / time_step_s / 1.1:.4g} Hz; check that it is in Hz."
        )
    if cutoff_hz * time_step_s < 1e-5:
        raise InputError(
            f"a cut-off of {cutoff_hz:g} Hz is too low for a time step of {time_step_s:g} s; "
            "check the units of both."
        )


class StreamingLowPass:
    """`low_pass` for a series that arrives in chunks. Its output lags until the last one."""

    def __init__(self, time_step_s: float, cutoff_hz: float) -> None:
        from tdfatigue.response import resampling

        check_cutoff(time_step_s, cutoff_hz)
        deviation_s = 1 / (2 * np.pi * EDGE_WIDTH * cutoff_hz)
        self._period_samples = 1 / (cutoff_hz * time_step_s)
        self._coarse_factor = resampling.coarse_factor(1.15 * cutoff_hz, time_step_s)
        step_s = self._coarse_factor * time_step_s
        reach = math.ceil(_REACH_DEVIATIONS * deviation_s / step_s)
        time_s = np.arange(-reach, reach + 1) * step_s
        taps = np.sinc(2 * cutoff_hz * time_s) * np.exp(-0.5 * (time_s / deviation_s) ** 2)
        self._taps = taps / taps.sum()
        lead = resampling.DOWNSAMPLE_LEAD + reach + resampling.UPSAMPLE_LEAD
        self._margin_samples = lead * self._coarse_factor
        self._held: Array = np.empty(0)
        self._received = self._returned = 0

    def feed(self, chunk: ArrayLike, last: bool = False) -> Array:
        """Take more samples, and return the filtered ones that later samples cannot change."""
        from tdfatigue.response.resampling import convolve, downsample, upsample

        samples = require_finite(as_samples(chunk), self._received)
        self._received += len(samples)
        held = np.concatenate([self._held, samples]) if len(self._held) else samples
        if not len(held) or not (last or len(held) > 3 * self._margin_samples):
            self._held = held.copy()
            return np.empty(0)
        if last and self._received < self._period_samples:
            warn("A record is shorter than one period of the cut-off; the filter leaves its mean.")
        before = 0 if self._returned else self._margin_samples
        padded = _with_mirrored_ends(
            held, before, last * (self._margin_samples + 2 * self._coarse_factor)
        )
        coarse = downsample(padded, self._coarse_factor)
        filtered = upsample(convolve(coarse, self._taps), self._coarse_factor)
        filtered = filtered[: self._received - self._returned]
        if padded[0] == padded[-1] and (padded == padded[0]).all():
            # Rounding would turn a constant into a ripple of tiny cycles.
            filtered[:] = padded[0]
        self._returned += len(filtered)
        self._held = padded[len(filtered) :].copy()
        return filtered


def _with_mirrored_ends(samples: Array, before: int, after: int) -> Array:
    if not (before or after):
        return samples
    head = np.pad(samples[: before + 1], (before, 0), mode="reflect")[:before]
    tail = np.pad(samples[-after - 1 :], (0, after), mode="reflect")
    parts = [head, samples, tail[len(tail) - after :]]
    return np.concatenate(parts, out=buffer(sum(map(len, parts))))
