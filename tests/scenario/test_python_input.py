"""A scenario as a mapping of objects gives what its files give, and is checked as strictly."""

import hashlib
import os
import pickle
import re
import subprocess
import sys
import tomllib
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tdfatigue.errors import collect_warnings
from tdfatigue.formats.sources import InMemory, checksum
from tests.builders import (
    CUBIC,
    bump,
    condition,
    detail,
    load_model,
    one_sea,
    record_file,
    scenario,
    sine,
    small_climate,
    text_file,
    transfer_file,
    warned,
)

EXAMPLES = sorted(Path(__file__).parents[2].glob("scenarios/*/scenario.toml"))
QUICK = {"duration_s": 600, "time_step_s": 0.1, "components": 200}
OMEGA_RAD_S, HEADING_DEG = np.linspace(0.1, 2.5, 49), np.arange(0.0, 360, 30)


def rao(factor=1.0, **keys):
    values = factor * bump(OMEGA_RAD_S, HEADING_DEG[:, None])
    return tf.TransferFunction(OMEGA_RAD_S, HEADING_DEG, values, **keys)


def study(transfer=None, **keys):
    return {
        "assessment": "spectral",
        "rules": "abs",
        "design_life_years": 20,
        "climate": {"sea_states": pd.DataFrame({"hs_m": [4], "tz_s": [8], "heading_deg": [180]})},
        "condition": [{"name": "laden", "speed_m_s": 5, "transfer": transfer or {"stress": rao()}}],
        "detail": None if "detail_table" in keys else [detail()],
    } | keys


def recorded(*files, **columns):
    """A time-domain study of one sea state, with a row of the list for each record."""
    rows = [{"hs_m": 4, "tz_s": 8, "heading_deg": 180, "file": file} for file in files]
    laden = {"name": "laden", "records": pd.DataFrame(rows).assign(**columns)}
    return study(assessment="time-domain", condition=[laden])


def gauge(amplitude, **keys):
    return tf.Series(time_step_s=0.1, channels={"stress": sine(amplitude)}, **keys)


def damage(keys, **options):
    return tf.run(keys, workers=1, **options)["details"]["deck"]["damage"]


def frame_of(path):
    """The table, with the objects in place of the files that it names."""
    # pandas' own parser may be out in a number's last digit.
    frame = pd.read_csv(path, engine="pyarrow")
    readers = {"file": tf.read_series, "rigid_file": tf.read_series, "spectrum_file": frame_of}
    for column in readers.keys() & set(frame):
        frame[column] = [readers[column](path.parent / name) for name in frame[column]]
    return frame


def with_objects(value, folder, key=""):
    if isinstance(value, list):
        return tuple(with_objects(one, folder, key) for one in value)
    if not isinstance(value, dict):
        is_file = isinstance(value, str) and value.endswith(".csv")
        return frame_of(folder / value) if is_file else value
    if key == "rigid_transfer" or (key == "transfer" and "mode_1" in value):
        options = {name: dict(one) for name, one in value.items()}
        return {name: tf.read_transfer(folder / o.pop("file"), **o) for name, o in options.items()}
    return {name: with_objects(one, folder, name) for name, one in value.items()}


def assert_same_from_objects(path):
    from_files = dict(tf.run(path, workers=1))
    keys = with_objects(tomllib.loads(path.read_text("utf-8")), path.parent)
    from_objects = dict(tf.run(keys, workers=2))
    assert all(name.startswith("<") for name in from_objects["inputs"])
    assert len(from_objects["inputs"]) >= len(from_files["inputs"]) - 1
    for results in (from_files, from_objects):
        # These name the inputs.
        results["doubts"] = [doubt["kind"] for doubt in results["doubts"]]
        results["recount"] = results["recount"] and results["recount"] | {"record": None}
        del results["inputs"], results["scenario"], results["warnings"], results["plots"]
    assert from_objects == from_files


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.parent.name)
def test_a_shipped_example(example, tmp_path):
    for table in [*example.parent.glob("*.csv"), *example.parent.glob("*.nc")]:
        (tmp_path / table.name).write_bytes(table.read_bytes())
    keys = tomllib.loads(example.read_text("utf-8")) | {"simulation": QUICK, "lifetime": None}
    if example.parent.name in ("time-domain", "elastic-barge", "container-ship"):
        keys["climate"] = small_climate(tmp_path)
    if example.parent.name == "fpso":
        # These are heights for which it has a slow drift.
        rows = "Hs\\Tz,7.5,9.5", "1.5,40,20", "3.5,15,15", "5.5,3,7"
        keys["climate"]["scatter"] = {"file": text_file(tmp_path, "scatter.csv", *rows)}
    if keys.pop("mesh", None):
        # No object stands for a mesh, and a few of its hot spots will do.
        table = tmp_path / keys["detail_table"]
        table.write_text("".join(table.read_text("utf-8").splitlines(True)[::50]), "utf-8")
    assert_same_from_objects(scenario(tmp_path, **{"detail": None} | keys))


def springing_records(folder):
    rigid = record_file(folder, "rigid.csv", stress=sine(20))
    elastic = record_file(folder, "elastic.csv", stress=sine(20) + sine(3, period_s=2))
    header = "hs_m,tz_s,heading_deg,file,rigid_file,end_s"
    rows = (f"4,9,180,{elastic},{rigid},500", f"6,9,180,{elastic},{rigid},")
    laden = condition(
        folder,
        rigid_transfer={"stress": transfer_file(folder, "still", lambda w, h: 0.9 * bump(w, h))},
        records={
            "file": text_file(folder, "records.csv", header, *rows),
            "unit": {"stress": "MPa"},
        },
    )
    return {"assessment": "nonlinear-springing", "condition": laden}


def tabulated_spectrum(folder):
    rows = (f"{w / 10},{np.exp(-((w - 7) ** 2) / 4)}" for w in range(2, 20))
    shape = text_file(folder, "shape.csv", "omega_rad_s,density", *rows)
    return {"climate": one_sea(folder, spectrum={"name": "tabulated", "file": shape})}


def whole_life(folder):
    drift = record_file(folder, "drift.csv", 5, stress=sine(8, 150, 12000, 5))
    text_file(folder, "slow.csv", "omega_rad_s,density", "0.02,0", "0.04,900", "0.06,0")
    slow = {
        "full": text_file(folder, "full.csv", "hs_m,file", f"4,{drift}"),
        "empty": text_file(folder, "empty.csv", "hs_m,spectrum_file", "4,slow.csv"),
    }
    seas = (f"{3 * step},{3 + step % 2},8,180" for step in range(16))
    return {
        "assessment": "fpso",
        "rules": "bki",
        "design_life_years": 0.05,
        "climate": one_sea(folder),
        "condition": [
            condition(folder, name=name, time_fraction=0.5, low_frequency={"stress": file})
            for name, file in slow.items()
        ],
        "detail": detail(steel="HT32", static_stress_mpa={"full": 300, "empty": -200}),
        "offloading": {"cycles": 9, "between": ["full", "empty"]},
        "simulation": {"time_step_s": 0.5, "components": 200},
        "lifetime": {
            "seeds": 1,
            "hindcast": text_file(folder, "hindcast.csv", "time [h],hs_m,tz_s,heading_deg", *seas),
            "loading_log": text_file(folder, "log.csv", "time [h],fill", "0,1", "24,0", "48,1"),
        },
    }


@pytest.mark.parametrize("keys", [springing_records, tabulated_spectrum, whole_life])
def test_every_kind_of_input(keys, tmp_path):
    assert_same_from_objects(scenario(tmp_path, **keys(tmp_path)))


@dataclass
class Location:
    name: str

    def __fspath__(self):
        return os.fsencode(self.name)


@pytest.mark.parametrize("kind", [str, Path, Location])
def test_a_path_starts_from_the_working_folder(kind, tmp_path, monkeypatch):
    path = scenario(tmp_path)
    keys = tomllib.loads(path.read_text("utf-8"))
    keys["condition"][0]["transfer"]["stress"]["file"] = kind("stress.csv")
    keys["climate"]["scatter"] = Path("scatter.csv")
    monkeypatch.chdir(tmp_path)
    results = tf.run(keys)
    assert results["details"] == tf.run(path)["details"]
    assert results["inputs"] == {
        name: hashlib.sha256(Path(name).read_bytes()).hexdigest()
        for name in ("scatter.csv", "stress.csv")
    }
    record = kind(record_file(tmp_path, "gauge.csv", stress=sine(20)))
    assert damage(recorded(record)) == pytest.approx(damage(recorded(gauge(20))), rel=1e-6)


def test_the_stored_text_is_a_scenario_that_says_the_same(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    climate = {"scatter": Path(small_climate(tmp_path)["scatter"]["file"]), "spreading": "none"}
    laden = condition(tmp_path, name='"滿載" \\ 1.csv', water_depth_m=np.inf)
    laden["transfer"] = {"deck.1 aft": laden["transfer"]["stress"]}
    deck = detail(stress={"deck.1 aft": 1e-1}, curve=CUBIC | {"m2": None}, parent_material=False)
    results = tf.run(study(climate=climate, condition=[laden], detail=[deck], title="a\nb"))
    again = tf.run(tmp_path / text_file(tmp_path, "again.toml", results["scenario"]))
    assert (again["details"], again["title"]) == (results["details"], "a\nb")


def test_objects_are_named_after_their_place():
    keys = recorded(gauge(20), gauge(25))
    keys["condition"][0] |= {"speed_m_s": 5, "transfer": {"stress": {"file": rao(), "unit": "MPa"}}}
    results = tf.run(keys)
    names = ["climate.sea_states", "condition[laden].records", "condition[laden].transfer.stress"]
    assert all(f'"<{name}>"' in results["scenario"] for name in names)
    names += [f"condition[laden].records.file[{row}]" for row in (1, 2)]
    assert set(results["inputs"]) == {f"<{name}>" for name in names}
    assert len(set(results["inputs"].values())) == 5
    assert tf.run(pickle.loads(pickle.dumps(keys)))["inputs"] == results["inputs"]


def test_what_a_notebook_holds_is_taken_and_left_as_it_was():
    class Guarded(pd.DataFrame):
        def __deepcopy__(self, memo):
            raise AssertionError("copied")

    seas = Guarded({"hs_m": [4], "tz_s": [8]})
    climate = {"sea_states": seas, "headings_deg": np.array([150, 180]), "swell": None}
    deck = detail(name=np.str_("deck"), scf=np.float32(1.5), parent_material=np.False_, joint=None)
    keys = study(climate=climate, detail=(MappingProxyType(deck),), design_life_years=np.int64(20))
    plain = study(
        climate={"sea_states": seas, "headings_deg": [150, 180]}, detail=[detail(scf=1.5)]
    )
    assert damage(MappingProxyType(keys)) == damage(plain)
    climate["spreding"] = 2
    with pytest.raises(tf.InputError, match="Did you mean 'spreading'"):
        tf.run(keys)
    assert list(climate) == ["sea_states", "headings_deg", "swell", "spreding"]
    assert seas.to_dict("list") == {"hs_m": [4], "tz_s": [8]}


def test_a_changed_object_is_never_served_from_the_store(tmp_path, plain_page):
    # Neither the middle of a long frame nor a series' values show in its repr.
    frame = pd.DataFrame({"time": 0.1 * np.arange(10001), "stress": sine(20)})
    series, transfer = gauge(20), {"stress": rao()}
    synthesised = study(transfer, assessment="time-domain", simulation=QUICK)

    def double_the_frame():
        frame.loc[100:9900, "stress"] *= 2

    for keys, double in [
        (recorded(frame), double_the_frame),
        (recorded(series), lambda: np.multiply(series["stress"], 2, out=series["stress"])),
        (synthesised, lambda: transfer.update(stress=rao(2))),
    ]:
        before = damage(keys, out=tmp_path)
        stored = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.npz")}
        assert damage(keys, out=tmp_path) == before
        assert stored == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.npz")} != {}
        double()
        assert damage(keys, out=tmp_path) == pytest.approx(8 * before, rel=0.02)


def test_objects_reach_the_workers_of_a_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    from_file = tf.read_series(tmp_path / record_file(tmp_path, "gauge.h5", stress=sine(25)))
    keys = recorded(gauge(20), from_file, gauge(30).to_frame())
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    options |= {"worker_dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        assert dict(tf.run(keys, scheduler=cluster.scheduler_address)) == dict(tf.run(keys))


def test_a_unit_on_an_object_is_converted():
    expected = damage(study())
    assert damage(study({"stress": rao(1000, unit="kPa")})) == pytest.approx(expected)
    assert damage(study({"stress": {"file": rao(1000), "unit": "kPa"}})) == pytest.approx(expected)
    in_kpa = gauge(20_000, units={"stress": "kPa"})
    assert damage(recorded(in_kpa)) == pytest.approx(damage(recorded(gauge(20))))


def test_a_table_of_details_with_an_index_whole_numbers_and_curves():
    own = tf.SNCurve("tested", (1e12,), (3,))
    curves = [own, CUBIC, tf.sn_curve("abs:D"), "abs:D"]
    table = pd.DataFrame({"name": [101, 7, 2**60 + 1, 9], "curve": curves, 3: 1.0})
    for frame in (table, table.set_index("name"), table.sort_values("name")):
        found = tf.run(study({"3": rao()}, detail_table=frame))["details"]
        assert found["101"]["damage"] == found["7"]["damage"] == damage(study())
        assert found[str(2**60 + 1)]["damage"] == found["9"]["damage"]


def details(**columns):
    table = {"name": ["deck", "side"], "curve": "abs:D", "stress": 1.0} | columns
    return pd.DataFrame(table)


def test_a_missing_number_that_may_be_a_blank_is_warned_of():
    results = tf.run(study(detail_table=details(thickness_mm=[30, np.nan])))
    assert warned(results, "column 'thickness_mm'", "left out")


def test_a_missing_weight_is_refused_in_a_parquet_file_too(tmp_path):
    details(stress=[1, np.nan]).to_parquet(tmp_path / "details.parquet")
    with pytest.raises(tf.InputError, match="column 'stress': the value is NaN"):
        tf.run(study(detail_table=tmp_path / "details.parquet"))


def in_itself():
    loop = {}
    loop["climate"] = loop
    return loop


WRONG = {
    "condition: give a list, even of one item": lambda: study(condition=study()["condition"][0]),
    "goes under detail_table": lambda: study(detail=details()),
    "detail_table: give a path, or the DataFrame": lambda: study(detail_table=[detail()]),
    "transfer.stress: give a path, or the DataFrame": lambda: study({"stress": np.ones((3, 3))}),
    "<condition[laden].transfer.stress>": lambda: study({"stress": gauge(20)}),
    "<detail_table>": lambda: study(detail_table=rao()),
    "a pandas.Series cannot be read": lambda: study({"stress": pd.Series([1.0])}),
    "transfer: the key 3 is not text": lambda: study({3: rao()}),
    "but it is of the type timedelta64": lambda: study(
        simulation={"duration_s": np.timedelta64(600, "ns")}
    ),
    "holds itself": in_itself,
    "belongs in the outermost mapping": lambda: study(simulation={"title": "A"}),
    "assessment: this key is missing": lambda: study(assessment=None),
    "climate.spreading: ": lambda: study(climate={"scatter": "abs-worldwide", "spreading": None}),
    "detail[deck].stress.hbm: ": lambda: study(detail=[detail(stress={"stress": 1, "hbm": None})]),
    "detail[deck].scf: ": lambda: study(detail=[detail(scf=np.nan)]),
    "column 'stress': the value is NaN": lambda: study(detail_table=details(stress=[1, np.nan])),
    "column 'scf': the value is NaN": lambda: study(detail_table=details(scf=[2, None])),
    "are each 'scf'": lambda: study(
        detail_table=pd.concat([details(scf=1.0), details(scf=3.0)["scf"]], axis=1)
    ),
    "'Kt' is no channel and no key": lambda: study(detail_table=details(Kt=1.3)),
    "not the built-in curve 'abs:D'": lambda: study(
        detail=[detail(curve=replace(tf.sn_curve("abs:B"), name="abs:D"))]
    ),
    "two different curves are named 'own'": lambda: study(
        detail=[detail(name=str(a), curve=tf.SNCurve("own", (a,), (3,))) for a in (1e12, 1e13)]
    ),
    "are named 'log a 12, m 3'": lambda: study(
        detail=[detail(name=str(m), curve={"log_a": 12, "m": m}) for m in (3, 3.000001)]
    ),
    "are named 'tested'": lambda: study(
        detail_table=details(curve=[tf.SNCurve("tested", (a,), (3,)) for a in (1e12, 1.00001e12)])
    ),
    "are named 'BKI low-cycle'": lambda: study(
        detail=[detail(curve=tf.SNCurve("BKI low-cycle", (1e12,), (3,)))]
    ),
    "or numbers in { log_a": lambda: study(
        detail_table=details(curve=[{"log_a": 12, "m": [Decimal(m)]} for m in (3, 4)])
    ),
    "offloading.curve: give a name": lambda: study(
        offloading={"cycles": 9, "between": ["full", "empty"], "curve": details()}
    ),
    "is in MPa, not in N m": lambda: study(
        {"vbm": rao(unit="MPa")}, detail=[detail(stress=None, section_modulus_m3={"vbm": 30})]
    ),
    "Remove the wrong one": lambda: study({"stress": {"file": rao(unit="MPa"), "unit": "kPa"}}),
    "speed_m_s is 9": lambda: study({"stress": rao(speed_m_s=9)}),
    "repeats an earlier one": lambda: recorded(*[gauge(20)] * 2),
    "file is 3": lambda: recorded(3),
    "file is blank": lambda: recorded(gauge(20), None),
}


@pytest.mark.parametrize("words", WRONG)
def test_a_wrong_input_is_refused(words):
    with pytest.raises(tf.InputError, match=re.escape(words)):
        tf.run(WRONG[words](), workers=1)


@pytest.mark.parametrize("value", [42, None, details(), [study()]], ids=lambda one: str(type(one)))
def test_what_is_no_scenario_is_refused(value):
    with pytest.raises(tf.InputError, match=f"of the type {type(value).__name__}. Give the path"):
        load_model(value)


def test_a_run_changes_neither_the_mapping_nor_its_objects():
    in_kpa = gauge(20_000, units={"stress": "kPa"})
    keys = recorded(in_kpa, gauge(25).to_frame(), end_s=500) | {"title": None}
    keys["condition"][0] |= {"speed_m_s": 5, "transfer": {"stress": rao(1000, unit="kPa")}}
    curves = [CUBIC | {"m2": None}, tf.sn_curve("abs:D")]
    keys["detail_table"] = details(name=["a", "b"], curve=curves)

    def content(value):
        if isinstance(value, dict):
            return [(key, content(one)) for key, one in value.items()]
        if isinstance(value, pd.DataFrame):
            return content(value.to_dict()), list(value.dtypes), value.attrs
        if isinstance(value, tf.Series | tf.TransferFunction):
            return checksum(InMemory("", value))
        return list(map(content, value)) if isinstance(value, list) else value

    before = content(keys)
    tf.run(keys, workers=1)
    assert content(keys) == before


def places_in(value, path=()):
    items = enumerate(value) if isinstance(value, list) else ()
    for step, one in value.items() if isinstance(value, dict) else items:
        yield (*path, step)
        yield from places_in(one, (*path, step))


def with_value(value, path, new):
    if not path:
        return new
    changed = value.copy()
    changed[path[0]] = with_value(value[path[0]], path[1:], new)
    return changed


def test_no_type_at_any_key_gives_another_error():
    keys = recorded(gauge(20)) | {
        "simulation": dict(QUICK),
        "detail_table": details(name=["a", "b"]),
    }
    keys["condition"][0] |= {"speed_m_s": 5, "transfer": {"stress": {"file": rao(), "unit": "MPa"}}}
    keys["climate"] |= {"spectrum": {"name": "jonswap", "gamma": 2}, "spreading": 2}
    keys["detail"] = [detail(steel="mild", corrosive_fraction=0.5, corrosive_curve=dict(CUBIC))]
    odd = [None, b"x", 1j, {1}, 10**400, object(), [[]], {"file": 1}, Path(), np.ones((2, 2))]
    odd += [
        pd.NA,
        pd.Series([1, 2]),
        pd.DataFrame(),
        details(),
        rao(),
        gauge(1),
        tf.sn_curve("abs:D"),
    ]
    for path in places_in(keys):
        for value in odd:
            with collect_warnings():
                try:
                    load_model(with_value(keys, path, value))
                except tf.InputError as error:
                    assert "InMemory" not in str(error)


def test_a_scenario_error_does_not_import_pandas():
    code = "import sys, tdfatigue as tf\ntry: tf.run({'rules': 'x'})\n"
    code += "except tf.InputError: sys.exit('pandas' in sys.modules)\nsys.exit(2)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
