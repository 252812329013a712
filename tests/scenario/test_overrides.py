"""An override gives what the same key gives in the file, or says why it does not."""

import copy
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdfatigue as tf
from tdfatigue.assess import scenario_needs
from tdfatigue.errors import collect_warnings
from tdfatigue.report.copying import shipped_scenarios
from tdfatigue.scenario.key_paths import parse_key
from tdfatigue.scenario.loading import load_scenario
from tdfatigue.scenario.override_text import read_pairs, read_settings
from tdfatigue.scenario.overrides import apply_overrides
from tdfatigue.scenario.parsing import parse_toml
from tests.builders import CUBIC, bump, cli, condition, detail, one_sea, scenario, text_file


def loaded(path, *texts):
    with collect_warnings() as warnings:
        return load_scenario(path, scenario_needs(), overrides=read_settings(texts)), warnings


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("design_life_years=20, 2.5e1,.5", [20, 25.0, 0.5]),
        ("detail.x=1.2 m.curve=abs:D,{log_a=12,m=[3,5]}", ["abs:D", {"log_a": 12, "m": [3, 5]}]),
        ("climate.headings_deg=[0, 180],[90,]", [[0, 180], [90]]),
        (r'detail_table=C:\new\ship.csv,"D:\a, b\t.csv"', [r"C:\new\ship.csv", r"D:\a, b\t.csv"]),
        ("title=2024,true,owner's,#3's,null", ["2024", "true", "owner's", "#3's", None]),
        ("climate.swell={spectrum.name=jonswap}", [{"spectrum": {"name": "jonswap"}}]),
    ],
)
def test_values_are_read_with_or_without_their_quotes(text, values):
    assert list(read_pairs("--over", [text]).values()) == [values]


@settings(max_examples=30)
@given(st.text("ab .=[]12", min_size=1, max_size=8))
def test_a_name_may_hold_dots_brackets_and_equals_signs(name):
    for spelling in (f"detail.{name}.stiffener.scf", f"detail[{name}].stiffener.scf"):
        assert read_settings([f"{spelling}=2"]) == {spelling: 2}
        assert parse_key(spelling).steps == ("detail", name, "stiffener", "scf")


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["detail.deck.scf=1,3"], "--set detail.deck.scf=1,3: write a decimal point"),
        (["detail.deck.scf=-1", "title=a"], r"with --set detail.deck.scf=-1: detail\[deck\].scf"),
        (["detail.deck.sfc=1"], "Did you mean 'scf'"),
        (["detail.dek.scf=1"], "Did you mean 'deck'"),
        (["condition.laden.hull.lenght_m=1"], "Did you mean 'length_m'"),
        (["scf=1"], "detail.NAME.scf"),
        (["detail.deck.scf="], "a value is missing"),
        (["detail.deck.curve={log_a=12,1,m=3}"], "decimal point"),
        (["title=a", "title=b"], "twice"),
        (["detail.deck.scf=1", "detail[deck].scf=2"], "also given"),
        (["detail.deck.scf=1", "detail.*.scf=2"], "leaves nothing"),
        (["detail_defaults.curve=abs:F"], r"no detail takes it.*detail\.\*\.curve"),
        (["climate.route=[{time_fraction=1,spreading=2}]", "climate.spreading=4"], "every leg"),
        (["detail.*.design_fatigue_factor=1", "design_fatigue_factor=3"], "no detail takes it"),
    ],
)
def test_a_faulty_or_shadowed_override_is_refused(texts, words, tmp_path):
    with pytest.raises(tf.InputError, match=words):
        loaded(scenario(tmp_path), *texts)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("simulation.seed=2", "closed form"),
        ("condition.laden.speed_m_s=7", "only the frequency of encounter"),
        ("condition.laden.damping_ratio=0.03", "no hull mode"),
        ("condition.laden.transfer.stres=scenario.csv", "no detail uses the channel"),
        ("detail_defaults.scf=2", "'keel' will not take it"),
        ("detail.deck.x_m=null", "changes nothing"),
        ("design_speed_m_s=7.5", "own speed_m_s"),
    ],
)
def test_one_that_falls_short_is_warned_of(text, words, tmp_path):
    path = scenario(tmp_path, detail=[detail(), detail(name="keel", scf=1)])
    text = text.replace(
        "scenario.csv", "{file=stress.csv,head_sea_deg=180,phase=lead,symmetry=even}"
    )
    key = text.partition("=")[0]
    assert any(f"override of {key}" in one and words in one for one in loaded(path, text)[1])


@pytest.mark.parametrize(
    ("example", "texts", "words", "cures"),
    [
        (
            "spectral",
            ["detail.hatch corner.curve=abs:D"],
            "the parent_material stays",
            ["detail.hatch corner.parent_material=false"],
        ),
        (
            "tanker-conversion",
            ["climate.hs_factor=1.3"],
            "the earlier service ('trading', 'transit') is left",
            ["phase.*.climate.hs_factor=1.3"],
        ),
        (
            "hull-monitoring",
            ["condition.*.speed_m_s=9"],
            "keeps its own speeds in heavy_weather",
            ["condition.*.heavy_weather.*.speed_m_s=9"],
        ),
    ],
)
def test_what_goes_with_a_key_is_named_until_it_is_overridden_too(example, texts, words, cures):
    written = parse_toml((shipped_scenarios()[example] / "scenario.toml").read_text())
    if "heavy_weather" in words:
        written["condition"][0]["heavy_weather"] = [{"above_hs_m": 1, "speed_m_s": 3}]
    assert any(words in one for one in loaded(written, *texts)[1])
    assert not any(words in one for one in loaded(written, *texts, *cures)[1])


def test_the_run_is_that_of_an_edited_file_and_says_what_was_set(tmp_path, monkeypatch):
    monkeypatch.setattr("tdfatigue.report.page.figures", lambda _: {})
    laden = condition(tmp_path, speed_m_s=7)
    edited = tf.run(scenario(tmp_path, condition=laden, detail=detail(scf=1.3), title="<b>"))
    path = scenario(tmp_path)
    overrides = {"title": "<b>", "detail.deck.scf": 1.3, "condition[laden].speed_m_s": 7}
    line = [word for pair in overrides.items() for word in ("--set", "{}={}".format(*pair))]
    assert cli("run", path, *line).exit_code == cli("check", path, *line).exit_code == 0
    assert cli("plan", path, "--set", "design_life_years=0").exit_code == 2
    results = json.loads((tmp_path / "scenario-results/results.json").read_text())
    assert results["details"] == edited["details"] and "overrides" not in edited
    assert (results["overrides"], results["scenario"]) == (overrides, path.read_text())
    page = (tmp_path / "scenario-results/report.html").read_text("utf-8")
    assert "<td>detail.deck.scf</td><td>1.3</td>" in page and "<b>" not in page
    assert "Overridden: detail.deck.scf = 1.3" in repr(tf.Results(results))


def test_rows_and_hot_spots_are_reached_and_the_mapping_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    omega, heading = map(np.ravel, np.meshgrid(np.linspace(0.1, 2.5, 25), range(0, 360, 30)))
    one = {"omega_rad_s": omega, "heading_deg": heading, "real": bump(omega, heading), "imag": 0.0}
    field = pd.concat(pd.DataFrame(one | {"id": name}) for name in ("1", "2", "3"))
    laden = condition(tmp_path)
    laden["stress_field"] = {"file": field, "head_sea_deg": 180, "phase": "lead", "unit": "MPa"}
    keys = {"assessment": "spectral", "rules": "kr", "design_life_years": 20}
    keys |= {"climate": one_sea(tmp_path), "detail": [detail(curve="abs:B")]}
    keys["detail_table"] = text_file(tmp_path, "d.csv", "name,stress", "a,1", "b,2", "c,3", "d,4")
    before = copy.deepcopy(keys)
    overrides = {"detail.a.scf": 5, "detail.*.curve": CUBIC, "detail.c.stress.stress": 6}
    overrides |= {"detail.b.scf": 1, "detail.2.scf": 2}
    results = tf.run(keys | {"condition": [laden]}, overrides=overrides)
    damage = results.table().set_index("detail").damage
    assert (damage[[*"abcd"]] / damage["deck"]).tolist() == pytest.approx([125, 8, 216, 64])
    assert (damage[[*"123"]] / damage["1"]).tolist() == pytest.approx([1, 8, 1])
    assert results["details"]["c"]["given"]["stress"] == {"stress": 6}
    assert keys == before and "abs:B" in results["scenario"]
    effective = apply_overrides(keys, results["overrides"])
    assert effective["detail"][0]["curve"] == effective["detail_rows"]["*"]["curve"] == CUBIC
    for key, words in (("detail.e.scf", "no detail 'e'"), ("detail.1.stress.stress", "field")):
        with pytest.raises(tf.InputError, match=words):
            tf.run(keys | {"condition": [laden]}, overrides=overrides | {key: 2})


def test_lowered_waves_give_no_pass_and_no_notation(tmp_path):
    path = scenario(tmp_path, detail=detail(scf=0.3), rules="abs")
    lowered = tf.run(path, overrides={"climate.hs_factor": 0.9})
    assert (lowered["verdict"], lowered["climate"]["hs_factor"]) == ("withheld", 0.9)
    assert any("hs_factor" in one["used"] and one["met"] is False for one in lowered["demands"])
