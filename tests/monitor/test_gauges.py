import json

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tests.builders import CUBIC, cli, text_file
from tests.monitor.logs import TIME_S, count, damage, date, logs, stress

A, B, C = stress(1), stress(2), stress(3)


@pytest.fixture
def files(tmp_path):
    return logs(tmp_path, [2000, 4000], SG1=A, SG2=B, temperature=C)


def test_each_gauge_is_counted_as_if_alone_in_one_reading_of_each_file(files, monkeypatch):
    from tdfatigue.formats.series import numpy_arrays

    opened, read = [], numpy_arrays.recording_of_arrays
    monkeypatch.setattr(
        numpy_arrays, "recording_of_arrays", lambda *given: opened.append(1) or read(*given)
    )
    found = count(files, channel=["sg?", "SG2"], low_pass_hz=0.4)
    assert (len(opened), list(found["channels"])) == (3, ["SG1", "SG2"])
    assert "damage" not in found
    for gauge, values in zip(found["channels"].values(), (A, B), strict=True):
        rigid = damage(tf.low_pass(values, 0.1, 0.4))
        assert gauge["damage"] == pytest.approx(damage(values), rel=1e-12)
        assert gauge["vibration_share"] == pytest.approx(1 - rigid / damage(values), rel=1e-8)
        assert gauge["coverage"] == 1
    alone = count(files, channel="SG2", low_pass_hz=0.4)
    assert alone["channels"] == {"SG2": found["channels"]["SG2"]}
    assert {key: alone[key] for key in alone["channels"]["SG2"]} == alone["channels"]["SG2"]


def test_a_repeated_channel_and_a_pattern_of_files_on_the_command_line(files, tmp_path):
    options = "--channel", "SG1", "--channel", "SG2", "--curve", "abs:D", "--unit", "MPa"
    found = json.loads(cli("count", tmp_path / "log*.npz", *options, "--json").stdout)
    assert found["channels"]["SG1"]["damage"] == pytest.approx(damage(A, "abs:D"))
    assert (
        "2 gauges in 3 files, over 10 minutes from 2025-03-01"
        in cli("count", *files, *options).stdout
    )


def test_the_gauge_table_gives_each_its_curve_scale_and_modulus(tmp_path):
    files = logs(tmp_path, [], **{"SG1 [µε]": A / 0.206, "SG2 [mm_mm]": B / 70e3, "SG3 [MPa]": C})
    table = pd.DataFrame(
        {
            "Channel": ["SG*", "sg2*", "SG3"],
            "curve": ["", "log_a=12,m=4", "abs:F"],
            "scale": [1.5, None, -2],
        }
    )
    with pytest.raises(tf.InputError, match="all fit the channel"):
        tf.count_files(files, gauges=table, curve=CUBIC, youngs_modulus_gpa=206)
    files = logs(tmp_path, [], **{"SG1 [µε]": A / 0.206, "SG2": B / 70e3, "SG3 [MPa]": C})
    table = table.assign(Channel=["SG*", "sg2", "SG3"], unit=["", "mm/mm", ""])
    table["Youngs modulus [GPa]"] = [206, 70, None]
    found = tf.count_files(files, gauges=table, curve=CUBIC)
    expected = damage(1.5 * A), damage(B, {"log_a": 12, "m": 4}), damage(2 * C, "abs:F")
    assert [one["damage"] for one in found["channels"].values()] == pytest.approx(expected)
    assert not found["warnings"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["channel,scf", "SG1,1.3"], "no column 'scf'.*belongs in 'scale'"),
        (["channel,scael", "SG1,1.3"], "Did you mean 'scale'"),
        (["channel,scale", "SG1,0", "sg1,1"], r"(?s)line 2: scale is 0.*line 3: 'sg1' has an earl"),
        (["channel,curve", "SG1,abs:Q"], "line 2: 'abs:Q' is not a built-in"),
        (["channel,youngs_modulus_gpa", "SG1,206000"], "Give it in GPa"),
        (["channel,youngs_modulus [MPa]", "SG1,206"], "youngs_modulus"),
        (["channel,scale [MPa/V]", "SG1,2"], "plain factor"),
        (["channel,scale", "SG7,1"], "no channel 'SG7'"),
        (["channel,scale", "XX*,1"], "no channel that fits"),
        (["curve,scale", "abs:D,1"], "no column 'channel'"),
    ],
)
def test_a_faulty_gauge_table_is_refused(files, tmp_path, lines, message):
    with pytest.raises(tf.InputError, match=message):
        count(files, gauges=tmp_path / text_file(tmp_path, "gauges.csv", *lines))


def test_a_gauge_with_no_row_is_announced(files):
    table = pd.DataFrame({"channel": ["SG1"], "scale": [2]})
    assert "no row for 'SG2'" in count(files, channel="SG*", gauges=table)["warnings"][0]


def test_gauges_with_different_rates(tmp_path):
    import h5py

    for number, rows in enumerate((slice(3000), slice(3000, None))):
        with h5py.File(tmp_path / f"{number}.h5", "w") as file:
            file["fast/time"], file["fast/SG1"] = TIME_S[rows], A[rows]
            file["slow/time"], file["slow/SG2"] = TIME_S[rows][::2], B[rows][::2]
    found = count(tmp_path / "*.h5", channel="SG*", low_pass_hz=0.4)["channels"]
    assert found["slow/SG2"]["damage"] == pytest.approx(damage(B[::2]), rel=1e-12)
    assert found["fast/SG1"]["damage"] == pytest.approx(damage(A), rel=1e-12)


def test_files_are_put_in_order_by_their_stamps(tmp_path):
    files = logs(tmp_path, [500, 1700, 1800, 4000], gauge=A)
    expected = dict(count(files, low_pass_hz=0.4))
    for seed in range(3):
        shuffled = np.random.default_rng(seed).permutation(files)
        assert dict(count(shuffled, low_pass_hz=0.4)) == expected
    assert count(files[::-1], clean=True)["periods"][0]["start"] == date(0)


def test_a_copy_of_a_file_is_refused_or_announced(files):
    with pytest.raises(tf.InputError, match=r"before the end of log1.npz. Check for .* a copy"):
        count([*files, files[1]], channel="SG1")
    found = count([*files, files[1]], channel="SG1", clean=True)
    assert "log1.npz repeats 199.9 s" in found["warnings"][0]
    assert found["coverage"] == pytest.approx(1, abs=1e-3)


def test_broken_files_are_skipped_on_request_and_listed(tmp_path):
    broken = B.copy()
    broken[4500] = np.inf
    files = logs(tmp_path, [1000, 2000, 4000, 5000], SG1=A, SG2=broken)
    files[1].write_bytes(files[1].read_bytes()[:900])
    with pytest.raises(tf.InputError, match=r"log1.npz cannot be read.*--skip-broken"):
        count(files, channel="SG*")
    found = count(files[::-1], channel="SG*", skip_broken=True)
    skipped = found.table("skipped_files").fillna("all")
    assert skipped[["file", "channel"]].to_numpy().tolist() == [
        [str(files[1]), "all"],
        [str(files[3]), "SG2"],
    ]
    first, second = found["channels"].values()
    assert first["damage"] == pytest.approx(damage(np.delete(A, range(1000, 2000))))
    assert (first["coverage"], second["coverage"]) == pytest.approx((5 / 6, 4 / 6), abs=1e-3)
    assert "2 of 5 files were skipped" in found["warnings"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channel": ["SG1", "SG9"]}, "no file has 'SG9'.*Did you mean"),
        ({"channel": "XX*"}, "no file has anything"),
        ({"channel": "SG1", "unit": "ue"}, "^log0.npz: 'SG1' is a strain"),
        ({"channel": "SG1", "low_pass_hz": 50}, "too high"),
        ({"channel": "SG*", "keep_cycles": True}, "for one gauge"),
        ({"channel": "SG1", "duration_s": 5}, "has its own time"),
        ({"channel": "SG1", "bridge_s": 5}, "Give --clean"),
    ],
)
def test_skipping_hides_no_slip_of_the_users(files, options, message):
    with pytest.raises(tf.InputError, match=message):
        count(files, skip_broken=True, **options)


def test_a_thousand_like_warnings_are_one(tmp_path):
    values = A.copy()
    values[250::500] = np.nan
    found = count(logs(tmp_path, range(500, 6000, 500), gauge=values), pieces=True)
    assert [one for one in found["warnings"] if "12 files in all" in one] == found["warnings"][:1]
    assert len(found["warnings"]) < 3


def test_a_misspelt_row_does_not_leave_its_gauge_to_a_pattern(files):
    table = pd.DataFrame({"channel": ["SG*", "SG 2"], "scale": [1, 2]})
    with pytest.raises(tf.InputError, match=r"row 'SG 2' fits no channel.*Did you mean 'SG2'"):
        count(files, channel="SG*", gauges=table)


def test_dates_with_the_day_first(tmp_path):
    for day in (1, 2, 13):
        rows = (f"{day:02}/02/2025 10:00:{second:02},{second % 2}" for second in range(60))
        text_file(tmp_path, f"{day}.csv", "time,gauge", *rows)
    with pytest.raises(tf.InputError, match="--date-order"):
        count(tmp_path / "*.csv", skip_broken=True)
    found = count(tmp_path / "*.csv", pieces=True, date_order="day-first")
    assert (found["start"], found["elapsed_s"]) == ("2025-02-01T10:00:00", 12 * 86400 + 59)
    with pytest.raises(tf.InputError, match=r"13.csv, line 2.*is not a date"):
        count(tmp_path / "*.csv", pieces=True, date_order="month-first")
