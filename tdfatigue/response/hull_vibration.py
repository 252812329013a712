"""The hull's lowest natural frequency, its damping and a low-pass cut-off, from measured stress."""

import math
from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.mean_spectrum import (
    BIN_SHARE,
    FREQUENCY_HZ,
    LOWEST_WAVE_HZ,
    WIDTH_HZ,
    MeanSpectrum,
)
from tdfatigue.response.resonance import Fit, Peak, fit_peak

_LOWEST_MODE_HZ, _HIGHEST_MODE_HZ = 0.27, 18.0


@dataclass(frozen=True)
class HullVibration:
    natural_frequency_hz: float | None
    damping_ratio: float | None
    suggested_low_pass_hz: float | None
    remark: str


def _bins(share: float) -> int:
    return round(share / BIN_SHARE)


def _smoothed(density: Array, share: float) -> Array:
    from scipy.ndimage import gaussian_filter1d

    return np.asarray(gaussian_filter1d(density, share / BIN_SHARE, mode="nearest"))


def _candidates(density: Array) -> list[int]:
    from scipy.signal import find_peaks

    smooth = _smoothed(density, 0.01)
    variance = density * WIDTH_HZ[: len(density)] * (FREQUENCY_HZ[: len(density)] > LOWEST_WAVE_HZ)
    peaks, _ = find_peaks(
        np.log(smooth + 1e-300), prominence=math.log(3), wlen=2 * _bins(0.3), distance=_bins(0.05)
    )
    return [
        index
        for index in peaks
        if _LOWEST_MODE_HZ <= FREQUENCY_HZ[index] <= _HIGHEST_MODE_HZ
        and index + _bins(0.1) < len(density)
        and variance[: index - _bins(0.25)].sum() > 0.02 * variance.sum()
        and variance[index - _bins(0.05) : index + _bins(0.05)].sum() > 1e-5 * variance.sum()
    ]


def _aligned(spectrum: MeanSpectrum, index: int) -> tuple[Peak, float, Array] | None:
    reach, search = _bins(0.25), _bins(0.06)
    offset = np.arange(-reach, reach + 1)
    rows, centres, seconds, segments_s = [], [], [], []
    for kept in np.argsort(-spectrum.roughest_variance_seconds):
        density = spectrum.roughest_density[kept].astype(float)
        density = density[np.isfinite(density)]
        if index + search + _bins(0.04) >= len(density) or not density.any():
            continue
        smooth = _smoothed(density, 0.01)
        centre = index - search + smooth[index - search : index + search + 1].argmax()
        if (
            abs(centre - index) == search
            or smooth[centre] < 3 * smooth[centre - reach : centre].min()
        ):
            continue
        row = np.append(density, np.full(reach, np.nan))[np.maximum(centre + offset, 0)]
        rows.append(row / row[abs(offset) <= search / 2].mean())
        centres.append(FREQUENCY_HZ[centre])
        seconds.append(spectrum.roughest_seconds[kept])
        segments_s.append(spectrum.roughest_segment_s[kept])
    if not rows:
        return None
    frequency_hz = float(np.average(centres, weights=seconds))
    density = np.average(rows, axis=0, weights=seconds)
    known = np.isfinite(density)
    resolution = np.average(np.power(segments_s, -2.0), weights=seconds) / frequency_hz**2
    blur = math.sqrt(resolution * (1 / 3 + 1 / 12) + BIN_SHARE**2 / 12)
    useful_s = 0.9 * sum(seconds) - 0.4 * sum(segments_s)
    averages = useful_s * BIN_SHARE * frequency_hz * np.exp(offset * BIN_SHARE)
    peak = Peak(offset[known] * BIN_SHARE, density[known], averages[known], blur)
    return peak, frequency_hz, np.array(centres)


def _fits(peak: Peak) -> tuple[Fit, Fit, Fit, float]:
    smooth = _smoothed(peak.density, 0.006)
    middle = abs(peak.offset).argmin()
    low = peak.offset[smooth < smooth[middle] / 4]
    below, above = -low[low < 0].max(initial=-0.2), low[low > 0].min(initial=0.2)
    half_width = (below + above) / 2 / math.sqrt(3)
    near = abs(peak.offset) <= max(7 * half_width, 0.08)
    rise = (
        smooth[middle]
        / _smoothed(peak.density, 0.015)[peak.offset < -min(4 * half_width, 0.2)].max()
    )
    peak = Peak(peak.offset[near], peak.density[near], peak.averages[near], peak.blur)
    return (
        fit_peak(peak, half_width, damped=True, wandering=False),
        fit_peak(peak, half_width, damped=False, wandering=True),
        fit_peak(peak, half_width, damped=True, wandering=True),
        rise,
    )


def estimate_vibration(spectrum: MeanSpectrum) -> HullVibration:
    measured = spectrum.density()
    if measured is None:
        return HullVibration(None, None, None, "No unbroken stretch is long enough for a spectrum.")
    _, density = measured
    for index in _candidates(density):
        aligned = _aligned(spectrum, index)
        if aligned is None:
            continue
        peak, frequency_hz, _ = aligned
        mode, bell, _, rise = _fits(peak)
        if (
            rise > 2
            and 0.003 < mode.damping_ratio < 0.065
            and bell.deviance > mode.deviance + 2
            and mode.contrast > 5
        ):
            frequency_hz *= math.exp(mode.offset)
            valley = np.flatnonzero(abs(FREQUENCY_HZ[: len(density)] / frequency_hz - 0.75) < 0.15)
            cutoff_hz = float(FREQUENCY_HZ[valley[_smoothed(density, 0.035)[valley].argmin()]])
            if mode.damping_error > 0.2:
                remark = "The record is too short to give the damping."
                return HullVibration(frequency_hz, None, cutoff_hz, remark)
            return HullVibration(frequency_hz, mode.damping_ratio, cutoff_hz, "")
    return HullVibration(
        None, None, None, "The spectrum has no peak like that of a hull's vibration."
    )
