import gc
import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tests.builders import CUBIC, cli, record_file, sine, text_file

STEP_S = 0.1
TIME_S = np.arange(12_000) * STEP_S
STRESS = 40 * np.sin(0.6 * TIME_S) * np.sin(0.03 * TIME_S) + 6 * np.sin(4.1 * TIME_S) + TIME_S / 20


def damage(values):
    return tf.sn_curve(CUBIC).damage(tf.count_cycles(values))


def split(folder, cuts, values=STRESS, time_s=TIME_S):
    paths = [folder / f"part{number}.csv" for number in range(len(cuts) + 1)]
    for path, times, part in zip(
        paths, np.split(time_s, cuts), np.split(values, cuts), strict=True
    ):
        tf.write_series(path, times, {"gauge": part}, {"gauge": "MPa"})
    return paths


@pytest.mark.parametrize("period_s", [None, 250])
def test_many_files_are_one_history_filter_included(tmp_path, period_s):
    found = tf.count_files(
        split(tmp_path, [37, 5000, 5100]), curve=CUBIC, low_pass_hz=0.4, period_s=period_s
    )
    assert (found["samples"], found["duration_s"]) == (12_000, pytest.approx(1199.9))
    assert found["damage"] == pytest.approx(damage(STRESS), rel=1e-12)
    assert found["damage_low_pass"] == pytest.approx(
        damage(tf.low_pass(STRESS, STEP_S, 0.4)), rel=1e-9
    )
    assert len(found["periods"]) == (5 if period_s else 4)
    for key in ("damage", "damage_low_pass"):
        assert sum(period[key] for period in found["periods"]) == pytest.approx(found[key])
    assert not found["warnings"]


def test_damage_falls_in_its_own_period(tmp_path):
    values = np.concatenate([np.zeros(3000), sine(50, duration_s=290) - 50, np.zeros(6099)])
    found = tf.count_files(split(tmp_path, [4000], values), curve=CUBIC, period_s=300)
    assert [period["damage"] for period in found["periods"]] == pytest.approx(
        [0, 28.5e-6, 0, 0.5e-6]
    )


def test_gaps_are_refused_or_counted_in_pieces(tmp_path):
    first, _, third = split(tmp_path, [4000, 8000])
    for files in ([first, third], [third, first]):
        with pytest.raises(tf.InputError, match="--pieces"):
            tf.count_files(files)
    found = tf.count_files([first, third], curve=CUBIC, pieces=True)
    assert found["damage"] == pytest.approx(damage(STRESS[:4000]) + damage(STRESS[8000:]))
    assert found["duration_s"] == pytest.approx(2 * 399.9)


def test_clocks_that_restart_and_clocks_with_dates(tmp_path):
    found = tf.count_files(split(tmp_path, [6000], time_s=np.tile(TIME_S[:6000], 2)), curve=CUBIC)
    assert found["damage"] == pytest.approx(damage(STRESS))
    assert "restart" in found["warnings"][0]
    files = [
        tmp_path
        / text_file(
            tmp_path,
            f"{m}.csv",
            "time,gauge",
            *(f"2024-03-01 10:0{m}:{s:02},{s % 2}" for s in range(60)),
        )
        for m in (0, 1)
    ]
    found = tf.count_files(files, period_s=60)
    assert (found["cycle_count"], found["periods"][1]["start"]) == (59.5, "2024-03-01T10:01:00")


def test_spikes_and_flat_lines_are_flagged_across_files(tmp_path):
    values = STRESS.copy()
    values[700] += 400
    values[3970:4030] = values[3970]
    found = tf.count_files(split(tmp_path, [4000], values))
    assert [spike["sample"] for spike in found["spikes"]] == [700]
    assert [(flat["sample"], flat["samples"]) for flat in found["flat_stretches"]] == [(3970, 60)]
    assert found["max_range"] > 400


@pytest.mark.parametrize("name", ["noise.h5", "noise.csv"])
def test_memory_does_not_grow_with_the_files(tmp_path, name, request):
    gc.disable()
    request.addfinalizer(gc.enable)
    path = tmp_path / record_file(
        tmp_path, name, gauge=np.random.default_rng(0).normal(size=20_000)
    )
    peaks = []
    for count in (3, 3, 30):
        tracemalloc.start()
        tf.count_files([path] * count, curve=CUBIC, low_pass_hz=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


def test_units_and_options_on_the_command_line(tmp_path):
    path = tmp_path / text_file(
        tmp_path, "pa.csv", "time [s],stress [Pa]", "0,-50e6", "1,50e6", "2,-50e6"
    )
    found = json.loads(cli("count", path, "--curve", "log_a=12,m=3", "--json").stdout)
    assert [found[key] for key in ("samples", "duration_s", "cycle_count", "max_range")] == [
        3,
        2,
        1,
        100,
    ]
    assert found["damage"] == pytest.approx(1e-6)


def test_a_variable_step_is_counted_as_it_is_and_resampled_with_a_warning(reference):
    path = reference / "data/records/A_FOAMSTAR_142.dat"
    found = tf.count_files(path, channel="VBM_4", curve=CUBIC, low_pass_hz=7)
    assert found["damage"] == pytest.approx(damage(np.loadtxt(path, skiprows=1)[:, 4]))
    assert any("resampled" in message for message in found["warnings"])


def test_estimators_plot_and_cycles(tmp_path):
    path = tmp_path / record_file(tmp_path, "sine.csv", gauge=sine(50))
    outputs = "--plot", tmp_path / "count.png", "--cycles", tmp_path / "cycles.h5"
    found = json.loads(
        cli("count", path, "--curve", "abs:D", "--estimators", "--json", *outputs).stdout
    )
    # Rayleigh ranges of the same variance do Gamma(2.5) times a sine's damage.
    assert found["estimators"]["narrow-band"] / found["damage"] == pytest.approx(1.329, rel=0.02)
    assert (tmp_path / "count.png").read_bytes().startswith(b"\x89PNG")
    assert (
        "max_range"
        in cli("count", path, "--low-pass-hz", 1, "--period-s", 500, "--curve", "abs:D").stdout
    )


def test_rounded_stamps_do_not_break_a_history(tmp_path):
    paths = split(tmp_path, [2999, 6001, 9003], time_s=(100 + np.arange(12_000) / 150).round(2))
    assert tf.count_files(paths, curve=CUBIC)["damage"] == pytest.approx(damage(STRESS))


def test_units_across_files_and_under_a_scale(tmp_path):
    first = tmp_path / text_file(tmp_path, "a.csv", "time,vbm [kN m]", "0,1", "1,5")
    second = tmp_path / text_file(tmp_path, "b.csv", "time,vbm", "2,1", "3,5")
    with pytest.raises(tf.InputError, match="--unit"):
        tf.count_files([first, second])
    found = tf.count_files([first, second], unit="kN m", scale=2)
    assert (found["max_range"], found["warnings"]) == (
        8000,
        ["'vbm' is converted from kN m to N m first, so the scale is per N m."],
    )


def test_a_series_or_a_frame_is_counted_as_its_file_is(tmp_path):
    first, second, third = paths = split(tmp_path, [37, 5000])
    options = {"curve": CUBIC, "low_pass_hz": 0.4, "period_s": 250}
    expected = tf.count_files(paths, **options)
    frame = pd.read_csv(third, dtype=str).map(float)
    found = tf.count_files([first, tf.read_series(second), frame], **options)
    for name in ("gauges", "periods"):
        pd.testing.assert_frame_equal(found.table(name), expected.table(name), check_exact=True)
    whole = tf.Series(time_s=TIME_S, channels={"gauge [MPa]": STRESS})
    for one in (whole, whole.to_frame()):
        found = tf.count_files(one, curve=CUBIC)
        assert found["damage"] == pytest.approx(damage(STRESS), rel=1e-12)
    with pytest.raises(tf.InputError, match=r"DataFrame 1 starts .* after the end of Series 2"):
        tf.count_files([frame, tf.read_series(first)])
    with pytest.raises(tf.InputError, match=r"numpy.ndarray cannot be read.*tdfatigue.Series"):
        tf.count_files(STRESS)


def test_a_scale_on_a_converted_series_is_announced():
    moment = tf.Series(time_s=TIME_S, channels={"vbm": STRESS}, units={"vbm": "kN.m"})
    assert tf.count_files(moment, scale=1e-3)["warnings"] == [
        "'vbm' is converted from kN.m to N m first, so the scale is per N m."
    ]


def test_files_with_holes_keep_their_place_when_their_clocks_restart(tmp_path):
    values = STRESS.copy()
    values[[3000, 9000]] = np.nan
    paths = split(tmp_path, [6000], values, np.tile(TIME_S[:6000], 2))
    found = tf.count_files(paths, curve=CUBIC, pieces=True, period_s=300, low_pass_hz=0.4)
    parts = [STRESS[:3000], STRESS[3001:6000], STRESS[6000:9000], STRESS[9001:]]
    assert [one["damage"] for one in found["periods"]] == pytest.approx(list(map(damage, parts)))
    assert (found["missing_samples"], found["duration_s"]) == (2, pytest.approx(1199.4))
    found = tf.count_files(paths[0], curve=CUBIC, pieces=True, estimators=True, end_s=301)
    assert "estimators leave out pieces" in found["warnings"][-1]
