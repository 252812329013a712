import numpy as np
import pytest

import tdfatigue as tf
from tdfatigue.response.filters import low_pass_gain
from validation import vibration_records as records
from validation.vibration_records import HOUR, STEP_S, estimated, rigid, springing, whipping


def vibrating(random, samples, natural_hz, damping_ratio=0.015, kind=springing):
    return rigid(random, samples) + kind(random, samples, natural_hz, damping_ratio)


@pytest.fixture
def random():
    return np.random.default_rng(1)


@pytest.mark.parametrize("kind", [springing, whipping])
@pytest.mark.parametrize(("natural_hz", "damping_ratio"), [(0.45, 0.01), (2.5, 0.03)])
def test_a_known_mode_is_found_and_the_cut_off_parts_it_from_the_waves(
    random, kind, natural_hz, damping_ratio
):
    found = estimated([vibrating(random, 4 * HOUR, natural_hz, damping_ratio, kind)])
    assert found.natural_frequency_hz == pytest.approx(natural_hz, rel=0.01)
    assert found.damping_ratio == pytest.approx(damping_ratio, rel=0.2)
    gains = low_pass_gain(np.array([0.24, 0.97 * natural_hz]), found.suggested_low_pass_hz)
    assert gains == pytest.approx([1, 0], abs=0.01)


def test_the_windows_broadening_is_not_taken_for_damping(random):
    # In five minutes, the window is over twice as wide as this resonance.
    found = estimated(np.split(vibrating(random, 3 * HOUR, 0.8, 0.006), 36))
    assert found.damping_ratio == pytest.approx(0.006, rel=0.25)


def test_changes_of_draught_are_not_taken_for_damping(random):
    frequencies_hz = np.linspace(0.58, 0.62, 8)
    found = estimated(vibrating(random, HOUR, hz, 0.008) for hz in frequencies_hz)
    assert found.damping_ratio == pytest.approx(0.008, rel=0.2)
    assert "draughts" in found.remark


def test_a_weak_laden_peak_is_taken_before_a_strong_ballast_one(random):
    found = estimated(
        rigid(random, HOUR) + size * springing(random, HOUR, natural_hz, 0.01)
        for natural_hz, size in [(0.55, 0.5), (0.65, 1.5)] * 3
    )
    assert found.natural_frequency_hz == pytest.approx(0.55, rel=0.01)
    assert found.suggested_low_pass_hz < 0.5 and "0.65 Hz" in found.remark


def test_the_lowest_mode_is_taken_and_an_engine_below_it_is_not(random):
    stress = vibrating(random, 2 * HOUR, 1.2) + 3 * springing(random, 2 * HOUR, 2.6, 0.015)
    stress += 0.3 * np.sin(2 * np.pi * 1.05 * STEP_S * np.arange(2 * HOUR))
    found = estimated([stress])
    assert found.natural_frequency_hz == pytest.approx(1.2, rel=0.01)
    assert found.damping_ratio == pytest.approx(0.015, rel=0.25)


def test_a_higher_mode_never_stands_in_for_a_doubtful_lower_one(random):
    # With no waves below it, the first peak could be a wave response itself.
    lower, higher = (springing(random, HOUR, hz, 0.005) for hz in (0.4, 0.9))
    stress = lower + 0.5 * higher
    found = estimated([stress - tf.low_pass(stress, STEP_S, 0.3)])
    assert found.natural_frequency_hz is None and "may be the hull's lowest mode" in found.remark


def test_a_short_record_gives_the_frequency_but_no_damping(random):
    found = estimated([vibrating(random, HOUR // 3, 0.6, 0.01)])
    assert found.natural_frequency_hz == pytest.approx(0.6, rel=0.02)
    assert found.damping_ratio is None and "longer record" in found.remark


def test_neither_the_unit_nor_the_models_scale_matters(random):
    stress = vibrating(random, 2 * HOUR, 0.9)
    ship, model = estimated([stress]), estimated([1e-9 * stress], STEP_S / 8)
    assert model.natural_frequency_hz == pytest.approx(8 * ship.natural_frequency_hz, rel=0.005)
    assert model.damping_ratio == pytest.approx(ship.damping_ratio, rel=0.1)


@pytest.mark.parametrize("kind", records.RIGID)
def test_a_rigid_hull_has_no_mode(random, kind):
    stress = kind(random, HOUR)
    for found in estimated([stress]), estimated(np.split(stress, 12)):
        assert found.natural_frequency_hz is found.suggested_low_pass_hz is None
        assert found.damping_ratio is None and "peak" in found.remark


def test_a_mode_beside_regular_waves_is_no_harmonic(random):
    waves = np.sin(2 * np.pi * 0.1 * STEP_S * np.arange(HOUR))
    found = estimated([waves + springing(random, HOUR, 1.2, 0.02)])
    assert found.natural_frequency_hz == pytest.approx(1.2, rel=0.01)


@pytest.mark.parametrize(
    ("samples", "step_s", "reason"),
    [
        (np.arange(100.0), 0.1, "40 s or more"),
        (np.full(9000, 0.1), 0.1, "does not vary"),
        ((-1.0) ** np.arange(9000), 0.1, "No peak"),
        (np.sin(np.arange(9000.0)), 2.0, "too slowly"),
    ],
)
def test_a_record_that_can_show_no_mode_says_why(samples, step_s, reason):
    found = estimated([samples], step_s)
    assert found.natural_frequency_hz is None and reason in found.remark


def test_no_harmonic_of_a_tank_run_is_taken_for_the_mode(reference):
    record = tf.read_series(reference / "data/records/Experiments_142.dat")
    assert estimated([record["VBM_4"]], 1 / 150).natural_frequency_hz is None


def test_no_overtone_of_a_moored_ships_motion_is_taken_for_the_mode(reference):
    record = tf.read_series(reference / "data/records/simo_p_out.ts")
    for channel in "Roll", "Motion_YG", "Tension_8_qs":
        assert estimated([record[channel]], 0.5).natural_frequency_hz is None
