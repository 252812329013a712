"""Spectral estimators of rainflow damage. Each gives the damage per second from the moments."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, require_choice, warn
from tdfatigue.fatigue.curves import SNCurve, weibull_cycle_damage

# Nearer to 1 than this, a bandwidth parameter makes the wide-band formulas 0 / 0.
_LARGEST_ALPHA = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Moments:
    """The moments of stress spectra by order, in MPa^2 (rad/s)^order.

    Each is an array with a row for each detail and a column for each sea state. So is everything
    that follows from them, and NaN in a row stays in that row.
    """

    by_order: dict[float, Array]

    def __getitem__(self, order: float) -> Array:
        return self.by_order[order]

    def __add__(self, other: "Moments") -> "Moments":
        return Moments({order: value + other[order] for order, value in self.by_order.items()})

    def __sub__(self, other: "Moments") -> "Moments":
        return Moments(
            {order: np.maximum(value - other[order], 0) for order, value in self.by_order.items()}
        )

    def rows(self, index: Array | slice | list[int] | int) -> "Moments":
        """The moments of some of the details, chosen as NumPy chooses rows."""
        return Moments({order: value[index] for order, value in self.by_order.items()})

    @np.errstate(over="ignore", invalid="ignore")
    def scaled(self, stress_factor: Array | float) -> "Moments":
        """The moments of the stress times a factor. A factor for each detail is a column."""
        squared = np.square(stress_factor)
        return Moments({order: value * squared for order, value in self.by_order.items()})

    @cached_property
    def deviation(self) -> Array:
        """The standard deviation of the stress in MPa."""
        return np.sqrt(self[0])

    @cached_property
    def crossing_rate_hz(self) -> Array:
        return np.sqrt(ratio(self[2], self[0])) / (2 * np.pi)

    @cached_property
    def peak_rate_hz(self) -> Array:
        return np.sqrt(ratio(self[4], self[2])) / (2 * np.pi)

    @cached_property
    def alpha_1(self) -> Array:
        """The bandwidth parameter m1 / sqrt(m0 m2), which is 1 for a narrow band."""
        return ratio(self[1], self.deviation * np.sqrt(self[2]), 1.0).clip(max=1.0)

    @cached_property
    def alpha_2(self) -> Array:
        """The irregularity factor m2 / sqrt(m0 m4): zero up-crossings per peak."""
        return ratio(self[2], self.deviation * np.sqrt(self[4]), 1.0).clip(max=1.0)


@np.errstate(invalid="ignore")
def ratio(top: Array, bottom: Array, otherwise: float = 0.0) -> Array:
    """Divide, but give `otherwise` where the bottom is zero or less. NaN stays NaN."""
    out = np.full(np.shape(top), otherwise)
    return np.asarray(np.divide(top, bottom, out=out, where=np.logical_not(bottom <= 0)))


def moment_orders(*curves: SNCurve) -> list[float]:
    """The orders of the spectral moments that the estimators need on these S-N curves."""
    return sorted({0, 1, 2, 4, *(2 / curve.slopes[0] for curve in curves)})


def _rayleigh_cycle_damage(curve: SNCurve, deviation_mpa: Array) -> Array:
    return weibull_cycle_damage(curve, math.sqrt(8) * deviation_mpa, 2.0)


def narrow_band(moments: Moments, curve: SNCurve) -> Array:
    """Damage per second of Rayleigh ranges at the zero-crossing rate (KR 2/202, IRS 7.5.2)."""
    return np.asarray(moments.crossing_rate_hz * _rayleigh_cycle_damage(curve, moments.deviation))


def wirsching(moments: Moments, curve: SNCurve) -> Array:
    """Narrow-band damage times Wirsching and Light's factor (ABS Appendix 2, eq. 13)."""
    slope = curve.slopes[0]
    floor, bandwidth = 0.926 - 0.033 * slope, np.sqrt(1 - moments.alpha_2**2)
    factor = floor + (1 - floor) * (1 - bandwidth) ** (1.587 * slope - 2.323)
    return np.asarray(factor * narrow_band(moments, curve))


def tovo_benasciutti(moments: Moments, curve: SNCurve) -> Array:
    """Narrow-band damage times Tovo and Benasciutti's wide-band factor (KR 2/203)."""
    a1, a2 = moments.alpha_1, np.minimum(moments.alpha_2, _LARGEST_ALPHA)
    weight = (a1 - a2) * (1.112 * (1 - a1) * (1 - a2) * np.exp(2.11 * a2) + a1 - a2) / (a2 - 1) ** 2
    factor = weight + (1 - weight) * moments.alpha_2 ** (curve.slopes[0] - 1)
    return np.asarray(factor * narrow_band(moments, curve))


def dirlik(moments: Moments, curve: SNCurve) -> Array:
    """Dirlik's mix of one exponential and two Rayleigh distributions, at the rate of peaks."""
    wide = moments.alpha_2 < _LARGEST_ALPHA
    a1, a2 = np.where(wide, moments.alpha_1, 0.9), np.where(wide, moments.alpha_2, 0.8)
    d1 = np.maximum(2 * (a1 * a2 - a2**2) / (1 + a2**2), 1e-12)
    r = (a2 - a1 * a2 - d1**2) / (1 - a2 - d1 + d1**2)
    d2 = (1 - a2 - d1 + d1**2) / (1 - r)
    d3 = 1 - d1 - d2
    # Dirlik's Q = 1.25 (a2 - D3 - D2 R) / D1 reduces to this, which does not cancel.
    q = 1.25 * d1
    rayleigh = _rayleigh_cycle_damage(curve, moments.deviation)
    mixture = (
        d1 * weibull_cycle_damage(curve, 2 * q * moments.deviation, 1.0)
        + d2 * _rayleigh_cycle_damage(curve, abs(r) * moments.deviation)
        + d3 * rayleigh
    )
    return moments.peak_rate_hz * np.where(wide, mixture, rayleigh)


def zhao_baker(moments: Moments, curve: SNCurve) -> Array:
    """Zhao and Baker's mix of a Weibull and a Rayleigh distribution, at the rate of peaks."""
    from scipy.special import gamma

    a2 = moments.alpha_2
    shape = 1.1 + 9 * np.maximum(a2 - 0.9, 0)
    scale = (8 - 7 * a2) ** (-1 / shape)
    # Below a2 = 0.13 the formula's weight passes 1, which would make the Rayleigh part negative.
    weight = np.minimum((1 - a2) / (1 - math.sqrt(2 / np.pi) * gamma(1 + 1 / shape) * scale), 1)
    weibull = weibull_cycle_damage(curve, 2 * moments.deviation * scale, shape)
    rayleigh = _rayleigh_cycle_damage(curve, moments.deviation)
    return np.asarray(moments.peak_rate_hz * (weight * weibull + (1 - weight) * rayleigh))


def single_moment(moments: Moments, curve: SNCurve) -> Array:
    """Narrow-band damage at a cycle rate from the moment of order 2/m, with m the first slope."""
    slope = curve.slopes[0]
    rate_hz = ratio(moments[2 / slope], moments[0]) ** (slope / 2) / (2 * np.pi)
    return rate_hz * _rayleigh_cycle_damage(curve, moments.deviation)


def jiao_moan(slow: Moments, fast: Moments, curve: SNCurve) -> Array:
    """Narrow-band damage of both bands together, times Jiao and Moan's factor (BKI 9/B)."""
    slope, both = curve.slopes[0], slow + fast
    low, high = ratio(slow[0], both[0]), ratio(fast[0], both[0])
    envelope_rate_hz = np.sqrt(
        (low * slow.crossing_rate_hz) ** 2
        + low * high * fast.crossing_rate_hz**2 * (1 - fast.alpha_1**2)
    )
    gammas = slope * math.gamma((slope + 1) / 2) / math.gamma(slope / 2 + 1)
    large = low ** (slope / 2 + 1.5) * (np.sqrt(low) - np.sqrt(high))
    large += np.sqrt(np.pi * low * high) * gammas
    rate_hz = envelope_rate_hz * large + fast.crossing_rate_hz * high ** (slope / 2)
    return ratio(rate_hz, both.crossing_rate_hz) * narrow_band(both, curve)


def low_two_band(slow: Moments, fast: Moments, curve: SNCurve) -> Array:
    """Low's 2014 formula, which holds for bands more than a factor of 3 apart in frequency."""
    m, both = curve.slopes[0], slow + fast
    h, r = ratio(fast[0], both[0]), ratio(fast.crossing_rate_hz, slow.crossing_rate_hz)
    if ((r <= 3) & (h > 1e-3) & (h < 0.999)).any():
        warn(
            "Low's estimator needs bands more than a factor of 3 apart in frequency. Where they "
            "are closer, the narrow-band damage stands in for it."
        )
    valid, r = r > 3, np.maximum(r, 3)
    b1 = (1.111 + 0.7421 * m - 0.0724 * m**2) / r + (2.403 - 2.483 * m) / r**2
    b2 = (-10.45 + 2.65 * m) / r + (2.607 + 2.63 * m - 0.0133 * m**2) / r**2
    lift = (b1 * h**0.5 + b2 * h - (b1 + b2) * h**1.5 + h ** (m / 2)) * (r - 1) + 1
    return np.where(valid, lift / np.sqrt(1 - h + r**2 * h), 1.0) * narrow_band(both, curve)


ONE_BAND: dict[str, Callable[[Moments, SNCurve], Array]] = {
    "narrow-band": narrow_band,
    "wirsching": wirsching,
    "tovo-benasciutti": tovo_benasciutti,
    "dirlik": dirlik,
    "zhao-baker": zhao_baker,
    "single-moment": single_moment,
}
TWO_BAND: dict[str, Callable[[Moments, Moments, SNCurve], Array]] = {
    "jiao-moan": jiao_moan,
    "low": low_two_band,
}


@np.errstate(over="ignore", invalid="ignore")
def damage_rate(
    estimator: str, moments: Moments, curve: SNCurve, slow: Moments | None = None
) -> Array:
    """The damage per second by the named estimator. One for two bands also needs `slow`.

    `slow` is the part of `moments` that lies in the lower band.
    """
    require_choice(estimator, [*ONE_BAND, *TWO_BAND], "an estimator")
    if estimator in ONE_BAND:
        return ONE_BAND[estimator](moments, curve)
    if slow is None:
        raise InputError(f"the estimator '{estimator}' needs the frequency that splits two bands.")
    return TWO_BAND[estimator](slow, moments - slow, curve)
