"""Every array form gives a detail what it gives that detail alone, and NaN stays in its row."""

import numpy as np
import pytest
from scipy.optimize import brentq

import tdfatigue as tf
from tdfatigue.fatigue.estimators import ONE_BAND, TWO_BAND, Moments, damage_rate, moment_orders
from tdfatigue.fatigue.long_term import RangeDistribution, weibull_damages
from tdfatigue.fatigue.low_cycle import LowCycleModel, median_largest_range
from tdfatigue.fatigue.principal import NORMAL_SECTOR_DEG, largest_amplitude
from tdfatigue.rules import SOCIETIES, bki

pytestmark = pytest.mark.filterwarnings("error")

CURVE = tf.sn_curve("abs:D")
DEVIATION = np.random.default_rng(0).uniform(1, 40, (5, 30)) * [[1], [0.01], [0], [1], [1]]
DEVIATION[3] = np.nan


@pytest.mark.parametrize("name", [*ONE_BAND, *TWO_BAND])
def test_estimators(name):
    slow, fast = (
        Moments({order: variance * omega**order for order in moment_orders(CURVE)})
        for variance, omega in ((DEVIATION**2, 0.5), (DEVIATION, 3))
    )
    factors = np.array([1, 2, 3, 4, 1e200])
    both = (slow + fast).scaled(factors[:, None])
    together = damage_rate(name, both, CURVE, slow.scaled(factors[:, None]))
    assert np.isnan(together[3:]).all() and np.isnan(both.crossing_rate_hz[3]).all()
    for row, factor in enumerate(factors[:3]):
        one, its_slow = ((moments.rows([row]).scaled(factor)) for moments in (slow + fast, slow))
        np.testing.assert_allclose(together[[row]], damage_rate(name, one, CURVE, its_slow), 1e-14)


def test_range_distributions():
    cycles = np.tile(np.linspace(0, 1e6, 30), (5, 1))
    cycles[4, 7] = np.inf
    together = RangeDistribution(DEVIATION, cycles)
    ranges, fit = together.range_exceeded(1e-4), np.transpose(together.weibull_fit())
    counts = together.exceeding(np.array([1.0, 50]))
    assert np.isnan(ranges[3:]).all() and np.isnan(fit[3:]).all() and np.isnan(counts[3:]).all()
    assert ranges[2] == 0 and list(fit[2]) == [0, 1]
    for row in (0, 1):

        def exceeding(size, row=row):
            return np.sum(cycles[row] * np.exp(-(size**2) / (8 * DEVIATION[row] ** 2)))

        root = brentq(lambda size: exceeding(size) - 1e-4 * cycles[0].sum(), 0, 1e3)
        assert [ranges[row], fit[row, 0]] == pytest.approx([root, root], rel=1e-10)
        assert counts[row] == pytest.approx([exceeding(1), exceeding(50)], rel=1e-12)
        alone = RangeDistribution(DEVIATION[[row]], cycles[[row]]).weibull_fit()
        assert fit[row] == pytest.approx(np.ravel(alone), rel=1e-14)


@pytest.mark.parametrize(
    "formula",
    [
        lambda size: weibull_damages(CURVE, size, 0.8 + size / 1e3, 1e8),
        lambda size: median_largest_range(size, 0.8 + size / 1e3, 4e4 + size),
        lambda size: LowCycleModel(bki.LOW_CYCLE_CURVE, 1e-3).damage(size),
        lambda size: LowCycleModel(bki.LOW_CYCLE_CURVE, None, 1.2).damage(size),
        lambda size: bki.combined_damage(size / 1e3, size**2 / 1e6),
        lambda size: SOCIETIES["abs"].mean_stress_factor(-40.0, size),
    ],
)
def test_formulas_take_arrays_as_they_take_floats(formula):
    *found, unknown = formula(np.array([0, 50, 900, np.nan]))
    assert found == pytest.approx([float(formula(size)) for size in (0.0, 50.0, 900.0)], rel=1e-13)
    assert np.isnan(unknown)


def test_a_society_without_a_mean_stress_formula_gives_each_detail_one():
    assert SOCIETIES["kr"].mean_stress_factor(-40.0, np.array([1.0, 2])).tolist() == [1, 1]


def test_principal_stress_of_a_point_does_not_depend_on_the_size_of_the_others():
    stress = np.random.default_rng(1).normal(size=(3, 1, 600, 2)) @ [1, 1j]
    sizes = np.array([[1], [1e-200], [1e200], [0], [np.nan], [np.inf]])
    found = largest_amplitude(stress * sizes, NORMAL_SECTOR_DEG)
    np.testing.assert_allclose(
        found[:4], sizes[:4] * largest_amplitude(stress, NORMAL_SECTOR_DEG), 1e-13
    )
    assert np.isnan(found[4:]).all()
