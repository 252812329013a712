"""Inputs on which version 0.1.0 gave too little damage, or a notation with no ground."""

import pytest

import tdfatigue as tf
from tests.builders import doubts, warned


@pytest.fixture
def run(reference):
    def run(name):
        folder, _, file = name.partition("/")
        return tf.run(reference / "faults/damage" / folder / f"{file or 'scenario'}.toml")

    return run


def damages(results):
    return {name: found["damage"] for name, found in results["details"].items()}


@pytest.mark.parametrize(
    ("name", "damage", "verdict"),
    [
        ("coarse-frequencies", 1.067, "fail"),
        ("coarse-frequencies/fine", 1.083, "fail"),
        ("narrow-spreading/fine", 0.89, "pass"),
        ("unused-channel", 1.32, "fail"),
        ("wave-reference", 0.494, "pass"),
        ("principal-odd-shear", 1.41, "fail"),
        ("past-service", 1.27, "fail"),
        ("bki-mean-stress", 1.56, "fail"),
        ("zero-damage/control", 6.6, "fail"),
        ("notations/equal", 1.21, "fail"),
        ("notations/ground-in-sea-water", 1.29, "fail"),
        ("notations/parent-steel-and-weld-credit", 1.10, "fail"),
    ],
)
def test_the_right_damage(run, name, damage, verdict):
    results = run(name)
    assert max(damages(results).values()) == pytest.approx(damage, rel=0.01)
    assert (results["verdict"], results["doubts"], results.get("notation")) == (verdict, [], None)


@pytest.mark.parametrize(
    ("name", "twin"), [("unused-channel", "alone"), ("wave-reference", "same")]
)
def test_the_same_as_its_twin(run, name, twin):
    assert damages(run(name)) == pytest.approx(damages(run(f"{name}/{twin}")), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("narrow-spreading", "narrow-spreading"),
        ("zero-damage/dead", "dead-record"),
        ("zero-damage/gate", "left-out-cycles"),
        ("zero-damage/zero", "no-damage"),
    ],
)
def test_withheld(run, name, kind):
    results = run(name)
    assert (results["verdict"], results["passes"], doubts(results)) == ("withheld", False, [kind])
    assert results.get("notation") is None


def test_a_spectrum_that_would_overflow_is_refused(run):
    with pytest.raises(tf.InputError, match=r"spectrum\.gamma"):
        run("zero-damage/gamma")


@pytest.mark.parametrize(
    ("name", "clause"),
    [("scenario", "ABS 3/1"), ("bki-no-low-cycle", "BKI 9/C"), ("screening-hull", "ABS 3/9")],
)
def test_a_pass_with_no_notation(run, name, clause):
    results = run(f"notations/{name}")
    assert (results["verdict"], results["notation"]) == ("pass", None)
    assert (
        next(demand for demand in results["demands"] if demand["met"] is False)["clause"] == clause
    )


def test_components_are_added_under_a_resonance(run):
    results = run("few-components")
    lowest, highest = results["details"]["x"]["damage_interval"]
    assert lowest < 0.075 < highest
    assert results["conditions"]["a"]["most_components"] > 4000


def test_the_principal_stress_beyond_60_degrees(run):
    assert list(damages(run("principal-beyond-60")).values()) == pytest.approx([13.9] * 4, rel=0.01)


def test_past_service_is_deducted(run):
    found = run("past-service")["details"]["x"]
    past = found["past_damage"]
    assert found["remaining_life_years"] == pytest.approx(
        20 * (1 - past) / (found["damage"] - past)
    )
    # What the past leaves is a quarter, so that 1 % in its damage is 3 % in these years.
    assert found["remaining_life_years"] == pytest.approx(9.7, rel=0.035)


def test_nominal_stress_becomes_hot_spot_stress_for_the_low_cycle_curve(run):
    found = [detail["low_cycle_damage"] for detail in run("low-cycle-nominal")["details"].values()]
    assert found == pytest.approx([0.411, 0.411], rel=0.005)


def test_a_counted_life_never_falls_as_the_stress_rises(run):
    details = run("lifetime-falls")["details"]
    for curve in ("E", "F2"):
        found = [details[f"{curve} {mpa}"]["lifetime"]["damage"] for mpa in (520, 530, 600, 700)]
        assert found == sorted(found)


def test_bki_says_why_it_gives_no_mean_stress_credit(run):
    assert warned(run("bki-mean-stress"), "BKI 8/B allows no credit")


def test_the_design_step_scales_the_mean_stress(run, reference, tmp_path):
    factor = run("design-step")["details"]["x"]["stress_factor"]
    folder = reference / "faults/damage/design-step"
    text = (folder / "scenario.toml").read_text("utf-8")
    text = text.replace("0.40000", f"{0.4 * factor}").replace("120.000", f"{120 * factor}")
    for name in ("seas.csv", "v.csv"):
        text = text.replace(name, (folder / name).as_posix())
    (tmp_path / "scaled.toml").write_text(text, "utf-8")
    assert damages(tf.run(tmp_path / "scaled.toml"))["x"] == pytest.approx(1, rel=0.01)
