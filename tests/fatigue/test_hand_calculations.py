import numpy as np
import pytest

import tdfatigue as tf
from tdfatigue.fatigue import corrections, hot_spot, low_cycle, principal
from tdfatigue.rules import SOCIETIES, bki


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
    ("stresses", "across", "along"),
    [
        ((100, 20, 30), 110, 40 + 15 * 3**0.5),  # Mohr: 60 +- 50, the larger at 18 deg
        ((20, 100, 30), 80 + 15 * 3**0.5, 110),  # the larger lies at 72 deg
        ((0, 0, 40), 40, 20 * 3**0.5),
    ],
)
def test_principal_stress_to_either_side_of_60_degrees(stresses, across, along):
    sectors = principal.NORMAL_SECTOR_DEG, principal.PARALLEL_SECTOR_DEG
    found = [principal.largest_amplitude(np.array(stresses, complex), one) for one in sectors]
    assert found == pytest.approx([across, along], rel=1e-8)


@pytest.mark.parametrize("sector", [principal.NORMAL_SECTOR_DEG, principal.PARALLEL_SECTOR_DEG])
def test_principal_stress_out_of_phase_against_a_search_of_every_direction(sector):
    stresses = np.random.default_rng(1).normal(size=(3, 500, 2)) @ [1, 1j]
    searched = abs(principal.direction_weights(np.linspace(*sector, 6001)).T @ stresses).max(axis=0)
    assert principal.largest_amplitude(stresses, sector) == pytest.approx(searched, rel=1e-4)


def test_rule_factors():
    assert corrections.thickness_factor(44, 0.25, 22) == pytest.approx(1.189207)
    assert corrections.thickness_factor(12, 0.25, 22) == 1
    found = [SOCIETIES["abs"].mean_stress_factor(mean, 200) for mean in (-150, -50, 0, 150)]
    assert found == pytest.approx([0.7, 0.775, 0.85, 1])
    assert [SOCIETIES["abs"].life_needed_for_improvement(y) for y in (20, 25, 30)] == [15, 17, 20]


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
    mild, ht36 = (
        low_cycle.LowCycleModel(bki.LOW_CYCLE_CURVE, bki.PLASTICITY_SLOPES[steel])
        for steel in ("mild", "HT36")
    )
    assert ht36.plasticity_factor(np.array([300, 800])) == pytest.approx([1, 1.252])
    assert mild.damage(800) == pytest.approx(1116.8**2.4 / 3.51e10)
    assert mild.valid_range_mpa[0] == pytest.approx(533.6, abs=0.05)
    assert mild.damage(mild.lowest_elastic_range_mpa) == pytest.approx(1e-4)
    assert bki.combined_damage(0.3, 0.4) == pytest.approx(0.2548 / 0.5)
