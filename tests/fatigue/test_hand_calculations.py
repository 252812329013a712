import numpy as np
import pytest

import tdfatigue as tf
from tdfatigue.fatigue import corrections, hot_spot, low_cycle


def test_extrapolation():
    assert hot_spot.extrapolation_weights([10, 30], 20) == pytest.approx([1.5, -0.5])
    points = np.array([4.0, 17, 33, 50])
    stress = np.polynomial.Polynomial([200, -6, 0.2, -0.002])
    found = stress(points) @ hot_spot.extrapolation_weights(points, 20)
    assert found == pytest.approx((3 * stress(10) - stress(30)) / 2)


def test_cuts():
    assert hot_spot.cut_weights([60, 20, 40], 45) == pytest.approx([0.25, 0, 0.75])
    with pytest.raises(tf.InputError, match="outside the cuts"):
        hot_spot.cut_weights([20, 40], 45)


def test_clamped_stiffener():
    """1 MPa on 4 m by 0.8 m gives q L^2 / 12 at the end and half that, reversed, at midspan."""
    end, zero, middle = (hot_spot.stiffener_stress(4, 0.8, 1000, x) for x in (0, 0.845299, 2))
    assert [end, zero, middle] == pytest.approx([-1066.667, 0, 533.333], abs=1e-3)


@pytest.mark.parametrize(
    ("stresses", "principal"),
    [
        ((100, 20, 30), 110),  # Mohr: 60 +- 50, the larger at 18 deg
        ((20, 100, 30), 10),  # the larger lies at 72 deg, so the other one governs
        ((40, 60, 50), 50 + 2600**0.5),  # at 51 deg
        ((0, 0, 40), 40),
    ],
)
def test_principal_stress_within_60_degrees(stresses, principal):
    angle = hot_spot.principal_direction(np.outer(stresses, stresses))
    assert abs(hot_spot.direction_weights(angle) @ stresses) == pytest.approx(principal, rel=1e-6)


def test_rule_factors():
    assert corrections.thickness_factor(44, 0.25, 22) == pytest.approx(1.189207)
    assert corrections.thickness_factor(12, 0.25, 22) == 1
    found = [corrections.mean_stress_factor(mean, 200) for mean in (-150, -50, 0, 150)]
    assert found == pytest.approx([0.7, 0.775, 0.85, 1])
    assert [corrections.life_needed_for_improvement("abs", y) for y in (20, 25, 30)] == [15, 17, 20]


@pytest.mark.parametrize(
    ("method", "parameter", "expected"),
    [
        ("goodman", 500, [100 / 0.8, 100 / 1.2]),
        ("morrow", 1000, [100 / 0.9, 100 / 1.1]),
        ("swt", 0.5, [2 * (150 * 50) ** 0.5, 0]),
        ("walker", 0.7, [2 * 150**0.3 * 50**0.7, 0]),
    ],
)
def test_mean_stress_per_cycle(method, parameter, expected):
    correction = corrections.CycleCorrection(method, parameter, static_mpa=40)
    assert correction.ranges(np.full(2, 100.0), np.array([60.0, -140])) == pytest.approx(expected)


def test_low_cycle():
    """The median of the largest of n ranges is where all n stay below it half the time."""
    largest = low_cycle.median_largest_range(150, 0.9, 41_667)
    assert (1 - 1e-4 ** ((largest / 150) ** 0.9)) ** 41_667 == pytest.approx(0.5)
    assert low_cycle.plasticity_factor(np.array([300, 800]), "HT36") == pytest.approx([1, 1.252])
    assert low_cycle.low_cycle_damage(800, "mild") == pytest.approx(1116.8**2.4 / 3.51e10)
    assert low_cycle.VALID_RANGE_MPA[0] == pytest.approx(533.6, abs=0.05)
    assert low_cycle.combined_damage(0.3, 0.4) == pytest.approx(0.2548 / 0.5)
