import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tests.builders import CONVENTIONS, bump, cli, in_new_process, scenario, transfer_file

READING = "--reading", "head_sea_deg=180,phase=lead,symmetry=even,speed_m_s=5"


def test_synthesise_then_estimate_gives_the_transfer_function_back(tmp_path):
    source, record, table = (
        tmp_path / name for name in (transfer_file(tmp_path)["file"], "run.h5", "found.csv")
    )
    sea = "--sea", "hs_m=4,tz_s=9,heading_deg=150,spreading=none"
    assert (
        cli("synthesise", source, *READING, *sea, "--time-step-s", 0.2, "--out", record).exit_code
        == 0
    )
    assert "response" in cli("inspect", record).stdout
    options = ["--wave", "wave", "--channel", "response", "--heading-deg", 150, "--speed-m-s", 5]
    assert cli("estimate-transfer", record, *options, "--out", table).exit_code == 0
    found = tf.read_transfer(table, head_sea_deg=180, phase="lead", symmetry="none")
    assert found.values[0] == pytest.approx(bump(found.omega_rad_s, 150), abs=0.05)
    assert pd.read_csv(table, comment="#").coherence.min() > 0.99


def test_export_transfer_converts_the_conventions(tmp_path):
    source = tmp_path / transfer_file(tmp_path, shape=lambda w, h: (h + 1j) + 0 * w)["file"]
    reading = "--reading", "head_sea_deg=0,phase=lag,symmetry=even"
    assert cli("export-transfer", source, *reading, "--out", tmp_path / "plain.csv").exit_code == 0
    found = tf.read_transfer(tmp_path / "plain.csv", **CONVENTIONS | {"symmetry": None})
    assert np.allclose(found.values[found.heading_deg == 150], 30 - 1j)
    assert cli("export-transfer", source, *reading, "--out", source).exit_code == 2


def test_new_keeps_the_users_changes(tmp_path):
    assert cli("new", "fpso", tmp_path).exit_code == 0
    (tmp_path / "scenario.toml").write_text("mine", "utf-8")
    assert cli("new", "fpso", tmp_path).exit_code == 2
    assert (tmp_path / "scenario.toml").read_text("utf-8") == "mine"
    assert "Did you mean 'container-ship'" in cli("new", "containership", tmp_path).stderr


@pytest.mark.parametrize("job", ["run", "plan", "check", "count", "inspect"])
def test_a_missing_file(job, tmp_path):
    done = cli(job, tmp_path / "absent.toml")
    assert (done.exit_code, "absent.toml" in done.stderr) == (2, True)


def test_an_error_in_a_real_process_has_no_traceback(tmp_path):
    done = in_new_process("run", scenario(tmp_path, rules="dnv"))
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("Error:") and done.stderr.count("\n") == 1


def test_a_scenario_error_loads_no_heavy_library(tmp_path):
    script = (
        "import sys, tdfatigue.cli, tdfatigue.jobs as jobs, pathlib\n"
        "try: jobs.check(pathlib.Path(sys.argv[1]))\n"
        "except ValueError: print(*sys.modules)"
    )
    path = scenario(tmp_path, estimator="unknown")
    loaded = subprocess.check_output([sys.executable, "-c", script, path], encoding="ascii").split()
    assert "pydantic" in loaded
    assert not {"numba", "scipy", "matplotlib", "h5py", "finufft", "pandas", "pyarrow"} & set(
        loaded
    )
