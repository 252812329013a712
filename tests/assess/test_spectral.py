import math

import numpy as np
import pytest

import tdfatigue as tf
from tests.builders import (
    YEAR_S,
    bump,
    condition,
    deck,
    detail,
    flat,
    one_sea,
    scenario,
    small_climate,
    text_file,
    transfer_file,
    two_conditions,
    warned,
)

OMEGA = np.linspace(0.1, 2.5, 20_000)


def by_hand(systems, speed_m_s=5, cutoff_hz=np.inf):
    """Narrow-band damage in 20 years at sea, for wave systems of (gain, density, heading)."""
    m0 = m2 = 0
    for gain, density, heading in systems:
        met = abs(OMEGA - OMEGA**2 * speed_m_s / 9.81 * np.cos(np.radians(heading)))
        stress = gain**2 * density * (met < 2 * np.pi * cutoff_hz)
        m0, m2 = m0 + np.trapezoid(stress, OMEGA), m2 + np.trapezoid(stress * met**2, OMEGA)
    return 20 * YEAR_S * (m2 / m0) ** 0.5 / (2 * np.pi) * (8 * m0) ** 1.5 * math.gamma(2.5) / 1e12


def pierson_moskowitz(hs_m, tz_s):
    rate = 2 * np.pi / tz_s
    return hs_m**2 / (4 * np.pi) * rate**4 * OMEGA**-5 * np.exp(-((rate / OMEGA) ** 4) / np.pi)


@pytest.fixture
def level(tmp_path):
    return condition(tmp_path, transfer={"stress": transfer_file(tmp_path, shape=flat)})


def test_one_short_crested_sea_state_in_following_seas(tmp_path, level):
    found = deck(tmp_path, climate=one_sea(tmp_path, heading_deg=0, spreading=2), condition=level)
    shares = {0: 1 / 3, 30: 1 / 2, 60: 1 / 6}
    damage = 0.85 * by_hand([(10, s * pierson_moskowitz(4, 8), h) for h, s in shares.items()])
    assert found["damage"] == pytest.approx(damage, rel=1e-4)
    assert found["life_years"] == pytest.approx(20 / damage, rel=1e-4)


@pytest.mark.parametrize("direction", [{"heading_deg": 90}, {"offset_deg": -90}])
def test_swell_from_another_direction(tmp_path, level, direction):
    swell = {
        "hs_m": 2,
        "tz_s": 12,
        "spectrum": "pierson-moskowitz",
        "spreading": "none",
        **direction,
    }
    found = deck(tmp_path, climate=one_sea(tmp_path, swell=swell), condition=level)
    systems = [(10, pierson_moskowitz(4, 8), 180), (10, pierson_moskowitz(2, 12), 90)]
    assert found["damage"] == pytest.approx(0.85 * by_hand(systems), rel=1e-4)


def test_rosette_and_speed_that_depend_on_hs(tmp_path, level):
    seas = text_file(tmp_path, "seas.csv", "hs_m,tz_s,probability", "2,7,3", "6,9,1")
    climate = {"sea_states": seas, "spreading": "none", "headings_deg": [90, 180]}
    climate |= {
        "heading_weights": [1, 0],
        "rosette": [{"above_hs_m": 4, "heading_weights": [1, 3]}],
    }
    slower = {"stress": transfer_file(tmp_path, "slow", lambda w, h: 8 + 0 * w)}
    level["heavy_weather"] = [{"above_hs_m": 5, "speed_m_s": 2, "transfer": slower}]
    expected = 0.75 * by_hand([(10, pierson_moskowitz(2, 7), 90)]) + sum(
        share * by_hand([(8, pierson_moskowitz(6, 9), heading)], 2)
        for heading, share in ((90, 1 / 16), (180, 3 / 16))
    )
    found = deck(tmp_path, climate=climate, condition=level, at_sea_fraction=1)
    assert found["damage"] == pytest.approx(expected, rel=1e-4)


def test_routes_and_conditions_add_by_their_fractions(tmp_path):
    legs = [{"scatter": "abs-north-atlantic"}, {"scatter": "iacs-rec34-rev2"}]
    alone = [deck(tmp_path, climate=leg)["damage"] for leg in legs]
    route = [leg | {"time_fraction": share} for leg, share in zip(legs, (0.3, 0.7), strict=True)]
    doubled = {"stress": transfer_file(tmp_path, "light", lambda w, h: 2 * bump(w, h))}
    conditions = [
        condition(tmp_path, time_fraction=0.6),
        condition(tmp_path, name="ballast", time_fraction=0.4, transfer=doubled),
    ]
    found = deck(tmp_path, climate={"route": route}, condition=conditions)
    assert found["damage"] == pytest.approx(np.dot(alone, (0.3, 0.7)) * (0.6 + 0.4 * 8))


def test_a_tabulated_spectrum_in_hertz(tmp_path):
    table = zip(OMEGA[::10] / (2 * np.pi), pierson_moskowitz(1, 10)[::10], strict=True)
    name = text_file(tmp_path, "shape.csv", "frequency_hz,density", *(f"{f},{s}" for f, s in table))
    seas = text_file(tmp_path, "seas.csv", "hs_m,tp_s,heading_deg", "4,12,180")
    spectrum = {"name": "tabulated", "file": name}
    found = deck(tmp_path, climate={"sea_states": seas, "spectrum": spectrum})["damage"]
    assert found == pytest.approx(deck(tmp_path, climate={"sea_states": seas})["damage"], rel=0.005)


@pytest.mark.parametrize(
    ("rules", "keys", "factor"),
    [
        ("abs", {"thickness_mm": 44, "thickness_exponent": 0.2}, 2**0.2),
        (
            "irs",
            {"thickness_mm": 44, "material_factor": 0.9, "mean_stress_factor": 0.8},
            0.72 * 2**0.25,
        ),
        ("abs", {"steel": "HT36"}, 1),
        ("abs", {"steel": "HT36", "parent_material": True}, 0.885),
        ("abs", {"mean_stress_mpa": 0}, 0.85),
        ("abs", {"mean_stress_mpa": -900}, 0.7),
        ("bki", {"mean_stress_mpa": -900}, 1),
        ("kr", {"scf": 1.4}, 1.4),
    ],
)
def test_factors_multiply_the_stress_before_the_curve(tmp_path, rules, keys, factor):
    found = deck(tmp_path, rules=rules, detail=detail(curve="abs:D", **keys))
    scaled = deck(tmp_path, rules=rules, detail=detail(curve="abs:D", stress={"stress": factor}))
    assert found["damage"] == pytest.approx(scaled["damage"])


def test_mean_stress_factor_uses_the_long_term_range(tmp_path):
    found = deck(tmp_path, rules="abs", detail=detail(mean_stress_mpa=-20))
    assert found["factors"]["mean_stress"] == pytest.approx(0.85 - 6 / found["range_1e4_mpa"])


def test_corrosion(tmp_path):
    air, wet = (
        deck(tmp_path, detail=detail(curve=c))["damage"] for c in ("kr:D", "kr:D:corrosive")
    )
    tank = deck(tmp_path, detail=detail(curve="kr:D", corrosive_fraction=0.5))
    assert tank["damage"] == pytest.approx((air + wet) / 2)
    assert deck(tmp_path, detail=detail(curve="irs:D", corrosive_fraction=1))[
        "damage"
    ] == pytest.approx(2 * air)


@pytest.mark.parametrize(
    ("scatter", "life", "credit", "reported_life", "notation"),
    [
        ("abs-north-atlantic", 19, 1, 19, None),
        ("abs-north-atlantic", 33, 1, 33, "SFA (30)"),
        ("abs-north-atlantic", 14, 2, 14, None),
        ("abs-north-atlantic", 16, 2, 32, "SFA (20)"),
        ("abs-worldwide", 39, 1, 39, None),
        ("abs-worldwide", 47, 1, 47, "SFA (45, WWT)"),
    ],
)
def test_weld_improvement_and_notation(tmp_path, scatter, life, credit, reported_life, notation):
    keys = {"rules": "abs", "climate": {"scatter": scatter}, "condition": two_conditions(tmp_path)}
    scf = (deck(tmp_path, **keys)["life_years"] / life) ** (1 / 3)
    found = deck(tmp_path, detail=detail(scf=scf, weld_improvement_factor=credit), **keys)
    assert found["life_years"] == pytest.approx(reported_life)
    assert (found["notation"], found["passes"]) == (notation, reported_life > 20)
    least_life = 15 if credit > 1 else 20
    assert found["stress_factor"] == pytest.approx((life / least_life) ** (1 / 3), rel=1e-4)


def test_coarse_grids_are_warned_of(tmp_path):
    coarse = transfer_file(tmp_path, omega=np.arange(0.3, 0.95, 0.15), headings=range(0, 181, 45))
    path = scenario(
        tmp_path, rules="abs", condition=condition(tmp_path, transfer={"stress": coarse})
    )
    results = tf.run(path)
    for words in (
        "frequency step of 0.15",
        "heading step of 45",
        "runs from 0.3",
        "zero above 0.9",
    ):
        assert warned(results, words), words


def test_linear_springing_cuts_at_an_encounter_frequency(tmp_path, level):
    keys = {"assessment": "linear-springing", "climate": one_sea(tmp_path), "at_sea_fraction": 1}
    found = deck(tmp_path, condition=level | {"natural_frequency_hz": 0.2}, **keys)["conditions"][
        "laden"
    ]
    systems = [(10, pierson_moskowitz(4, 8), 180)]
    assert found["d_l_rgd"] == pytest.approx(by_hand(systems, cutoff_hz=0.18), rel=1e-3)
    assert found["f_spr1"] == pytest.approx(found["d_l_spr"] / found["d_l_rgd"])


def test_linear_springing_without_springing(tmp_path):
    rigid = condition(tmp_path, rigid_transfer={"stress": transfer_file(tmp_path)})
    keys = {"assessment": "linear-springing", "method": "comparative", "condition": rigid}
    found = deck(tmp_path, climate=small_climate(tmp_path), detail=detail(rule_damage=0.5), **keys)
    laden = found["conditions"]["laden"]
    assert laden["f_spr1"] < 0.99
    assert laden["f_spr1_like_for_like"] == pytest.approx(1)
    assert found["damage"] == pytest.approx(0.5 * laden["f_spr1"])
