"""A transfer function from a record in irregular waves (KR 2/101.2)."""

import numpy as np
from numpy.typing import ArrayLike

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, require_positive, warn
from tdfatigue.response.transfer import TransferFunction
from tdfatigue.samples import as_samples, require_finite
from tdfatigue.sea.dispersion import encounter_frequency

# Frequencies at which the waves have less than this share of their peak density are left out.
_ENERGY_FLOOR = 0.01
_LEAST_SEGMENTS = 8


def estimate_transfer(
    wave_m: ArrayLike,
    response: ArrayLike,
    time_step_s: float,
    *,
    heading_deg: float,
    speed_m_s: float,
    water_depth_m: float | None = None,
    segment_s: float | None = None,
) -> tuple[TransferFunction, Array]:
    """The transfer function against wave frequency, and the squared coherence at its points.

    `wave_m` is the long-crested elevation at the ship's moving origin. The estimate is the cross
    spectrum over the wave spectrum, by Welch's method with segments of `segment_s` (a sixteenth
    of the record by default). It covers the frequencies at which the waves have energy.
    """
    from scipy.signal import csd

    wave, output = as_samples(wave_m), as_samples(response)
    require_finite(wave)
    require_finite(output)
    require_positive(time_step_s=time_step_s, segment_s=segment_s or 1)
    if not (0 <= speed_m_s < np.inf and np.isfinite(heading_deg)):
        raise InputError("give a finite heading_deg, and a speed_m_s of zero or more.")
    if len(wave) != len(output):
        raise InputError(f"the wave has {len(wave)} samples and the response {len(output)}.")
    length = round(segment_s / time_step_s) if segment_s else len(wave) // 16
    if not 16 <= length <= len(wave) / _LEAST_SEGMENTS:
        raise InputError(
            f"the record must hold {_LEAST_SEGMENTS} segments of 16 samples or more. Use a longer "
            "record, or another segment length."
        )
    if not np.ptp(wave):
        raise InputError("the wave channel is constant; name the channel of the wave elevation.")

    def spectrum(first: Array, second: Array) -> Array:
        return csd(first, second, 1 / time_step_s, nperseg=length, noverlap=3 * length // 4)[1][1:]

    waves, cross = spectrum(wave, wave).real, spectrum(wave, output)
    coherence = abs(cross) ** 2 / np.maximum(waves * spectrum(output, output).real, 1e-300)
    met = 2 * np.pi * np.fft.rfftfreq(length, time_step_s)[1:]
    strong = np.flatnonzero(waves >= _ENERGY_FLOOR * waves.max())
    kept = slice(strong[0], strong[-1] + 1)
    omega = _wave_frequency(met[kept], heading_deg, speed_m_s, water_depth_m)
    if coherence[kept].min() < 0.8:
        worst = coherence[kept].argmin()
        warn(
            f"The coherence falls to {coherence[kept][worst]:.2f} at {omega[worst]:.3g} rad/s. "
            "Where it is low, the response is weak, noisy or nonlinear, or the segments are short."
        )
    values, heading = (cross / waves)[None, kept], np.array([heading_deg % 360.0])
    return TransferFunction(omega, heading, values, speed_m_s, water_depth_m), coherence[None, kept]


def _wave_frequency(
    met_rad_s: Array, heading_deg: float, speed_m_s: float, water_depth_m: float | None
) -> Array:
    if speed_m_s * np.cos(np.radians(heading_deg)) > 1e-9:
        raise InputError(
            f"at heading {heading_deg:g} deg and {speed_m_s:g} m/s the sea comes from astern, "
            "where up to three wave frequencies share one encounter frequency. Use regular waves "
            "for this heading."
        )
    omega = np.linspace(0, met_rad_s[-1] * 1.001, 20_001)
    met = encounter_frequency(omega, heading_deg, speed_m_s, water_depth_m)
    return np.interp(met_rad_s, met, omega)
