"""No value of a numeric key gives a traceback, or a pass that the input does not support."""

import math
import re
import tomllib
import warnings
from dataclasses import replace

import numpy as np
import pytest

import tdfatigue as tf
from tdfatigue.response.hull import ScreeningHull
from tdfatigue.results.tables import table, table_names
from tests.builders import (
    FEW_OMEGA,
    HULL,
    WEDGE,
    condition,
    detail,
    scenario,
    sine,
    small_transfer,
    tables_of_keys,
    text_file,
    toml,
    transfer_file,
)

VALUES = (0, -1, 1e308, math.nan)
SHORT = {"duration_s": 300, "time_step_s": 0.2, "components": 200, "realisations": 2, "seed": 1}
OMEGA = np.linspace(0.1, 2.5, 49)
CURVE = {"log_a": 12.1, "m": 3, "m2": 5, "knee_cycles": 1e7}


def seas(folder, **more):
    return {"sea_states": text_file(folder, "seas.csv", "hs_m,tz_s", "4,8"), **more}


def head_seas(folder, **more):
    return seas(folder, headings_deg=[180], **more)


def small_condition(folder, **keys):
    return condition(folder, transfer=small_transfer(folder), **keys)


def climates(folder):
    second = {"second_shape": 2, "second_energy_share": 0.3, "second_period_ratio": 0.5}
    swell = {"hs_m": 2, "spreading": 4, "spectrum": {"name": "gaussian", "relative_width": 0.1}}
    legs = [
        {
            "spectrum": {"name": "jonswap", "gamma": 2},
            "swell": swell | {"tp_s": 13, "offset_deg": 30},
        },
        {
            "spectrum": {"name": "ochi-hubble", "shape": 1.5, **second},
            "swell": swell | {"tz_s": 12, "heading_deg": 90},
        },
        {"swell": swell | {"tm01_s": 12, "heading_deg": 90}},
        {"swell": swell | {"t0m1_s": 12, "heading_deg": 90}},
    ]
    return {
        "at_sea_fraction": 0.85,
        "design_speed_m_s": 7,
        "design_fatigue_factor": 2,
        "climate": seas(
            folder,
            spreading=2,
            hs_factor=1.1,
            headings_deg=[150, 180],
            heading_weights=[1, 2],
            rosette=[{"above_hs_m": 3, "heading_weights": [2, 1]}],
            route=[leg | {"time_fraction": 0.25} for leg in legs],
        ),
    }


def details(folder):
    files = {name: transfer_file(folder, name, omega=FEW_OMEGA) for name in "ab"}
    files["a"] |= {"wave_reference_m": [10, 0]}
    beam = {"span_m": 4, "spacing_m": 0.8, "section_modulus_cm3": 800, "toe_m": 0.1, "scf": 1.1}
    strength = {
        "scf": 1.2,
        "thickness_mm": 30,
        "thickness_exponent": 0.2,
        "material_factor": 0.95,
        "design_fatigue_factor": 2,
        "weibull_shape": 1,
    }
    read_outs = [{"distance_mm": mm, "stress": {"a": 1}} for mm in (15, 45)]
    return {
        "rules": "abs",
        "climate": head_seas(folder),
        "cuts": {"girder": {"a": 40, "b": 60}},
        "condition": [condition(folder, transfer=files, water_depth_m=80, time_fraction=1)],
        "detail": [
            detail(
                stress={"girder": 1},
                x_m=50,
                section_modulus_m3={"b": 1e-6},
                hot_spot=read_outs,
                stiffener=beam | {"pressure": {"a": -0.001}},
                curve=CURVE,
                corrosive_curve={"log_a": 11.7, "m": 3},
                corrosive_fraction=0.5,
                mean_stress_mpa=20,
                **strength,
            )
        ],
    }


def principal(folder):
    stresses = {"normal": {"stress": 2}, "parallel": {"stress": 2}, "shear": {"stress": 1}}
    more = {"stress": None, "mean_stress_factor": 0.9, "weld_improvement_factor": 1.5}
    return {
        "rules": "irs",
        "climate": head_seas(folder),
        "detail": [
            detail(principal=stresses, parallel_curve=CURVE, **more),
            detail(name="fixed", stress=None, principal=stresses | {"direction_deg": 20}),
        ],
    }


def local_loads(folder):
    cargo = {"density_kg_m3": 900, "centre_m": [5, 2, 5], "top_m": [5, 2, 20], "point_m": [5, 9, 0]}
    laden = {
        "name": "laden",
        "speed_m_s": 6,
        "hull": HULL,
        "heavy_weather": [{"above_hs_m": 3, "speed_m_s": 4}],
        "sea_pressure": {"side": {"x_m": 10, "depth_m": 3, "wetting": "factor"}},
        "tank_pressure": {"tank": cargo | {"full": {"length_m": 30, "breadth_m": 20}}},
        "bulk_pressure": {"ore": cargo | {"normal": [0.1, -1, 0.5], "repose_deg": 30}},
        "container_force": {
            "box": {"mass_kg": 3e4, "centre_m": [50, 9, 30], "direction": "vertical"}
        },
    }
    stress = {"vbm": 5e-8, "side": 3000, "tank": 3000, "ore": 3000, "box": 1e-3}
    return {"climate": head_seas(folder), "condition": [laden], "detail": [detail(stress=stress)]}


def linear_springing(folder):
    mode = {"natural_frequency_hz": 0.45, "damping_ratio": 0.02, "low_pass_hz": 0.4}
    files = {"stress": transfer_file(folder, omega=OMEGA)}
    return {
        "assessment": "linear-springing",
        "method": "comparative",
        "climate": head_seas(folder),
        "condition": [condition(folder, transfer=files, amplify=["stress"], **mode)],
        "detail": [detail(rule_damage=5)],
    }


def whipping(folder):
    wedge = WEDGE | {"ship_length_m": 350, "origin_x_m": 1}
    mode = {"natural_frequency_hz": 0.45, "damping_ratio": 0.02}
    return {
        "assessment": "nonlinear-springing",
        "climate": head_seas(folder),
        "simulation": SHORT | {"cumulative_contribution": 0.5},
        "condition": [{"name": "laden", "speed_m_s": 8, "hull": HULL, "whipping": wedge, **mode}],
        "detail": [detail(stress={"vbm": 5e-8})],
    }


def time_domain(folder):
    more = {"gate_mpa": 1, "target_precision": 0.9, "most_realisations": 3}
    corrections = {"method": "goodman", "strength_mpa": 900}, {"method": "walker", "exponent": 0.6}
    return {
        "assessment": "time-domain",
        "climate": head_seas(folder),
        "simulation": SHORT | more,
        "detail": [
            detail(name=one["method"], scf=2, mean_stress_mpa=20, mean_stress_correction=one)
            for one in corrections
        ],
    }


def imported(folder):
    text_file(folder, "run.csv", "stress [MPa]", *map(str, sine(2, 2, 100, 0.02)))
    text_file(folder, "records.csv", "hs_m,tz_s,heading_deg,file", "4,8,180,run.csv")
    reading = {
        "file": "records.csv",
        "time_step_s": 0.02,
        "froude_scale": 25,
        "density_ratio": 1.025,
    }
    return {
        "assessment": "time-domain",
        "climate": head_seas(folder),
        "condition": [{"name": "laden", "records": reading, "low_pass_hz": 0.4}],
    }


def measured(folder):
    text_file(folder, "strain.csv", "stress [µm/m]", *map(str, sine(300, 8, 200, 0.1)))
    text_file(folder, "records.csv", "hs_m,tz_s,heading_deg,file", "4,8,180,strain.csv")
    waves = text_file(folder, "buoy.csv", "hs_m,tz_s,direction", "4,8,270")
    reading = {"file": "records.csv", "time_step_s": 0.1, "youngs_modulus_gpa": 206}
    return {
        "assessment": "time-domain",
        "climate": {"sea_states": {"file": waves, "directions": "coming-from", "course_deg": 270}},
        "condition": [{"name": "laden", "records": reading, "low_pass_hz": 0.4}],
    }


def fpso(folder):
    slow = {"stress": {"standard_deviation": 5, "period_s": 90}}
    on_site = [
        small_condition(
            folder, name=name, time_fraction=0.5, speed_m_s=0, static={"stress": static}
        )
        for name, static in (("full", 200), ("ballast", -200))
    ]
    on_site[0]["low_frequency"] = slow
    given = {"static_stress_mpa": {"full": 400}, "wave_range_mpa": {"ballast": 150}}
    past = {"name": "tanker", "years": 0.1, "at_sea_fraction": 0.85, "climate": head_seas(folder)}
    return {
        "assessment": "fpso",
        "rules": "bki",
        "design_life_years": 0.002,
        "design_fatigue_factor": 1000,
        "climate": head_seas(folder),
        "simulation": SHORT | {"duration_s": 3600, "time_step_s": 0.5, "realisations": 1},
        "offloading": {
            "cycles": 2,
            "between": ["full", "ballast"],
            "plasticity_factor": 1.2,
            "curve": {"log_a": 10.5, "m": 2.4},
        },
        "lifetime": {"seeds": 1},
        "phase": [past | {"condition": [small_condition(folder)]}],
        "condition": on_site,
        "detail": [detail(scf=2, weibull_shape=1, **given)],
    }


def screened_plane_stress(folder):
    stresses = {"xx": {"stress": 1}, "yy": {"stress": 0.5}, "xy": {"stress": 0.3}}
    keys = {"stress": None, "plane_stress": stresses, "weld_direction_deg": 80, "scf": 2}
    return {
        "assessment": "time-domain",
        "climate": head_seas(folder),
        "simulation": SHORT | {"counted_details": 1},
        "detail": [detail(name="worst", scf=3), detail(**keys)],
    }


FAILING_SHIPS = [
    *(climates, details, principal, local_loads, screened_plane_stress),
    *(linear_springing, whipping, time_domain, imported, measured, fpso),
]


def numbers_in(value, path=()):
    if isinstance(value, dict | list):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers_in(item, (*path, step))
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield path


def whole(folder, ship):
    defaults = {"design_life_years": 20, "detail": [detail(scf=2)]}
    found = defaults | ship(folder)
    return found if "condition" in found else found | {"condition": [small_condition(folder)]}


def with_value(given, path, value):
    # The ships share their inner tables, which a deep copy would leave shared.
    changed = inner = tomllib.loads(f"all = {toml(given)}")["all"]
    for step in path[:-1]:
        inner = inner[step]
    inner[path[-1]] = value
    return changed


def verdict_or_refusal(folder, given):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            results = tf.run(scenario(folder, **given), workers=1)
    except tf.InputError:
        return "refused"
    for name in table_names(results):
        table(results, name)
    return results["verdict"]


@pytest.fixture
def coarse_hull(monkeypatch):
    """The screening hull's RAOs are worked out in full, but only a tenth of their points kept."""
    in_full = ScreeningHull.channels

    def thinned(rao):
        axes = {"omega_rad_s": rao.omega_rad_s[::5], "heading_deg": rao.heading_deg[::2]}
        return replace(rao, values=rao.values[::2, ::5], **axes)

    def channels(hull):
        return {name: thinned(rao) for name, rao in in_full(hull).items()}

    monkeypatch.setattr(ScreeningHull, "channels", channels)


@pytest.mark.parametrize("ship", FAILING_SHIPS)
def test_no_number_breaks_a_run_or_passes_a_failing_ship(tmp_path, ship, coarse_hull):
    given = whole(tmp_path, ship)
    assert verdict_or_refusal(tmp_path, given) == "fail"
    passed = [
        (path, value)
        for path in numbers_in(given)
        for value in VALUES
        if verdict_or_refusal(tmp_path, with_value(given, path, value)) == "pass"
    ]
    assert passed == []


def test_every_numeric_key_is_tried(tmp_path):
    paths = [path for ship in FAILING_SHIPS for path in numbers_in(whole(tmp_path, ship))]
    numeric = {
        name
        for table in tables_of_keys()
        for name, field in table.model_fields.items()
        if re.search(r"\b(float|int)\b", str(field.annotation))
    }
    # These only choose from a file, or mark its gaps.
    untried = {"mode", "section_x_m", "columns", "missing_values", "real_values"}
    assert numeric - {step for path in paths for step in path} == untried
