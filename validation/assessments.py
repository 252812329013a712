"""Whole assessments against an independent calculation, and against each other."""

import json
import math
from collections.abc import Iterator
from functools import reduce
from operator import getitem
from pathlib import Path

import tdfatigue as tf
from validation.inputs import case_keys, reference_path, run_keys
from validation.table import Row, between, relative

_CASES = ("abs-spectral", "kr-linear", "kr-imported", "kr-synthesised", "whole-scatter", "fpso")
_INDEPENDENT = "independent calculation"


def reference_cases() -> Iterator[Row]:
    for case in _CASES:
        folder = reference_path(f"cases/{case}")
        results = tf.run(folder / "scenario.toml")
        expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
        trials = []
        for key, entry in expected.items():
            found = reduce(getitem, key.split("."), results)
            wanted, tolerance = entry["value"], entry["relative_tolerance"]
            name = f"Case {case}, worst of {len(expected)} keys: {key.rpartition('.')[2]}"
            used = abs(found / wanted - 1) / tolerance
            trials.append((used, relative(name, found, wanted, _INDEPENDENT, tolerance)))
        yield max(trials, key=lambda trial: trial[0])[1]


def direct_method_bias() -> Iterator[Row]:
    keys = case_keys("whole-scatter")
    # A cut-off asks for KR's shortcut. This one lies above all of this rigid ship's response.
    keys["condition"][0]["low_pass_hz"] = 2.0
    # KR ranks and scales by narrow-band damage, where the case's own rules would use Wirsching's.
    keys["estimator"] = "narrow-band"
    found = run_keys(keys)["details"]["deck"]
    for method, name, reference in (
        ("direct", "KR direct method", 1.20),
        ("direct_recorded", "KR direct method with the recorded f_SC", 1.02),
    ):
        ratio = found["shortcut"][f"damage_{method}"] / found["damage"]
        # 5 % is what the case kr-synthesised allows a damage counted in the dominant sea states.
        yield relative(f"{name} / every sea state counted", ratio, reference, _INDEPENDENT, 0.05)


def container_ship() -> Iterator[Row]:
    results = tf.run(Path(__file__).parents[1] / "scenarios/container-ship/scenario.toml")
    found = results["details"]["deck butt weld"]["conditions"]["laden"]["f_spr2"]
    # The reference has one decimal, which is 4 %, and 2 % more is allowed for sampling.
    yield relative("Scenario container-ship: f_SPR2 of the deck", found, 1.2, _INDEPENDENT, 0.06)


def lifetime_count() -> Iterator[Row]:
    keys, lives = case_keys("fpso"), 3
    keys["detail"][0]["static_stress_mpa"] = {"full": 0, "ballast": 0}
    keys |= {
        "method": "time-domain",
        "lifetime": {"seeds": lives},
        "simulation": {"time_step_s": 0.1, "realisations": 2},
    }
    found = run_keys(keys)["details"]["deck"]
    life, by_sea_state = found["lifetime"], found["high_cycle_damage"]
    # Each life draws as many records as the assessment does, and then its own weather.
    record_error = (found["high_cycle_interval"][1] / by_sea_state - 1) / 1.96
    life_error = max(record_error, life["standard_deviation"] / life["damage"]) / math.sqrt(lives)
    yield relative(
        "FPSO with no static range: damage of a life counted as one history",
        life["damage"],
        by_sea_state,
        "time-domain assessment of case fpso; 3 standard errors",
        3 * math.hypot(record_error, life_error),
    )
    # Of a record's 1,000 or so Rayleigh cycles, the largest does 1 % (m = 3) to 4 % (m = 5).
    spanning = life["spanning_damage"] / life["damage"]
    yield between(
        "The same: damage added by joining the records, % "
        f"(cycles that span sea states do {100 * spanning:.1f} % of the damage)",
        100 * (life["damage"] / life["separate_records_damage"] - 1),
        0,
        "the records counted apart; at most each record's largest cycle",
        0,
        4,
    )
