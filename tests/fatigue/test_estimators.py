import math

import numpy as np
import pytest

import tdfatigue as tf
from tdfatigue.fatigue.estimators import ONE_BAND, TWO_BAND
from tdfatigue.fatigue.long_term import RangeDistribution

CURVE = tf.sn_curve({"log_a": 12, "m": 3})
OMEGA = np.linspace(0.001, 6, 60_000)


def band(centre, width, variance):
    return variance * np.exp(-0.5 * ((OMEGA - centre) / width) ** 2) / (width * (2 * np.pi) ** 0.5)


def rayleigh_damage(variance, rate_hz):
    return rate_hz * (8 * variance) ** 1.5 * math.gamma(2.5) / 1e12


@pytest.mark.parametrize("name", ONE_BAND)
def test_every_estimator_is_narrow_band_for_one_line(name):
    line = tf.StressSpectrum([0.9, 1, 1.1], [0, 1000, 0])
    assert line.damage(CURVE, 1, name) == pytest.approx(rayleigh_damage(100, 0.5 / np.pi), rel=1e-6)


@pytest.mark.parametrize("name", [*ONE_BAND, *TWO_BAND])
def test_no_stress_does_no_damage(name):
    assert tf.StressSpectrum(OMEGA, 0 * OMEGA).damage(CURVE, 1, name, split_hz=0.2) == 0


def test_wide_band_formulas_by_hand():
    """Two lines, of variance 80 at 0.5 rad/s and 20 at 3 rad/s."""
    spectrum = tf.StressSpectrum(OMEGA, band(0.5, 3e-4, 80) + band(3, 3e-4, 20))
    a1, a2, crossings = 100 / (100 * 200) ** 0.5, 200 / (100 * 1625) ** 0.5, 2**0.5 / (2 * np.pi)
    narrow, peaks = rayleigh_damage(100, crossings), crossings / a2
    b = (
        (a1 - a2)
        * (1.112 * (1 + a1 * a2 - a1 - a2) * math.exp(2.11 * a2) + a1 - a2)
        / (a2 - 1) ** 2
    )
    d1 = 2 * (a1 * a2 - a2**2) / (1 + a2**2)
    r = (a2 - a1 * a2 - d1**2) / (1 - a2 - d1 + d1**2)
    d2 = (1 - a2 - d1 + d1**2) / (1 - r)
    q = 1.25 * (a2 - (1 - d1 - d2) - d2 * r) / d1
    c = 8 - 7 * a2
    w = (1 - a2) / (1 - (2 / np.pi) ** 0.5 * math.gamma(1 + 1 / 1.1) * c ** (-1 / 1.1))
    b1, b2 = 2.6857 / 6 - 5.046 / 36, -2.5 / 6 + 10.3773 / 36
    lift = (b1 * 0.2**0.5 + b2 * 0.2 - (b1 + b2) * 0.2**1.5 + 0.2**1.5) * 5 + 1
    large = 0.8**3.5 * 0.5 + (np.pi * 0.16) ** 0.5 * 3 / math.gamma(2.5)
    expected = {
        "narrow-band": narrow,
        "wirsching": narrow * (0.827 + 0.173 * (1 - (1 - a2**2) ** 0.5) ** 2.438),
        "tovo-benasciutti": narrow * (b + (1 - b) * a2**2),
        "dirlik": peaks * d1 * 6 * (20 * q) ** 3 / 1e12
        + (d2 * abs(r) ** 3 + 1 - d1 - d2) * rayleigh_damage(100, peaks),
        "zhao-baker": peaks * w * 8000 * c ** (-3 / 1.1) * math.gamma(1 + 3 / 1.1) / 1e12
        + (1 - w) * rayleigh_damage(100, peaks),
        "single-moment": rayleigh_damage(80 * 0.5 ** (2 / 3) + 20 * 3 ** (2 / 3), 0.5 / np.pi),
        "jiao-moan": narrow * (0.8 * 0.5 * large + 3 * 0.2**1.5) / 2**0.5,
        "low": narrow * lift / 8**0.5,
    }
    found = {name: spectrum.damage(CURVE, 1, name, split_hz=0.25) for name in expected}
    assert found == pytest.approx(expected, rel=1e-5)


def test_the_spectrum_of_a_record_has_its_variance_and_rate():
    time_s = np.arange(100_000) * 0.1
    spectrum = tf.StressSpectrum.from_record(50 + 10 * np.cos(0.8 * time_s), 0.1)
    assert [spectrum.moment(0), spectrum.moment(2)] == pytest.approx([50, 32], rel=1e-4)


def test_two_bands_need_their_split_and_low_needs_them_apart():
    spectrum = tf.StressSpectrum(OMEGA, band(1, 0.05, 50) + band(2, 0.05, 50))
    with pytest.raises(tf.InputError, match="splits"):
        spectrum.damage(CURVE, 1, "low")
    with pytest.warns(tf.InputWarning, match="factor of 3"):
        spectrum.damage(CURVE, 1, "low", split_hz=0.25)


def test_one_sea_state_is_a_weibull_of_shape_two():
    (range_mpa,), (shape,) = RangeDistribution(np.array([[10.0]]), np.array([[5.0]])).weibull_fit()
    assert (range_mpa, shape) == pytest.approx(((800 * math.log(1e4)) ** 0.5, 2))
    assert tf.weibull_damage(CURVE, range_mpa, 2, 7) == pytest.approx(rayleigh_damage(100, 7))


def test_exponential_variances_mix_to_a_known_exceedance():
    """With variance ~ Exp(1), the exceedance of a range s is z K1(z), where z = s / sqrt(2)."""
    from scipy.special import k1

    variance = np.linspace(1e-3, 60, 60_000)[None]
    z = RangeDistribution(variance**0.5, np.exp(-variance)).range_exceeded(1e-4) / 2**0.5
    assert z * k1(z) == pytest.approx(1e-4, rel=1e-3)
