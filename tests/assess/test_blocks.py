"""Details are assessed in blocks, and no detail's result may depend on its neighbours there."""

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tdfatigue.scenario import detail_arrays
from tests.builders import CUBIC, FEW_OMEGA, bump, flat, scenario, transfer_file, two_conditions


def mixed_details(assessment):
    generator, details = np.random.default_rng(5), []
    for number in range(9):
        weights = dict(zip("ab", generator.uniform(-0.8, 0.8, 2).tolist(), strict=True))
        stress = [
            {"stress": weights},
            {"stress": {"a": weights["a"]}, "weld_improvement_factor": 2},
            {"principal": {"normal": weights, "parallel": {"a": 0.2}, "shear": {"b": 0.3}}},
        ][number % 3]
        curve = ["abs:D", CUBIC, "abs:F2", "abs:E"][number % 4]
        details.append({"name": f"spot {number}", "curve": curve, "thickness_mm": 15 + 3 * number})
        details[-1] |= stress | {"design_fatigue_factor": 1 + number % 2}
        if assessment == "fpso":
            static_mpa = {"laden": 40 * number, "light": -100}
            details[-1] |= {"steel": "HT32", "static_stress_mpa": static_mpa}
    return details


@pytest.mark.parametrize(
    "assessment", ["spectral", "linear-springing", "nonlinear-springing", "time-domain", "fpso"]
)
def test_the_size_of_a_block_changes_no_result(assessment, tmp_path, monkeypatch):
    transfer = {
        "a": transfer_file(tmp_path, "a", bump, FEW_OMEGA),
        "b": transfer_file(tmp_path, "b", flat, FEW_OMEGA),
    }
    keys = {"condition": two_conditions(tmp_path, transfer=transfer, low_pass_hz=0.3)}
    if assessment == "fpso":
        keys["offloading"] = {"cycles": 600, "between": ["laden", "light"]}
    path = scenario(tmp_path, assessment=assessment, detail=mixed_details(assessment), **keys)
    together = tf.run(path)
    monkeypatch.setattr(detail_arrays, "_MOST_DETAILS_IN_A_BLOCK", 1)
    apart = tf.run(path)

    assert together["doubts"] == apart["doubts"]
    assert set(together["warnings"]) == set(apart["warnings"])
    for name in ("details", "conditions", "sea_states"):
        pd.testing.assert_frame_equal(
            together.table(name), apart.table(name), rtol=1e-9, atol=1e-12
        )
