"""The two promises: programs written against a release, and results stored by one, keep working."""

import csv
import json
from pathlib import Path

import pytest

import tdfatigue as tf
from tdfatigue.assess import ASSESSMENTS
from tdfatigue.report.page import render_page
from tdfatigue.results.tables import table
from tdfatigue.rules import SOCIETIES
from tests.released.surface import result_keys, surface

HERE = Path(__file__).parent
STORED = {folder.name: folder for folder in sorted(HERE.glob("format-1/*"))}


def stored_tables(name):
    for path in STORED[name].glob("tables/*.csv"):
        yield path.stem, list(csv.reader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("listing", sorted(HERE.glob("surface-*.txt")), ids=lambda path: path.stem)
def test_every_released_name_argument_flag_and_key_is_still_there(listing, tmp_path):
    now = surface(tmp_path)
    now |= {f"scenario assessment = {name}" for name in ASSESSMENTS}
    now |= {f"scenario rules = {name}" for name in SOCIETIES}
    released = listing.read_text("utf-8").splitlines()
    assert len(released) > 1000
    assert [line for line in released if line not in now] == []


def test_results_of_every_released_assessment_are_kept_here():
    kinds = {tf.load_results(folder)["assessment"] for folder in STORED.values()}
    lines = (HERE / "surface-0.1.0.txt").read_text("utf-8").splitlines()
    assert kinds == {line.split(" = ")[1] for line in lines if "scenario assessment = " in line}


@pytest.mark.parametrize("name", STORED)
def test_stored_results_open_whole_and_draw(name):
    stored = tf.load_results(STORED[name])
    assert dict(stored) == json.loads((STORED[name] / "results.json").read_text("ascii"))
    assert stored["version"] == "0.1.0"
    if stored["recount"] and not stored["details"]["deck"]["factors"]:
        counted = tf.sn_curve("abs:D").damage(stored.cycles)
        assert counted == pytest.approx(stored["recount"]["damage"])
    # As many figures as the release drew
    figures = {"spectral": 4, "linear-springing": 4, "fpso": 10, "time-domain": 9, "head-sea": 8}
    assert render_page(stored).count("<img") == figures.get(name, 7)
    assert ("PASS:" if stored["passes"] else "FAIL:") in repr(stored)
    for title, (header, *rows) in stored_tables(name):
        assert list(stored.table(title).columns) == header
        assert len(stored.table(title)) == len(rows)


@pytest.mark.parametrize("name", STORED)
def test_a_stored_scenario_still_gives_every_key_and_column(name):
    stored, fresh = tf.load_results(STORED[name]), tf.run(STORED[name] / "scenario.toml")
    assert set(result_keys(stored, "")) - set(result_keys(fresh, "")) == set()
    for title, (header, *_) in stored_tables(name):
        assert set(header) - set(table(fresh, title)) == set()


def test_a_stored_scenario_that_no_correction_touches_gives_the_same_damage():
    folder = STORED["nonlinear-springing"]
    both = tf.load_results(folder), tf.run(folder / "scenario.toml")
    before, now = (results["details"]["deck"]["conditions"]["laden"] for results in both)
    assert now["spectral_damage"] == pytest.approx(before["spectral_damage"], rel=1e-3)
