import numpy as np
import pytest
from scipy.special import gammainc, gammaincc

from tdfatigue.fatigue.incomplete_gamma import IncompleteGamma


@pytest.mark.parametrize("order", [2.5, 3, 3.5, 12.5])
def test_the_short_sums_agree_with_scipy(order):
    x = np.array([0, *np.logspace(-9, 2.7, 500), 1e30, np.inf, np.nan])
    np.testing.assert_allclose(IncompleteGamma(x).lower(order), gammainc(order, x), rtol=1e-12)
    np.testing.assert_allclose(IncompleteGamma(x).upper(order), gammaincc(order, x), rtol=1e-12)
