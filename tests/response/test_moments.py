import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.interpolate import PchipInterpolator

import tdfatigue as tf
from tdfatigue.response import moments
from tdfatigue.response.moments import MomentIntegrator
from tdfatigue.response.spreading import SPLINES
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.columns import SeaColumns

pytestmark = pytest.mark.filterwarnings("error")

HEADINGS, ORDERS = np.arange(0.0, 360, 30), [0, 2 / 3, 2, 4]
SWELL = tf.SeaState(hs_m=2, tp_s=14, heading_deg=100, spreading=None)
SEAS = [
    tf.SeaState(hs_m=4, tz_s=7, heading_deg=180),
    tf.SeaState(hs_m=6, tz_s=7, heading_deg=180),
    tf.SeaState(hs_m=3, tz_s=9, heading_deg=30, spreading=4, swell=SWELL),
    SWELL,
]
CLIMATE = Climate.of((sea, 1) for sea in SEAS)
COLUMNS = SeaColumns.of(CLIMATE, np.zeros(len(SEAS), int))


def integrator_and_raos(frequencies, details=3):
    omega = np.linspace(0.2, 1.8, frequencies)
    centre = np.random.default_rng(0).uniform(0.4, 1, (details, len(HEADINGS), 1))
    values = np.exp(-(((omega - centre) / 0.3) ** 2) + 3j * omega)
    integrator = MomentIntegrator(
        omega, HEADINGS, CLIMATE, COLUMNS, 6.0, None, ORDERS, many_details=True
    )
    return integrator, omega, values


def by_quadrature(omega, values, sea, order):
    fine = np.linspace(omega[0], omega[-1], 2001)
    power = PchipInterpolator(omega, abs(values) ** 2, axis=1)(fine)
    if sea.spreading:
        shares = np.maximum(np.cos(np.radians(HEADINGS - sea.heading_deg)), 0) ** sea.spreading
        waves = zip(HEADINGS, shares / shares.sum(), power, strict=True)
    else:
        waves = [(100, 1, (2 * power[3] + power[4]) / 3)]
    total = by_quadrature(omega, values, sea.swell, order) if sea.swell else 0
    for heading, share, row in waves:
        met = abs(fine - fine**2 * 6 / 9.81 * np.cos(np.radians(heading)))
        total += share * simpson(met**order * row * sea.density(fine), x=fine)
    return total


@pytest.mark.parametrize("frequencies", [17, 700])
def test_moments_equal_an_independent_quadrature(frequencies):
    integrator, omega, values = integrator_and_raos(frequencies)
    found = integrator.moments(integrator.by_direction(values))
    for order in ORDERS:
        expected = [[by_quadrature(omega, rao, sea, order) for sea in SEAS] for rao in values]
        by_sea_state = found[order][:, COLUMNS.column] * COLUMNS.scale**2
        np.testing.assert_allclose(by_sea_state, expected, rtol=3e-5)


def test_the_kept_integrals_change_nothing(monkeypatch):
    integrator, _, values = integrator_and_raos(17)
    with_integrals = integrator.by_direction(values)
    monkeypatch.setattr(moments, "_MOST_INTEGRALS", 0)
    without = integrator_and_raos(17)[0].by_direction(abs(values))
    np.testing.assert_allclose(without, with_integrals, rtol=1e-12)


@pytest.mark.parametrize("frequencies", [17, 700])
@pytest.mark.parametrize("spline", [None, *SPLINES])
def test_a_row_is_the_same_alone_and_beside_rows_that_overflow(frequencies, spline):
    integrator, _, values = integrator_and_raos(frequencies, details=7)
    values[0] *= 1e200
    values[1, 2, 3], values[2, 0, 0], values[3] = np.nan, np.inf, 0
    values[4] *= 1e-100
    together = integrator.moments(integrator.by_direction(values), spline)
    for order in ORDERS:
        assert np.isnan(together[order][:3]).all() and not together[order][3].any()
        for row in (4, 5, 6):
            alone = integrator.moments(integrator.by_direction(values[row : row + 1]), spline)
            np.testing.assert_allclose(together[order][row], alone[order][0], rtol=1e-14)


def test_one_frequency_has_no_variance():
    integrator, _, values = integrator_and_raos(1)
    assert not integrator.moments(integrator.by_direction(values))[0].any()
