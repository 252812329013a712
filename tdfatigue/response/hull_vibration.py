"""The hull's lowest natural frequency, its damping and a low-pass cut-off, from measured stress."""

from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.filters import EDGE_WIDTH
from tdfatigue.response.mean_spectrum import FREQUENCY_HZ, SHORTEST_STRETCH_S, MeanSpectrum, Stretch
from tdfatigue.response.mode_recognition import (
    HIGHEST_MODE_HZ,
    LOWEST_MODE_HZ,
    Mode,
    lowest_modes,
    standing_alone,
)
from tdfatigue.response.resonance import fit_resonance
from tdfatigue.response.spectral_peaks import smoothed

# Relative standard errors of the damping: one that is stated, and one for which it is withheld
_NOTABLE_ERROR, _MOST_ERROR = 0.05, 0.15
# Beyond this, the excitation all but vanishes between its humps, which hides the peak's own width.
_MOST_UNEVEN = 0.55
# As shares of the natural frequency. Above 0.9, the filter's edge would pass some of the peak.
# Under 0.6, a hollow of the RAO could pass for the valley, except where no waves reach.
_LOWEST_CUTOFF, _LOWEST_CUTOFF_AMONG_WAVES, _HIGHEST_CUTOFF = 0.3, 0.6, 0.9
_ABOVE_WAVES_HZ = 0.5


@dataclass(frozen=True)
class HullVibration:
    """What a record shows of the hull's lowest mode.

    The damping ratio is a share of critical damping. `remark` says why a value is None, or what
    limits it, and is otherwise empty.
    """

    natural_frequency_hz: float | None
    damping_ratio: float | None
    suggested_low_pass_hz: float | None
    remark: str


def estimate_vibration(spectrum: MeanSpectrum) -> HullVibration:
    """Find the lowest mode in a spectrum of stress, and the valley between it and the waves."""
    measured, roughest = spectrum.density(), spectrum.roughest()
    if measured is None:
        return _withheld(
            f"A spectrum needs an unbroken stretch of {SHORTEST_STRETCH_S:g} s or more, and the "
            "record has none."
        )
    frequency_hz, density = measured
    # A peak must have its upper side in the spectrum.
    highest_hz = min(HIGHEST_MODE_HZ, 0.88 * frequency_hz[-1])
    if highest_hz <= LOWEST_MODE_HZ:
        return _withheld("The record is sampled too slowly to show the hull's vibration.")
    if not roughest:
        return _withheld("The record does not vary, so it shows no vibration.")
    segment_s = float(np.median([stretch.segment_s for stretch in roughest]))
    modes = list(lowest_modes(Stretch(density, float(spectrum.seconds[0]), segment_s), roughest))
    if not modes:
        return _withheld(
            f"No peak between {LOWEST_MODE_HZ:g} and {highest_hz:.2g} Hz stands above the waves "
            "with the shape of a resonance. The hull may vibrate too little, the record may be "
            "too short, or another peak may lie too close to the mode's."
        )
    natural_hz = modes[0].resonance.frequency_hz
    if not modes[0].certain:
        return _withheld(
            f"The peak at {natural_hz:.3g} Hz may be the hull's lowest mode, but this record does "
            "not tell it from a peak of waves or of machinery."
        )
    lowest_hz, draught_remark = _lowest_frequency(modes)
    damping_ratio, damping_remark = _damping(modes[0])
    remark = f"{draught_remark} {damping_remark}".strip()
    return HullVibration(natural_hz, damping_ratio, _cutoff_hz(density, lowest_hz), remark)


def _withheld(reason: str) -> HullVibration:
    return HullVibration(None, None, None, reason)


def _lowest_frequency(modes: list[Mode]) -> tuple[float, str]:
    """The lowest frequency in Hz, with a remark if it moves by more than scatter explains."""
    seen_hz = [mode.resonance.frequency_hz for mode in modes if mode.certain]
    peak = modes[0].aligned or modes[0].resonance.peak
    if np.ptp(np.log(peak.frequencies_hz)) > max(4 * peak.half_width, 0.04):
        seen_hz.extend(peak.frequencies_hz)
    if max(seen_hz) < 1.02 * min(seen_hz):
        return seen_hz[0], ""
    return float(min(seen_hz)), (
        f"The hull vibrates from {min(seen_hz):.3g} to {max(seen_hz):.3g} Hz, as it would at "
        "different draughts or in two close modes. The cut-off lies below all of that."
    )


def _damping(mode: Mode) -> tuple[float | None, str]:
    """The damping ratio and a remark. It is never read from the mean, which draught widens."""
    peak = standing_alone(mode.aligned) if mode.aligned else None
    if peak is None:
        return None, (
            "The damping is withheld, because single stretches do not show the mode clearly, and "
            "in their mean a change of draught would pass for damping."
        )
    resonance = fit_resonance(peak)
    # Aligning short stretches blurs the humps of the excitation, which their mean still shows.
    uneven = [one for one in (resonance, mode.resonance) if one.rippled]
    if any(one.plain.misfit > _MOST_UNEVEN or one.peak.wide_as_a_hump for one in uneven):
        return (
            None,
            "The damping is withheld, because the excitation is too uneven across the peak.",
        )
    error = resonance.best.width_error
    if error > _MOST_ERROR:
        return None, (
            "The damping is withheld, because it needs a longer record, or longer unbroken "
            "stretches."
        )
    # Uneven excitation may mislead either fit, and too high a damping is the unsafe error.
    damping_ratio = min([resonance.plain.width, *(one.best.width for one in uneven)])
    if uneven:
        return damping_ratio, (
            "The excitation is uneven across the peak, so the damping is uncertain by about 30 % "
            "of its value."
        )
    if error > _NOTABLE_ERROR:
        return damping_ratio, f"The damping is uncertain by about {200 * error:.0f} % of its value."
    return damping_ratio, ""


def _cutoff_hz(density: Array, natural_hz: float) -> float:
    """Where the least variance lies under the filter's edge, so that it parts the bands best."""
    lowest = np.clip(_ABOVE_WAVES_HZ / natural_hz, _LOWEST_CUTOFF, _LOWEST_CUTOFF_AMONG_WAVES)
    first, last = FREQUENCY_HZ.searchsorted([lowest * natural_hz, _HIGHEST_CUTOFF * natural_hz])
    variance = smoothed(density * FREQUENCY_HZ[: len(density)], EDGE_WIDTH)
    return float(FREQUENCY_HZ[first + variance[first:last].argmin()])
