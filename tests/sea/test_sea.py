import numpy as np
import pytest

import tdfatigue as tf
from tdfatigue.sea.components import draw_components
from tdfatigue.sea.directions import spread
from tdfatigue.sea.dispersion import encounter_frequency, wave_number
from tdfatigue.sea.scatter import BUILT_IN, built_in_scatter

OMEGA = np.geomspace(0.02, 3000, 200_000)
CIRCLE = np.arange(0.0, 360, 30)
TWO_PEAKS = {
    "shape": 3,
    "second_shape": 1.5,
    "second_energy_share": 0.4,
    "second_period_ratio": 0.5,
}
SPECTRA = [
    tf.WaveSpectrum(),
    tf.WaveSpectrum("jonswap", gamma=3.3),
    tf.WaveSpectrum("ochi", shape=2.5),
    tf.WaveSpectrum("ochi-hubble", **TWO_PEAKS),
    tf.WaveSpectrum("gaussian", relative_width=0.08),
    tf.WaveSpectrum("tabulated", table=((0.3, 0), (0.5, 4), (0.9, 1), (1.5, 0))),
]


@pytest.mark.parametrize("spectrum", SPECTRA, ids=str)
@pytest.mark.parametrize("period", ["tz_s", "tp_s", "tm01_s", "t0m1_s"])
def test_a_sea_state_has_its_height_and_period(spectrum, period):
    density = tf.SeaState(hs_m=3, heading_deg=0, spectrum=spectrum, **{period: 9}).density(OMEGA)
    m = {n: np.trapezoid(density * OMEGA**n, OMEGA) for n in (-1, 0, 1, 2)}
    omega = {
        "tz_s": (m[2] / m[0]) ** 0.5,
        "tp_s": OMEGA[density.argmax()],
        "tm01_s": m[1] / m[0],
        "t0m1_s": m[0] / m[-1],
    }
    assert [4 * m[0] ** 0.5, 2 * np.pi / omega[period]] == pytest.approx([3, 9], rel=1e-4)


def test_pierson_moskowitz_is_as_the_rules_print_it():
    omega, rate = np.array([0.4, 0.7, 2]), 2 * np.pi / 8
    printed = 25 / (4 * np.pi) * rate**4 * omega**-5 * np.exp(-((rate / omega) ** 4) / np.pi)
    assert tf.SeaState(hs_m=5, tz_s=8, heading_deg=0).density(omega) == pytest.approx(printed, 1e-5)


def test_jonswap_and_ochi_hubble_against_known_values():
    assert 1 / SPECTRA[1].period_ratio("tz") == pytest.approx(1.286, abs=1e-3)
    # H^2/4 [(l + 1/4) wp^4]^l / G(l) w^-(4l+1) exp(-(l + 1/4)(wp/w)^4), at w = 0.8 rad/s
    first = 9.6 / 4 * (3.25 * 0.5**4) ** 3 / 2 * 0.8**-13 * np.exp(-3.25 * (0.5 / 0.8) ** 4)
    second = 6.4 / 4 * 1.75**1.5 / (np.pi**0.5 / 2) * 0.8**-7 * np.exp(-1.75 / 0.8**4)
    assert SPECTRA[3].density(np.array(0.8), 4, 4 * np.pi) == pytest.approx(first + second, 1e-6)


@pytest.mark.parametrize(
    "keys", [{}, {"tz_s": 8, "tp_s": 9}, {"tz_s": -1}, {"tz_s": 8, "spectrum": "jonswap"}]
)
def test_nothing_about_a_sea_state_is_guessed(keys):
    with pytest.raises(tf.InputError):
        tf.SeaState(hs_m=3, heading_deg=0, **keys)


@pytest.mark.parametrize("depth_m", [0.5, 30, 4000])
def test_dispersion(depth_m):
    omega = np.geomspace(0.01, 6, 200)
    number = wave_number(omega, depth_m)
    assert 9.81 * number * np.tanh(number * depth_m) == pytest.approx(omega**2, rel=1e-12)


def test_head_seas_are_met_faster():
    met = encounter_frequency(np.ones(3), np.array([180, 90, 0]), 19.62, None)
    assert met == pytest.approx([3, 1, -1])


def test_spreading():
    headings, shares = spread(CIRCLE, 0, 2)
    assert dict(zip(headings, shares * 12, strict=True)) == pytest.approx(
        {0: 4, 30: 3, 60: 1, 300: 1, 330: 3}
    )
    # A heading that stands for half the width carries half the share.
    headings, shares = spread(np.array([0.0, 90, 150, 170, 180, 190, 210, 270]), 180, 1e-9)
    assert shares * 120 == pytest.approx([40, 15, 10, 15, 40])
    with pytest.raises(tf.InputError, match="do not cover"):
        spread(np.array([180.0]), 180, 2)


def test_components_hold_the_variance_of_wind_sea_and_swell():
    swell = tf.SeaState(hs_m=3, tp_s=14, heading_deg=90, spreading=None, spectrum=SPECTRA[4])
    sea = tf.SeaState(hs_m=4, tz_s=9, heading_deg=180, swell=swell)
    waves = draw_components(sea, (0.1, 4), CIRCLE, seed=0)
    variance = waves.amplitude_m**2 / 2
    assert variance.sum() == pytest.approx(25 / 16, rel=2e-3)
    assert variance[waves.heading_deg == 90].sum() == pytest.approx(9 / 16, rel=2e-3)


@pytest.mark.parametrize("name", BUILT_IN)
def test_built_in_diagrams_equal_the_published_tables(name, reference):
    counts = np.loadtxt(reference / f"tables/scatter-{name}.csv", delimiter=",", skiprows=1)
    diagram = built_in_scatter(name)
    assert diagram.probability == pytest.approx(counts[:, 1:] / 1e5, rel=1e-5)
    assert diagram.period == ("t0m1" if name.endswith("rev2") else "tz")
