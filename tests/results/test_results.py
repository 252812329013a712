import json
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tests.builders import condition, detail, record_file, scenario, sine

AWKWARD = "<b>[/red] $x$ \x1b[2J"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    details = [
        detail(name="007", stress={"stress": 3}),
        detail(name=AWKWARD, stress={"stress": 0.3}),
        detail(name="unloaded", stress={"stress": 0}),
    ]
    keys = {"detail": details, "condition": condition(folder, low_pass_hz=0.3)}
    tf.run(scenario(folder, assessment="nonlinear-springing", **keys), out=folder / "out")
    return folder / "out"


@pytest.fixture(scope="module")
def results(folder):
    return tf.load_results(folder)


@pytest.mark.parametrize("name", ["details", "conditions", "sea_states", "rainflow_matrix"])
def test_a_table_has_the_columns_and_numbers_of_its_csv_file(name, folder, results):
    frame, written = results.table(name), pd.read_csv(folder / f"tables/{name}.csv")
    assert list(frame.columns) == list(written.columns)
    for column in frame.select_dtypes("number"):
        np.testing.assert_allclose(frame[column], written[column], rtol=1e-12)


def test_each_column_has_its_own_type(results):
    details = results.table("details").set_index("detail")
    assert list(details.index) == ["007", AWKWARD, "unloaded"]
    assert details.damage["007"] == results["details"]["007"]["damage"]
    assert (details.damage.dtype, details["rank"].dtype, details.passes.dtype) == (float, int, bool)
    assert details.life_years.dtype == float and np.isnan(details.life_years["unloaded"])
    assert details.notation.isna().all() and pd.api.types.is_string_dtype(details.notation.dtype)
    assert list(details[~details.passes].verdict) == ["fail", "withheld"]
    assert results.table("sea_states").dominant.dtype == bool


def test_changing_a_table_leaves_the_results_alone(results):
    before = json.dumps(dict(results))
    for name in ("details", "sea_states"):
        frame = results.table(name)
        frame.loc[:, "damage"] = 0.0
    cycles = results.table("cycles")
    cycles.loc[:, "range"] = 0.0
    assert json.dumps(dict(results)) == before and results.cycles.range.any()


def test_the_cycles_are_a_table_that_gives_the_records_damage(results):
    cycles = results.table("cycles")
    assert list(cycles.columns) == ["range", "mean", "count", "start", "end"]
    damage = (cycles["count"] * cycles["range"] ** 3).sum() / 1e12
    assert damage == pytest.approx(results["recount"]["damage"], rel=1e-12)


def test_a_table_that_is_not_there_is_refused_with_the_nearest(results, tmp_path):
    with pytest.raises(tf.InputError, match="Did you mean 'sea_states'"):
        results.table("sea states")
    with pytest.raises(tf.InputError, match="no table 'cycles'"):
        tf.run(scenario(tmp_path)).table("cycles")


def test_the_summary_gives_the_verdict_and_shows_names_as_text(results):
    text, page = repr(results), ElementTree.fromstring(results._repr_html_())
    assert str(results) == text and "\x1b" not in text and page.find(".//b") is None
    for shown in (text, "".join(page.itertext())):
        assert "FAIL: 1 of 3 details falls short" in shown
        assert f"{results['details']['007']['damage']:.4g}" in shown
        assert "<b>[/red] $x$" in shown and "f_SPR2" in shown


def test_a_count_has_a_summary_and_a_table_of_periods(tmp_path):
    file = tmp_path / record_file(tmp_path, "gauge.csv", deck=sine(50))
    counted = tf.count_files(file, curve={"log_a": 12, "m": 3}, period_s=250)
    assert counted.table("periods").damage.sum() == pytest.approx(100 * 100**3 / 1e12)
    assert "deck" in repr(counted) and "0.0001" in counted._repr_html_()


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "results.json").write_text('{"format": 99}', "ascii")
    with pytest.raises(tf.InputError, match="Upgrade"):
        tf.load_results(tmp_path)
