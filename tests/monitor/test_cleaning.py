from datetime import datetime

import numpy as np
import pytest

import tdfatigue as tf
from tests.builders import CUBIC, text_file
from tests.monitor.logs import TIME_S, count, damage, date, doubts, logs, stress

SOUND = stress()
FAULTY = SOUND.copy()
FAULTY[700] += 400
FAULTY[1500:1504] = np.nan
FAULTY[2500:2800] = np.nan
FAULTY[3970:4100] = 0
FAULTY[4040] = 900  # A glitch of the dead gauge


def by_hand():
    """The stretches that cleaning should leave."""
    mended = FAULTY.copy()
    for hole in (range(700, 701), range(1500, 1504)):
        mended[hole] = np.interp(
            hole, [hole[0] - 1, hole[-1] + 1], SOUND[[hole[0] - 1, hole[-1] + 1]]
        )
    return mended[:2500], mended[2800:3970], mended[4100:]


# The cuts fall in and beside every fault.
@pytest.mark.parametrize("cuts", [[], [700, 1502, 2600, 3990], [701, 1500, 1504, 2500, 2800, 4090]])
def test_cleaning_is_that_done_by_hand_wherever_the_files_end(tmp_path, cuts):
    found = count(logs(tmp_path, cuts, gauge=FAULTY), clean=True, low_pass_hz=0.4, period_s=100)
    rigid = np.concatenate([tf.low_pass(part, 0.1, 0.4) for part in by_hand()])
    assert found["damage"] == pytest.approx(damage(np.concatenate(by_hand())), rel=1e-12)
    assert found["damage_low_pass"] == pytest.approx(damage(rigid), rel=1e-8)
    assert found["damage_uncleaned"] == pytest.approx(damage(FAULTY[~np.isnan(FAULTY)]))
    assert [(one["fault"], one["action"], one["start"]) for one in found["faults"]] == [
        ("spike", "removed", date(70)),
        ("dropout", "bridged", date(150)),
        ("dropout", "left out", date(250)),
        ("flat", "left out", date(397)),
    ]
    assert [one["duration_s"] for one in found["faults"]] == pytest.approx([0.1, 0.4, 30, 13])
    # A hole of n samples costs n + 1 steps.
    usable_s = [99.8, 99.5, 69.9, 96.9, 90, 99.9]
    assert [one["usable_s"] for one in found["periods"]] == pytest.approx(usable_s)
    assert found["coverage"] == pytest.approx(sum(usable_s) / 599.9)
    assert found["missing_samples"] == 304


def test_rows_that_are_absent_are_dropouts_too(tmp_path):
    present = ~np.isnan(FAULTY)
    files = logs(tmp_path, [1500, 2700], TIME_S[present], gauge=FAULTY[present])
    found = count(files, clean=True, low_pass_hz=0.4)
    twin = count(logs(tmp_path, [], gauge=FAULTY), clean=True, low_pass_hz=0.4)
    for key in ("damage", "damage_low_pass", "coverage"):
        assert found[key] == pytest.approx(twin[key], rel=1e-8)
    assert [one["action"] for one in found["faults"]] == [one["action"] for one in twin["faults"]]


def test_the_default_is_strict_and_the_bridge_is_the_users(tmp_path):
    files = logs(tmp_path, [], gauge=FAULTY)
    with pytest.raises(tf.InputError, match=r"304 of 6,000 samples are missing.*--clean"):
        count(files)
    for bridge_s, actions in ((0.3, ["left out"] * 3), (30, ["bridged"] * 3)):
        found = count(files, clean=True, bridge_s=bridge_s)
        assert [one["action"] for one in found["faults"][1:]] == actions
        # A straight line is no data, however long the user lets it be.
        assert found["coverage"] == pytest.approx(556 / 599.9)


def test_seeded_holes_leave_the_damage_and_the_time_of_the_sound_samples(tmp_path):
    for seed in range(8):
        random, values = np.random.default_rng(seed), SOUND.copy()
        for first in 250 * random.choice(24, 6, replace=False) + random.integers(0, 40, 6):
            length = random.choice([1, 3, 60, 200])
            values[first : first + length] = (
                np.nan if length < 60 else random.choice([np.nan, 0, 500])
            )
        cuts = np.sort(random.choice(range(1, 5999), 3, replace=False))
        found = count(logs(tmp_path, cuts, gauge=values), clean=True)
        kept = values == SOUND
        assert found["damage"] == pytest.approx(damage(SOUND[kept]), rel=1e-9), seed
        assert found["usable_s"] == pytest.approx(0.1 * np.sum(kept[1:] & kept[:-1]))


def test_a_slam_is_no_spike_even_at_the_end_of_a_file(tmp_path):
    since_s = np.maximum(TIME_S - 299.85, 0)
    values = SOUND + 300 * (since_s > 0) * np.exp(-0.1 * since_s) * np.cos(5 * since_s)
    found = count(logs(tmp_path, [3000], gauge=values), clean=True)
    assert (found["faults"], found["damage"]) == ([], pytest.approx(damage(values), rel=1e-12))


def test_a_dead_gauge_has_no_damage_and_no_life_and_spares_the_others(tmp_path):
    files = logs(tmp_path, [3000], live=SOUND, blank=SOUND * np.nan, stuck=SOUND * 0 + 5)
    live, *dead = count(files, channel="*", clean=True, design_life_years=25)["channels"].values()
    assert live["damage"] == pytest.approx(damage(SOUND))
    for gauge in dead:
        assert (gauge["damage"], gauge["projected_damage"], gauge["coverage"]) == (None, None, 0)
        assert doubts(gauge) == ["no-data"]


def test_cleaning_needs_a_time():
    with pytest.raises(tf.InputError, match="give the time step"):
        tf.count_files(tf.Series(channels={"gauge [MPa]": SOUND}), curve=CUBIC, clean=True)


def test_a_blank_file_a_declared_mark_and_many_lost_rows_in_text_with_dates(tmp_path):
    kept = np.random.default_rng(0).random(6000) > 0.07
    cells = [f"{value:.17g}" for value in SOUND]
    cells[:1000], cells[3000], kept[[0, 999, 1000, 3000, -1]] = [""] * 1000, "-9999.0", True
    stamps = [datetime.fromisoformat(date(one)).isoformat(" ", "milliseconds") for one in TIME_S]
    for name, rows in (("a.csv", range(1000)), ("b.csv", range(1000, 6000))):
        lines = (f"{stamps[row]},{cells[row]}" for row in rows if kept[row])
        text_file(tmp_path, name, "time,gauge", *lines)
    found = count(tmp_path / "*.csv", channel="*", clean=True, missing_values=[-9999])
    kept[:1000] = kept[3000] = False
    assert found["damage"] == pytest.approx(damage(SOUND[kept]), rel=1e-9)
    assert found["coverage"] == pytest.approx(np.sum(kept[1:] & kept[:-1]) / 5999)
