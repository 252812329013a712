"""The hull's lowest natural frequency, its damping and a low-pass cut-off, from measured stress.

The spectrum's peaks are tried from the lowest up, and the first with the marks of a resonance is
the mode. The limits below were set on synthesised records, rigid and elastic: see
`validation/hull_vibration.py`. In doubt they give no mode, rather than a false one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.mean_spectrum import (
    FREQUENCY_HZ,
    LOWEST_WAVE_HZ,
    SHORTEST_STRETCH_S,
    WIDTH_HZ,
    MeanSpectrum,
    Stretch,
)
from tdfatigue.response.resonance import Fit, fit_bell, fit_resonance, fit_rippled_resonance
from tdfatigue.response.spectral_peaks import (
    REACH,
    Peak,
    aligned_peak,
    bins,
    prominent_bins,
    smoothed,
)

_LOWEST_MODE_HZ, _HIGHEST_MODE_HZ = 0.28, 18.0
# No sea peaks above this at full scale. Waves centred above it are a model's, whose mode is higher.
_HIGHEST_SEA_HZ, _LOWEST_MODEL_MODE_HZ = 0.45, 3.0
# The least shares of the variance: in the waves below a peak, and in the peak
_LEAST_WAVES, _LEAST_VIBRATION = 0.02, 1e-4
# A resonance's least height over the spectrum below and above it. One hump of an RAO is like the next.
_OVER_EACH_SIDE, _OVER_BOTH_SIDES = 2.5, 5.0
# Where encounter frequencies bunch in following seas, the density drops by more than this.
_CLIFF = 6.0
# A narrower peak is a line. The sharpest JONSWAP peak passes for a resonance with 5 % damping.
_LEAST_DAMPING, _MOST_DAMPING, _MOST_DAMPING_AMONG_SEAS = 0.003, 0.065, 0.042
# Differences in deviance: what tells a resonance from a bell, and what a ripple's unknowns must gain
_EVIDENCE, _RIPPLE_PRICE = 5.0, 18.0
_MOST_MISFIT = 0.25
_MOST_DAMPING_ERROR = 0.15
# As shares of the natural frequency. Above 0.9, the filter's edge would pass some of the peak.
_LOWEST_CUTOFF, _HIGHEST_CUTOFF = 0.6, 0.9


@dataclass(frozen=True)
class HullVibration:
    """What a record shows of the hull's lowest mode. `remark` says why a value is None, or limits it."""

    natural_frequency_hz: float | None
    damping_ratio: float | None
    suggested_low_pass_hz: float | None
    remark: str


@dataclass(frozen=True)
class _Resonance:
    """A peak that may be a mode of the hull, and is taken for one if it is `certain`."""

    peak: Peak
    plain: Fit
    # Only where it fits clearly better
    rippled: Fit | None
    certain: bool
    # Whether the peak is that of single stretches, and not of the mean over all draughts
    aligned: bool

    @property
    def frequency_hz(self) -> float:
        return self.peak.frequency_hz * math.exp((self.rippled or self.plain).offset)


def estimate_vibration(spectrum: MeanSpectrum) -> HullVibration:
    """Find the lowest mode in a spectrum of stress, and the valley between it and the waves."""
    measured = spectrum.density()
    if measured is None:
        return _withheld(
            f"A spectrum needs an unbroken stretch of {SHORTEST_STRETCH_S:g} s or more, and the "
            "record has none."
        )
    frequency_hz, density = measured
    resonances = list(_resonances(spectrum, density))
    if not resonances:
        highest_hz = min(_HIGHEST_MODE_HZ, 0.88 * frequency_hz[-1])
        if highest_hz <= _LOWEST_MODE_HZ:
            return _withheld("The record is sampled too slowly to show the hull's vibration.")
        return _withheld(
            f"No peak between {_LOWEST_MODE_HZ:g} and {highest_hz:.2g} Hz stands above the waves "
            "with the shape of a resonance: the hull vibrates too little, or the record is too short."
        )
    mode = resonances[0]
    if not mode.certain:
        return _withheld(
            f"The peak at {mode.frequency_hz:.3g} Hz may be the hull's lowest mode, but this record "
            "does not tell it from one of waves or machinery."
        )
    damping_ratio, damping_remark = _damping(mode)
    remarks = filter(None, [_draught_remark(resonances), damping_remark])
    return HullVibration(
        mode.frequency_hz, damping_ratio, _cutoff_hz(density, mode), " ".join(remarks)
    )


def _withheld(reason: str) -> HullVibration:
    return HullVibration(None, None, None, reason)


def _resonances(spectrum: MeanSpectrum, density: Array) -> Iterator[_Resonance]:
    """The peaks that may be modes, from the lowest up to those that could be it at another draught."""
    stretches = spectrum.roughest()
    if not stretches:
        return
    segment_s = float(np.median([stretch.segment_s for stretch in stretches]))
    mean = Stretch(density, float(spectrum.seconds[0]), segment_s)
    in_band = FREQUENCY_HZ[: len(density)] > LOWEST_WAVE_HZ
    variance = density * WIDTH_HZ[: len(density)] * in_band
    first = None
    for index in prominent_bins(density, _LOWEST_MODE_HZ, _HIGHEST_MODE_HZ):
        if first and index > first + bins(REACH):
            return
        below = np.cumsum(variance[: index - bins(REACH)])
        model_scale = FREQUENCY_HZ[below.searchsorted(below[-1] / 2)] > _HIGHEST_SEA_HZ
        if (
            below[-1] < _LEAST_WAVES * variance.sum()
            or variance[index - bins(0.05) : index + bins(0.05)].sum() < _LEAST_VIBRATION * variance.sum()
            or (model_scale and FREQUENCY_HZ[index] < _LOWEST_MODEL_MODE_HZ)
            or _is_side_band(density, index)
        ):
            continue
        aligned = aligned_peak(stretches, index)
        peak = aligned or aligned_peak([mean], index)
        among_seas = model_scale or FREQUENCY_HZ[index] < _HIGHEST_SEA_HZ
        if peak and (found := _as_resonance(peak, among_seas, aligned is not None)):
            first = first or index
            yield found


def _is_side_band(density: Array, index: int) -> bool:
    """Whether a stronger line lies a wave frequency away, with a peak like this one beyond it.

    The waves load the propeller, and so give its lines a band on either side.
    """
    frequency_hz, smooth = FREQUENCY_HZ[: len(density)], smoothed(density, 0.01)
    distance_hz = abs(frequency_hz - frequency_hz[index])
    near = (distance_hz < 0.25) & (frequency_hz > _HIGHEST_SEA_HZ)
    line = (smooth * near).argmax()
    mirrored = np.interp(2 * frequency_hz[line] - frequency_hz[index], frequency_hz, smooth)
    return bool(near.any() and distance_hz[line] > LOWEST_WAVE_HZ and 0.2 < mirrored / smooth[index] < 5)


def _as_resonance(peak: Peak, among_seas: bool, aligned: bool) -> _Resonance | None:
    alone = _standing_alone(peak)
    if alone is None:
        return None
    reach = max(7 * peak.half_width, 0.15)
    peak = alone.between(-reach, reach)
    plain = fit_resonance(peak)
    rippled: Fit | None = fit_rippled_resonance(peak, plain)
    deviance = min(plain.deviance, rippled.deviance + _RIPPLE_PRICE)
    best = plain if deviance == plain.deviance else rippled
    evidence = fit_bell(peak).deviance - deviance
    resolved = plain.width > max(_LEAST_DAMPING, 0.3 * peak.blur)
    if not resolved or plain.width > _MOST_DAMPING or best.misfit > _MOST_MISFIT or evidence < -_EVIDENCE:
        return None
    like_a_sea = among_seas and plain.width * (1 + plain.width_error) > _MOST_DAMPING_AMONG_SEAS
    certain = evidence > _EVIDENCE and not like_a_sea
    return _Resonance(peak, plain, None if best is plain else best, certain, aligned)


def _standing_alone(peak: Peak) -> Peak | None:
    """The peak if it towers over both its sides and is no cliff, short of a neighbour above it."""
    width = peak.half_width
    top, flank = peak.mean(-width, width), min(3 * width, 0.15)
    if peak.mean(-3 * width, -width) > _CLIFF * peak.mean(width, 3 * width):
        return None
    smooth = smoothed(peak.density, 0.006)
    below, above = smooth[peak.offset < -flank], smooth[peak.offset > flank]
    if not len(above):
        return None
    sides = np.quantile(below, 0.9), np.quantile(above, 0.9)
    if top > max(_OVER_EACH_SIDE * max(sides), _OVER_BOTH_SIDES * math.sqrt(math.prod(sides))):
        return peak
    # A second mode or another draught may lie close above, but then this must be the first of them.
    valley = above[: above.argmax() + 1].argmin()
    if top > _OVER_BOTH_SIDES * max(2 * sides[0], above[valley]):
        return peak.between(-REACH, peak.offset[peak.offset > flank][valley])
    return None


def _damping(mode: _Resonance) -> tuple[float | None, str]:
    if not mode.aligned:
        return None, (
            "The damping is withheld: only the mean of many stretches shows this mode, and changes "
            "of draught would make it too high."
        )
    # Either fit may be misled by uneven excitation, and too high a damping is the unsafe error.
    fit = min(mode.plain, mode.rippled or mode.plain, key=lambda fit: fit.width)
    error = (mode.rippled or mode.plain).width_error
    if error > _MOST_DAMPING_ERROR:
        return None, "The damping is withheld: it needs a longer record, or longer unbroken stretches."
    if mode.rippled:
        return fit.width, (
            "The excitation is uneven across the peak, so the damping is rough, and more likely "
            "too low than too high."
        )
    if error > _MOST_DAMPING_ERROR / 3:
        return fit.width, f"The damping is uncertain by about {200 * error:.0f} % of its value."
    return fit.width, ""


def _draught_remark(resonances: list[_Resonance]) -> str:
    """Say so if the frequency moves by more than the peak's width explains."""
    mode = resonances[0]
    seen_hz = np.concatenate([one.peak.frequencies_hz for one in resonances if one.certain])
    if np.ptp(np.log(seen_hz)) < max(3 * mode.peak.half_width, 0.04):
        return ""
    return (
        f"The hull vibrates between {seen_hz.min():.3g} and {seen_hz.max():.3g} Hz, as it would at "
        "different draughts. The cut-off lies below all of that."
    )


def _cutoff_hz(density: Array, mode: _Resonance) -> float:
    """Where the least variance lies under the filter's edge, so that it parts the two bands best."""
    lowest_hz = min(mode.frequency_hz, mode.peak.frequencies_hz.min())
    first, last = FREQUENCY_HZ.searchsorted([_LOWEST_CUTOFF * lowest_hz, _HIGHEST_CUTOFF * lowest_hz])
    variance = smoothed(density * FREQUENCY_HZ[: len(density)], 0.035)
    return float(FREQUENCY_HZ[first + variance[first:last].argmin()])
