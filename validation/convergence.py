"""Counted damage against what theory says as the band, the time step and the duration change."""

import math
from collections.abc import Iterator

import numpy as np

import tdfatigue as tf
from tdfatigue.constants import Array
from tdfatigue.sea.components import DEFAULT_COMPONENTS
from validation.inputs import SMALL_HULL
from validation.table import Row, between, relative

_SLOPE = 3
_CURVE = tf.sn_curve({"log_a": 12, "m": _SLOPE})
_HEAD_SEA = tf.SeaState(hs_m=4, tz_s=7, heading_deg=180, spreading=None)
_THREE_HOURS_S = 10800


def narrowing_band() -> Iterator[Row]:
    """Gaussian rainflow damage lies between the range count's, a2^(m-1), and narrow-band."""
    duration_s, time_step_s, peak_rad_s = 10 * _THREE_HOURS_S, 0.1, 2 * np.pi / 10
    for width in (0.2, 0.1, 0.05, 0.02):
        omega = peak_rad_s * (1 + width * np.linspace(-4.5, 4.5, 901))
        flat = tf.TransferFunction(omega, np.array([180.0]), np.full((1, len(omega)), 10 + 0j), 0.0)
        shape = tf.WaveSpectrum("gaussian", relative_width=width)
        sea = tf.SeaState(hs_m=4, tp_s=10, heading_deg=180, spreading=None, spectrum=shape)
        spectrum = tf.StressSpectrum(omega, 10**2 * sea.density(omega))
        ratios = np.array(
            [_damage(tf.synthesise(flat, sea, duration_s, time_step_s, seed)) for seed in range(40)]
        ) / spectrum.damage(_CURVE, duration_s, "narrow-band")
        alpha_2 = spectrum.moment(2) / math.sqrt(spectrum.moment(0) * spectrum.moment(4))
        noise = 3 * ratios.std(ddof=1) / math.sqrt(len(ratios))
        yield between(
            f"Rainflow / narrow-band damage, band width {width:g} of the peak frequency",
            ratios.mean(),
            1,
            "range-count and narrow-band bounds, with 3 standard errors",
            alpha_2 ** (_SLOPE - 1) - noise,
            1 + noise,
        )


def time_step() -> Iterator[Row]:
    """A sample misses a peak by up to half a step, which costs m (w0 dt)^2 / 24 of the damage.

    w0 is the zero-crossing frequency. The formula is the leading term only, hence the tolerance.
    """
    transfer, finest_s = _stress_transfer(), 0.005

    def record(step_s: float) -> Array:
        # One step more, so that every record ends at the same instant.
        return tf.synthesise(transfer, _HEAD_SEA, _THREE_HOURS_S + step_s, step_s)

    finest = record(finest_s)
    converged, crossing_rad_s = _damage(finest), np.diff(finest).std() / finest_s / finest.std()
    for step_s in (0.5, 0.2, 0.1, 0.05, 0.025):
        yield relative(
            f"Damage lost at a time step of {step_s:g} s against {finest_s:g} s, %",
            100 * (1 - _damage(record(step_s)) / converged),
            100 * _SLOPE * crossing_rad_s**2 * (step_s**2 - finest_s**2) / 24,
            f"m (w0 dt)^2 / 24, with w0 = {crossing_rad_s:.2f} rad/s",
            0.25,
        )


def duration_bias() -> Iterator[Row]:
    """Cutting a record can only lose damage, and no more than its largest cycle's at each cut."""
    transfer, step_s, whole_s = _stress_transfer(), 0.1, 32 * _THREE_HOURS_S
    record = tf.synthesise(transfer, _HEAD_SEA, whole_s + step_s, step_s, components=100_000)
    whole = _damage(record)
    for duration_s in (600, 2700, _THREE_HOURS_S):
        length = round(duration_s / step_s)
        pieces = [record[start : start + length + 1] for start in range(0, len(record) - 1, length)]
        largest = sum(1 / _CURVE.cycles_to_failure(np.ptp(piece)) for piece in pieces)
        yield between(
            f"Damage lost by counting {whole_s // 3600} h in records of {duration_s} s, %",
            100 * (1 - sum(map(_damage, pieces)) / whole),
            0,
            "the uncut record; at most each record's largest cycle",
            0,
            100 * largest / whole,
        )


def duration_scatter() -> Iterator[Row]:
    """The law holds while a record is too short to tell its components apart, so they are many."""
    transfer, seeds, durations_s = _stress_transfer(), 200, (675, 2700, _THREE_HOURS_S)

    def deviation(duration_s: float, first_seed: int, components: int) -> float:
        damages = [
            _damage(tf.synthesise(transfer, _HEAD_SEA, duration_s, 0.1, seed, components))
            for seed in range(first_seed, first_seed + seeds)
        ]
        return np.std(damages, ddof=1) / np.mean(damages)

    scatter = [deviation(each, index * seeds, 100_000) for index, each in enumerate(durations_s)]
    usual = deviation(durations_s[-1], 0, DEFAULT_COMPONENTS)
    # The logarithm of a standard deviation from n values has a standard error of 1 / sqrt(2 n).
    noise = 3 / math.sqrt(seeds) / math.log(durations_s[-1] / durations_s[0])
    listed = ", ".join(
        f"{100 * share:.1f} % at {each} s" for share, each in zip(scatter, durations_s, strict=True)
    )
    yield between(
        f"Exponent of duration in the scatter of damage ({listed}, "
        f"or {100 * usual:.1f} % with the default {DEFAULT_COMPONENTS} components)",
        np.polyfit(np.log(durations_s), np.log(scatter), 1)[0],
        -0.5,
        f"central limit theorem; 3 standard errors of {seeds} seeds",
        -0.5 - noise,
        -0.5 + noise,
    )


def _stress_transfer() -> tf.TransferFunction:
    return SMALL_HULL.channels()["vbm"].times(2.5e-7)


def _damage(stress_mpa: Array) -> float:
    return _CURVE.damage(tf.count_cycles(stress_mpa))
