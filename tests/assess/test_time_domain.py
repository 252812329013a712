from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tdfatigue.assess.every_sea_state import EverySeaState
from tdfatigue.assess.screening import screen_all
from tdfatigue.errors import collect_warnings
from tdfatigue.simulation.job import Job
from tdfatigue.simulation.records import stress_series, synthesised_groups
from tests.builders import (
    CONVENTIONS,
    CUBIC,
    WEDGE,
    WHIPPING_SHIP,
    YEAR_S,
    condition,
    deck,
    detail,
    load_model,
    one_sea,
    record_file,
    scenario,
    sine,
    text_file,
    transfer_file,
    warned,
)

TIME_DOMAIN = {"assessment": "time-domain"}
SHORT = {"duration_s": 600, "time_step_s": 0.2, "components": 400}


class InOneThread:
    """Stands in for the runner, whose hand-over to a thread costs as much as so short a record."""

    def map(self, work, job, records, label):
        return (work(job, record) for record in records)


def test_the_interval_holds_the_long_run_mean(tmp_path):
    """Three wave heights and two conditions share each of the four random streams."""
    conditions = [condition(tmp_path, name=name, time_fraction=0.5) for name in ("laden", "light")]
    found = []
    with collect_warnings():
        model = load_model(
            scenario(tmp_path, condition=conditions, simulation=SHORT, **TIME_DOMAIN)
        )
        screenings = screen_all(model)
        for seed in range(200):
            simulation = replace(model.simulation, seed=seed)
            seeded = replace(model, simulation=simulation)
            counts = EverySeaState(seeded, screenings, InOneThread())
            details = model.details
            damage = sum(one.counted.damage(details) for one in counts.conditions)
            found.append([*damage, *counts.interval(details, damage)[0]])
    damage, lowest, highest = np.array(found).T
    assert 0.90 <= np.mean((lowest <= damage.mean()) & (damage.mean() <= highest)) <= 0.99


def test_records_that_reach_the_cap_in_steps_give_what_they_give_at_once(tmp_path):
    keys = {"condition": WHIPPING_SHIP, "detail": detail(stress={"vbm": 2e-8}), **TIME_DOMAIN}
    capped = SHORT | {"target_precision": 1e-4, "most_realisations": 9}
    found = deck(tmp_path, simulation=capped, **keys)
    at_once = deck(tmp_path, simulation=SHORT | {"realisations": 9}, **keys)
    for key in ("damage", "damage_interval", "rigid_damage", "stress_factor"):
        assert found[key] == pytest.approx(at_once[key], rel=1e-9)


def test_realisations_are_added_until_the_precision_is_met(tmp_path):
    results = tf.run(
        scenario(tmp_path, simulation=SHORT | {"target_precision": 0.03}, **TIME_DOMAIN)
    )
    found, used = results["details"]["deck"], results["simulation"]["realisations"]
    assert used > 2
    assert found["damage_interval"][1] <= 1.03 * found["damage"]
    assert 2 * 12 < results["conditions"]["laden"]["record_count"] < used * 12
    capped = SHORT | {"target_precision": 1e-4, "most_realisations": 3}
    assert warned(
        tf.run(scenario(tmp_path, simulation=capped, **TIME_DOMAIN)), "short of the target"
    )


@pytest.mark.parametrize("wetting", ["factor", "time-domain"])
@pytest.mark.parametrize("whipping", [None, WEDGE | {"onset_m": 1, "height_m": 3}])
def test_a_shared_record_gives_what_a_record_of_each_height_gives(tmp_path, wetting, whipping):
    side = {"side": {"x_m": 0, "depth_m": 1, "wetting": wetting}}
    details = [
        detail(name=name, curve="abs:D", stress={"vbm": 2e-8, "side": 500}) for name in "abcd"
    ]
    keys = {"detail": [*details, details[0] | {"name": "deck"}], "simulation": SHORT, **TIME_DOMAIN}
    keys["condition"] = WHIPPING_SHIP | {"whipping": whipping, "sea_pressure": side}
    table = pd.DataFrame(tf.run(scenario(tmp_path, **keys))["sea_states"]["deck"])
    for hs_m in (2, 6):
        alone = deck(tmp_path, climate=one_sea(tmp_path, hs_m, 9, 150, spreading=2), **keys)
        (row,) = table.query(
            f"hs_m == {hs_m} and period_s == 9 and heading_deg == 150"
        ).itertuples()
        assert row.damage / row.probability == pytest.approx(alone["damage"])


def test_wind_sea_and_swell_are_synthesised_with_their_spectral_variance(tmp_path):
    swell = {
        "hs_m": 3,
        "tz_s": 12,
        "heading_deg": 60,
        "spectrum": "pierson-moskowitz",
        "spreading": 6,
    }
    climate = one_sea(tmp_path, 3, 7, spreading=2, swell=swell)
    path = scenario(tmp_path, climate=climate, simulation={"time_step_s": 0.5})
    (deviation,) = tf.run(path)["sea_states"]["deck"]["standard_deviation_mpa"]
    with collect_warnings():
        model = load_model(path)
    laden = model.service.conditions[0]
    ((_, records),) = synthesised_groups(model.service.climate, laden, [True], range(40))
    job = Job.of(model.details, laden, model.simulation)
    variances = [stress.values.var() for record in records for stress in stress_series(job, record)]
    assert np.mean(variances) == pytest.approx(deviation**2, rel=0.015)


def test_vibration_factor_and_the_error_of_the_shortcut(tmp_path):
    keys = {"condition": WHIPPING_SHIP, "detail": detail(stress={"vbm": 2e-8})}
    found = deck(tmp_path, **keys, **TIME_DOMAIN)
    shortcut = deck(tmp_path, assessment="nonlinear-springing", **keys)["damage"]
    assert found["shortcut"]["error_direct"] == pytest.approx(shortcut / found["damage"] - 1)
    assert found["vibration_factor"] == pytest.approx(found["damage"] / found["rigid_damage"])
    assert found["whipping_damage"] > 0.05 * found["damage"]


def test_mean_stress_correction_and_gate_on_imported_records_alone(tmp_path):
    record_file(tmp_path, "run.csv", stress=50 + sine(20))
    records = text_file(tmp_path, "records.csv", "hs_m,tz_s,heading_deg,file", "4,8,180,run.csv")
    keys = {"climate": one_sea(tmp_path), "condition": {"name": "laden", "records": records}}
    goodman = detail(
        mean_stress_mpa=50, mean_stress_correction={"method": "goodman", "strength_mpa": 500}
    )
    found = deck(tmp_path, detail=goodman, **keys, **TIME_DOMAIN)
    assert found["damage"] == pytest.approx(0.85 * 2 * YEAR_S * (40 / 0.8) ** 3 / 1e12)
    assert found["damage_interval"] is None
    assert deck(tmp_path, simulation={"gate_mpa": 41}, **keys, **TIME_DOMAIN)["damage"] == 0
    with pytest.raises(tf.InputError, match="no records for 11 sea state"):
        deck(
            tmp_path,
            condition=keys["condition"]
            | {
                "records": text_file(
                    tmp_path, "records.csv", "hs_m,tz_s,heading_deg,file", "4,9,180,run.csv"
                )
            },
            **TIME_DOMAIN,
        )


def test_pressure_cannot_go_below_zero(tmp_path):
    """At the waterline, clipping halves every narrow-band range, as ABS's factor does."""
    pressure = transfer_file(tmp_path, "side", lambda w, h: 10 + 0 * w, unit="kPa")
    narrow = one_sea(tmp_path, spectrum={"name": "gaussian", "relative_width": 0.03})

    def damage(depth_m, wetting):
        side = {"side": {"depth_m": depth_m, "wetting": wetting}}
        laden = condition(tmp_path, transfer={"side": pressure}, sea_pressure=side)
        stiffener = detail(stress={"side": 2000})
        return deck(tmp_path, climate=narrow, condition=laden, detail=stiffener, **TIME_DOMAIN)[
            "damage"
        ]

    unclipped = damage(0, "none")
    assert damage(0, "factor") == pytest.approx(unclipped / 8)
    assert damage(0, "time-domain") == pytest.approx(unclipped / 8, rel=0.02)
    assert damage(20, "time-domain") == pytest.approx(unclipped, rel=1e-6)
    assert damage(-20, "time-domain") == 0


def test_the_count_is_that_of_the_public_functions(tmp_path):
    results = tf.run(
        scenario(tmp_path, climate=one_sea(tmp_path), simulation=SHORT | {"seed": 4}, **TIME_DOMAIN)
    )
    transfer = tf.read_transfer(tmp_path / "stress.csv", speed_m_s=5, **CONVENTIONS)
    sea = tf.SeaState(hs_m=4, tz_s=8, heading_deg=180, spreading=None)
    first = tf.sn_curve(CUBIC).damage(
        tf.count_cycles(tf.synthesise(transfer, sea, 600, 0.2, 4, 400))
    )
    per_record = results["details"]["deck"]["damage"] * 599.8 / (0.85 * 20 * YEAR_S)
    assert results["recount"]["damage"] == pytest.approx(
        max(first, 2 * per_record - first), rel=1e-6
    )
