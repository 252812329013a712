"""Transfer functions and seas that are built in Python are checked as files are."""

import numpy as np
import pytest

import tdfatigue as tf

RAO = {"omega_rad_s": [0.4, 0.8, 1.2], "heading_deg": [90, 180], "values": np.ones((2, 3))}
SEA = {"hs_m": 3, "tz_s": 8, "heading_deg": 180, "spreading": None}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"omega_rad_s": [0.4, 0.4, 1]}, "0.4 follows 0.4"),
        ({"omega_rad_s": [0.4, 0.8, np.inf]}, r"omega_rad_s\[2\] is inf"),
        ({"omega_rad_s": [400, 800, 1200]}, "Check its unit"),
        ({"omega_rad_s": "low"}, "real numbers"),
        ({"heading_deg": [180, 360]}, "under 360"),
        ({"heading_deg": 180}, "plain list"),
        ({"heading_deg": np.radians([0, 60, 120, 180]), "values": np.ones((4, 3))}, "in degrees"),
        ({"values": np.ones((3, 2))}, "Transpose it"),
        ({"values": [[1, 2, 3], [1, 2]]}, "sequence of numbers"),
        ({"values": np.ma.masked_equal(np.eye(2, 3), 1)}, "masked"),
        ({"values": list(np.ma.masked_equal(np.eye(2, 3), 1))}, "masked"),
        ({"values": [[1, 2, 3], [1, None, 3]]}, r"values\[1, 1\]"),
        ({"speed_m_s": -5}, "zero or more"),
        ({"speed_m_s": np.nan}, "finite"),
        ({"speed_m_s": "5 kn"}, "give a number"),
        ({"water_depth_m": 0}, "inf for deep water"),
        ({"water_depth_m": np.nan}, "inf for deep water"),
        ({"unit": 1e6}, "give text"),
        ({"has_phase": "no"}, "True or False"),
        ({"wave_reference_m": (1, 2, 3)}, r"\(x, y\)"),
        ({"point_m": (1, 2, np.nan)}, "finite"),
    ],
)
def test_bad_transfer_functions(change, words):
    with pytest.raises(tf.InputError, match=words):
        tf.TransferFunction(**RAO | change)


def test_a_transfer_function_keeps_its_own_values():
    values, point = np.ones((2, 3), complex), np.array([1.0, 0])
    rao = tf.TransferFunction(**RAO | {"values": values}, wave_reference_m=point, unit="N m")
    values[:], point[:] = np.nan, 7
    assert (rao.values == 1).all() and rao.wave_reference_m == (1, 0)
    with pytest.raises(ValueError, match="read-only"):
        rao.values[0] = 2
    assert repr(rao) == (
        "<TransferFunction in N m: 2 x 3 values, 90 to 180 deg, 0.4 to 1.2 rad/s, no stated speed>"
    )


@pytest.mark.parametrize(
    "change",
    [
        {"hs_m": "3"},
        {"hs_m": None},
        {"tz_s": np.array([7, 8])},
        {"tz_s": np.timedelta64(8, "ns")},
        {"heading_deg": "head"},
        {"spreading": True},
        {"spectrum": None},
        {"swell": {"hs_m": 1}},
    ],
)
def test_bad_sea_states(change):
    with pytest.raises(tf.InputError, match=next(iter(change))):
        tf.SeaState(**SEA | change)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"name": 3.3}, "not a spectrum"),
        ({"name": "jonswap", "gamma": "3.3"}, "give a number"),
        ({"name": "tabulated", "table": [[0.1, 0.2, 0.3, 0.4], [0.5, 3, 4, 0]]}, "rows"),
        ({"name": "tabulated", "table": [[0.1, 0], [0.2, np.nan], [0.3, 0]]}, "finite"),
    ],
)
def test_bad_wave_spectra(keys, words):
    with pytest.raises(tf.InputError, match=words):
        tf.WaveSpectrum(**keys)


def test_numpy_numbers_make_the_same_sea_state():
    sea = tf.SeaState(
        hs_m=np.array(3), tz_s=np.float32(8), heading_deg=np.int64(-180), spreading=None
    )
    assert {sea} == {tf.SeaState(**SEA)} and sea.density([0.5])[0] > 0


@pytest.mark.parametrize("change", [{"transfer": "a.rao"}, {"sea": SEA}, {"seed": 1.5}])
def test_bad_arguments_of_synthesis(change):
    given = {"transfer": tf.TransferFunction(**RAO, speed_m_s=0), "sea": tf.SeaState(**SEA)}
    with pytest.raises(tf.InputError, match=next(iter(change))):
        tf.synthesise(**given | change)
