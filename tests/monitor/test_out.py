import json
import os
import shutil

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tdfatigue.monitor.history import History
from tdfatigue.report import monitoring_page
from tests.builders import cli
from tests.monitor.logs import TIME_S, count, logs, stress
from tests.monitor.test_cleaning import FAULTY

OPTIONS = {"channel": "*", "clean": True, "low_pass_hz": 0.4, "period_s": 130}


@pytest.fixture
def files(tmp_path):
    return logs(tmp_path / "logs", [701, 1502, 2600, 3990], faulty=FAULTY, sound=stress(1))


@pytest.fixture
def counted(monkeypatch):
    """The names of the files that are read. No figures are drawn, since that is slow."""
    names, add = [], History.add
    monkeypatch.setattr(History, "add", lambda self, one: names.append(one.name) or add(self, one))
    monkeypatch.setattr(monitoring_page, "figures", lambda results: {})
    return names


def findings(results):
    return {key: results[key] for key in results if key not in ("files", "resumed_file_count")}


def test_a_count_goes_on_with_the_new_files_and_equals_one_of_them_all(files, tmp_path, counted):
    for number in range(1, 6):
        counted.clear()
        found = count(files[:number], out=tmp_path / "out", **OPTIONS)
        assert (counted, found["resumed_file_count"]) == ([files[number - 1].name], number - 1)
    assert findings(found) == dict(count(files, **OPTIONS))
    assert dict(tf.load_results(tmp_path / "out")) == dict(found)
    shutil.copytree(tmp_path, moved := tmp_path / "moved", ignore=shutil.ignore_patterns("moved"))
    counted.clear()
    again = count(moved / "logs" / "*", out=moved / "out", design_life_years=25, **OPTIONS)
    assert (counted, again["channels"]["sound"]["damage"]) == (
        [],
        found["channels"]["sound"]["damage"],
    )


def test_whatever_has_changed_the_result_is_that_of_the_files_as_they_are(
    files, tmp_path, counted, monkeypatch
):
    monkeypatch.setattr("tdfatigue.response.mean_spectrum.MeanSpectrum.add", lambda *given: None)

    def recounted(listed, **changes):
        counted.clear()
        found = count(listed, out=tmp_path / "out", **OPTIONS | changes)
        read = len(set(counted))
        assert found["channels"] == count(listed, **OPTIONS | changes)["channels"]
        return read, found

    recounted([files[0], files[2]])
    # New files in any order; then one that belongs among the old; then the last has grown
    assert recounted([files[4], files[2], files[3], files[0]])[0] == 2
    assert recounted(files)[0] == 5
    longer_s = np.arange(3990, 6500) * 0.1
    shutil.move(
        *logs(tmp_path, [], longer_s, faulty=stress(2, longer_s), sound=longer_s % 7), files[4]
    )
    assert recounted(files)[0] == 1
    # An edit that keeps the size and the time of the file
    before = files[0].stat()
    shutil.move(*logs(tmp_path, [], TIME_S[:701], faulty=stress(3), sound=stress(4)), files[0])
    os.utime(files[0], ns=(before.st_atime_ns, before.st_mtime_ns))
    assert recounted(files)[0] == 5
    assert recounted(files, scale=2)[0] == 5
    for state in (tmp_path / "out" / ".tdfatigue").rglob("*.npz"):
        state.write_bytes(state.read_bytes().replace(b"Track", b"Truck"))
    assert recounted(files, scale=2)[0] == 5
    assert (
        "has 3 file(s) that are not listed now" in recounted(files[3:], scale=2)[1]["warnings"][0]
    )


def test_files_whose_clocks_restart_keep_the_order_of_their_listing(tmp_path, counted):
    files = [tmp_path / f"{number}.npz" for number in range(2)]
    for number, file in enumerate(files):
        np.savez(file, time=TIME_S, gauge=stress(number))
    count(files[1], out=tmp_path / "out")
    assert findings(count(files, out=tmp_path / "out")) == dict(count(files))


def test_no_file_of_the_users_is_replaced(files, tmp_path, counted):
    count(files, out=tmp_path / "out", **OPTIONS)
    (edited := tmp_path / "out" / "tables" / "gauges.csv").write_text("my notes")
    counted.clear()
    with pytest.raises(tf.InputError, match=r"gauges.csv exists, and is not an unedited result"):
        count(files, out=tmp_path / "out", **OPTIONS | {"scale": 2})
    assert (counted, edited.read_text()) == ([], "my notes")
    edited.write_text("channel,scale\nsound,2\n")
    with pytest.raises(tf.InputError, match="would overwrite the input"):
        count(files, out=tmp_path / "out", gauges=edited, force=True)


def test_a_history_whose_files_are_gone_is_not_replaced_unasked(files, tmp_path, counted):
    earlier = count(files[:2], out=tmp_path / "out", **OPTIONS)
    files[0].unlink()
    with pytest.raises(tf.InputError, match=r"no longer there, such as log0.npz.*--force"):
        count(files[1:], out=tmp_path / "out", **OPTIONS)
    assert dict(tf.load_results(tmp_path / "out")) == dict(earlier)
    assert count(files[1:], out=tmp_path / "out", force=True, **OPTIONS)["file_count"] == 4


def test_users_text_stays_text(tmp_path, counted):
    name = "=1+<b>$x$"
    tf.count_files(tf.Series(time_s=TIME_S, channels={name: stress()}), out=tmp_path)
    assert "<b>" not in (tmp_path / "report.html").read_text()
    assert pd.read_csv(tmp_path / "tables" / "gauges.csv")["channel"][0] == f"'{name}"


def test_the_example_does_what_it_says(tmp_path, monkeypatch):
    import shlex

    monkeypatch.setattr("tdfatigue.report.page.figures", lambda results: {})
    command = cli("new", "hull-monitoring", tmp_path).stdout.splitlines()[-1].split("tdfatigue")[1]
    monkeypatch.chdir(tmp_path)
    tf.run("scenario.toml", out="scenario-results")
    assert "Ratio" in cli(*shlex.split(command)).stdout
    found = json.loads((tmp_path / "monitoring" / "results.json").read_text())
    actions = pd.read_csv("monitoring/tables/faults.csv")[["fault", "action"]].to_numpy().tolist()
    assert actions == [
        ["spike", "removed"],
        ["dropout", "bridged"],
        ["dropout", "left out"],
        ["flat", "left out"],
    ]
    port = found["channels"]["deck port"]
    assert port["damage_uncleaned"] > 10 * port["damage"]
    # The values that make_logs.py puts in
    assert port["hull_vibration"]["natural_frequency_hz"] == pytest.approx(0.46, rel=0.01)
    assert port["worst_events"][0]["start"].startswith("2025-01-14T06:47:0")
    assert (tmp_path / "monitoring" / "report.html").read_text().count("<figure>") == 5
