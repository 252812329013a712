import json

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tests.builders import CUBIC, cli, text_file

STRAIN = np.array([0, 500e-6] * 3 + [0])


def gauge(header, per_strain=1e6):
    return pd.DataFrame({"time": np.arange(7), header: STRAIN * per_strain})


@pytest.mark.parametrize(
    ("header", "per_strain"),
    [
        ("deck [µm/m]", 1e6),
        ("deck (µε)", 1e6),
        ("deck (um/m)", 1e6),
        ("deck, uE", 1e6),
        ("deck (mm/m)", 1e3),
        ("deck [% strain]", 100),
        ("deck (mm/mm)", 1),
    ],
)
def test_a_strain_needs_a_modulus(header, per_strain):
    frame = gauge(header, per_strain)
    for scale in (1, -1, 1e3 / per_strain):
        with pytest.raises(tf.InputError, match="'deck' is a strain.*--youngs-modulus-gpa"):
            tf.count_files(frame, curve=CUBIC, scale=scale)
    found = tf.count_files(frame, curve=CUBIC, youngs_modulus_gpa=206)
    assert (found["max_range"], found["unit"]) == (pytest.approx(103), "MPa")
    assert (found["damage"], found["warnings"]) == (pytest.approx(3 * 103**3 / 1e12), [])
    by_hand = tf.count_files(frame, curve=CUBIC, scale=206e3 / per_strain)
    assert by_hand["damage"] == pytest.approx(found["damage"])
    assert tf.count_files(frame)["max_range"] == pytest.approx(500e-6 * per_strain)


def test_a_scale_by_hand_that_is_too_large_for_a_modulus_is_announced():
    found = tf.count_files(gauge("deck [ue]"), curve=CUBIC, scale=1.3)
    assert found["max_range"] == 650 and "modulus of 1300 GPa" in found["warnings"][0]


def test_a_modulus_needs_a_strain():
    for header, unit, per_strain in (("deck", "microstrain", 1e6), ("deck [%]", "% strain", 100)):
        frame = gauge(header, per_strain)
        with pytest.raises(tf.InputError, match="State the unit"):
            tf.count_files(frame, youngs_modulus_gpa=206)
        found = tf.count_files(frame, youngs_modulus_gpa=206, unit=unit, scale=2)
        assert (found["max_range"], found["warnings"]) == (pytest.approx(206), [])
        # A scale that is the modulus once more would hide nearly all the damage.
        found = tf.count_files(frame, youngs_modulus_gpa=206, unit=unit, scale=0.206)
        assert "scale is per MPa" in found["warnings"][0]
    for modulus in (206e3, 0.206, 0):
        with pytest.raises(tf.InputError, match="Give it in GPa"):
            tf.count_files(gauge("deck [ue]"), youngs_modulus_gpa=modulus)
    with pytest.raises(tf.InputError, match="states the unit 'ue'"):
        tf.count_files(gauge("deck [ue]"), youngs_modulus_gpa=206, unit="mm/m")
    stress = tf.read_series(gauge("deck [ue]"), youngs_modulus_gpa=206)
    assert tf.count_files(stress, youngs_modulus_gpa=206)["max_range"] == pytest.approx(103)


@pytest.mark.parametrize(
    "unit", ["V", "mV/V", "volts", "g", "deg C", "°C", "m/s^2", "counts", "?m/m", "mm"]
)
def test_another_quantity_needs_a_scale(unit):
    with pytest.raises(tf.InputError, match="which is no stress.*--scale"):
        tf.count_files(gauge(f"deck [{unit}]"), curve=CUBIC)
    found = tf.count_files(gauge(f"deck [{unit}]"), curve=CUBIC, scale=0.2)
    assert found["damage"] == pytest.approx(3e-6)


def test_a_name_that_says_strain_is_not_taken_as_mpa():
    for name in (
        "strain",
        "deck_microstrain",
        "SG1_ue",
        "Strain 2",
        "deck µm/m",
        "run/strain",
        "deck_mV",
    ):
        with pytest.raises(tf.InputError, match="its name says"):
            tf.count_files(gauge(name), curve=CUBIC)
    assert tf.count_files(gauge("strain"), curve=CUBIC, unit="MPa")["max_range"] == 500
    for name in ("strain gauge 1", "deck [port]", "tension [N]"):
        assert "taken as MPa" in tf.count_files(gauge(name), curve=CUBIC)["warnings"][0]


def test_the_flags(tmp_path):
    rows = [f"{time},{value}" for time, value in enumerate([0, 500, 0, -9999, 0, 9999, 0])]
    path = tmp_path / text_file(tmp_path, "a.csv", "time,deck", "s,µm/m", *rows)
    flags = ["--missing-value", -9999, "--real-value", 9999, "--youngs-modulus-gpa", 100]
    assert cli("count", path, *flags).exit_code == 2
    found = json.loads(cli("count", path, *flags, "--pieces", "--json").stdout)
    assert (found["samples"], found["missing_samples"], found["duration_s"]) == (6, 1, 4)
    assert (found["cycle_count"], found["max_range"]) == (2, pytest.approx(999.9))
