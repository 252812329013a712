import numpy as np
import pytest
from scipy.integrate import quad

import tdfatigue as tf
from tdfatigue.fatigue.curves import weibull_cycle_damage
from tdfatigue.fatigue.tally import BIN_EDGES_MPA, tally
from tdfatigue.rules.curve_library import built_in_curves

KNEE_AT_50 = {"log_a": np.log10(1e7 * 50**3), "m": 3, "knee_cycles": 1e7, "m2": 4}


def test_damage_of_one_cycle():
    assert tf.sn_curve({"log_a": 12, "m": 3}).damage(tf.count_cycles([-50, 50, -50])) == 1e-6
    assert tf.sn_curve("abs:D").damage(tf.count_cycles([4, 4])) == 0


def test_below_the_knee_by_every_route():
    curve = tf.sn_curve(KNEE_AT_50)
    listed = tf.sn_curve({"log_a": KNEE_AT_50["log_a"], "m": [3, 4], "knee_cycles": [1e7]})
    tallied, _ = tally(np.array([5.0]), np.ones(1), np.array([5.0]), [(1, curve)], 0)
    counted = curve.damage(tf.count_cycles([0, 25, 0]))
    found = [curve.cycles_to_failure(25), listed.cycles_to_failure(25), 1 / counted, 1 / tallied[0]]
    assert found == pytest.approx([1.6e8] * 4)


@pytest.mark.parametrize(
    ("name", "range_mpa", "cycles"),
    [
        ("abs:D", 100, 1.519e6),
        ("ABS:d", 10, 4.239e10),
        ("abs:B", 200, 1.013e15 / 200**4),
        ("irs:F2", 100, 0.43e6),
        ("irs:D:corrosive", 100, 0.76e6),
        ("irs:D:corrosive", 10, 0.5e7 * (1.52e5 ** (1 / 3) / 10) ** 5),
        ("kr:D:corrosive", 10, 0.76e9),
        ("dnv-2011:D", 100, 10**6.164),
        ("dnv-2011:D:cp", 60, 10**15.606 / 60**5),
        ("dnv-2011:B1:corrosive", 10, 10**9.436),
    ],
)
def test_published_values(name, range_mpa, cycles):
    assert tf.sn_curve(name).cycles_to_failure(range_mpa) == pytest.approx(cycles)


def test_branches_meet_as_closely_as_their_printed_digits_allow():
    """A mistyped constant would show as a jump at the knee."""
    printed_jumps = {"abs:D": 0.980, "abs:E": 1.008, "abs:F": 0.996, "abs:G": 1.016, "abs:W": 1.028}
    assert len(built_in_curves()) == 8 * 5 + 14 * 3
    for curve in built_in_curves().values():
        for knee in curve.knees_mpa:
            above, below = curve.cycles_to_failure([knee * (1 + 1e-9), knee * (1 - 1e-9)])
            assert below / above == pytest.approx(printed_jumps.get(curve.name, 1), abs=0.003)
    assert "continuity needs 4.324e+15" in tf.sn_curve("abs:D").note


@pytest.mark.parametrize("shape", [0.8, 2.0])
def test_weibull_damage_on_three_slopes_equals_quadrature(shape):
    curve = tf.sn_curve({"log_a": 12, "m": [3, 4, 6], "knee_cycles": [1e6, 1e8]})

    def integrand(s):
        density = shape / 40 * (s / 40) ** (shape - 1) * np.exp(-((s / 40) ** shape))
        return 1e9 * density / curve.cycles_to_failure(s)

    expected = quad(integrand, 0, 6000, points=curve.knees_mpa, limit=200)[0] / 1e9
    assert weibull_cycle_damage(curve, np.array(40.0), shape) == pytest.approx(expected, rel=1e-7)


def test_tally_equals_a_plain_sum_at_every_scale():
    random, scales = np.random.default_rng(0), np.array([0.3, 1, 7])
    ranges, counts = random.rayleigh(20, 500), random.choice([0.5, 1], 500)
    mix = [(0.25, tf.sn_curve("abs:D")), (0.75, tf.sn_curve("kr:C:corrosive"))]
    damage, bins = tally(ranges, counts, scales, mix, 5.0)
    for scale, found, histogram in zip(scales, damage, bins, strict=True):
        kept = counts * (scale * ranges >= 5)
        plain = sum(share * np.sum(kept / c.cycles_to_failure(scale * ranges)) for share, c in mix)
        assert found == pytest.approx(plain, rel=1e-12)
        assert histogram == pytest.approx(
            np.histogram(scale * ranges, BIN_EDGES_MPA, weights=kept)[0]
        )


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        ("abs:DD", "Did you mean 'abs:D'"),
        ({"log_a": 12}, "needs"),
        ({"log_a": 1e12, "m": 3}, "logarithm"),
        ({"log_a": 12, "m": -3}, "slope"),
        ({"log_a": 12, "m": 3, "m2": 5}, "knee_cycles"),
        ({"log_a": 12, "m": 3, "knee": 1e7}, "no key 'knee'"),
        ({"log_a": 12, "m": [3, 4, 5], "knee_cycles": [1e8, 1e7]}, "ascend"),
    ],
)
def test_bad_curves(curve, words):
    with pytest.raises(tf.InputError, match=words):
        tf.sn_curve(curve)
