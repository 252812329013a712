import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tdfatigue.errors import collect_warnings
from tdfatigue.response.hull import ScreeningHull
from tests.builders import (
    CONVENTIONS,
    WEDGE,
    WHIPPING_SHIP,
    YEAR_S,
    bump,
    cli,
    condition,
    deck,
    detail,
    load_model,
    one_sea,
    record_file,
    scenario,
    sine,
    small_climate,
    small_transfer,
    text_file,
    transfer_file,
    warned,
)

NONLINEAR = {"assessment": "nonlinear-springing"}
HEADER = "hs_m,tz_s,heading_deg,file"
GIRDER = detail(stress={"vbm": 1e-6 / 55}, curve="abs:D")


def imported(folder, *rows, header=HEADER, **keys):
    keys.setdefault("records", text_file(folder, "records.csv", header, *rows))
    return condition(folder, **({"natural_frequency_hz": 0.5} | keys))


def sine_damage(amplitude, probability):
    """Of a sine with a period of 10 s, in 20 years with 85 % at sea."""
    return 0.85 * 20 * YEAR_S * probability / 10 * (2 * amplitude) ** 3 / 1e12


def test_realisations_are_pooled_by_duration(tmp_path):
    record_file(tmp_path, "long.csv", stress=sine(20, duration_s=3000))
    record_file(tmp_path, "short.h5", stress=sine(30, duration_s=1000))
    laden = imported(tmp_path, "4,9,180,long.csv", "4,9,180,short.h5")
    results = tf.run(scenario(tmp_path, condition=laden, **NONLINEAR))
    found = results["details"]["deck"]["conditions"]["laden"]
    expected = 0.75 * sine_damage(20, 0.075) + 0.25 * sine_damage(30, 0.075)
    assert (found["d_nl_spr"], found["sea_state_count"]) == (pytest.approx(expected), 1)
    assert found["f_spr2"] == pytest.approx(1, abs=1e-4)
    assert found["damage"] == pytest.approx(found["f_sc"] * expected / found["f_as"])
    assert found["damage_comparative"] == pytest.approx(found["f_spr2"] * found["spectral_damage"])
    assert results["recount"]["agrees"]
    for words in ("cumulative contribution", "duration of only 4000 s", "time step of 0.1 s"):
        assert warned(results, words), words


def test_the_filter_and_a_rigid_run_give_the_same_reference(tmp_path):
    record_file(tmp_path, "rigid.csv", stress=sine(20))
    record_file(tmp_path, "elastic.csv", stress=sine(20) + sine(5, period_s=2))
    by_filter = imported(tmp_path, "4,9,180,elastic.csv")
    found = [deck(tmp_path, condition=by_filter, **NONLINEAR)["conditions"]["laden"]]
    by_run = imported(tmp_path, "4,9,180,elastic.csv,rigid.csv", header=HEADER + ",rigid_file")
    found += [deck(tmp_path, condition=by_run, **NONLINEAR)["conditions"]["laden"]]
    assert found[1]["d_nl_rgd"] == pytest.approx(sine_damage(20, 0.075))
    assert found[0]["d_nl_rgd"] == pytest.approx(found[1]["d_nl_rgd"], rel=2e-3)
    assert found[1]["f_spr2"] > 1.25**3


def test_short_crested_model_test_records_with_a_window(tmp_path):
    """At 1:25, stress is 25 times smaller and time 5 times shorter."""
    start_up = np.concatenate([np.full(500, 99.0), sine(20 / 25)])
    record_file(tmp_path, "model.csv", 0.02, stress=start_up * 1000)
    reading = {
        "file": "records.csv",
        "short_crested": True,
        "froude_scale": 25,
        "unit": {"stress": "kPa"},
    }
    laden = imported(tmp_path, "4,9,180,model.csv,10", header=HEADER + ",start_s", records=reading)
    found = deck(tmp_path, condition=laden, **NONLINEAR)["conditions"]["laden"]
    assert (found["f_sc"], found["d_nl_spr"]) == (1, pytest.approx(sine_damage(20, 0.075)))


def test_a_record_in_the_wrong_unit_is_warned_of(tmp_path):
    record_file(tmp_path, "run.csv", stress=sine(20_000))
    path = scenario(tmp_path, condition=imported(tmp_path, "4,9,180,run.csv"), **NONLINEAR)
    assert warned(tf.run(path), "run.csv", "unit and heading")


def test_a_gap_is_refused_unless_the_pieces_are_asked_for(tmp_path):
    time_s = np.concatenate([np.arange(10_001) / 10, 5000 + np.arange(10_001) / 10])
    tf.write_series(tmp_path / "run.csv", time_s, {"stress": np.append(sine(20), 300 + sine(20))})
    with pytest.raises(tf.InputError, match="run.csv"):
        deck(tmp_path, condition=imported(tmp_path, "4,9,180,run.csv"), **NONLINEAR)
    laden = imported(tmp_path, "4,9,180,run.csv", records={"file": "records.csv", "pieces": True})
    found = deck(tmp_path, condition=laden, **NONLINEAR)["conditions"]["laden"]
    assert found["d_nl_spr"] == pytest.approx(sine_damage(20, 0.075))


def test_dominant_sea_states_are_the_fewest_and_with_two_details_the_union(tmp_path):
    short = transfer_file(tmp_path, "short", lambda w, h: bump(w - 0.7, h + 90))
    laden = condition(
        tmp_path, low_pass_hz=0.9, transfer={"stress": transfer_file(tmp_path), "short": short}
    )
    chosen = []
    for details in (
        [detail()],
        [detail(stress={"short": 1})],
        [detail(), detail(name="b", stress={"short": 1})],
    ):
        path = scenario(tmp_path, condition=laden, detail=details, **NONLINEAR)
        table = pd.DataFrame(tf.run(path)["sea_states"]["deck"])
        chosen.append(table.dominant)
        if len(details) == 1:
            shares = table.damage[table.dominant] / table.damage.sum()
            assert shares.sum() > 0.5 >= shares.sum() - shares.min()
            assert table.damage[table.dominant].min() >= table.damage[~table.dominant].max()
    assert not chosen[0].equals(chosen[1])
    assert chosen[2].equals(chosen[0] | chosen[1])


def test_head_sea_method_on_a_rule_damage(tmp_path):
    keys = {"method": "head-sea", "condition": WHIPPING_SHIP, **NONLINEAR}
    results = tf.run(scenario(tmp_path, detail=GIRDER | {"rule_damage": 0.4}, **keys))
    table, found = pd.DataFrame(results["sea_states"]["deck"]), results["details"]["deck"]
    laden = found["conditions"]["laden"]
    assert set(table.heading_deg[table.dominant]) == {180}
    head_seas = table.damage[table.heading_deg == 180].sum()
    assert laden["f_as"] == pytest.approx(table.damage[table.dominant].sum() / head_seas)
    assert found["damage"] == pytest.approx(0.4 * laden["f_spr2"])
    assert laden["damage_direct"] is None


def test_a_solver_that_follows_the_plan_reproduces_the_synthesised_result(tmp_path):
    def level(omega, heading):
        return 10j + 0 * omega

    laden = condition(
        tmp_path, low_pass_hz=2, transfer={"stress": transfer_file(tmp_path, shape=level)}
    )
    synthesised = deck(tmp_path, condition=laden, **NONLINEAR)["conditions"]["laden"]
    path = scenario(tmp_path, condition=laden | {"records": "plan/records.csv"}, **NONLINEAR)
    assert cli("plan", path, "--out", tmp_path / "plan").exit_code == 0
    for row in pd.read_csv(tmp_path / "plan/records.csv").itertuples():
        waves = pd.read_csv(tmp_path / "plan" / row.waves_file)
        phase = np.outer(np.arange(6000) / 10, waves.encounter_omega_rad_s)
        phase += np.radians(waves.phase_deg.to_numpy() + 90)
        record_file(
            tmp_path / "plan", row.file, stress=10 * np.cos(phase) @ waves.amplitude_m.to_numpy()
        )
    solved = tf.run(path)["details"]["deck"]["conditions"]["laden"]
    assert solved["damage"] == pytest.approx(synthesised["damage"], rel=1e-6)
    # An imported record has ends, at which the filter mirrors it; a synthesised one has none.
    assert solved["d_nl_rgd"] == pytest.approx(synthesised["d_nl_rgd"], rel=1e-3)

    text_file(tmp_path / "plan", "records.csv", "filled in")
    assert cli("plan", path, "--out", tmp_path / "plan").exit_code == 2
    assert (tmp_path / "plan/records.csv").read_text("utf-8") == "filled in\n"


def test_rigid_and_elastic_transfer_functions_meet_the_same_waves(tmp_path):
    halved = {"stress": transfer_file(tmp_path, "rigid", lambda w, h: bump(w, h) / 2)}
    found = deck(tmp_path, condition=condition(tmp_path, rigid_transfer=halved), **NONLINEAR)
    assert found["conditions"]["laden"]["f_spr2"] == pytest.approx(8)


def test_whipping_damage_converges_with_the_time_step(tmp_path):
    keys = {"climate": one_sea(tmp_path, 7, 9), "condition": WHIPPING_SHIP, "detail": GIRDER}
    found = [
        deck(tmp_path, simulation={"time_step_s": step}, **keys, **NONLINEAR)
        for step in (0.2, 0.025, 0.005)
    ]
    coarse, usual, fine = (entry["whipping_damage"] for entry in found)
    assert abs(usual / fine - 1) < 0.01 < abs(coarse / fine - 1)
    parts = [found[1][f"{source}_damage"] for source in ("wave", "springing", "whipping")]
    assert sum(parts) == pytest.approx(found[1]["damage"])


def test_whipping_from_the_users_own_transfer_functions(tmp_path):
    """The screening hull's, written out in other units."""
    channels, transfer = ScreeningHull(350, 48, 14.5, 0.68, 8.2).channels(), {}
    for name, factor, unit in (
        ("vbm", 1e-3, "kN m"),
        ("heave", 1, "m"),
        ("pitch", 180 / np.pi, "deg"),
    ):
        scaled = channels[name].times(factor)
        tf.write_transfer(
            tmp_path / f"{name}.csv",
            tf.TransferFunction(scaled.omega_rad_s, scaled.heading_deg, scaled.values),
        )
        transfer[name] = {"file": f"{name}.csv", **CONVENTIONS, "symmetry": None, "unit": unit}
    wedge = WEDGE | {"ship_length_m": 350, "hogging": "positive", "origin_x_m": 0}
    own = WHIPPING_SHIP | {
        "hull": None,
        "transfer": transfer,
        "amplify": ["vbm"],
        "whipping": wedge,
    }
    keys = {"climate": one_sea(tmp_path, 7, 9, 150), "detail": GIRDER, **NONLINEAR}
    expected = deck(tmp_path, condition=WHIPPING_SHIP, **keys)["conditions"]["laden"]
    assert deck(tmp_path, condition=own, **keys)["conditions"]["laden"] == pytest.approx(
        expected, 1e-4
    )
    assert expected["f_spr2"] > 1.1
    for hogging, sign in (("positive", -1), ("negative", 1)):
        path = scenario(
            tmp_path, condition=own | {"whipping": wedge | {"hogging": hogging}}, **keys
        )
        with collect_warnings():
            whipping = load_model(path).service.conditions[0].responses[0].whipping
        assert sign * whipping.moment(sine(3), 0.1).mean() > 0, "slams sag the hull"


@pytest.mark.parametrize("method", ["direct", "comparative"])
def test_the_design_step_just_meets_the_life(tmp_path, method):
    stress = tf.synthesise(
        tf.read_transfer(tmp_path / transfer_file(tmp_path)["file"], speed_m_s=5, **CONVENTIONS),
        tf.SeaState(hs_m=4, tz_s=9, heading_deg=180),
        time_step_s=0.2,
    )
    record_file(tmp_path, "run.h5", 0.2, stress=stress)
    keys = {"condition": imported(tmp_path, "4,9,180,run.h5"), "method": method, **NONLINEAR}
    keys |= {"design_fatigue_factor": 10, "climate": small_climate(tmp_path)}
    factor = deck(tmp_path, detail=detail(curve="abs:D"), **keys)["stress_factor"]
    assert factor < 0.7
    assert deck(tmp_path, detail=detail(curve="abs:D", scf=factor), **keys)[
        "damage"
    ] == pytest.approx(0.1, 2e-3)


@pytest.mark.parametrize("assessment", ["linear-springing", "nonlinear-springing"])
def test_an_amplified_channel_has_its_own_table_as_the_rigid_reference(tmp_path, assessment):
    def conditions(**keys):
        mode = {"natural_frequency_hz": 0.3, "damping_ratio": 0.02, "amplify": ["stress"]}
        results = tf.run(
            scenario(tmp_path, assessment=assessment, condition=condition(tmp_path, **mode, **keys))
        )
        reference = results["conditions"]["laden"]["spectral_rigid_reference"]
        return reference, results["details"]["deck"]["conditions"]["laden"]

    own, by_run = conditions(), conditions(rigid_transfer={"stress": transfer_file(tmp_path)})
    by_cut = conditions(rigid_reference="low-pass")
    assert [own[0], by_run[0], by_cut[0]] == ["unamplified", "rigid-transfer", "frequency-cut"]
    assert own[1] == pytest.approx(by_run[1])
    key = "f_spr1" if assessment == "linear-springing" else "f_spr2"
    assert own[1][key] > 1.3 * by_cut[1][key]


def test_a_detail_with_no_amplified_channel_keeps_the_cut(tmp_path):
    """The hull is there for its motions, and the file is a solver's elastic response."""
    laden = condition(tmp_path, natural_frequency_hz=0.2, damping_ratio=0.02)
    keys = {"assessment": "linear-springing"}
    with_hull = deck(tmp_path, condition=laden | {"hull": WHIPPING_SHIP["hull"]}, **keys)
    assert with_hull["conditions"] == deck(tmp_path, condition=laden, **keys)["conditions"]


@pytest.mark.parametrize("method", ["direct", "comparative"])
def test_the_sampling_error_of_single_records_holds_the_long_run_mean(tmp_path, method):
    laden = condition(tmp_path, transfer=small_transfer(tmp_path), low_pass_hz=0.16)
    keys = {"condition": laden, "method": method, **NONLINEAR}
    simulation = {"duration_s": 1200, "time_step_s": 0.25, "components": 1000}
    found = [deck(tmp_path, simulation=simulation | {"seed": n}, **keys) for n in range(40)]
    damage, error = (np.array([one[key] for one in found]) for key in ("damage", "sampling_error"))
    assert np.mean(abs(damage - damage.mean()) <= error * damage) >= 0.9
    assert error.mean() < 2.5 * 1.96 * damage.std() / damage.mean()
