"""Output that scales: the same values from columns as from dictionaries, and the mesh."""

import json

import meshio
import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tdfatigue.results import details as stored
from tests.hot_spots import CLIMATE, SHORT, by_name, field, ids_for, laden, raos, ship, transfer

COUNT = 150


def hull(**keys):
    """Hot spots of several kinds in two conditions, of which only the worst are counted."""
    table = pd.DataFrame({"id": ids_for(COUNT)[:90], "group": ["deck", "=side", "선저"] * 30})
    table["weld_improvement_factor"], table["mean_stress_mpa"] = [1, 2] * 45, -20
    conditions = [
        laden(name=name, stress_field=field(raos(COUNT, seed=n, size_mpa=14)), time_fraction=0.5)
        for n, name in enumerate(("laden", "light"))
    ]
    simulation = SHORT | {"counted_details": 2}
    climate = CLIMATE | {"headings_deg": [180]}
    return ship(*conditions, detail_table=table, simulation=simulation, climate=climate, **keys)


@pytest.fixture
def in_columns(monkeypatch):
    def switch():
        monkeypatch.setattr(stored, "MOST_DETAILS_IN_JSON", 10)
        monkeypatch.setattr(stored, "_LEADING_DETAILS", 5)

    return switch


@pytest.mark.parametrize("assessment", ["spectral", "time-domain"])
def test_columns_hold_what_dictionaries_hold(assessment, tmp_path, in_columns, monkeypatch):
    with monkeypatch.context() as patch:
        # The figures from dictionaries are drawn in the test of the mesh.
        patch.setattr("tdfatigue.report.page.figures", lambda results: {})
        small = tf.run(hull(assessment=assessment), out=tmp_path / "small")
    in_columns()
    large = tf.run(hull(assessment=assessment), out=tmp_path / "large")
    loaded = tf.load_results(tmp_path / "large")
    for found in (large, loaded):
        assert list(found["details"]) == list(small["details"])
        assert dict(found["details"]) == small["details"] and repr(found).startswith(
            repr(small)[:300]
        )
        assert repr(found).splitlines()[-3:] == repr(small).splitlines()[-3:]
        for name in ("details", "conditions", "groups"):
            pd.testing.assert_frame_equal(found.table(name), small.table(name), check_like=True)
    for name in ("details", "conditions"):
        ours, theirs = (
            pd.read_csv(tmp_path / f"{one}/tables/{name}.csv") for one in ("large", "small")
        )
        pd.testing.assert_frame_equal(ours, theirs, check_like=True)
    written = json.loads((tmp_path / "large/results.json").read_text())
    worst = {group["worst_detail"] for group in small["groups"].values()}
    assert set(written["details"]) == {*list(small["details"])[:5], *worst}
    assert written["detail_count"] == COUNT


def test_results_are_never_loaded_in_part(tmp_path, in_columns, plain_page):
    in_columns()
    tf.run(hull(), out=tmp_path / "first")
    tf.run(hull(design_life_years=30), out=tmp_path / "second")
    (tmp_path / "second/all-details.parquet").replace(tmp_path / "first/all-details.parquet")
    with pytest.raises(tf.InputError, match="is of another run"):
        tf.load_results(tmp_path / "first")
    with pytest.raises(tf.InputError, match="all 150 details, but cannot be read"):
        tf.load_results(tmp_path / "second")


def test_the_columns_do_not_grow_with_the_hot_spots():
    def as_field(count):
        return tf.run(ship(laden(stress_field=field(raos(count)))))

    def as_channels(count):
        channels = {f"c{n}": transfer(one[0]) for n, one in enumerate(raos(count))}
        details = [{"name": name, "stress": {name: 1}} for name in channels]
        return tf.run(ship(laden(transfer=channels), detail=details))

    assert list(as_field(3).table()) == list(as_field(60).table())
    few, many = as_channels(3), as_channels(110)
    assert "weights.c2" in few.table() and many.table().shape[1] < few.table().shape[1]
    assert json.loads(many.table().set_index("detail").weights["c7"]) == {"c7": 1}
    assert len(many["warnings"]) <= len(few["warnings"])


def strip(path, ids):
    """A row of squares with these ids."""
    points = [[x, y, 0.0] for x in range(len(ids) + 1) for y in (0, 1)]
    cells = [("quad", [[2 * n, 2 * n + 2, 2 * n + 3, 2 * n + 1] for n in range(len(ids))])]
    meshio.write_points_cells(path, points, cells, cell_data={"id": [np.array(ids, int)]})
    return path


def test_each_cell_of_the_mesh_gets_its_own_damage(tmp_path):
    ids = [*np.random.default_rng(0).permutation(ids_for(COUNT)), "5"]
    found = tf.run(
        hull(assessment="time-domain", mesh=strip(tmp_path / "hull.vtu", ids)), out=tmp_path
    )
    data = {
        key: values[0] for key, values in meshio.read(tmp_path / "damage.vtu").cell_data.items()
    }
    assert data["id"].tolist() == list(map(int, ids)) and np.isnan(data["damage"][-1])
    for key in ("damage", "rank", "counted"):
        assert data[key][:-1].tolist() == [by_name(found, key)[name] for name in ids[:-1]]
    words = np.array(["pass", "withheld", "fail"])[data["verdict"][:-1]]
    assert words.tolist() == [by_name(found, "verdict")[name] for name in ids[:-1]]
    assert {"mesh", "histogram"} <= set(tf.figures(tf.load_results(tmp_path)))
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Figure: mesh" in page and "The worst detail of each group" in page

    # A later run with no mesh leaves no picture of an earlier damage behind.
    tf.run(hull(), out=tmp_path)
    assert not (tmp_path / "damage.vtu").exists()


def test_a_mesh_that_lacks_a_hot_spot_is_refused(tmp_path):
    with pytest.raises(tf.InputError, match=r"mesh: .*'?107"):
        tf.run(hull(mesh=strip(tmp_path / "hull.vtu", ids_for(COUNT)[1:])))
