"""Tells a mode of the hull from the peaks of waves and of machinery.

The limits were set on synthesised records, rigid and elastic, of the kinds in
`validation/vibration_records.py`. In doubt they give no mode rather than a false one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.mean_spectrum import FIRST_WAVE_BIN, FREQUENCY_HZ, WIDTH_HZ, Stretch
from tdfatigue.response.resonance import Resonance, fit_resonance
from tdfatigue.response.spectral_peaks import (
    REACH,
    Peak,
    aligned_peak,
    bins,
    prominent_bins,
    smoothed,
)

LOWEST_MODE_HZ, HIGHEST_MODE_HZ = 0.28, 18.0
# No sea peaks above this at full scale. Waves centred above it are a model's, whose mode is higher.
_HIGHEST_SEA_HZ, _LOWEST_MODEL_MODE_HZ = 0.47, 3.0
# The least shares of the variance: in the waves below a peak, and in the peak
_LEAST_WAVES, _LEAST_VIBRATION = 0.02, 3e-4
# A mode's least height over each side, and over their geometric mean. An RAO's humps are all alike.
_OVER_EACH_SIDE, _OVER_BOTH_SIDES = 2.5, 5.0
# A resonance is some 7 times its skirts. Bunched encounter frequencies end in a cliff instead.
_MOST_OVER_SKIRTS, _MOST_LOPSIDED = 70.0, 15.0
# A narrower peak is a line. The sharpest JONSWAP peak passes for a resonance with 5 % damping.
_LEAST_DAMPING, _MOST_DAMPING, _MOST_DAMPING_AMONG_SEAS = 0.003, 0.065, 0.042
# The difference in deviance that decides between a resonance and a bell. A ripple can feign more,
# and so can a cliff that the window has rounded.
_EVIDENCE, _EVIDENCE_IF_RIPPLED, _EVIDENCE_IF_BLURRED = 5.0, 12.0, 20.0
# Under this height, the background hides the skirts, and only a close fit rules out an engine.
_FAINT_HEIGHT = 30.0
_MOST_MISFIT, _MOST_MISFIT_IF_FAINT = 0.2, 0.1
_LONG_STRETCH_S = 1200.0


@dataclass(frozen=True)
class Mode:
    """A peak that may be a mode of the hull, and is taken for one if it is `certain`."""

    resonance: Resonance
    certain: bool
    # The same peak in the roughest stretches, free of changes of draught, if they show it
    aligned: Peak | None


def lowest_modes(mean: Stretch, roughest: list[Stretch]) -> Iterator[Mode]:
    """The lowest peak that may be a mode, then any that could be the same at another draught."""
    variance = mean.density * WIDTH_HZ[: len(mean.density)]
    variance[:FIRST_WAVE_BIN] = 0
    variance /= variance.sum()
    long_stretches = np.median([stretch.duration_s for stretch in roughest]) >= _LONG_STRETCH_S
    last = len(variance)
    for index in prominent_bins(mean.density, LOWEST_MODE_HZ, HIGHEST_MODE_HZ):
        if index > last:
            return
        waves = variance[: index - bins(REACH)]
        model_scale = _median_hz(waves) > _HIGHEST_SEA_HZ
        if (
            variance[index - bins(0.05) : index + bins(0.05)].sum() < _LEAST_VIBRATION
            or (model_scale and FREQUENCY_HZ[index] < _LOWEST_MODEL_MODE_HZ)
            or _is_side_band(mean.density, index)
            or _is_harmonic(mean, variance, index)
            or _is_in_a_comb(mean.density, index)
        ):
            continue
        among_seas = model_scale or FREQUENCY_HZ[index] < _HIGHEST_SEA_HZ
        peak, aligned = aligned_peak([mean], index), aligned_peak(roughest, index)
        # Aligning short stretches sharpens any peak, so their mean decides unless the peak moves.
        moves = aligned and peak and peak.half_width > 2 * aligned.half_width and not among_seas
        if aligned and (long_stretches or moves):
            peak = aligned
        alone = standing_alone(peak) if peak else None
        resonance = fit_resonance(alone) if alone else None
        if resonance and _may_be_mode(resonance):
            last = min(last, index + bins(REACH))
            # Otherwise the peak may be the waves themselves, or a model's roll.
            above_waves = waves.sum() > _LEAST_WAVES and variance[index + bins(REACH) :].sum() < 0.5
            yield Mode(resonance, above_waves and _is_certain(resonance, among_seas), aligned)


def standing_alone(peak: Peak) -> Peak | None:
    """The peak, short of any neighbour above it, if it has skirts and towers over both sides."""
    width, top = peak.half_width, peak.top
    lower, upper = peak.mean(-4 * width, -2 * width), peak.mean(2 * width, 4 * width)
    if top >= _MOST_OVER_SKIRTS * min(lower, upper) or lower > _MOST_LOPSIDED * upper:
        return None
    smooth, flank = smoothed(peak.density, 0.006), min(3 * width, 0.15)
    below, above = smooth[peak.offset < -flank], smooth[peak.offset > flank]
    if not len(above):
        return None
    sides = np.quantile(below, 0.9), np.quantile(above, 0.9)
    if top > max(_OVER_EACH_SIDE * max(sides), _OVER_BOTH_SIDES * math.sqrt(math.prod(sides))):
        return peak
    # A second mode or another draught may lie close above, if this is clearly the first of them.
    valley = above[: above.argmax() + 1].argmin()
    if top > _OVER_BOTH_SIDES * max(2 * sides[0], above[valley]):
        return peak.between(-REACH, peak.offset[peak.offset > flank][valley])
    return None


def _is_side_band(density: Array, index: int) -> bool:
    """Whether a stronger line lies a wave frequency away, with a peak like this one beyond it.

    The waves load the propeller, and so give each of its lines a band on either side.
    """
    frequency_hz, smooth = FREQUENCY_HZ[: len(density)], smoothed(density, 0.01)
    distance_hz = abs(frequency_hz - frequency_hz[index])
    near = (distance_hz < 0.25) & (frequency_hz > _HIGHEST_SEA_HZ)
    line = (smooth * near).argmax()
    if not near[line] or distance_hz[line] < 0.05:
        return False
    beyond_hz = np.linspace(frequency_hz[line], 2 * frequency_hz[line] - frequency_hz[index])
    beyond = np.interp(beyond_hz, frequency_hz, smooth)
    return bool(beyond[-1] > min(0.2 * smooth[index], 2.5 * beyond.min()))


def _is_harmonic(mean: Stretch, variance: Array, index: int) -> bool:
    """Whether the waves are regular, and a peak like this one lies a wave frequency below it."""
    frequency_hz, waves = FREQUENCY_HZ[: len(variance)], variance[: index - bins(REACH)]
    wave_hz = _median_hz(waves)
    in_line = abs(frequency_hz[: len(waves)] - wave_hz) < max(0.04 * wave_hz, 1.5 / mean.segment_s)
    if waves[in_line].sum() < 0.8 * waves.sum():
        return False
    path_hz = frequency_hz[index] - np.linspace(0, 1.15 * wave_hz)
    path = np.interp(path_hz, frequency_hz, smoothed(mean.density, 0.006))
    beyond = len(path) * 2 // 3
    return bool(path[beyond:].max() > max(0.1 * path[0], 3 * path[:beyond].min()))


def _is_in_a_comb(density: Array, index: int) -> bool:
    """Whether this is a low overtone of irregular waves, with the one before and the one after."""
    frequency_hz, smooth = FREQUENCY_HZ[: len(density)], smoothed(density, 0.015)
    for order in range(3, 7):
        multiples = order + np.array([[-1.5, -1, -0.5], [0.5, 1, 1.5]])
        before, teeth, after = np.interp(
            frequency_hz[index] * multiples.T / order, frequency_hz, smooth
        )
        if (teeth > 3 * np.sqrt(before * after)).all():
            return True
    return False


def _median_hz(variance: Array) -> float:
    return float(FREQUENCY_HZ[np.cumsum(variance).searchsorted(variance.sum() / 2)])


def _may_be_mode(resonance: Resonance) -> bool:
    peak, width = resonance.peak, resonance.plain.width
    # A width that is far under the window's blur cannot be told from that of a line.
    narrowest = max(_LEAST_DAMPING, 0.3 * peak.blur)
    if not narrowest < width < min(_MOST_DAMPING, 1.5 * peak.half_width):
        return False
    if peak.top < _FAINT_HEIGHT * np.quantile(peak.density, 0.25):
        # With a ripple's freedom, the fit must be closer still.
        close = min(resonance.plain.misfit, 3 * resonance.best.misfit) < _MOST_MISFIT_IF_FAINT
    else:
        close = resonance.best.misfit < _MOST_MISFIT
    return close and resonance.evidence > -_EVIDENCE


def _is_certain(resonance: Resonance, among_seas: bool) -> bool:
    widest = resonance.plain.width * (1 + resonance.plain.width_error)
    needed = _EVIDENCE_IF_RIPPLED if resonance.rippled else _EVIDENCE
    if resonance.plain.width < resonance.peak.blur:
        needed = _EVIDENCE_IF_BLURRED
    return resonance.evidence > needed and not (among_seas and widest > _MOST_DAMPING_AMONG_SEAS)
