from dataclasses import replace

import numpy as np
import pytest

import tdfatigue as tf
from tdfatigue.response.quality import shape_faults
from tdfatigue.response.transfer import combine, mirrored
from tdfatigue.sea.components import draw_components

OMEGA, CIRCLE = np.linspace(0.1, 2.5, 49), np.arange(0.0, 360, 30)


def response(omega, heading):
    """Linear in |H|^2 and in phase, so that interpolation is exact."""
    return np.sqrt(3 - omega + heading / 360) * np.exp(4j * omega)


TRANSFER = tf.TransferFunction(OMEGA, CIRCLE, response(OMEGA, CIRCLE[:, None]), 9.0)


@pytest.mark.parametrize("time_step_s", [0.025, 0.3])
@pytest.mark.parametrize(("heading", "spreading"), [(180, None), (0, None), (45, None), (30, 2)])
def test_equals_a_direct_sum_of_cosines(heading, spreading, time_step_s):
    sea = tf.SeaState(hs_m=4, tz_s=6, heading_deg=heading, spreading=spreading)
    series = tf.synthesise(TRANSFER, sea, 10800, time_step_s, seed=3)
    waves = draw_components(sea, (0.1, 2.5), CIRCLE, seed=3)
    omega = waves.omega_rad_s
    met = omega - omega**2 / 9.81 * 9 * np.cos(np.radians(waves.heading_deg))
    complex_amplitude = waves.amplitude_m * response(omega, waves.heading_deg)
    samples = np.r_[:20, len(series) - 20 : len(series), : len(series) : len(series) // 97]
    phase = np.outer(samples * time_step_s, met) + waves.phase_rad + np.angle(complex_amplitude)
    assert len(series) == round(10800 / time_step_s)
    assert abs(series[samples] - np.cos(phase) @ abs(complex_amplitude)).max() < 1e-5 * series.std()


@pytest.mark.parametrize("heading", [180, 0])
def test_variance_matches_m0(heading):
    sea = tf.SeaState(hs_m=4, tz_s=8, heading_deg=heading, spreading=None)
    omega = np.linspace(0.1, 2.5, 5000)
    m0 = np.trapezoid(abs(response(omega, heading)) ** 2 * sea.density(omega), omega)
    variances = [tf.synthesise(TRANSFER, sea, 10800, 0.2, seed).var() for seed in range(60)]
    assert abs(np.mean(variances) - m0) < 3 * np.std(variances) / 60**0.5 < 0.07 * m0


def test_the_seed_alone_decides_the_record():
    sea = tf.SeaState(hs_m=4, tz_s=8, heading_deg=180)
    first, other, again = (tf.synthesise(TRANSFER, sea, 600, 0.1, seed) for seed in (1, 2, 1))
    assert np.array_equal(first, again)
    assert abs(np.corrcoef(first, other)[0, 1]) < 0.3


def test_what_cannot_be_synthesised():
    sea = tf.SeaState(hs_m=4, tz_s=8, heading_deg=180)
    with pytest.raises(tf.InputError, match="speed_m_s"):
        tf.synthesise(replace(TRANSFER, speed_m_s=None), sea)
    with pytest.raises(tf.InputError, match="limit"):
        tf.synthesise(TRANSFER, sea, duration_s=1e12)
    with pytest.warns(tf.InputWarning, match="too long"):
        tf.synthesise(TRANSFER, sea, 600, time_step_s=3)


@pytest.mark.parametrize(
    "change",
    [
        {"omega_rad_s": OMEGA[::-1]},
        {"heading_deg": CIRCLE - 180},
        {"values": TRANSFER.values.T},
        {"values": TRANSFER.values * np.nan},
    ],
)
def test_a_transfer_function_built_by_hand_is_checked(change):
    with pytest.raises(tf.InputError):
        replace(TRANSFER, **change)


def line(values, omega=(1.0, 2.0)):
    return tf.TransferFunction(np.array(omega), np.array([180.0]), np.array([values], complex))


def test_interpolation_goes_through_180_degrees_and_is_zero_outside():
    found = line(np.exp(1j * np.radians([170, -170]))).on_grid(
        np.array([0.5, 1.5, 3]), np.array([180])
    )
    assert found.values[0] == pytest.approx([0, -1, 0])


def test_channels_are_combined_before_interpolating():
    total = combine([(line([1, 1j]), 1), (line([1, -1j]), 1)])
    assert total.magnitude_at(np.array([1.5]), 180) == pytest.approx([2**0.5])
    with pytest.raises(tf.InputError, match="phase"):
        combine([(line([1, 1]), 1), (replace(line([1, 1]), has_phase=False), 1)])


def test_an_odd_channel_changes_sign_on_the_other_side():
    whole = mirrored(tf.TransferFunction([1.0], [0, 90, 180], [[1], [2], [3]]), -1)
    assert whole.heading_deg.tolist() == [0, 90, 180, 270]
    assert whole.values.ravel().tolist() == [1, 2, 3, -2]


def test_faults_in_shape(reference):
    assert "unresolved peak" in next(shape_faults(line([1, 1, 5, 1], (1, 2, 3, 4)), 0, None))
    assert not list(shape_faults(TRANSFER, 9, None))
    (fault,) = shape_faults(tf.read_transfer(reference / "data/transfer/Mys5.rao"), 5, 30)
    assert "spike at heading 0 deg, 1.96 rad/s" in fault


def test_a_transfer_function_is_recovered_from_its_record(reference):
    transfer = tf.read_transfer(reference / "data/transfer/Mys5.rao")
    sea = tf.SeaState(hs_m=5, tz_s=7, heading_deg=180, spreading=None)
    unit = replace(transfer, values=np.ones_like(transfer.values))
    wave, moment = (tf.synthesise(entry, sea, 10800, 0.1, seed=1) for entry in (unit, transfer))
    found, coherence = tf.estimate_transfer(
        wave, moment, 0.1, heading_deg=180, speed_m_s=5, water_depth_m=30
    )
    expected = transfer.on_grid(found.omega_rad_s, found.heading_deg).values
    assert found.omega_rad_s[0] < 0.48 and found.omega_rad_s[-1] > 1.5
    assert abs(found.values / expected - 1).max() < 0.05
    assert coherence.min() > 0.9


def test_estimation_refuses_following_seas_and_doubts_noise():
    wave, noise = np.random.default_rng(0).normal(size=(2, 4000))
    with pytest.raises(tf.InputError, match="astern"):
        tf.estimate_transfer(wave, wave, 0.1, heading_deg=30, speed_m_s=5)
    with pytest.warns(tf.InputWarning, match="coherence"):
        tf.estimate_transfer(wave, noise, 0.1, heading_deg=30, speed_m_s=0)


def test_a_peak_between_two_frequencies_is_not_cut_off():
    """A hump of power that PCHIP keeps within 0.2 %, and straight lines in |H| do not."""
    coarse, fine = np.arange(0.13, 1.5, 0.1), np.linspace(0.13, 1.43, 2000)

    def hump(omega):
        return np.exp(-(((omega - 0.6) / 0.2) ** 2))

    power = line(hump(coarse), coarse).magnitude_at(fine, 180) ** 2
    exact = np.sum(hump(fine) ** 2)
    assert power.sum() == pytest.approx(exact, rel=0.002)
    assert np.sum(np.interp(fine, coarse, hump(coarse)) ** 2) < 0.97 * exact


def test_too_few_components_for_a_resonance_are_warned_of():
    omega = np.linspace(0.1, 2.5, 2401)
    resonance = replace(line(1 / (1 - omega**2 + 0.004j * omega), omega), speed_m_s=0)
    sea = tf.SeaState(hs_m=4, tz_s=6, heading_deg=180, spreading=None)
    with pytest.warns(tf.InputWarning, match="Use 8000 or more"):
        tf.synthesise(resonance, sea, 600, 0.2)
