"""The grid error and its doubts, on real ships. docs/validation.md has the whole table."""

import pytest

import tdfatigue as tf
from tests.builders import detail, scenario
from validation import thinning

pytestmark = pytest.mark.usefixtures("reference")


@pytest.mark.parametrize("name", [*thinning.MOMENTS, "transfer/Mys5", "transfer/FZs3"])
def test_the_rules_step_is_within_its_estimate_and_raises_no_doubt(name):
    for trial in thinning.frequency_trials(name, 0.1):
        assert abs(trial.error) < min(0.015, trial.estimate)
        assert not trial.withheld


def test_roll_at_the_rules_step_is_withheld_at_every_offset():
    assert all(trial.withheld for trial in thinning.frequency_trials(*thinning.ROLL, 0.1))


def test_a_cut_band_is_within_its_estimate_or_withheld():
    trials = thinning.band_trials("ships/G03_my_10")
    assert not any(trial.missed for trial in trials)
    assert [trial.withheld for trial in trials if abs(trial.error) < 0.04] == [False] * 5


@pytest.mark.parametrize("name", thinning.SHIPS)
def test_a_sound_solver_file_gets_a_verdict(tmp_path, reference, name):
    file = reference / f"data/{name}.rao"
    weight = 20 / abs(tf.read_transfer(file).values).max()
    keys = {"rules": "abs", "climate": {"scatter": "abs-north-atlantic"}}
    keys["condition"] = {"name": "laden", "transfer": {"load": str(file)}}
    details = [detail(name=str(f), curve="abs:D", stress={"load": f * weight}) for f in (0.3, 5)]
    results = tf.run(scenario(tmp_path, detail=details, **keys))
    assert [found["verdict"] for found in results["details"].values()] == ["fail", "pass"]
