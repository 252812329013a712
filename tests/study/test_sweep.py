"""A sweep's cases are the runs that they stand for, at less cost."""

import numpy as np
import pandas as pd
import pytest

import tdfatigue as tf
from tdfatigue.simulation import record_count, together, waves
from tdfatigue.study import cases, figures, findings, outcome
from tests.builders import (
    CUBIC,
    WHIPPING_SHIP,
    cli,
    condition,
    detail,
    one_sea,
    record_file,
    scenario,
    sine,
    text_file,
    transfer_file,
    two_conditions,
)

pytestmark = pytest.mark.filterwarnings("ignore::tdfatigue.InputWarning")

SHORT = {"duration_s": 300, "time_step_s": 0.2, "components": 200}
STEEP = {"log_a": 30, "m": 12}


@pytest.fixture
def passes(monkeypatch):
    """The records whose stresses are really made and counted."""
    records, stress_sums = [], record_count.stress_sums

    def spy(job, record):
        records.append(record)
        return stress_sums(job, record)

    monkeypatch.setattr(record_count, "stress_sums", spy)
    return records


@pytest.fixture
def no_plot(monkeypatch):
    monkeypatch.setattr(figures, "sweep_plot", lambda *_: b"")


def counted(folder, **keys):
    return scenario(folder, **{"assessment": "time-domain", "simulation": SHORT} | keys)


def whipping(folder):
    details = [detail(stress={"vbm": 2e-8}), detail(name="keel", stress={"vbm": -1e-8})]
    simulation = SHORT | {"residue": "discard", "gate_mpa": 5}
    keys = {"condition": WHIPPING_SHIP, "detail": details, "simulation": simulation}
    return counted(folder, assessment="nonlinear-springing", **keys)


def imported(folder):
    noise = np.random.default_rng(0).normal(size=(2, 2001))
    run = record_file(folder, "run.csv", a=sine(40, 8, 200) + noise[0], b=20 * noise[1])
    laden = {"name": "laden", "low_pass_hz": 1}
    laden["records"] = text_file(folder, "r.csv", "hs_m,tz_s,heading_deg,file", f"4,8,180,{run}")
    parts = {"normal": {"a": 1}, "parallel": {"b": 1}, "shear": {"b": 0.5}}
    details = [
        detail(name="web", stress={"a": 1}, mean_stress_correction="swt"),
        detail(stress={"a": 1, "b": 0.3}),
        detail(name="corner", stress=None, principal=parts),
    ]
    return counted(folder, condition=laden, detail=details, climate=one_sea(folder))


def fpso(folder):
    slow = {"stress": {"standard_deviation": 5, "period_s": 60}}
    return counted(
        folder,
        assessment="fpso",
        method="time-domain",
        rules="bki",
        climate=one_sea(folder),
        condition=two_conditions(folder, low_frequency=slow),
        offloading={"cycles": 100, "between": ["laden", "light"]},
        detail=detail(steel="mild", static_stress_mpa={"laden": 200, "light": -200}),
    )


@pytest.mark.parametrize(
    ("make", "over"),
    [
        (whipping, {"detail.*.curve": [CUBIC, STEEP], "climate.hs_factor": [1, 1.2]}),
        (imported, {"detail.*.curve": ["abs:D", STEEP], "detail.deck.scf": [1, 1.5]}),
        (fpso, {"detail.deck.thickness_mm": [20, 50]}),
    ],
)
def test_each_case_is_exactly_its_own_run(make, over, tmp_path, monkeypatch):
    count_together, shared = together.count_together, []

    def compared(wanted):
        found = count_together(wanted)
        for pair, tallies in zip(wanted, found, strict=True):
            np.testing.assert_equal(tallies, record_count.count_record(*pair))
        shared.append(len(wanted))
        return found

    monkeypatch.setattr(together, "count_together", compared)
    table = tf.sweep(path := make(tmp_path), over, workers=1)
    assert max(shared) == table.case.max()
    alone = tf.run(path, overrides={key: values[-1] for key, values in over.items()}, workers=1)
    columns = ["detail", "rank", "damage", "life_years", "verdict", "sampling_error"]
    last = table[table.case == table.case.max()].reset_index()
    pd.testing.assert_frame_equal(last[columns], alone.table()[columns], check_exact=True)


def test_curves_share_one_pass_and_a_later_sweep_counts_only_what_is_new(tmp_path, passes, no_plot):
    path = counted(tmp_path, condition=two_conditions(tmp_path), climate=one_sea(tmp_path))
    path.write_text(path.read_text().replace('"speed_m_s" = 5', '"speed_m_s" = 4', 1))

    def count(over, **options):
        passes.clear()
        return tf.sweep(path, over, out=tmp_path / "out", **options), len(passes)

    curves = {"detail.deck.curve": [{"log_a": a, "m": 3} for a in (11, 12, 13)]}
    table, first = count(curves)
    assert first == 4  # Two realisations of each condition
    assert table.damage.tolist() == pytest.approx(table.damage[1] * np.array([10, 1, 0.1]))
    next((tmp_path / "out").rglob("*.npz")).write_bytes(b"cut short")
    again, second = count(curves)
    assert second == 1 and again.equals(table)
    assert count({"design_life_years": [10, 30]})[1] == 0
    assert count({"condition.light.speed_m_s": [5, 6]})[1] == 2


def test_an_interrupted_sweep_keeps_its_records(tmp_path, passes, no_plot):
    def interrupt(label, done, total):
        if done == 3:
            raise KeyboardInterrupt

    path, over = counted(tmp_path), {"detail.deck.scf": [1, 2]}
    with pytest.raises(KeyboardInterrupt):
        tf.sweep(path, over, out=tmp_path / "out", workers=1, progress=interrupt)
    passes.clear()
    table = tf.sweep(path, over, out=tmp_path / "out")
    assert len(passes) == 8 - 2 and table.damage[1] == pytest.approx(8 * table.damage[0])


def test_the_phases_stay_whatever_the_speed_damping_height_curve_or_route(tmp_path, monkeypatch):
    draw, phases = waves.draw_components, []

    def spy(*arguments, **options):
        found = draw(*arguments, **options)
        phases.append((found.omega_rad_s.tobytes(), found.phase_rad.tobytes()))
        return found

    monkeypatch.setattr(waves, "draw_components", spy)
    keys = {"condition": WHIPPING_SHIP, "detail": detail(stress={"vbm": 2e-8})}
    keys["simulation"] = SHORT | {"components": 4000}
    path = counted(tmp_path, assessment="nonlinear-springing", climate=one_sea(tmp_path), **keys)
    other = text_file(tmp_path, "other.csv", "hs_m,tz_s,heading_deg", "6,8,180")
    changes = {"condition.laden.speed_m_s": 5, "condition.laden.damping_ratio": 0.04}
    changes |= {"climate.hs_factor": 1.1, "detail.deck.curve": "abs:F", "climate.sea_states": other}
    tf.run(path)
    tf.run(path, overrides=changes)
    assert len(set(phases)) == 1
    # A much steeper curve needs more wave components.
    (warning, *_) = tf.sweep(path, {"detail.deck.curve": [CUBIC, STEEP]}).attrs["warnings"]
    assert len(set(phases)) == 2 and "do not all meet the same random waves" in warning


def test_every_case_is_checked_before_any_is_computed(tmp_path, passes):
    path, out = counted(tmp_path), tmp_path / "out"
    for over, words in [
        ({"detail.deck.scf": [1, -1]}, "detail.deck.scf=-1.*greater than 0"),
        ({"detail.deck.scf": [1, 1.0]}, "twice"),
        ({"detail.deck.curve": "abs:D"}, "give a list"),
        ({"detail.deck.scf": range(1, 40), "design_life_years": range(1, 40)}, "1,521 cases"),
    ]:
        with pytest.raises(tf.InputError, match=words):
            tf.sweep(path, over, out=out)
    assert not passes and not out.exists()


def test_a_bad_record_is_named(tmp_path):
    path = imported(tmp_path)
    text_file(tmp_path, "run.csv", "time,a,b", "0,1,1", "0.1,oops,1", "0.2,1,1")
    with pytest.raises(tf.InputError, match=r"case 1: .*run.csv.*line 3"):
        tf.sweep(path, {"detail.deck.scf": [1, 2]})


def test_objects_are_told_apart_in_any_batch_and_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cases, "_MOST_IN_STEP", 2)
    for module in (outcome, findings):
        monkeypatch.setattr(module, "MOST_DETAILS", 1)
    keys = {"assessment": "spectral", "rules": "kr", "design_life_years": 20}
    keys |= {"condition": [condition(tmp_path)], "detail": [detail(), detail(name="b", scf=2)]}
    seas = [pd.DataFrame({"hs_m": [hs_m], "tz_s": [8.0]}) for hs_m in (1.0, 2.0, 3.0)]
    before = set(tmp_path.iterdir())
    with pytest.warns(tf.InputWarning, match="worst details, of 2") as warned:
        table = tf.sweep(keys, {"climate.sea_states": seas})
    assert (table.damage / table.damage[0]).tolist() == pytest.approx([1, 8, 27], rel=1e-6)
    assert set(table.detail) == {"b"} and set(tmp_path.iterdir()) == before
    assert [str(one.message) for one in warned] == table.attrs["warnings"]


def test_the_command_shows_a_withheld_verdict_and_keeps_an_edited_table(tmp_path, monkeypatch):
    drawn, draw_line = [], figures._draw_line
    monkeypatch.setattr(figures, "_draw_line", lambda *a: drawn.extend(a[1]) or draw_line(*a))
    laden = condition(tmp_path, transfer={"stress": transfer_file(tmp_path)})
    path = scenario(tmp_path, condition=laden, detail=detail(name="=$a$", scf=0.3))
    line = ["sweep", path, "--over", "climate.hs_factor=0.9,1", "--set", "simulation.seed=1"]
    done, file = cli(*line), tmp_path / "scenario-sweep" / "sweep.csv"
    table = pd.read_csv(file, keep_default_na=False)
    assert table.verdict.tolist() == [point.verdict for point in drawn] == ["withheld", "pass"]
    assert table.doubts.tolist() == ["lowered-waves", ""] and table.detail[0] == "'=$a$"
    assert "WITHHELD: case 1" in done.stdout and "simulation.seed = 1" in done.stdout
    assert done.stderr.count("The override of simulation.seed has no effect") == 1
    assert file.with_suffix(".png").read_bytes().startswith(b"\x89PNG")

    monkeypatch.setattr(figures, "sweep_plot", lambda *_: b"")
    assert "exactly the same damage" in cli("sweep", path, "--over", "title=a,b").stderr
    file.write_text("my notes")
    assert cli(*line).exit_code == 2 and file.read_text() == "my notes"
    assert cli(*line, "--force").exit_code == 0
