"""Closed-form estimates of rainflow damage from the moments of a stress spectrum."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, require_choice, warn
from tdfatigue.fatigue.curves import SNCurve, weibull_cycle_damage

# Nearer to 1 than this, a bandwidth parameter makes the wide-band formulas 0 / 0.
_NARROWEST = 1 - 1e-6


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
        return np.sqrt(self[0])

    @cached_property
    def crossing_rate_hz(self) -> Array:
        return np.sqrt(ratio(self[2], self[0])) / (2 * np.pi)

    @cached_property
    def peak_rate_hz(self) -> Array:
        return np.sqrt(ratio(self[4], self[2])) / (2 * np.pi)

    @cached_property
    def alpha_1(self) -> Array:
        return np.minimum(ratio(self[1], self.deviation * np.sqrt(self[2]), 1.0), 1.0)

    @cached_property
    def alpha_2(self) -> Array:
        return np.minimum(ratio(self[2], self.deviation * np.sqrt(self[4]), 1.0), 1.0)


@np.errstate(invalid="ignore")
def ratio(top: Array, bottom: Array, otherwise: float = 0.0) -> Array:
    """top / bottom, or `otherwise` where the bottom is zero or less. NaN stays NaN."""
    out = np.full(np.shape(top), otherwise)
    return np.asarray(np.divide(top, bottom, out=out, where=np.logical_not(bottom <= 0)))


def moment_orders(*curves: SNCurve) -> list[float]:
    """The orders that the estimators need on these curves."""
    return sorted({0, 1, 2, 4, *(2 / curve.slopes[0] for curve in curves)})


def narrow_band(moments: Moments, curve: SNCurve) -> Array:
    """Rayleigh ranges at the zero-crossing rate (KR 2/202, IRS 7.5.2); damage per second."""
    scale = math.sqrt(8) * moments.deviation
    return moments.crossing_rate_hz * weibull_cycle_damage(curve, scale, 2.0)


def wirsching(moments: Moments, curve: SNCurve) -> Array:
    """ABS Appendix 2, eq. 13."""
    slope = curve.slopes[0]
    floor, bandwidth = 0.926 - 0.033 * slope, np.sqrt(1 - moments.alpha_2**2)
    factor = floor + (1 - floor) * (1 - bandwidth) ** (1.587 * slope - 2.323)
    return factor * narrow_band(moments, curve)


def tovo_benasciutti(moments: Moments, curve: SNCurve) -> Array:
    """KR 2/203."""
    a1, a2 = moments.alpha_1, np.minimum(moments.alpha_2, _NARROWEST)
    weight = (a1 - a2) * (1.112 * (1 - a1) * (1 - a2) * np.exp(2.11 * a2) + a1 - a2) / (a2 - 1) ** 2
    factor = weight + (1 - weight) * moments.alpha_2 ** (curve.slopes[0] - 1)
    return factor * narrow_band(moments, curve)


def dirlik(moments: Moments, curve: SNCurve) -> Array:
    """An exponential and two Rayleigh distributions of range, at the rate of peaks."""
    wide = moments.alpha_2 < _NARROWEST
    a1, a2 = np.where(wide, moments.alpha_1, 0.9), np.where(wide, moments.alpha_2, 0.8)
    d1 = np.maximum(2 * (a1 * a2 - a2**2) / (1 + a2**2), 1e-12)
    r = (a2 - a1 * a2 - d1**2) / (1 - a2 - d1 + d1**2)
    d2 = (1 - a2 - d1 + d1**2) / (1 - r)
    d3 = 1 - d1 - d2
    # Dirlik's Q = 1.25 (a2 - D3 - D2 R) / D1 reduces to this, which does not cancel.
    q = 1.25 * d1
    rayleigh_scale = math.sqrt(8) * moments.deviation
    rayleigh = weibull_cycle_damage(curve, rayleigh_scale, 2.0)
    mixture = (
        d1 * weibull_cycle_damage(curve, 2 * q * moments.deviation, 1.0)
        + d2 * weibull_cycle_damage(curve, abs(r) * rayleigh_scale, 2.0)
        + d3 * rayleigh
    )
    return moments.peak_rate_hz * np.where(wide, mixture, rayleigh)


def zhao_baker(moments: Moments, curve: SNCurve) -> Array:
    """A Weibull and a Rayleigh distribution of range, at the rate of peaks."""
    from scipy.special import gamma

    a2 = moments.alpha_2
    shape = 1.1 + 9 * np.maximum(a2 - 0.9, 0)
    scale = (8 - 7 * a2) ** (-1 / shape)
    # Below a2 = 0.13 the formula's weight passes 1, which would make the Rayleigh part negative.
    weight = np.minimum((1 - a2) / (1 - math.sqrt(2 / np.pi) * gamma(1 + 1 / shape) * scale), 1)
    weibull = weibull_cycle_damage(curve, 2 * moments.deviation * scale, shape)
    rayleigh = weibull_cycle_damage(curve, math.sqrt(8) * moments.deviation, 2.0)
    return moments.peak_rate_hz * (weight * weibull + (1 - weight) * rayleigh)


def single_moment(moments: Moments, curve: SNCurve) -> Array:
    """Narrow-band, with the cycle rate taken from the moment of order 2/m of the upper branch."""
    slope = curve.slopes[0]
    rate_hz = ratio(moments[2 / slope], moments[0]) ** (slope / 2) / (2 * np.pi)
    return rate_hz * weibull_cycle_damage(curve, math.sqrt(8) * moments.deviation, 2.0)


def jiao_moan(slow: Moments, fast: Moments, curve: SNCurve) -> Array:
    """The dual narrow-band factor (BKI 9/B) on the narrow-band damage of both bands together."""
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
    """Damage per second. `slow` is the part of `moments` in the lower of two bands."""
    require_choice(estimator, [*ONE_BAND, *TWO_BAND], "an estimator")
    if estimator in ONE_BAND:
        return ONE_BAND[estimator](moments, curve)
    if slow is None:
        raise InputError(f"the estimator '{estimator}' needs the frequency that splits two bands.")
    return TWO_BAND[estimator](slow, moments - slow, curve)
