import numpy as np
import pytest

import tdfatigue as tf
from tests.builders import (
    YEAR_S,
    bump,
    condition,
    deck,
    detail,
    one_sea,
    record_file,
    scenario,
    sine,
    text_file,
    transfer_file,
)


def uniaxial(angle_deg, channel="stress"):
    cosine, sine = np.cos(np.radians(angle_deg)).item(), np.sin(np.radians(angle_deg)).item()
    weights = {"normal": cosine**2, "parallel": sine**2, "shear": sine * cosine}
    return {name: {channel: weight} for name, weight in weights.items()}


def principal(stresses, **keys):
    return detail(stress=None, principal=stresses, **keys)


@pytest.mark.parametrize("assessment", ["spectral", "time-domain"])
@pytest.mark.parametrize(
    ("angle_deg", "reading"), [(-22, "normal"), (59, "normal"), (61, "parallel"), (100, "parallel")]
)
def test_a_uniaxial_stress_does_its_damage_at_any_angle(tmp_path, assessment, angle_deg, reading):
    details = [principal(uniaxial(angle_deg)), detail(name="plain")]
    keys = {"assessment": assessment, "climate": one_sea(tmp_path), "detail": details}
    found = tf.run(scenario(tmp_path, **keys))["details"]
    assert found["deck"]["damage"] == pytest.approx(found["plain"]["damage"], rel=1e-4)
    assert found["deck"]["reading"] == reading
    assert found["deck"]["principal_direction_deg"] == pytest.approx(angle_deg, abs=0.2)


def test_stress_along_the_weld_goes_on_the_parallel_curve(tmp_path):
    """At 70 deg, 97 % of the stress still acts in the direction of 60 deg."""
    stronger = {"log_a": 12.5, "m": 3}
    plain = deck(tmp_path)["damage"]
    found = deck(tmp_path, detail=principal(uniaxial(70), parallel_curve=stronger))
    across = plain * np.cos(np.radians(10)) ** 6
    assert found["reading_damages"] == pytest.approx(
        {"normal": across, "parallel": plain / 10**0.5}
    )
    assert found["damage"] == pytest.approx(across)


def test_a_given_direction_holds_for_everything(tmp_path):
    found = deck(tmp_path, detail=principal(uniaxial(90) | {"direction_deg": 45}))
    assert found["damage"] == pytest.approx(deck(tmp_path)["damage"] / 8)


@pytest.mark.parametrize("assessment", ["spectral", "time-domain"])
def test_shear_that_changes_sign_with_the_heading_counts_on_both_sides(tmp_path, assessment):
    """Equal normal and shear stress have the golden ratio as their principal stress."""
    files = {
        "stress": transfer_file(tmp_path),
        "odd": transfer_file(tmp_path, "odd", bump, symmetry="odd"),
    }
    seas = text_file(tmp_path, "seas.csv", "hs_m,tz_s,heading_deg", "4,8,120", "4,8,240")
    stresses = {"normal": {"stress": 1}, "parallel": {}, "shear": {"odd": 1}}
    details = [principal(stresses), detail(name="plain", scf=(1 + 5**0.5) / 2)]
    keys = {"climate": {"sea_states": seas, "spreading": "none"}, "detail": details}
    path = scenario(
        tmp_path, assessment=assessment, condition=condition(tmp_path, transfer=files), **keys
    )
    found = tf.run(path)["details"]
    assert found["deck"]["damage"] == pytest.approx(found["plain"]["damage"], rel=1e-4)


def test_each_imported_record_is_counted_in_its_own_worst_direction(tmp_path):
    rows = []
    for heading, angle_deg in ((150, 37), (210, -50)):
        parts = {
            name: weights["stress"] * sine(20) for name, weights in uniaxial(angle_deg).items()
        }
        rows.append(f"4,8,{heading},{record_file(tmp_path, f'{heading}.h5', **parts)}")
    records = text_file(tmp_path, "records.csv", "hs_m,tz_s,heading_deg,file", *rows)
    seas = text_file(tmp_path, "seas.csv", "hs_m,tz_s,heading_deg", "4,8,150", "4,8,210")
    found = deck(
        tmp_path,
        assessment="time-domain",
        climate={"sea_states": seas},
        condition={"name": "laden", "records": records},
        detail=principal({name: {name: 1} for name in ("normal", "parallel", "shear")}),
    )
    assert found["damage"] == pytest.approx(0.85 * 2 * YEAR_S * 40**3 / 1e12, rel=1e-4)


def test_a_static_range_has_its_own_principal_direction(tmp_path):
    """The waves stress the weld along its normal, and the cargo shears it."""
    files = {
        "stress": transfer_file(tmp_path),
        "cargo": transfer_file(tmp_path, "cargo", lambda w, h: 0 * w),
    }
    conditions = [
        condition(
            tmp_path,
            name=name,
            time_fraction=0.5,
            transfer=files,
            static={"stress": 0, "cargo": mpa},
        )
        for name, mpa in (("full", 300), ("ballast", -100))
    ]
    stresses = {"normal": {"stress": 1}, "parallel": {}, "shear": {"cargo": 1}}
    found = deck(
        tmp_path,
        assessment="fpso",
        offloading={"cycles": 1200, "between": ["full", "ballast"]},
        condition=conditions,
        detail=principal(stresses, steel="mild"),
    )
    assert (found["principal_direction_deg"], found["static_range_mpa"]) == (0, pytest.approx(400))
