"""What it costs to add a society, an assessment or a result. All three here are made up.

Each class stands for one new file, and each `setitem` for the one line that lists it.
"""

from dataclasses import dataclass

import numpy as np
import pytest

import tdfatigue as tf
from docs import list_results
from tdfatigue.assess import ASSESSMENTS
from tdfatigue.assess.assessment import Assessment, Basis, ConditionDamage, Damage, SeaStateDamage
from tdfatigue.assess.quantities import quantity
from tdfatigue.assess.screening import screen_all
from tdfatigue.assess.spectral import SpectralAssessment, SpectralDamage
from tdfatigue.constants import Array
from tdfatigue.rules import SOCIETIES, Society, demands
from tests.builders import cli, condition, deck, detail, scenario, two_conditions


class NorthernRegister(Society):
    name = "NR"
    speed_share = 0.5
    estimator = elastic_estimator = "wirsching"
    at_sea_fraction = 0.8
    thickness_exponent = 0.3

    def curves(self):
        yield tf.SNCurve("nr:D", (1e12,), (3,), source="NR Table 5")

    def demands(self, analysis):
        yield demands.two_conditions("NR 4.1", analysis)
        yield demands.time_at_sea("NR 4.2", analysis, self.at_sea_fraction)

    def notation(self, analysis, life_years):
        return f"FAT-{life_years:g}"


def test_a_fifth_society_is_one_class_and_one_line(tmp_path, monkeypatch):
    keys = {"detail": detail(stress={"stress": 0.3}, curve="nr:D", thickness_mm=44)}
    with pytest.raises(tf.InputError, match="'nr' is not one of the choices"):
        deck(tmp_path, rules="nr", **keys)
    monkeypatch.setitem(SOCIETIES, "nr", NorthernRegister())

    alone = tf.run(scenario(tmp_path, rules="nr", **keys))
    assert alone["notation"] is None and "No notation: NR 4.1" in repr(alone)
    path = scenario(tmp_path, rules="nr", condition=two_conditions(tmp_path), **keys)
    assert "NR rules" in cli("run", path, "--out", tmp_path / "out").stdout
    results = tf.load_results(tmp_path / "out")
    assert results["notation"] == "FAT-20"
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "NR 4.2" in page and "NR Table 5" in page
    plain = deck(tmp_path, estimator="wirsching", at_sea_fraction=1)["damage"]
    expected = 0.8 * plain * (0.3 * (44 / 22) ** 0.3) ** 3
    assert results["details"]["deck"]["damage"] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("assessment", ASSESSMENTS)
def test_a_society_that_states_nothing_serves_every_assessment_and_gives_no_notation(
    assessment, tmp_path, monkeypatch
):
    class Silent(Society):
        name, speed_share = "SR", 0.5

    monkeypatch.setitem(SOCIETIES, "sr", Silent())
    keys = {"condition": two_conditions(tmp_path, low_pass_hz=0.3), "detail": detail()}
    if assessment == "fpso":
        keys["offloading"] = {"cycles": 600, "between": ["laden", "light"]}
        keys["detail"] = detail(steel="mild", static_stress_mpa={"laden": 100, "light": -100})
    results = tf.run(scenario(tmp_path, assessment=assessment, rules="sr", **keys))
    assert results["details"]["deck"]["damage"] > 0 and results.get("notation") is None


@dataclass(frozen=True, kw_only=True)
class WorstConditionDamage(Damage):
    penalty: Array = quantity(
        "Penalty for the worst condition", formula="D_worst / D", clause="X 1"
    )


class WorstConditionAssessment(Assessment[WorstConditionDamage]):
    """The ship spends its whole life in the loading condition that is worst for each detail."""

    title = "Worst-condition"
    result_type = WorstConditionDamage

    def __init__(self, model, runner):
        super().__init__(model, runner)
        self.estimator = "narrow-band"
        self.bases = [Basis(one.condition, one) for one in screen_all(model)]

    def results(self, details):
        shares = np.array([one.total_damage(details, self.estimator) for one in self.screenings])
        fractions = np.array([one.condition.time_fraction for one in self.bases])
        damage = (shares / fractions[:, None]).max(axis=0)
        return WorstConditionDamage(
            damage=damage,
            life_years=self.life_years(damage),
            conditions={
                one.condition.name: ConditionDamage(damage=share)
                for one, share in zip(self.bases, shares, strict=True)
            },
            penalty=damage / shares.sum(axis=0),
        )

    def sea_states(self, details):
        return [SeaStateDamage(damage=s.damage(details, self.estimator)) for s in self.screenings]


def test_a_sixth_assessment_is_one_module_and_one_line(tmp_path, monkeypatch):
    monkeypatch.setitem(ASSESSMENTS, "worst-condition", WorstConditionAssessment)
    speeds = {"laden": 0, "light": 10}
    both = [condition(tmp_path, name=n, speed_m_s=v, time_fraction=0.5) for n, v in speeds.items()]
    path = scenario(tmp_path, assessment="worst-condition", condition=both)
    results = tf.run(path, out=tmp_path / "out")
    found, worst = (
        results["details"]["deck"],
        deck(tmp_path, condition=both[1] | {"time_fraction": 1}),
    )

    assert found["damage"] == pytest.approx(worst["damage"], rel=1e-9) and found["penalty"] > 1.1
    # The design step, the grid error and the verdict come with it.
    assert found["stress_factor"] == pytest.approx(found["damage"] ** (-1 / 3), rel=1e-6)
    assert found["grid_error"] > 0 and found["verdict"] == worst["verdict"]
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "Worst-condition assessment" in page and "D_worst / D" in page
    assert "## Worst-condition assessment" in list_results.page()


@dataclass(frozen=True, kw_only=True)
class WithInspection(SpectralDamage):
    inspection_years: Array = quantity(
        "First inspection", "years", formula="life / 3", clause="X 2"
    )


class WithInspectionAssessment(SpectralAssessment):
    result_type = WithInspection

    def results(self, details):
        found = super().results(details)
        return WithInspection(**vars(found), inspection_years=found.life_years / 3)


def test_a_result_is_one_field(tmp_path, monkeypatch):
    monkeypatch.setitem(ASSESSMENTS, "spectral", WithInspectionAssessment)
    done = cli("run", scenario(tmp_path), "--out", tmp_path / "out")
    results = tf.load_results(tmp_path / "out")
    years = results["details"]["deck"]["life_years"] / 3

    assert results["details"]["deck"]["inspection_years"] == years
    assert results.table("details").inspection_years[0] == years
    assert "inspection_years" in (tmp_path / "out/tables/details.csv").read_text("utf-8")
    assert f"First inspection, years {years:.4g}" in " ".join(done.stdout.split())
    row = (
        f'First inspection, years</td><td class="number">{years:.4g}</td><td>life / 3</td><td>X 2<'
    )
    assert row in (tmp_path / "out/report.html").read_text("utf-8")
    assert (
        "| `inspection_years` | First inspection, years | life / 3 | X 2 |" in list_results.page()
    )
