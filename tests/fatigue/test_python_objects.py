"""Curves, cycles and stress spectra that are built in Python are checked as files are."""

import pickle

import numpy as np
import pytest

import tdfatigue as tf

CURVE = {"name": "own", "intercepts": [1.25e12, 3.125e15], "slopes": [3, 5], "knees_mpa": [50]}
CYCLES = {"range": [10, 20], "mean": [0, -5], "count": [1, 0.5], "start": [0, 2], "end": [1, 3]}
CURVE_D = tf.sn_curve("abs:D")
SPECTRUM = {"omega_rad_s": [0.5, 1, 1.5], "density": [0, 100, 0]}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"name": None}, "name is None; give text"),
        ({"intercepts": [12.097, 15.495]}, "logarithm"),
        ({"intercepts": [-1e12, 1e15]}, "no S-N curve"),
        ({"intercepts": [1.25e12, 3.125e16]}, "life jumps"),
        ({"intercepts": [1.25e12, -3.125e15]}, "life jumps"),
        ({"intercepts": [1.25e12, np.nan]}, r"intercepts\[1\] is nan"),
        ({"intercepts": [1.25e12]}, "an intercept for each slope"),
        ({"slopes": [-3, -5]}, "from 1 to 50"),
        ({"slopes": ["3", "5"]}, "real numbers"),
        ({"knees_mpa": []}, "one knee fewer"),
        ({"knees_mpa": [1e7]}, "knees_mpa is a stress"),
        ({"knees_mpa": [0]}, "above zero"),
        ({"reference_thickness_mm": 0}, "above zero"),
        ({"reference_thickness_mm": 22000}, "in millimetres"),
        ({"reference_thickness_mm": 0.022}, "in millimetres"),
        ({"thickness_exponent": -0.25}, "zero or more"),
    ],
)
def test_bad_curves(change, words):
    with pytest.raises(tf.InputError, match=words):
        tf.SNCurve(**CURVE | change)


def test_a_curve_from_lists_is_the_curve_from_its_mapping():
    own = tf.SNCurve(**CURVE)
    same = tf.sn_curve({"log_a": np.log10(1.25e12), "m": 3, "m2": 5, "knee_cycles": 1e7})
    assert own.cycles_to_failure([20, 90]) == pytest.approx(same.cycles_to_failure([20, 90]))
    assert hash(own) == hash(tf.SNCurve(**CURVE))
    assert repr(own) == "<SNCurve own: N = 1.25e+12 / S^3 above 50 MPa, then N = 3.125e+15 / S^5>"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"range": [10, -20]}, "range is -20"),
        ({"range": [10, np.nan]}, r"range\[1\] is nan"),
        ({"range": [[10, 20]]}, "one value per cycle"),
        ({"range": np.ma.masked_equal([10, 20], 20)}, "masked"),
        ({"count": [[1], [1]]}, "one value per cycle"),
        ({"count": [1, -1]}, "count is -1"),
        ({"mean": [0]}, "one value per cycle"),
        ({"mean": None}, "mean is None"),
        ({"start": [0.1, 0.3]}, "sample indices"),
    ],
)
def test_bad_cycles(change, words):
    with pytest.raises(tf.InputError, match=words):
        tf.Cycles(**CYCLES | change)


def test_cycles_from_a_histogram():
    ranges = np.array([10.0, 20, 30])
    cycles = tf.Cycles(ranges, 0, [0.1, 0.2, 0.3], 0, 0)
    ranges[:] = 0
    assert tf.sn_curve({"log_a": 12, "m": 3}).damage(cycles) == pytest.approx(9.8e-9)
    assert cycles.matrix(2, 1)[0].sum() == pytest.approx(0.6)
    assert tf.Cycles(ranges, 0, 1, 0, 0).equivalent_range(3) == 0


@pytest.mark.parametrize("series", [[0, 10, 2, 8, -5], []])
def test_cycles_as_a_data_frame(series):
    cycles = pickle.loads(pickle.dumps(tf.count_cycles(series)))
    frame = cycles.to_frame()
    assert list(map(str, frame.dtypes)) == ["float64"] * 3 + ["int64"] * 2
    assert tf.Cycles(**frame).range.tolist() == cycles.range.tolist()
    assert repr(cycles) == f"<Cycles: {2 if series else 0}, ranges up to {15 if series else 0}>"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"omega_rad_s": [1.5, 1, 0.5]}, "1 follows 1.5"),
        ({"omega_rad_s": [-1, 0, 1]}, "from 0 up"),
        ({"density": [0, 1]}, "a density each"),
        ({"density": [0, -1, 0]}, "negative"),
        ({"density": [0, 1j, 0]}, "real numbers"),
    ],
)
def test_bad_stress_spectra(change, words):
    with pytest.raises(tf.InputError, match=words):
        tf.StressSpectrum(**SPECTRUM | change)


def test_a_stress_spectrum_keeps_its_own_values():
    density = np.array([0.0, 100, 0])
    spectrum = tf.StressSpectrum(SPECTRUM["omega_rad_s"], density)
    density[1] = -1
    assert spectrum.moment(0) == 50


@pytest.mark.parametrize(
    "call",
    [
        lambda: tf.sn_curve(5),
        lambda: tf.sn_curve({1: 2}),
        lambda: tf.sn_curve("abs:D").damage([10, 20]),
        lambda: tf.sn_curve("abs:D").cycles_to_failure("large"),
        lambda: tf.count_cycles([0, 1], gate="1"),
        lambda: tf.count_cycles([0, 1], residue=None),
        lambda: tf.count_cycles([0, 1]).matrix(0),
        lambda: tf.count_cycles([0, 1]).equivalent_range(None),
        lambda: tf.weibull_damage("abs:D", 100, 1, 1e8),
        lambda: tf.weibull_damage(CURVE_D, None, 1, 1e8),
        lambda: tf.weibull_damage(CURVE_D, np.array([100, 200]), 1, 1e8),
        lambda: tf.StressSpectrum(**SPECTRUM).damage(None, 1, "dirlik"),
        lambda: tf.StressSpectrum(**SPECTRUM).damage(CURVE_D, 1, ["dirlik"]),
        lambda: tf.StressSpectrum(**SPECTRUM).damage(CURVE_D, 1, "low", split_hz=np.nan),
    ],
)
def test_a_wrong_argument_is_an_input_error(call):
    with pytest.raises(tf.InputError):
        call()
