"""The ranking of inputs against closed forms, and inputs that cannot act."""

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tests.builders import (
    WHIPPING_SHIP,
    cli,
    condition,
    detail,
    load_model,
    one_sea,
    record_file,
    scenario,
    sine,
    small_climate,
    text_file,
)

pytestmark = pytest.mark.filterwarnings("ignore::tdfatigue.InputWarning")

BEAM = {"span_m": 1, "spacing_m": 0.8, "section_modulus_cm3": 800, "toe_m": 0.1}


def test_life_goes_as_a_power_of_stress_and_wave_height(tmp_path):
    swell = {
        "hs_m": 2,
        "tp_s": 14,
        "offset_deg": 30,
        "spreading": 4,
        "spectrum": "pierson-moskowitz",
    }
    beam = BEAM | {"pressure": {"stress": 0.01}}
    path = scenario(
        tmp_path,
        climate=small_climate(tmp_path, swell=swell),
        detail=detail(stiffener=beam, curve={"log_a": 14, "m": 4}),
        detail_defaults={"scf": 2},
    )
    vary = {"wave_height": "5%", "detail.deck.curve.log_a": 0.1, "scf": "10 %"}
    ranked = tf.sensitivity(path, vary, overrides={"design_life_years": 30})
    assert ranked.input.tolist() == ["scf", "detail.deck.curve.log_a", "wave_height"]
    assert ranked.life_ratio_up.tolist() == pytest.approx([1.1**-4, 10**0.1, 1.05**-4], rel=1e-5)
    assert ranked.life_ratio_down.tolist() == pytest.approx([0.9**-4, 10**-0.1, 0.95**-4], rel=1e-5)
    assert not ranked.note.any()


def test_each_row_of_a_table_moves_from_its_own_value_and_another_may_govern(tmp_path):
    rows = ("a,1,2", "b,1.9,", "c,1,")
    table = text_file(tmp_path, "details.csv", "name,stress,scf", *rows)
    path = scenario(
        tmp_path, detail=None, detail_table=table, detail_defaults={"curve": {"log_a": 12, "m": 3}}
    )
    done = cli("sweep", path, "--vary", "detail.a.scf=10%", "--vary", "detail.*.stress.stress=0.5")
    ranked = pd.read_csv(tmp_path / "scenario-sweep" / "sensitivity.csv").set_index("input")
    own, every = ranked.loc["detail.a.scf"], ranked.loc["detail.*.stress.stress"]
    assert (own.detail_down, own.detail, every.detail_down) == ("b", "a", "b"), done.stderr
    assert [own.life_ratio_down, every.life_ratio_down, every.life_ratio_up] == pytest.approx(
        (2 / np.array([1.9, 1.4, 3])) ** 3
    )


def test_scaled_seas_keep_the_low_frequency_stress_of_their_listed_height(tmp_path):
    slow = text_file(tmp_path, "slow.csv", "hs_m,standard_deviation,period_s", "4,5,60", "8,9,60")
    model = load_model(
        scenario(
            tmp_path,
            climate=one_sea(tmp_path, hs_factor=2),
            condition=condition(tmp_path, low_frequency={"stress": slow}),
        )
    )
    (motion,) = model.service.conditions[0].low_frequency["stress"]
    variance = np.trapezoid(motion.spectrum.density, motion.spectrum.omega_rad_s)
    assert (model.service.climate.hs_m[0], variance) == pytest.approx((8, 25), rel=1e-3)


@pytest.mark.parametrize("name", ["damping", "natural_frequency", "speed", "wave_height"])
def test_what_imported_records_hold_cannot_be_varied(name, tmp_path):
    run = record_file(tmp_path, "run.csv", stress=sine(40, duration_s=20))
    records = text_file(tmp_path, "r.csv", "hs_m,tz_s,heading_deg,file", f"4,8,180,{run}")
    laden = {"name": "laden", "speed_m_s": 5, "records": records}
    laden |= {"natural_frequency_hz": 0.5, "damping_ratio": 0.02}
    path = scenario(tmp_path, assessment="time-domain", condition=laden, climate=one_sea(tmp_path))
    with pytest.raises(tf.InputError, match="imported records"):
        tf.sensitivity(path, {name: "10%"})


def test_an_input_that_acts_in_part_or_not_at_all_is_marked(tmp_path):
    solved = condition(tmp_path, name="solved", time_fraction=0.5, natural_frequency_hz=0.3)
    solved["transfer"] = {"vbm": solved["transfer"]["stress"]}
    modelled = WHIPPING_SHIP | {"time_fraction": 0.5, "whipping": None}
    keys = {"detail": detail(stress={"vbm": 2e-8}, thickness_mm=15), "climate": one_sea(tmp_path)}
    path = scenario(tmp_path, condition=[modelled, solved], **keys)
    ranked = tf.sensitivity(path, {"detail.deck.thickness_mm": 1, "damping": "30%"})
    damping, thickness = ranked.itertuples()
    assert damping.life_ratio_down < 1 and "'solved', no hull mode is modelled" in damping.note
    assert np.isnan(thickness.life_ratio_up) and "changes no damage" in thickness.note
    with pytest.raises(tf.InputError, match="cannot act here.*no hull mode"):
        tf.sensitivity(path, {"condition.solved.natural_frequency_hz": "5%"})


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("damping", "state its amount"),
        ("dampng=3%", "are damping, natural_frequency"),
        ("scf=100%", "under 100%"),
        ("scf=1,5", "one amount"),
        ("wave_height=0.5", "give a share"),
        ("title=5%", "holds no number"),
        ("at_sea_fraction=5%", "states no such number"),
    ],
)
def test_a_bad_amount_or_input_is_refused(given, words, tmp_path):
    done = cli("sweep", scenario(tmp_path), "--vary", given)
    assert done.exit_code == 2 and words in done.stderr
