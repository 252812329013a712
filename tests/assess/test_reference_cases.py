import json
from functools import reduce

import numpy as np
import pytest
import rainflow

import tdfatigue as tf
from tests.builders import cli


@pytest.mark.parametrize(
    "case", ["kr-imported", "kr-synthesised", "abs-spectral", "kr-linear", "whole-scatter", "fpso"]
)
def test_case_through_the_command_line(case, reference, tmp_path, no_figures):
    folder = reference / "cases" / case
    assert cli("run", folder / "scenario.toml", "--out", tmp_path).exit_code == 0
    results = tf.load_results(tmp_path)
    for key, entry in json.loads((folder / "expected.json").read_text("utf-8")).items():
        found = reduce(lambda inner, step: inner[step], key.split("."), results)
        assert found == pytest.approx(entry["value"], rel=entry["relative_tolerance"]), key


def test_measured_record_against_the_rainflow_package(reference):
    file = reference / "data/records/Experiments_142.dat"
    options = "--channel VBM_4 --start 32 --end 46 --low-pass-hz 7 --scale 0.1 --curve abs:D --json"
    found = json.loads(cli("count", file, *options.split()).stdout)
    table = np.loadtxt(file, skiprows=1)
    stress = 0.1 * table[(table[:, 0] >= 32) & (table[:, 0] <= 46), 3]
    knee = (1.519e12 / 1e7) ** (1 / 3)
    expected = sum(
        count * (size**3 / 1.519e12 if size > knee else size**5 / 4.239e15)
        for size, count in rainflow.count_cycles(stress)
    )
    assert found["samples"] == len(stress)
    assert found["damage"] == pytest.approx(expected, rel=1e-12)
    assert 0.5 * expected < found["damage_low_pass"] < expected
    assert not found["warnings"]
