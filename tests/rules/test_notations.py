import numpy as np
import pytest

import tdfatigue as tf
from tdfatigue.results.verdicts import notation_sentence
from tests.builders import (
    CONVENTIONS,
    HULL,
    bump,
    cli,
    condition,
    deck,
    detail,
    record_file,
    scenario,
    text_file,
    transfer_file,
    two_conditions,
)

CIRCLE = list(range(0, 360, 30))
SOUND = detail(scf=0.35, curve="abs:D")
OFFLOADING = {"cycles": 1200, "between": ["laden", "light"]}


def ship(folder, rules, **keys):
    """One that meets every demand of these rules."""
    base = {"rules": rules, "climate": {"scatter": "abs-north-atlantic"}, "detail": SOUND}
    if "condition" not in keys:
        base["condition"] = two_conditions(folder, speed_m_s=0 if rules == "bki" else 5)
    if rules == "bki":
        static = {"steel": "mild", "static_stress_mpa": {"laden": 200, "light": 0}}
        base |= {"assessment": "fpso", "offloading": OFFLOADING, "detail": SOUND | static}
    if rules == "kr":
        base["assessment"] = "linear-springing"
        if "condition" not in keys:
            base["condition"] = condition(folder, natural_frequency_hz=0.5)
    return base | keys


def run(folder, rules, **keys):
    return tf.run(scenario(folder, **ship(folder, rules, **keys)))


def unmet(results):
    return [demand["clause"] for demand in results["demands"] if demand["met"] is False]


def waves(**keys):
    return lambda f: {"climate": {"scatter": "abs-north-atlantic", **keys}}


def grid(omega=None, headings=range(0, 181, 30), **keys):
    def make(folder):
        transfer = {"stress": transfer_file(folder, omega=omega, headings=headings)}
        return {"condition": two_conditions(folder, transfer=transfer, **keys)}

    return make


def voyage(folder, speed_m_s=5, omega=None):
    transfer = {"stress": transfer_file(folder, "voyage", omega=omega)}
    keys = {"name": "transit", "years": 0.1, "at_sea_fraction": 1}
    towed = condition(folder, transfer=transfer, speed_m_s=speed_m_s)
    return keys | {"climate": {"scatter": "abs-worldwide"}, "condition": [towed]}


def tank_on_heave_alone(folder):
    tank = {"density_kg_m3": 900, "centre_m": [0, 0, 5], "top_m": [0, 0, 9], "point_m": [0, 0, 0]}
    transfer = {"heave": transfer_file(folder, "heave", unit="m")}
    conditions = two_conditions(folder, transfer=transfer, tank_pressure={"tank": tank})
    return {"condition": conditions, "detail": SOUND | {"stress": {"tank": 50}}}


def given(**keys):
    return lambda f: keys


@pytest.mark.parametrize(
    ("rules", "keys", "notation"),
    [
        ("abs", {}, "SFA (100)"),
        ("irs", {"design_life_years": 30}, "SFA (30)"),
        ("irs", {"design_life_years": 25, "common_structural_rules": True}, "SFA (25)"),
        ("kr", {"design_speed_m_s": 7.5}, "SeaTrust(SPR1)"),
        ("bki", {}, "SFA"),
    ],
)
def test_a_ship_that_meets_the_demands_gets_its_notation(tmp_path, rules, keys, notation):
    results = run(tmp_path, rules, **keys)
    assert (results["notation"], results["details"]["deck"]["notation"]) == (notation, notation)
    assert unmet(results) == []


STORMS_ABEAM = [{"above_hs_m": 5, "heading_weights": [int(h % 180 == 90) for h in CIRCLE]}]
SWELL = {"hs_m": 1, "tp_s": 14, "offset_deg": 0, "spreading": 2, "spectrum": "pierson-moskowitz"}
MODE = {"natural_frequency_hz": 0.5}


@pytest.mark.parametrize(
    ("rules", "make", "clause"),
    [
        ("abs", given(climate={"scatter": "iacs-rec34-rev1"}), "ABS 1/1"),
        ("abs", waves(headings_deg=sorted([*CIRCLE, 80, 100])), "ABS 3/1"),
        ("abs", waves(rosette=STORMS_ABEAM), "ABS 5/3"),
        ("abs", waves(spreading=1), "ABS 5/3 and Appendix 2"),
        ("abs", waves(swell=SWELL), "ABS 5/3 and Appendix 2"),
        ("abs", lambda f: {"condition": condition(f)}, "ABS 3/3"),
        (
            "abs",
            lambda f: {"condition": [condition(f, name=str(n), time_fraction=n) for n in (0, 1)]},
            "ABS 3/3",
        ),
        ("abs", grid(np.arange(8, 100) / 40), "ABS 3/1"),
        ("abs", grid(np.arange(0.1, 2.5, 0.12)), "ABS 3/1"),
        ("abs", grid(headings=range(0, 181, 45)), "ABS 3/1"),
        ("abs", grid(speed_m_s=0), "ABS 3/1"),
        (
            "abs",
            lambda f: {
                "condition": [
                    condition(f, name=str(v), time_fraction=0.5, speed_m_s=v) for v in (5, 0)
                ]
            },
            "ABS 3/1",
        ),
        ("abs", given(design_speed_m_s=10), "ABS 3/1"),
        ("abs", given(at_sea_fraction=0.7), "ABS 6/7"),
        ("abs", given(net_scantlings=True), "ABS 6/3 and Appendix 2"),
        ("abs", given(detail=SOUND | {"mean_stress_factor": 0.5}), "ABS 6/3 and Appendix 2"),
        (
            "abs",
            given(detail=SOUND | {"steel": "HT36", "parent_material": True}),
            "ABS 6/3 and Appendix 2",
        ),
        ("irs", waves(heading_weights=[2] + [1] * 11), "IRS 3.4.2"),
        ("irs", waves(headings_deg=[90, 270]), "IRS 3.4.1"),
        ("irs", grid(np.linspace(0.1, 2, 20)), "IRS 4.2.2"),
        (
            "irs",
            lambda f: grid(
                heavy_weather=[
                    {"above_hs_m": 6, "speed_m_s": 2, "transfer": {"stress": transfer_file(f)}}
                ]
            )(f),
            "IRS 4.2.2",
        ),
        (
            "irs",
            given(detail=SOUND | {"thickness_mm": 40, "thickness_exponent": 0.1}),
            "IRS 7.2.1 and A.2.4",
        ),
        (
            "irs",
            lambda f: grid(hull=HULL)(f) | {"detail": detail(stress={"vbm": 1e-8})},
            "IRS 4.5",
        ),
        ("kr", given(assessment="spectral"), "KR 1/201"),
        ("kr", grid(np.linspace(0.1, 2.5, 39), **MODE), "KR 1/402.2"),
        ("kr", grid(natural_frequency_hz=1.5), "KR 1/402.2"),
        ("kr", grid(amplify=["stress"], damping_ratio=0.02, **MODE), "KR 1/401"),
        ("kr", given(estimator="wirsching"), "KR 2/203.1"),
        ("kr", waves(headings_deg=[150, 180, 210]), "KR 1/402.1"),
        ("bki", given(assessment="spectral"), "BKI 9/C"),
        ("bki", given(offloading=OFFLOADING | {"cycles": 600}), "BKI 9/C.3"),
        ("bki", given(offloading=OFFLOADING | {"plasticity_factor": 1}), "BKI 9/C.3"),
        ("bki", given(design_life_years=15), "BKI 9/E and Annex 3"),
        ("bki", given(at_sea_fraction=0.85), "BKI Annex 3/B"),
        ("bki", lambda f: {"phase": [voyage(f, omega=np.arange(8, 60) / 40)]}, "BKI 2/B"),
        (
            "abs",
            given(detail=SOUND | {"thickness_mm": 60, "thickness_exponent": 0}),
            "ABS 6/3 and Appendix 2",
        ),
        ("abs", given(detail=SOUND | {"curve": {"log_a": 13.3, "m": 3}}), "ABS 6/3 and Appendix 2"),
        ("abs", tank_on_heave_alone, "ABS 6/3 and Appendix 2"),
        ("kr", grid(low_pass_hz=1.5), "KR 1/402.2"),
    ],
)
def test_a_shortfall_withholds_the_notation_and_not_the_verdict(tmp_path, rules, make, clause):
    results = run(tmp_path, rules, **make(tmp_path))
    assert (results["verdict"], results["notation"], unmet(results)) == ("pass", None, [clause])


@pytest.mark.parametrize("rules", ["irs", "kr", "bki"])
def test_one_failing_detail_costs_the_ship_its_notation(tmp_path, rules):
    sound = ship(tmp_path, rules)["detail"]
    results = run(tmp_path, rules, detail=[sound, sound | {"name": "weak", "scf": 2}])
    assert results["notation"] is None and results["details"]["deck"]["notation"]


@pytest.mark.parametrize(
    ("life_years", "keys", "notation"),
    [
        (23, {"design_life_years": 25}, "SFA (20)"),
        (23, {"design_life_years": 25, "common_structural_rules": True}, None),
        (30.01, {}, "SFA (25)"),
        (31, {}, "SFA (30)"),
    ],
)
def test_abs_gives_the_years_that_the_life_supports_beyond_its_grid_error(
    tmp_path, life_years, keys, notation
):
    base = ship(tmp_path, "abs", detail=detail(), **keys)
    scf = (deck(tmp_path, **base)["life_years"] / life_years) ** (1 / 3)
    assert deck(tmp_path, **base | {"detail": detail(scf=scf)})["notation"] == notation


@pytest.mark.parametrize("rules", ["abs", "irs"])
def test_a_csr_ship_is_assessed_for_25_years_or_more(tmp_path, rules):
    with pytest.raises(tf.InputError, match="25 years or more for a CSR ship"):
        run(tmp_path, rules, common_structural_rules=True)


def test_nonlinear_springing_needs_a_solvers_records_as_kr_asks_for_them(tmp_path):
    """Nearly all the damage is in head seas, so that one record is enough."""
    seas = text_file(tmp_path, "seas.csv", "hs_m,tz_s", "4,8")
    weights = [100 if heading == 180 else 1 for heading in CIRCLE]
    laden = condition(tmp_path, **MODE)
    keys = {"assessment": "nonlinear-springing", "simulation": None}
    keys["climate"] = {"sea_states": seas, "heading_weights": weights}
    assert unmet(run(tmp_path, "kr", condition=laden, **keys)) == ["KR 1/203.1"]

    table = tf.read_transfer(tmp_path / "stress.csv", speed_m_s=5, **CONVENTIONS)
    for heading, duration_s, step_s, clauses in (
        (180, 10800, 0.025, []),
        (180, 3600, 0.05, ["KR 1/402.3", "KR 1/402.4"]),
        (150, 10800, 0.025, ["KR 3/102.4"]),
    ):
        sea = tf.SeaState(hs_m=4, tz_s=8, heading_deg=heading, spreading=None)
        record_file(
            tmp_path, "run.h5", step_s, stress=tf.synthesise(table, sea, duration_s, step_s)
        )
        records = text_file(
            tmp_path, "records.csv", "hs_m,tz_s,heading_deg,file", f"4,8,{heading},run.h5"
        )
        results = run(tmp_path, "kr", condition=laden | {"records": records}, **keys)
        assert unmet(results) == clauses
        assert results["notation"] == (None if clauses else "SeaTrust(SPR2)")


def test_an_unused_channel_is_no_shortfall(tmp_path):
    files = {
        "stress": transfer_file(tmp_path),
        "other": transfer_file(tmp_path, "other", bump, np.array([0.5, 1])),
    }
    assert run(tmp_path, "irs", condition=two_conditions(tmp_path, transfer=files))["notation"]


def test_the_summary_and_the_report_say_why_there_is_no_notation(tmp_path, no_figures):
    path = scenario(tmp_path, **ship(tmp_path, "irs", at_sea_fraction=0.5))
    done = cli("run", path, "--out", tmp_path / "out")
    assert "No notation: IRS 7.6.2 asks for an at-sea fraction" in " ".join(done.stdout.split())
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert page.count(">NO<") == 1 and page.count(">to confirm<") == 1


@pytest.mark.parametrize(
    ("rules", "make", "clause"),
    [
        ("abs", given(detail=SOUND | {"curve": "dnv-2011:D"}), "ABS 6/3 and Appendix 2"),
        ("irs", given(detail=SOUND | {"mean_stress_factor": 0.5}), "IRS 7.2.1 and A.2.4"),
        ("kr", given(at_sea_fraction=0.5), "KR 1/301.3"),
        ("kr", waves(heading_weights=[2] + [1] * 11), "KR 1/402.1"),
        ("bki", lambda f: {"phase": [voyage(f, speed_m_s=0)]}, "BKI 1/C and 2/E"),
    ],
)
def test_what_the_society_may_accept_is_left_to_be_confirmed(tmp_path, rules, make, clause):
    speed = {"kr": 7.5}.get(rules, 5 / 0.75)
    results = run(tmp_path, rules, design_speed_m_s=speed, **make(tmp_path))
    assert [demand["clause"] for demand in results["demands"] if not demand["met"]] == [clause]
    assert "once you confirm" in notation_sentence(results)
