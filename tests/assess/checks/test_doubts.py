import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tdfatigue.assess.checks import recount
from tdfatigue.doubt_kinds import CURES
from tests.builders import (
    CONVENTIONS,
    bump,
    cli,
    condition,
    deck,
    detail,
    doubts,
    one_sea,
    record_file,
    scenario,
    text_file,
    transfer_file,
    two_conditions,
    warned,
)

TIME_DOMAIN = {"assessment": "time-domain"}
QUIET = detail(scf=0.3)
TWO_SEAS = ("4,8,180", "3,7,150")


def run(folder, **keys):
    return tf.run(scenario(folder, **({"detail": QUIET} | keys)), workers=1)


def with_records(
    folder, change=None, every=None, rigid=None, transfer=True, written_step_s=0.2, **keys
):
    """Two records that agree with their transfer function.

    `change` spoils the second, and `every` both.
    """
    laden = condition(folder)
    table = tf.read_transfer(folder / "stress.csv", speed_m_s=5, **CONVENTIONS)
    rows = []
    for number, row in enumerate(TWO_SEAS):
        hs_m, tz_s, heading_deg = map(float, row.split(","))
        sea = tf.SeaState(hs_m=hs_m, tz_s=tz_s, heading_deg=heading_deg, spreading=None)
        stress = tf.synthesise(table, sea, 3600, 0.2, seed=number)
        spoilt = change(stress) if change and number else stress
        spoilt = every(spoilt) if every else spoilt
        files = [record_file(folder, f"run{number}.h5", written_step_s, stress=spoilt)]
        if rigid:
            files.append(record_file(folder, f"rigid{number}.h5", 0.2, stress=rigid(stress)))
        rows.append(",".join([row, *files]))
    header = "hs_m,tz_s,heading_deg,file" + ",rigid_file" * bool(rigid)
    laden["records"] = text_file(folder, "records.csv", header, *rows)
    seas = text_file(folder, "seas.csv", "hs_m,tz_s,heading_deg", *TWO_SEAS)
    return {
        **TIME_DOMAIN,
        "climate": {"sea_states": seas, "spreading": "none"},
        "condition": laden if transfer else laden | {"transfer": None},
    } | keys


def one_file_for_both(folder):
    keys = with_records(folder, transfer=False, detail=detail(scf=0.68))
    rows = (f"{sea},run1.h5" for sea in TWO_SEAS)
    text_file(folder, "records.csv", "hs_m,tz_s,heading_deg,file", *rows)
    return keys


def ringing(folder, natural_frequency_hz):
    """The hull rings at 0.5 Hz, which fails the detail."""

    def ring(stress):
        return stress + 0.5 * stress.std() * np.sin(0.2 * np.pi * np.arange(len(stress)))

    keys = with_records(
        folder, every=ring, method="comparative", detail=detail(scf=0.55), **NONLINEAR
    )
    keys["condition"]["natural_frequency_hz"] = natural_frequency_hz
    return keys


def light_tank(folder):
    files = {"stress": transfer_file(folder), "heave": transfer_file(folder, "heave", unit="m")}
    tank = {"density_kg_m3": 1.025, "centre_m": [0, 0, 5], "top_m": [0, 0, 9], "point_m": [0, 0, 0]}
    laden = condition(folder, transfer=files, tank_pressure={"tank": tank})
    return {"condition": laden, "detail": detail(stress={"stress": 0.3, "tank": 10})}


def resonant(omega, heading):
    return 0.1 * bump(omega, heading) / (1 - (omega / 0.65) ** 2 + 0.04j * omega / 0.65)


def on_file(folder, shape=bump, omega=None, **keys):
    stress = transfer_file(folder, shape=shape, omega=omega)
    return condition(folder, transfer={"stress": stress}, **keys)


def sideways(folder):
    def shape(omega, heading):
        return 3 * bump(omega, 0) * np.sin(np.radians(heading))

    return condition(
        folder, transfer={"stress": transfer_file(folder, shape=shape, symmetry="odd")}
    )


def half_dead(stress):
    return np.where(np.arange(len(stress)) < len(stress) // 2, stress, 0)


def half_interpolated(stress):
    index = np.arange(len(stress))
    kept = index % 1000 < 500
    return np.interp(index, index[kept], stress[kept])


SHORT = {"time_step_s": 0.1, "components": 400}
BEAM = {"pressure": {"stress": 1e-3}, "span_m": 4, "spacing_m": 0.8, "toe_m": 0}
BEAM |= {"section_modulus_cm3": 8e5}
NONLINEAR = {"assessment": "nonlinear-springing"}

# What each is about, the kinds of doubt that it raises, and its keys
DOUBTFUL = {
    "a gauge stuck at a value": (
        ["dead-record"],
        lambda f: with_records(f, lambda s: 0 * s + 12, transfer=False),
    ),
    "a gauge that dies halfway": (["dead-record"], lambda f: with_records(f, half_dead)),
    "dropouts filled with straight lines": (
        ["dead-record"],
        lambda f: with_records(f, half_interpolated),
    ),
    "one record in another unit": (["record-level"], lambda f: with_records(f, lambda s: s / 1e3)),
    "the same with no transfer function": (
        ["record-level"],
        lambda f: with_records(f, lambda s: s / 1e3, transfer=False),
    ),
    "a record of another heading": (["record-level"], lambda f: with_records(f, lambda s: s / 3)),
    "an elastic run in another unit than the rigid one": (
        ["record-level", "rigid-reference"],
        lambda f: with_records(f, lambda s: s / 1e3, rigid=lambda s: s, **NONLINEAR),
    ),
    "swapped runs": (
        ["rigid-reference"],
        lambda f: with_records(f, rigid=lambda s: 1.2 * s, method="comparative", **NONLINEAR),
    ),
    "records in kN m": (
        ["wrong-unit"],
        lambda f: with_records(f, transfer=False, detail=detail(stress={"stress": 1e-3})),
    ),
    "a modulus in cm3 beside a sound detail": (
        ["wrong-unit"],
        lambda f: {"detail": [QUIET, detail(name="typo", stress={"stress": 1e-6})]},
    ),
    "one condition in kPa": (
        ["wrong-unit"],
        lambda f: {
            "condition": [
                condition(f, time_fraction=0.5),
                condition(
                    f,
                    name="light",
                    time_fraction=0.5,
                    transfer={"stress": transfer_file(f, "light", lambda w, h: bump(w, h) / 1e3)},
                ),
            ]
        },
    ),
    "far too much stress": (["wrong-unit"], lambda f: {"detail": detail(scf=1000)}),
    "a thick plate in metres": (
        ["wrong-unit"],
        lambda f: {"detail": detail(scf=0.6, thickness_mm=0.08)},
    ),
    "a mean stress in Pa": (
        ["wrong-unit"],
        lambda f: {"rules": "abs", "detail": QUIET | {"mean_stress_mpa": -2e7}},
    ),
    "records that are all 30 % low": (
        ["record-level"],
        lambda f: with_records(f, every=lambda s: 0.7 * s, detail=detail(scf=0.68)),
    ),
    "a gauge that saturates": (
        ["clipped-record"],
        lambda f: with_records(
            f,
            every=lambda s: s.clip(-1.6 * s.std(), 1.6 * s.std()),
            transfer=False,
            detail=detail(scf=0.68),
        ),
    ),
    "sample numbers for times": (
        ["record-period"],
        lambda f: with_records(f, written_step_s=1, transfer=False, detail=detail(scf=0.68)),
    ),
    "times in milliseconds": (
        ["time-step"],
        lambda f: with_records(f, written_step_s=200, transfer=False, detail=detail(scf=0.68)),
    ),
    "one file for two wave heights": (["record-level"], one_file_for_both),
    "a natural frequency that leaves the ringing in the rigid reference": (
        ["rigid-reference"],
        lambda f: ringing(f, natural_frequency_hz=0.8),
    ),
    "the elastic run listed as the rigid one too": (
        ["rigid-reference"],
        lambda f: with_records(f, rigid=lambda s: s, **NONLINEAR),
    ),
    "swapped transfer functions": (
        ["rigid-reference"],
        lambda f: {
            "assessment": "linear-springing",
            "condition": condition(
                f,
                rigid_transfer={"stress": transfer_file(f, "more", lambda w, h: 1.1 * bump(w, h))},
            ),
        },
    ),
    "a heavy-weather file of zeros": (
        ["wrong-unit"],
        lambda f: {
            "condition": condition(
                f,
                heavy_weather=[
                    {
                        "above_hs_m": 3,
                        "speed_m_s": 2,
                        "transfer": {"stress": transfer_file(f, "slow", lambda w, h: 0 * w)},
                    }
                ],
            )
        },
    ),
    "a density in t/m3 beside a sound load": (["wrong-unit"], light_tank),
    "a stiffener's modulus in mm3 beside a sound load": (
        ["wrong-unit"],
        lambda f: {"detail": QUIET | {"stiffener": BEAM}},
    ),
    "damping in percent": (
        ["wrong-unit"],
        lambda f: {
            "condition": condition(
                f, amplify=["stress"], natural_frequency_hz=0.5, damping_ratio=0.5
            )
        },
    ),
    "frequencies in Hz under the name of rad/s": (
        ["wrong-unit"],
        lambda f: {
            "condition": on_file(f, lambda w, h: bump(2 * np.pi * w, h), np.arange(4, 100) / 250),
            "detail": detail(scf=30),
        },
    ),
    "a band that begins where the response is still zero": (
        ["frequency-band"],
        lambda f: {
            "condition": on_file(f, lambda w, h: bump(w, h) * (w - 0.7), np.arange(28, 100) / 40),
            "detail": detail(),
        },
    ),
    "frequencies filled with zeros": (
        ["frequency-band"],
        lambda f: {"condition": on_file(f, lambda w, h: bump(w, h) * (abs(w - 0.6) > 0.1))},
    ),
    "a parallel curve with the wrong intercept": (
        ["implausible-curve"],
        lambda f: {
            "detail": detail(
                stress=None,
                principal={"normal": {}, "parallel": {"stress": 0.5}, "shear": {}},
                parallel_curve={"log_a": 15.6, "m": 3},
            )
        },
    ),
    "a corrosive curve above the one in air": (
        ["implausible-curve"],
        lambda f: {"detail": QUIET | {"corrosive_fraction": 1, "corrosive_curve": "abs:B"}},
    ),
    "no weight": (["no-damage"], lambda f: {"detail": detail(stress={"stress": 0})}),
    "the second slope's intercept": (
        ["implausible-curve"],
        lambda f: {"detail": detail(curve={"log_a": 15.6, "m": 3})},
    ),
    "a gate in Pa": (
        ["left-out-cycles"],
        lambda f: TIME_DOMAIN | {"simulation": SHORT | {"gate_mpa": 5e6}},
    ),
    "a gate that turns a failure into a pass": (
        ["left-out-cycles"],
        lambda f: TIME_DOMAIN | {"detail": detail(), "simulation": SHORT | {"gate_mpa": 170}},
    ),
    "records of a minute": (
        ["short-record"],
        lambda f: TIME_DOMAIN | {"simulation": SHORT | {"duration_s": 60}},
    ),
    "a time step of 4 s": (
        ["time-step"],
        lambda f: TIME_DOMAIN | {"simulation": SHORT | {"time_step_s": 4}},
    ),
    "a resonance between two frequencies": (
        ["unresolved-resonance"],
        lambda f: {"condition": on_file(f, resonant, np.arange(1, 26) / 10), "detail": detail()},
    ),
    "a band that ends at the peak": (
        ["frequency-band"],
        lambda f: {"condition": on_file(f, omega=np.arange(4, 27) / 40)},
    ),
    "a band that begins at the peak": (
        ["frequency-band"],
        lambda f: {"condition": on_file(f, omega=np.arange(24, 100) / 40)},
    ),
    "a band that stops short of the hull mode": (
        ["frequency-band"],
        lambda f: {
            "assessment": "linear-springing",
            "condition": on_file(
                f, lambda w, h: bump(w, h) + 3, np.arange(4, 50) / 40, natural_frequency_hz=0.45
            ),
        },
    ),
    "a swell narrower than the heading step": (
        ["narrow-spreading"],
        lambda f: {
            "condition": sideways(f),
            "climate": one_sea(f, spreading=20),
            "detail": detail(),
        },
    ),
    "a long-crested sea between two headings": (
        ["narrow-spreading"],
        lambda f: {"condition": sideways(f), "climate": one_sea(f, heading_deg=165)},
    ),
}


@pytest.mark.parametrize("case", DOUBTFUL)
def test_a_doubt_withholds_the_verdict_until_it_is_accepted(tmp_path, case):
    kinds, make = DOUBTFUL[case]
    results = run(tmp_path, **make(tmp_path))
    assert (results["verdict"], results["passes"], doubts(results)) == ("withheld", False, kinds)
    for doubt in results["doubts"]:
        assert doubt["accepted"] is None and doubt["details"][0] in doubt["message"]
        assert all(results["details"][name]["verdict"] == "withheld" for name in doubt["details"])
    accepted = run(tmp_path, accept=dict.fromkeys(kinds, "Checked by hand"), **make(tmp_path))
    assert accepted["verdict"] == ("fail" if case == "far too much stress" else "pass")
    assert [doubt["accepted"] for doubt in accepted["doubts"]] == ["Checked by hand"] * len(kinds)


@pytest.mark.parametrize(
    "make",
    [
        lambda f: {},
        with_records,
        lambda f: with_records(f, transfer=False),
        lambda f: with_records(f, rigid=lambda s: 0.99 * s, **NONLINEAR),
        lambda f: with_records(f, every=lambda s: s.round(0)),
        lambda f: TIME_DOMAIN | {"simulation": SHORT | {"gate_mpa": 5, "residue": "discard"}},
        lambda f: {"condition": on_file(f, resonant, np.arange(20, 500) / 200)},
        lambda f: {"condition": sideways(f), "climate": one_sea(f, spreading=2)},
        lambda f: {"detail": QUIET | {"thickness_mm": 0.012}},
        lambda f: {"design_life_years": 1e-4},
    ],
)
def test_sound_input_raises_no_doubt(tmp_path, make):
    results = run(tmp_path, **make(tmp_path))
    assert (results["verdict"], results["passes"], results["doubts"]) == ("pass", True, [])


def test_a_fault_that_can_only_hide_damage_leaves_a_failure_standing(tmp_path):
    results = run(tmp_path, **with_records(tmp_path, half_dead, detail=detail(scf=2)))
    assert (results["verdict"], results["doubts"]) == ("fail", [])
    assert warned(results, "straight line for 50 % of the time", "cannot change the verdict")


def test_a_channel_that_should_be_still_is_not_dead(tmp_path):
    """There is no horizontal bending in long-crested head seas, but there is at 150 deg."""
    keys = with_records(tmp_path, detail=detail(stress={"stress": 0.3, "hbm": 0.001}))
    keys["condition"]["transfer"]["hbm"] = transfer_file(
        tmp_path, "hbm", lambda w, h: bump(w, h) * round(np.sin(np.radians(h)), 9), symmetry="odd"
    )
    for oblique, kinds in ((1, []), (0, ["dead-record"])):
        for number in (0, 1):
            stress = tf.read_series(tmp_path / f"run{number}.h5")["stress"]
            record_file(
                tmp_path, f"run{number}.h5", 0.2, stress=stress, hbm=number * oblique * stress
            )
        assert doubts(run(tmp_path, **keys)) == kinds


def many(weights):
    return [detail(name=f"element {n}", stress={"stress": w}) for n, w in enumerate(weights)]


@pytest.mark.parametrize(
    ("weights", "withheld"),
    [
        ([0.3] * 120 + [0.0], 0),
        ([0.3] * 120 + [1e-9], 0),
        (np.geomspace(0.3, 1e-7, 30).tolist(), 0),
        ([0.3] * 20 + [3e-4] * 10, 10),
        ([3e-4] * 30, 30),
    ],
)
def test_quiet_elements_of_a_model_are_no_doubt_but_a_wrong_unit_is(tmp_path, weights, withheld):
    results = run(tmp_path, detail=many(weights), climate=one_sea(tmp_path))
    verdicts = [found["verdict"] for found in results["details"].values()]
    assert (
        verdicts.count("withheld") == sum(len(d["details"]) for d in results["doubts"]) == withheld
    )
    assert all(len(doubt["message"]) < 600 for doubt in results["doubts"])


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_an_overflow_withholds_its_own_detail_alone(tmp_path):
    vast = detail(name="vast", stress={"stress": 1e19}, curve={"log_a": 12, "m": 50})
    path = scenario(tmp_path, detail=[vast, QUIET])
    done = cli("run", path, "--out", tmp_path / "out")
    results = tf.load_results(tmp_path / "out")
    assert (done.exit_code, doubts(results), "infinite" in done.stdout) == (0, ["overflow"], False)
    found = [(name, d["verdict"], d["damage"] is None) for name, d in results["details"].items()]
    assert found == [("deck", "pass", False), ("vast", "withheld", True)]
    assert results["details"]["vast"]["life_years"] is None
    with pytest.raises(tf.InputError, match="overflowed"):
        run(tmp_path, detail=vast)


@pytest.mark.parametrize(
    ("kind", "key", "make"),
    [
        (
            "grid-error",
            "grid_error",
            lambda f: {"condition": on_file(f, omega=np.arange(1, 17) * 0.15)},
        ),
        ("sampling-interval", "sampling_error", lambda f: TIME_DOMAIN),
        (
            "sampling-interval",
            "sampling_error",
            lambda f: (
                NONLINEAR
                | {
                    "condition": condition(f, low_pass_hz=0.5),
                    "simulation": SHORT | {"duration_s": 900, "realisations": 3},
                }
            ),
        ),
    ],
)
def test_an_error_withholds_only_where_it_reaches_across_the_limit(tmp_path, kind, key, make):
    keys = make(tmp_path) | {"detail": detail()}
    first = deck(tmp_path, **keys)
    assert 0.005 < first[key] < 0.3
    for errors, verdict in ((-2.5, "pass"), (-0.5, "withheld"), (0.5, "withheld"), (2.5, "fail")):
        years = 20 / first["damage"] * (1 + errors * first[key])
        results = run(tmp_path, design_life_years=years, **keys)
        assert results["verdict"] == verdict
        assert (kind in doubts(results)) == (verdict == "withheld")


def test_the_scatter_within_lone_records_withholds_a_pass_but_no_failure(tmp_path):
    keys = with_records(tmp_path, transfer=False, detail=detail())
    first = deck(tmp_path, **keys)
    assert first["damage_interval"] is None
    for damage, verdict in ((0.97, "withheld"), (1.03, "fail")):
        years = 20 * damage / first["damage"]
        assert run(tmp_path, design_life_years=years, **keys)["verdict"] == verdict


def test_a_recount_that_disagrees(tmp_path, monkeypatch):
    count = recount.fatpack_count
    monkeypatch.setattr(recount, "fatpack_count", lambda values, rule: count(1.01 * values, rule))
    assert doubts(run(tmp_path, **TIME_DOMAIN)) == ["recount"]


def test_every_kind_is_raised_by_some_test():
    elsewhere = {"overflow", "grid-error", "sampling-interval", "recount", "long-crested"}
    elsewhere |= {"combination", "counted-life", "low-cycle-range", "screened-only"}
    elsewhere |= {"missed-springing", "partial-year", "lowered-waves"}
    assert {kind for kinds, _ in DOUBTFUL.values() for kind in kinds} | elsewhere == set(CURES)


def test_a_failure_outranks_a_doubt_and_both_lead_the_output(tmp_path, no_figures):
    details = [detail(scf=3), detail(name="typo", stress={"stress": 0}), QUIET | {"name": "sound"}]
    done = cli("run", scenario(tmp_path, detail=details), "--out", tmp_path / "out")
    assert done.exit_code == 0
    text, page = " ".join(done.stdout.split()), (tmp_path / "out/report.html").read_text("utf-8")
    assert text.index("DOUBT (no-damage)") < text.index("To settle it") < text.index("Life (years)")
    assert "FAIL: 1 of 3 details falls short" in text and "1 more is withheld" in text
    assert page.index("To settle it") < page.index("Governing details")
    table = pd.read_csv(tmp_path / "out/tables/details.csv")
    assert table.verdict.tolist() == ["fail", "pass", "withheld"]
    assert table.passes.tolist() == [False, True, False]


def test_a_withheld_detail_shows_its_numbers_and_earns_a_notation_only_once_accepted(
    tmp_path, no_figures
):
    keys = {"rules": "irs", "climate": {"scatter": "abs-worldwide"}}
    keys |= {"condition": two_conditions(tmp_path), "detail": detail(stress={"stress": 1e-3})}
    found = deck(tmp_path, **keys)
    assert (found["verdict"], found["notation"]) == ("withheld", None) and found["damage"] > 0
    path = scenario(tmp_path, accept={"wrong-unit": "On the <neutral> axis"}, **keys)
    done = cli("run", path, "--out", tmp_path / "out")
    assert tf.load_results(tmp_path / "out")["notation"] == "SFA (20)"
    assert "On the <neutral> axis" in done.stdout and "with 1 doubt accepted" in done.stdout
    assert "On the &lt;neutral&gt; axis" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("accept", "words"),
    [
        ({"grid_error": "Checked"}, "Did you mean 'grid-error'"),
        ({"grid-error": " "}, "give your reason"),
        ({"grid-error": True}, "accept.grid-error"),
        ({"overflow": "Checked"}, "no damage to judge"),
    ],
)
def test_accept_is_checked(tmp_path, accept, words):
    with pytest.raises(tf.InputError, match=words):
        run(tmp_path, accept=accept)


def test_accepting_one_kind_lifts_no_other(tmp_path):
    results = run(tmp_path, detail=detail(stress={"stress": 0}), accept={"wrong-unit": "Checked"})
    assert results["verdict"] == "withheld" and warned(results, "there is none of that kind")


def test_the_ringing_hull_fails_with_its_true_natural_frequency(tmp_path):
    assert run(tmp_path, **ringing(tmp_path, natural_frequency_hz=0.5))["verdict"] == "fail"


def test_faults_that_each_stay_under_the_limit_may_pass_it_together(tmp_path):
    """Neither the gate nor the time step could hide enough damage alone."""
    simulation = {"time_step_s": 0.7, "gate_mpa": 45, "realisations": 40}
    keys = TIME_DOMAIN | {
        "climate": one_sea(tmp_path),
        "simulation": simulation,
        "detail": detail(),
    }
    first = deck(tmp_path, **keys)["damage"]
    whole = deck(tmp_path, **keys | {"simulation": simulation | {"gate_mpa": 0}})["damage"]
    assert 1.15 < whole / first < 1.3
    keys["design_life_years"] = 20 * 0.97 / whole
    (doubt,) = run(tmp_path, **keys)["doubts"]
    assert doubt["kind"] == "left-out-cycles" and "taken together" in doubt["message"]


def test_an_error_that_could_cost_a_weld_its_credit_is_a_doubt(tmp_path):
    """ABS credits the weld up to a damage of 20 / 15 without it, and then at half of that."""
    keys = {"rules": "abs", "condition": on_file(tmp_path, omega=np.arange(1, 17) * 0.15)}
    first = deck(tmp_path, **keys)
    for errors, verdict in ((3, "pass"), (0.3, "withheld")):
        scf = (20 / 15 / (1 + errors * first["grid_error"]) / first["damage"]) ** (1 / 3)
        found = deck(tmp_path, detail=detail(scf=scf, weld_improvement_factor=2), **keys)
        assert (found["verdict"], found["improvement_credit"]) == (verdict, 2)
