"""Each society's corrections, and the credits that it does not give."""

import pytest

import tdfatigue as tf
from tests.builders import cli, deck, detail, one_sea, scenario, text_file, warned


@pytest.mark.parametrize(
    ("rules", "joint", "exponent"),
    [
        ("abs", "cruciform", 0.25),
        ("abs", "transverse-t", 0.25),
        ("abs", "transverse-attachment", 0.25),
        ("abs", "transverse-butt", 0.2),
        ("abs", "ground-butt", 0.1),
        ("abs", "base-metal", 0.1),
        ("abs", "longitudinal-weld", 0.1),
        ("abs", "longitudinal-attachment", 0.1),
        ("abs", "flat-bar", 0),
        ("abs", "bulb-flat", 0),
        ("irs", "flat-bar", 0.25),
        ("kr", "ground-butt", 0.25),
    ],
)
def test_the_thickness_exponent_by_kind_of_joint(tmp_path, rules, joint, exponent):
    table = text_file(
        tmp_path, "details.csv", "name,curve,stress,thickness_mm,joint", f"deck,abs:D,1,44,{joint}"
    )
    found = deck(tmp_path, rules=rules, detail=None, detail_table=table)
    assert found["factors"]["thickness"] == pytest.approx(2**exponent)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"joint": "cruciforme", "thickness_mm": 30}, "Did you mean 'cruciform'"),
        ({"joint": "cruciform"}, "needs thickness_mm"),
        ({"joint": "flat-bar", "thickness_mm": 30, "thickness_exponent": 0.1}, "keep one"),
        ({"joint": "cruciform", "thickness_mm": 30, "parent_material": True}, "contradicts"),
        ({"curve": {"log_a": 12, "m": 3, "m2": 5, "knee_cycles": 7}}, "not its logarithm"),
        ({"curve": {"log_a": 12, "m": 3, "m2": 5, "knee_cycles": 107}}, "such as 1e7"),
        ({"curve": {"log_a": 12, "m": 0.333}}, "from 1 to 50"),
        ({"parallel_curve": "abs:D"}, "needs principal"),
    ],
)
def test_errors(tmp_path, keys, words):
    with pytest.raises(tf.InputError, match=words):
        deck(tmp_path, rules="abs", detail=detail(**keys))


@pytest.mark.parametrize(
    ("rules", "keys", "credit"),
    [
        ("abs", {"curve": "abs:D"}, 2),
        ("abs", {"curve": "dnv-2011:D:cp"}, 2),
        ("abs", {"curve": "abs:B", "parent_material": False}, 2),
        ("abs", {"curve": "irs:D:corrosive"}, 1),
        ("kr", {"curve": "kr:D", "corrosive_fraction": 0.5}, 1),
        ("bki", {"curve": "abs:B"}, 1),
        ("irs", {"curve": "irs:B"}, 1),
        ("abs", {"curve": "abs:C", "parent_material": True}, 1),
        ("abs", {"curve": "abs:C", "joint": "base-metal", "thickness_mm": 20}, 1),
    ],
)
def test_only_a_protected_weld_can_be_improved(tmp_path, rules, keys, credit):
    improved = detail(scf=0.4, weld_improvement_factor=2, **keys)
    results = tf.run(scenario(tmp_path, rules=rules, detail=improved))
    found = results["details"]["deck"]
    assert found["damage_without_improvement"] / found["damage"] == pytest.approx(credit)
    assert warned(results, "no credit for its weld improvement") == (credit == 1)


@pytest.mark.parametrize("correction", ["swt", {"method": "goodman", "strength_mpa": 600}])
def test_bki_takes_the_penalty_of_a_mean_stress_but_no_credit(tmp_path, correction):
    details = [detail(name="none")] + [
        detail(name=str(mean), mean_stress_mpa=mean, mean_stress_correction=correction)
        for mean in (-200, 200)
    ]
    keys = {"assessment": "time-domain", "climate": one_sea(tmp_path), "detail": details}
    bki, kr = (
        {
            name: d["damage"]
            for name, d in tf.run(scenario(tmp_path, rules=rules, at_sea_fraction=1, **keys))[
                "details"
            ].items()
        }
        for rules in ("bki", "kr")
    )
    assert kr["-200"] < 0.5 * kr["none"] and bki["-200"] == pytest.approx(bki["none"])
    assert bki["200"] == pytest.approx(kr["200"]) and bki["200"] > 2 * bki["none"]


def test_the_output_says_that_scf_leaves_the_mean_stress_alone(tmp_path, no_figures):
    path = scenario(tmp_path, rules="abs", detail=detail(scf=1.5, mean_stress_mpa=30))
    assert "scf does not multiply it" in cli("run", path, "--out", tmp_path / "out").stderr
    assert '<th style="width: 22%">Mean stress' in (tmp_path / "out/report.html").read_text("utf-8")
