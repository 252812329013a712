import contextlib
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import tdfatigue as tf
from tdfatigue.errors import collect_warnings
from tests.builders import (
    WEDGE,
    WHIPPING_SHIP,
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
    text_file,
    transfer_file,
    warned,
)


def with_records(folder, *rows, header="hs_m,tz_s,heading_deg,file"):
    record_file(folder, "good.csv", stress=sine(20, duration_s=200))
    record_file(folder, "other.csv", strain=sine(20, duration_s=200))
    text_file(folder, "nan.csv", "time,stress", "0,1", "0.1,2", "0.2,NaN", "0.3,1")
    records = text_file(folder, "records.csv", header, *rows)
    laden = condition(folder, natural_frequency_hz=0.5, records=records)
    return {"assessment": "nonlinear-springing", "condition": laden}


FAULTS = {
    "'stress' is in N and in N m": lambda f: {
        "cuts": {"stress": {"a": 0, "b": 9}},
        "detail": detail(x_m=3),
        "condition": condition(
            f, transfer={"a": transfer_file(f, unit="kN"), "b": transfer_file(f, unit="kN m")}
        ),
    },
    "would cancel in f_SPR2": lambda f: (
        with_records(f, "4,9,180,good.csv")
        | {"method": "comparative", "detail": detail(mean_stress_correction="swt")}
    ),
    "records at 180 deg only": lambda f: (
        with_records(f, "4,9,150,good.csv") | {"method": "head-sea"}
    ),
    "own headings": lambda f: {"climate": one_sea(f, headings_deg=[0])},
    "is in MPa and in N m": lambda f: {
        "condition": [
            condition(
                f, name=unit, time_fraction=0.5, transfer={"stress": transfer_file(f, unit=unit)}
            )
            for unit in ("kPa", "kN m")
        ]
    },
    "design_life_year: unknown key. Did you mean 'design_life_years'": lambda f: {
        "design_life_year": 2
    },
    r"condition\[laden\].transfer.stress.phas: unknown key. Did you mean 'phase'": lambda f: {
        "condition": condition(f, transfer={"stress": transfer_file(f, phas="lag")})
    },
    "rules: this key is missing": lambda f: {"rules": None},
    "Did you mean 'spectral'": lambda f: {"assessment": "spectal"},
    "belongs at the top": lambda f: {"climate": small_climate(f, rules="kr")},
    "design_life_years.*greater than 0": lambda f: {"design_life_years": -1},
    "scf.*valid number": lambda f: {"detail": detail(scf=True)},
    "lost.rao": lambda f: {"condition": condition(f, transfer={"stress": "lost.rao"})},
    "head_sea_deg": lambda f: {
        "condition": condition(f, transfer={"stress": transfer_file(f)["file"]})
    },
    "no transfer channel 'stres'. Did you mean 'stress'": lambda f: {
        "detail": detail(stress={"stres": 1})
    },
    "speed_m_s is missing": lambda f: {"condition": condition(f, speed_m_s=None)},
    "sum to 0.9": lambda f: {"condition": [condition(f, name=n, time_fraction=0.45) for n in "ab"]},
    "each needs a time_fraction": lambda f: {"condition": [condition(f, name=n) for n in "ab"]},
    "'deck' is used more than once": lambda f: {"detail": [detail(), detail()]},
    "Did you mean 'iacs-rec34-rev": lambda f: {"climate": {"scatter": "iacs-rec34"}},
    "twice": lambda f: {"climate": small_climate(f, headings_deg=[0, 180, 360])},
    "needs 2 values": lambda f: {"climate": small_climate(f, heading_weights=[1, 2, 3])},
    "do not cover": lambda f: {
        "condition": condition(f, transfer={"stress": transfer_file(f, headings=[180])})
    },
    "rigid reference": lambda f: {"assessment": "nonlinear-springing"},
    "no method of the linear-springing": lambda f: {
        "assessment": "linear-springing",
        "method": "head-sea",
    },
    "past the limit": lambda f: {"simulation": {"duration_s": 1e15}},
    "needs natural_frequency_hz and damping_ratio": lambda f: {
        "condition": WHIPPING_SHIP | {"damping_ratio": None}
    },
    "no built-in corrosive twin": lambda f: {"detail": detail(curve="abs:D", corrosive_fraction=1)},
    "records.csv, line 3.*outside the scatter diagram.*nearest is Hs 6 m": lambda f: with_records(
        f, "4,9,180,good.csv", "8,9,180,good.csv"
    ),
    "the climate's period is tz_s": lambda f: with_records(
        f, "4,9,180,good.csv", header="hs_m,tp_s,heading_deg,file"
    ),
    "records.csv, line 2.*gone.csv": lambda f: with_records(f, "4,9,180,gone.csv"),
    "other.csv.*'stress'": lambda f: with_records(f, "4,9,180,other.csv"),
    "nan.csv, line 4": lambda f: with_records(f, "4,9,180,nan.csv"),
    "repeats": lambda f: with_records(f, "4,9,180,good.csv", "4,9,180,good.csv"),
}


@pytest.mark.parametrize("words", FAULTS)
@pytest.mark.parametrize("job", ["run", "check"])
def test_bad_input_gives_status_2_and_its_cause(tmp_path, job, words):
    done = cli(job, scenario(tmp_path, **FAULTS[words](tmp_path)))
    assert done.exit_code == 2
    assert re.search(words, done.stderr), done.stderr
    assert not done.stdout
    assert not list(tmp_path.rglob("results.json"))


def test_check_lists_all_problems_at_once(tmp_path):
    keys = with_records(tmp_path, "4,9,180,nan.csv", "2,9,180,other.csv")
    details = [detail(thicknes_mm=30), detail(name="b", curve="abs:Z")]
    done = cli("check", scenario(tmp_path, detail=details, estimator="dirlk", **keys))
    assert done.stderr.count("Error:") == 5
    for words in ("'thickness_mm'", "abs:Z", "'dirlik'", "nan.csv", "other.csv"):
        assert words in done.stderr
    details = [detail(scf="high"), detail(name="b", curve=None), detail(name="c", stress={"x": 1})]
    done = cli(
        "check", scenario(tmp_path, detail=details, design_life_years=None, design_life_year=9)
    )
    assert done.stderr.count("Error:") == 4
    assert cli("check", scenario(tmp_path)).exit_code == 0


def test_a_speed_that_contradicts_the_file(tmp_path, reference):
    transfer = {"stress": str(reference / "data/transfer/Mys5.rao")}
    with pytest.raises(tf.InputError, match="speed_m_s is 5 in the file of stress, but 8"):
        deck(tmp_path, condition=condition(tmp_path, transfer=transfer, speed_m_s=8))


def test_what_is_not_used_is_warned_of(tmp_path):
    assert warned(
        tf.run(scenario(tmp_path, detail=detail(rule_damage=1))), "rule_damage is not used"
    )
    keys = with_records(tmp_path, "4,9,180,good.csv,20", header="hs_m,tz_s,heading_deg,file,strt_s")
    assert warned(tf.run(scenario(tmp_path, **keys)), "Did you mean 'start_s'")


SLIPS = {
    "check that it is in mm": lambda f: {"detail": detail(thickness_mm=0.028)},
    "samples to a period": lambda f: {
        "assessment": "time-domain",
        "condition": condition(f, natural_frequency_hz=3.4),
    },
    "adds nothing": lambda f: {
        "assessment": "time-domain",
        "detail": detail(stress={"vbm": 2e-8}),
        "condition": WHIPPING_SHIP | {"whipping": WEDGE | {"onset_m": 90}},
    },
    "not the stern": lambda f: {
        "condition": WHIPPING_SHIP | {"whipping": WEDGE | {"origin_x_m": 175}},
        "detail": detail(stress={"vbm": 2e-8}),
    },
    "reach the hull's lowest bending mode": lambda f: {
        "assessment": "nonlinear-springing",
        "condition": condition(f, natural_frequency_hz=3.4),
    },
    "whipping acts on the channel 'vbm'": lambda f: {
        "assessment": "nonlinear-springing",
        "condition": condition(f, **WHIPPING_SHIP),
    },
    "damping_ratio is not used": lambda f: {"condition": condition(f, damping_ratio=0.02)},
    "already used": lambda f: with_records(f, "4,9,180,good.csv", "2,9,180,good.csv"),
    "not swapped": lambda f: with_records(
        f,
        f"4,9,180,good.csv,{record_file(f, 'big.csv', stress=sine(25))}",
        header="hs_m,tz_s,heading_deg,file,rigid_file",
    ),
    "has no unit in another": lambda f: {
        "condition": condition(f, rigid_transfer={"stress": transfer_file(f, unit="kPa")})
    },
    "falls towards the weld toe": lambda f: {
        "detail": detail(
            thickness_mm=20,
            hot_spot=[{"distance_mm": mm, "stress": {"stress": mm / 20}} for mm in (10, 30)],
        )
    },
    "show no vibration": lambda f: with_records(f, "4,9,180,good.csv"),
    "with no f_SC": lambda f: with_records(f, "4,9,180,good.csv") | {"assessment": "time-domain"},
}


@pytest.mark.parametrize("words", SLIPS)
def test_a_likely_slip_is_warned_of(tmp_path, words):
    assert warned(tf.run(scenario(tmp_path, **SLIPS[words](tmp_path))), words)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp949"])
@pytest.mark.parametrize(
    "written",
    [
        r'"new/t\u0061ble.csv"',
        r'"new\table.csv"',
        r'"new\\table.csv"',
        r"'New\TABLE.csv'",
        r'".\new\table.csv"',
    ],
)
def test_a_scenario_saved_on_windows(tmp_path, encoding, written):
    path = scenario(tmp_path)
    expected = tf.run(path)["details"]["deck"]["damage"]
    (tmp_path / "new").mkdir()
    (tmp_path / "stress.csv").rename(tmp_path / "new/table.csv")
    text = path.read_text("utf-8").replace('"stress.csv"', written).replace('"deck"', '"상갑판"')
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert tf.run(path)["details"]["상갑판"]["damage"] == expected


def test_an_escaped_backslash_stays_single(tmp_path):
    with collect_warnings():
        assert load_model(scenario(tmp_path, title="a\\b.csv")).title == "a\\b.csv"


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 2**32))
def test_a_garbled_scenario_gives_a_model_or_an_input_error(tmp_path, seed):
    random, path = np.random.default_rng(seed), scenario(tmp_path)
    tokens = re.findall(r'"[^"]*"|[\d.]+|\w+|\s+|.', path.read_text("utf-8"))
    values = [
        "0",
        "-1",
        "1e308",
        "nan",
        "inf",
        '""',
        "[]",
        "{}",
        "true",
        "[1]",
        '"none"',
        "2020-01-01",
        "",
    ]
    tokens[random.choice([i for i, t in enumerate(tokens) if t.strip(" ={},\n")])] = random.choice(
        values
    )
    path.write_text("".join(tokens[: None if seed % 5 else random.integers(len(tokens))]), "utf-8")
    with collect_warnings(), contextlib.suppress(tf.InputError):
        assert load_model(path).details


ONE_BAD_KEY = {
    "speed_m_s": lambda f: {"condition": condition(f, speed_m_s=-5.0)},
    "transfer": lambda f: {"condition": condition(f, transfer="stress.csv")},
    "scatter": lambda f: {"climate": {"scatter": 7}},
    "thickness_mm": lambda f: {"detail": detail(thickness_mm="30", thickness_exponent=0.2)},
    "stress": lambda f: {"detail": detail(stress={"stress": "1"})},
}


@pytest.mark.parametrize("key", ONE_BAD_KEY)
def test_one_bad_key_gives_one_error(tmp_path, key):
    with pytest.raises(tf.InputError, match=f"\\.{key}: ") as raised:
        tf.run(scenario(tmp_path, **ONE_BAD_KEY[key](tmp_path)))
    assert len(raised.value.problems) == 1


def test_a_bad_key_hides_no_error_of_another_detail(tmp_path):
    details = [detail(thickness_mm=-1.0), detail(name="b", thickness_exponent=0.2)]
    with pytest.raises(tf.InputError, match=r"(?s)greater than 0.*detail\[b\].*needs thickness_mm"):
        tf.run(scenario(tmp_path, detail=details))
