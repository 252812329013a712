import copy
import csv
import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tdfatigue as tf
from tdfatigue.results import details as stored_details
from tdfatigue.scenario.key_paths import parse_key
from tdfatigue.scenario.parsing import parse_toml
from tdfatigue.scenario.python_input import toml_text
from tests.builders import CUBIC, cli, detail, one_sea, scenario, text_file

RELEASED = Path(__file__).parent.parent / "released/format-1"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("compare")


@pytest.fixture(scope="module")
def base(folder):
    return run(folder)


def run(folder, **keys):
    return tf.run(scenario(folder, **keys), workers=1)


def edited(results, **content):
    return tf.Results(copy.deepcopy(dict(results)) | content)


def with_keys(results, **keys):
    """The same results under another scenario, which costs no run."""
    return edited(results, scenario=toml_text(parse_toml(results["scenario"]) | keys))


def with_details(results, damages, **content):
    """Made-up results. Each of `damages` is a damage, or a dictionary of a detail's keys."""
    details = {}
    for name, own in damages.items():
        own = own if isinstance(own, dict) else {"damage": own}
        life_years = 20 / own["damage"] if own["damage"] else None
        verdict = "pass" if own["damage"] is not None and own["damage"] <= 1 else "fail"
        usual = results["details"]["deck"] | {"life_years": life_years, "verdict": verdict}
        details[name] = usual | own
    return tf.Results(dict(results) | {"details": details, "detail_count": len(details)} | content)


def counted(results, damages, errors, seed):
    details = {
        str(number): {"damage": damage, "sampling_error": error}
        for number, (damage, error) in enumerate(zip(damages, errors, strict=True))
    }
    conditions = {"laden": results["conditions"]["laden"] | {"records": "synthesised"}}
    simulation = results["simulation"] | {"seed": seed}
    keys = {"overrides": {"simulation.seed": seed}, "simulation": simulation}
    return with_details(results, details, conditions=conditions, **keys)


def saved(results, folder):
    folder.mkdir(parents=True)
    (folder / "results.json").write_text(json.dumps(dict(results)), "ascii")
    return folder


def inputs(*runs):
    frame = tf.compare(*runs, table="inputs")
    return {row[1]: list(row[2:]) for row in frame.itertuples(index=False)}


def compared(*runs):
    """The details by name, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        frame = tf.compare(*runs)
    return frame.set_index("detail"), " ".join(str(one.message) for one in raised)


def printed(*arguments):
    done = cli("compare", *arguments)
    assert done.exit_code == 0, done.stderr
    return " ".join(done.stdout.split())


def test_the_ratio_of_damage_goes_as_the_cube_of_the_stress(folder, base):
    other = run(folder, detail=detail(scf=2))
    frame, notes = compared(base, other, base)
    deck = frame.loc["deck"]
    assert (deck["ratio.2"], deck["ratio.3"]) == (pytest.approx(8, rel=1e-6), 1)
    assert deck["life_years.2"] == pytest.approx(deck["life_years.1"] / 8, rel=1e-6)
    assert deck["verdict.2"] == other["details"]["deck"]["verdict"]
    assert deck["changed_inputs.2"] == "scf: 1 (default) -> 2"
    assert deck[["within_interval.2", "sampling_error.1", "not_like_for_like.2"]].isna().all()
    assert not notes
    assert inputs(base, other, base) == {"detail.deck.scf": [1, 2, 1]}


def test_layout_order_and_a_mapping_are_no_difference(folder, base, monkeypatch):
    written = parse_toml(base["scenario"])
    monkeypatch.chdir(folder)
    assert inputs(base, tf.run(dict(reversed(written.items())), workers=1)) == {}
    two = [detail(), detail(name="knee", scf=2)]
    first = with_details(with_keys(base, detail=two), {"deck": 1, "knee": 1})
    second = edited(first, scenario="# A remark\n" + toml_text(written | {"detail": two[::-1]}))
    assert inputs(first, second) == {}


@pytest.mark.parametrize(
    ("scatter", "usual"),
    [
        ("abs-worldwide", {"spectrum": "pierson-moskowitz", "spreading": 2}),
        ("iacs-rec34-rev2", {"spectrum": {"name": "jonswap", "gamma": 1.5}, "spreading": 3}),
    ],
)
def test_defaults_that_are_written_out_are_no_difference(folder, base, scatter, usual):
    plain = run(folder, climate={"scatter": scatter})
    waves = {"headings_deg": list(range(0, 360, 30)), "heading_weights": "equal", **usual}
    condition = parse_toml(base["scenario"])["condition"][0]
    full = run(
        folder,
        climate={"scatter": {"name": scatter}, **waves},
        condition=condition | {"time_fraction": 1},
        detail=detail(scf=1, design_fatigue_factor=1),
        detail_defaults={"corrosive_fraction": 0},
        net_scantlings=False,
        **{key: plain[key] for key in ("at_sea_fraction", "estimator")},
    )
    assert full["details"]["deck"]["damage"] == plain["details"]["deck"]["damage"]
    assert inputs(plain, full) == {}


def test_a_usual_value_is_a_difference_where_another_would_be_inherited(folder, base):
    taken = run(folder, detail_defaults={"scf": 2})
    assert inputs(taken, with_keys(taken, detail=[detail(scf=1)])) == {"detail.deck.scf": [2, 1]}

    def route(**leg):
        climate = {"scatter": "abs-worldwide", "spreading": 4}
        return with_keys(base, climate=climate | {"route": [{"time_fraction": 1, **leg}]})

    assert inputs(route(), route(spreading=4)) == {}
    assert inputs(route(), route(spreading=2)) == {"climate.route.1.spreading": [4, 2]}
    rev2 = [
        with_keys(base, climate={"scatter": "iacs-rec34-rev2", **own})
        for own in ({}, {"spreading": 2})
    ]
    assert inputs(*rev2) == {"climate.spreading": [3, 2]}
    assert inputs(base, with_keys(base, lifetime={})) == {"lifetime.seeds": [None, 3]}


@pytest.mark.parametrize("name", ["knee", "fr. 12 [port]", "a.scf", "x=1", "용접", 'the "toe"'])
def test_keys_are_spelt_as_set_takes_them(base, name):
    runs = [
        with_details(with_keys(base, detail=[detail(name=name, thickness_mm=mm)]), {name: 1})
        for mm in (20, 30)
    ]
    (key,) = inputs(*runs)
    assert parse_key(key).steps == ("detail", name, "thickness_mm")


def test_overrides_count_as_the_keys_that_they_set(base):
    unchanged = {"design_life_years": 20, "condition.laden.water_depth_m": "inf"}
    overridden = edited(base, overrides={"condition.laden.speed_m_s": 7, **unchanged})
    assert inputs(base, overridden) == {"condition.laden.speed_m_s": [5, 7]}
    row = {"damage": 0.5, "given": {"thickness_mm": 30}, "curves": {"abs:D": 1}}
    first = with_details(with_keys(base, detail=[], detail_table="rows.csv"), {"a": row})
    overrides = {"detail.a.curve": "abs:E", "detail.a.thickness_mm": None, "detail.*.scf": 2}
    assert inputs(first, edited(first, overrides=overrides)) == {
        "detail.a.curve": ["abs:D", "abs:E"],
        "detail.a.thickness_mm": [30, None],
        "detail.*.scf": [None, 2],
    }


def test_keys_that_this_version_refuses_are_compared_as_written(base):
    with pytest.warns(tf.InputWarning, match="would refuse the keys of run 2"):
        assert inputs(base, with_keys(base, later_key=3)) == {"later_key": [None, 3]}


def test_files_are_told_by_their_checksums(base):
    def with_files(**files):
        return edited(base, inputs={"scenario.toml": str(files), **files})

    first = with_files(same="a", changed="b", old="c", gone="d")
    assert inputs(first, with_files(same="a", changed="e", new="c", added="f")) == {
        "changed": ["b", "e (changed)"],
        "old": ["c", "c (renamed to new)"],
        "gone": ["d", None],
        "added": [None, "f (added)"],
    }


@pytest.mark.parametrize("is_large", [False, True])
def test_the_changed_rows_of_a_table_of_details_are_shown(tmp_path, monkeypatch, is_large):
    def with_rows(*rows):
        table = text_file(tmp_path, "rows.csv", "name,curve,thickness_mm,stress.stress", *rows)
        return run(tmp_path, detail=None, detail_table=table)

    first = with_rows("a,abs:D,20,1", "b,abs:D,,1", "c,abs:D,20,1", "d,abs:D,20,1")
    if is_large:
        monkeypatch.setattr(stored_details, "MOST_DETAILS_IN_JSON", 2)
    second = with_rows("a,abs:E,20,1", "b,abs:D,30,1", "c,abs:D,20,2", "e,abs:D,20,1")
    frame, notes = compared(first, second)
    assert frame["changed_inputs.2"].dropna().to_dict() == {
        "a": "curve: abs:D -> abs:E",
        "b": "thickness_mm: absent -> 30",
    } | ({} if is_large else {"c": "stress.stress: 1 -> 2"})
    assert ("do not hold each row's stress" in notes) == is_large
    assert frame["damage.2"].dropna().to_dict() == {
        name: one["damage"] for name, one in second["details"].items()
    }
    assert frame.index[frame["ratio.2"].isna()].tolist() == ["d", "e"]


def test_a_changed_default_is_named_for_the_details_that_it_moved(folder):
    keys = {"detail": [detail(), detail(name="knee", scf=2)]}
    frame, _ = compared(run(folder, **keys), run(folder, detail_defaults={"scf": 1.5}, **keys))
    assert frame["changed_inputs.2"].dropna().to_dict() == {
        "deck": "detail_defaults.scf: 1 (default) -> 1.5"
    }


def test_one_change_to_many_rows_does_not_bury_another(base, tmp_path):
    runs = []
    for name, curve, thickness_mm in (("a", "abs:D", 20), ("b", "abs:E", 30)):
        rows = {f"e{number}": {"damage": 0.5, "curves": {curve: 1}} for number in range(30)}
        rows["e29"]["given"] = {"thickness_mm": thickness_mm}
        results = with_keys(base, detail=[], detail_table="rows.csv")
        runs.append(saved(with_details(results, rows, inputs={"rows.csv": name}), tmp_path / name))
    text = printed(*runs)
    assert "detail.e0.curve and 29 more alike abs:D abs:E detail.e29.thickness_mm 20 30" in text


def test_a_change_of_damage_with_no_change_of_input_is_explained(base):
    first, other = (with_details(base, {"deck": damage}) for damage in (0.5, 0.55))
    assert "differ by up to 10 %" in compared(first, with_keys(other, title="Again"))[1]
    assert "because the versions do" in compared(first, edited(other, version="0.3.0"))[1]
    assert not compared(first, with_details(base, {"deck": 0.5 + 1e-15}))[1]


def test_runs_that_are_not_like_for_like_say_so(base):
    first = with_details(base, {"a": 0.5, "b": 0.5, "c": 0.5})
    own = {"b": {"design_fatigue_factor": 3}, "c": {"counted": False}}
    second = with_details(base, {"a": 0.5} | {k: {"damage": 0.5, **v} for k, v in own.items()})
    third = edited(first, design_life_years=25, assessment="time-domain")
    frame, notes = compared(first, second, third)
    assert frame["not_like_for_like.2"].fillna("").tolist() == ["", "fatigue factor", "screening"]
    assert set(frame["not_like_for_like.3"]) == {"design life, assessment"}
    assert "1 and 2 are not like for like for 1 of the details: the design fatigue" in notes
    assert "1 and 3 are not like for like: the design lives differ" in notes


def test_no_damage_an_overflow_and_a_withheld_verdict(base, tmp_path):
    doubt = {"kind": "grid-error", "details": ["held"], "accepted": None}
    first = with_details(base, {"none": 0, "new": 0, "vast": 1, "held": 0.9, "old": 0.1})
    damages = {"none": 0, "new": 0.1, "vast": None, "held": {"damage": 0.9, "verdict": "withheld"}}
    second = with_details(base, damages, doubts=[doubt])
    frame, _ = compared(first, second)
    np.testing.assert_equal(frame["ratio.2"].to_numpy(), [np.nan, np.inf, np.inf, 1, np.nan])
    np.testing.assert_equal(frame["life_years.2"].to_numpy()[:3], [np.inf, 200, np.nan])
    text = printed(saved(first, tmp_path / "a/results"), saved(second, tmp_path / "b/results"))
    for words in ("none 0 0 - new 0 0.1 infinite vast 1 overflow", "none infinite pass infinite"):
        assert words in text
    for words in ("WITHHELD (grid-error)", "Doubts: grid-error", "old 200 pass - not in run"):
        assert words in text
    assert "2 details with another verdict; 1 detail only in run 1." in text


@pytest.mark.parametrize(("records", "least"), [((30, 30), 0.04), ((4, 40), 0.025), ((2, 2), 0)])
def test_chance_puts_at_most_one_in_twenty_beyond_the_interval(base, records, least):
    random, runs = np.random.default_rng(1), []
    for seed, count in enumerate(records):
        sample = random.normal(0.5, 0.02, (4000, count))
        mean, width = sample.mean(axis=1), stats.t.ppf(0.975, count - 1) * stats.sem(sample, axis=1)
        runs.append(counted(base, mean.tolist(), (width / mean).tolist(), seed))
    frame, notes = compared(*runs)
    assert least <= 1 - frame["within_interval.2"].mean() < 0.06
    assert not notes


def test_a_closed_form_adds_nothing_to_the_interval(base):
    frame, _ = compared(
        with_details(base, {"0": 1.09, "1": 1.11}), counted(base, [1, 1], [0.1, 0.1], seed=0)
    )
    assert frame["within_interval.2"].tolist() == [True, False]
    assert not frame["shared_waves.2"].any()


def test_a_real_effect_on_the_same_waves_is_not_passed_off_as_chance(folder):
    keys = {"assessment": "time-domain", "climate": one_sea(folder)}
    first, second = (run(folder, detail=detail(curve=CUBIC, scf=f), **keys) for f in (1, 1.01))
    frame, notes = compared(first, second)
    assert frame["ratio.2"]["deck"] == pytest.approx(1.01**3)
    assert frame.loc["deck", ["within_interval.2", "shared_waves.2"]].all()
    assert "same seed" in notes
    assert "may well be real" in notes


@pytest.mark.parametrize("old", sorted(RELEASED.iterdir()), ids=lambda path: path.name)
def test_the_first_releases_pass_is_not_shown_as_one_of_todays(old):
    frame, notes = compared(old, old / "results.json")
    stored = json.loads((old / "results.json").read_text("ascii"))["details"]
    assert frame["damage.1"].to_dict() == {name: one["damage"] for name, one in stored.items()}
    assert set(frame["verdict.2"]) <= {"pass in 0.1.0", "fail in 0.1.0"}
    assert "not been through today's checks" in notes
    assert ("no sampling interval" in notes) == (old.name in ("head-sea", "nonlinear-springing"))
    if old.name == "time-domain":
        damage, (_, upper) = stored["deck"]["damage"], stored["deck"]["damage_interval"]
        assert frame["sampling_error.1"]["deck"] == pytest.approx(upper / damage - 1)
    else:
        assert frame["within_interval.2"].isna().all()


def test_the_command_marks_the_first_releases_verdict_and_notation(base, tmp_path):
    text = printed(RELEASED / "spectral", saved(base, tmp_path / "new"))
    assert "In version 0.1.0, without today's checks: PASS" in text
    assert "without today's checks: Notation" in text
    assert f"version 0.1.0 {tf.__version__}" in text


def test_of_many_details_the_governing_and_most_changed_are_printed_and_all_written(base, tmp_path):
    damages = {f"e{number}": 0.9 / (1 + number) for number in range(100)} | {"=1+1\x1b[2J": 1e-6}
    changed = damages | {"e50": 1.5, "=1+1\x1b[2J": 1e-5}
    runs = [
        saved(with_details(base, own), tmp_path / name)
        for name, own in zip("abcd", (damages, damages, damages, changed), strict=True)
    ]
    text = printed(*runs, "--out", tmp_path / "all.csv")
    for words in ("e0 0.9 0.9 1.000", "e50 0.01765 1.5 85", r"=1+1\x1b[2J", "95 more are left out"):
        assert words in text
    assert "e49" not in text
    with (tmp_path / "all.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["damage.4"]) for row in rows] == list(changed.values())
    assert (rows[-1]["detail"][:2], rows[0]["within_interval.2"]) == ("'=", "")


def test_the_table_replaces_only_an_earlier_one(tmp_path):
    old, out = shutil.copytree(RELEASED / "spectral", tmp_path / "old"), tmp_path / "table.csv"
    printed(old, old, old, "--out", out)
    printed(old, old, "--out", out)
    pd.read_csv(out).assign(remark="mine").to_csv(out, index=False)
    for path, options, words in (
        (out, [], "is not an earlier table of compare"),
        (old / "tables/details.csv", ["--force"], "would overwrite the input"),
        (old / "scenario.toml", ["--force"], "End its name with .csv"),
    ):
        before, done = path.read_bytes(), cli("compare", old, old, "--out", path, *options)
        assert (done.exit_code, path.read_bytes()) == (2, before)
        assert words in done.stderr
    printed(old, old, "--out", out, "--force")
    assert "remark" not in out.read_text("utf-8")


def test_what_is_no_run_is_refused(base, tmp_path):
    for other, words in (
        (tmp_path, "results.json does not exist"),
        (RELEASED / "spectral/scenario.toml", "is not a results.json"),
        (tf.Results({"format": 1, "channel": "gauge"}), "holds a count"),
        (saved({"format": 1}, tmp_path / "bare"), "whole results"),
        (edited(base, details={"deck": {"damage": "much"}}), "whole results"),
        ([base, base], "an argument of its own"),
    ):
        with pytest.raises(tf.InputError, match=words):
            tf.compare(base, other)
    with pytest.raises(tf.InputError, match="two or more"):
        tf.compare(base)
    with pytest.raises(tf.InputError, match="Did you mean 'inputs'"):
        tf.compare(base, base, table="input")
