import re

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tests.builders import CUBIC
from tests.monitor.logs import TIME_S, YEAR_S, count, damage, date, doubts, logs, stress

# A range of 100 MPa every 10 s does a damage of 1e-7 a second on the cubic curve.
SINE = 50 * np.cos(2 * np.pi * TIME_S / 10)


def design(**detail):
    deck = {"damage": 20.0, "curves": {tf.sn_curve(CUBIC).name: 1}, "passes": False} | detail
    return {"design_life_years": 25, "screening_model": False, "details": {"deck": deck}}


@pytest.mark.parametrize("filling", [np.nan, 50])
@pytest.mark.parametrize("option", ["clean", "pieces"])
def test_the_life_is_that_of_the_time_in_which_the_gauge_worked(tmp_path, filling, option):
    values = SINE.copy()
    values[1001:4000] = filling
    found = count(logs(tmp_path, [3000], gauge=values), design_life_years=25, **{option: True})
    assert found["coverage"] == pytest.approx(0.5, abs=1e-3)
    assert found["projected_life_years"] == pytest.approx(1e7 / YEAR_S, rel=2e-3)
    assert found["projected_damage"] == pytest.approx(25 / found["projected_life_years"])
    assert found["damage_in_elapsed_time"] == pytest.approx(6e-5, rel=2e-3)
    assert "minutes of data" in found["warnings"][-1]


def test_counted_cycles_are_projected_from_the_time_that_the_user_states():
    cycles = pd.DataFrame({"range [MPa]": [100], "cycles": [1e5]})
    with pytest.raises(tf.InputError, match="--duration-s"):
        tf.count_files(cycles, curve=CUBIC, design_life_years=25)
    found = tf.count_files(cycles, curve=CUBIC, design_life_years=25, duration_s=YEAR_S)
    assert (found["projected_life_years"], found["projected_damage"]) == pytest.approx((10, 2.5))


def test_the_measured_rate_beside_the_design(tmp_path):
    files = logs(tmp_path, [], deck=SINE, side=SINE)
    found = count(files, channel="*", design=design())
    deck, side = found["channels"].values()
    assert deck["design"]["ratio"] == pytest.approx(1e-7 * YEAR_S / 0.8, rel=1e-3)
    assert (deck["design"]["verdict"], doubts(deck), "design" in side) == ("fail", [], False)
    assert "'side' is not set beside the design" in found["warnings"][0]
    unlike = design(curves={"abs:F": 1}, factors={"thickness": 1.1}, high_cycle_damage=10.0)
    found = count(files, channel="side", design=unlike, detail="deck")
    assert (found["design"]["damage_per_year"], doubts(found)) == (0.4, ["unlike-design"] * 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"design": design(), "detail": "dek"}, "Did you mean 'deck'"),
        ({"design": {"channel": "deck"}}, "holds no assessment"),
        ({"detail": "deck"}, "Give --design"),
        ({"design_life_years": 25, "curve": None}, "needs a curve"),
        ({"design_life_years": 0}, "above zero"),
    ],
)
def test_a_projection_that_cannot_be_made_is_refused(tmp_path, options, message):
    with pytest.raises(tf.InputError, match=message):
        count(logs(tmp_path, [], deck=SINE), **options)


STORM = (TIME_S >= 360) & (TIME_S < 480)
SEA = (stress() - 80) * (1 + 2 * STORM)
NOISE = np.random.default_rng(0).normal(0, 0.05, 6000)
HELD = SEA[np.where(np.arange(6000) % 90 < 45, np.arange(6000), np.arange(6000) // 90 * 90 + 44)]


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (0.8 * SEA + NOISE, None),
        (np.round(SEA / 4) * 4, None),
        (np.where(np.random.default_rng(1).random(6000) < 0.02, np.nan, SEA), None),
        (np.where(STORM, np.nan, SEA), "gaps-in-rough-weather"),
        (np.where(TIME_S >= 150, NOISE, SEA), "quiet"),
        (np.where(TIME_S >= 300, 0.2 * SEA, SEA), "quiet"),
        (np.clip(SEA, -90, 90), "clipped"),
        (np.clip(SEA, -60, 60) + NOISE, "clipped"),
        (np.where(abs(SEA) > 90, np.nan, SEA), "clipped"),
        (np.interp(TIME_S, TIME_S[~STORM], SEA[~STORM]), "filled"),
        (HELD, "filled"),
    ],
)
def test_each_way_to_too_long_a_life_is_a_doubt_whatever_the_periods(tmp_path, values, kind):
    found = count(logs(tmp_path, [], sound=SEA, gauge=values), channel="*", clean=True)["channels"]
    # Two gauges do not show whether one has lost its gain, or the other has gained.
    assert doubts(found["sound"]) in ([], ["quiet"] * (kind == "quiet"))
    assert kind in doubts(found["gauge"]) if kind else doubts(found["gauge"]) == []


@pytest.mark.parametrize("most_blocks", [5000, 6])
def test_a_twin_gauge_gives_the_damage_of_a_storm_that_was_missed(
    tmp_path, monkeypatch, most_blocks
):
    monkeypatch.setattr("tdfatigue.monitor.activity._MOST_BLOCKS", most_blocks)
    files = logs(tmp_path, [1000, 4000], twin=SEA, gauge=np.where(STORM, np.nan, SEA))
    twin, gauge = count(files, channel="*", clean=True, design_life_years=25)["channels"].values()
    factor = float(re.search(r"about (\S+) times", gauge["doubts"][0]["message"])[1])
    assert factor == pytest.approx(twin["damage_per_year"] / gauge["damage_per_year"], rel=0.1)


def test_a_projection_from_coarse_or_scant_data_is_a_doubt(tmp_path):
    for rows in (np.r_[:6000:10], np.r_[:3000, 3000:6000:20]):
        files = logs(tmp_path, [], TIME_S[rows], gauge=stress()[rows])
        assert doubts(count(files, design_life_years=25)) == ["sampling-rate"]
    gated = count(logs(tmp_path, [], gauge=stress()), gate=60, design_life_years=25)
    assert f"a damage of {damage(stress()):.4g} if no cycle" in gated["doubts"][0]["message"]
    reset = logs(tmp_path, [3000], TIME_S - 7e8 * (TIME_S >= 300), gauge=stress())
    assert doubts(count(reset, clean=True, design_life_years=25)) == ["low-coverage"]


def test_a_coarse_converter_is_not_clipped(tmp_path):
    assert doubts(count(logs(tmp_path, [], gauge=np.round(SINE / 5) * 5))) == []


def test_the_worst_events_are_the_slams_and_not_the_cargo(tmp_path):
    time_s = np.arange(0, 3000, 0.2)
    values = 300 * np.sin(time_s / 1000) + 2 * np.sin(time_s / 2)
    for at_s, size in ((400, 30), (420, 20), (2000, 60)):
        since_s = np.maximum(time_s - at_s, 0)
        values += size * np.exp(-since_s / 8) * np.sin(np.pi * since_s / 0.8)
    found = count(logs(tmp_path, [7000], time_s, gauge=values), low_pass_hz=0.3)
    first, second, *others = found["worst_events"]
    assert (first["start"][:18], first["file"]) == (date(2000)[:18], "log1.npz")
    assert second["start_s"] == pytest.approx(400, abs=2)
    assert first["range"] == pytest.approx(60 * (np.exp(-0.05) + np.exp(-0.15)), abs=3)
    assert first["range_low_pass"] < 0.3 * first["range"]
    assert all(one["range"] < 12 for one in others)


def test_an_overflow_is_not_taken_for_no_damage(tmp_path):
    files = logs(tmp_path, [], gauge=stress())
    found = count(files, scale=1e15, curve={"log_a": 12, "m": 40}, design_life_years=25)
    assert (found["projected_life_years"], doubts(found)) == (0, ["overflow"])
