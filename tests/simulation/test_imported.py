import numpy as np
import pytest

import tdfatigue as tf
from tests.builders import condition, detail, one_sea, record_file, scenario, text_file


def test_every_detail_of_an_imported_record_gets_its_own_stress(tmp_path):
    """Details are formed in batches. On one slope, damage goes with the cube of the weight."""
    stress = np.random.default_rng(0).normal(0, 30, 20_000)
    name = record_file(tmp_path, "run.h5", 0.1, stress=stress)
    rows = text_file(tmp_path, "records.csv", "hs_m,tz_s,heading_deg,file", f"4,8,180,{name}")
    weights = np.arange(1, 61)
    keys = {
        "assessment": "time-domain",
        "climate": one_sea(tmp_path),
        "condition": condition(tmp_path, transfer=None, records=rows),
        "detail": [
            detail(name=str(n), stress={"stress": n}, curve={"log_a": 12, "m": 3})
            for n in weights.tolist()
        ],
    }
    found = tf.run(scenario(tmp_path, **keys))["details"]
    damage = np.array([found[str(n)]["damage"] for n in weights])
    assert damage[0] > 0 and damage / damage[0] == pytest.approx(weights**3)
