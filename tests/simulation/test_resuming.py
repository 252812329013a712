import errno
import functools
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import tdfatigue as tf
from tdfatigue.errors import collect_warnings
from tdfatigue.report.folder import OutputFolder
from tdfatigue.scenario import detail_arrays
from tdfatigue.simulation import counted, runner
from tests import hot_spots
from tests.builders import (
    WHIPPING_SHIP,
    bump,
    command,
    condition,
    detail,
    record_file,
    scenario,
    sine,
    text_file,
    transfer_file,
)

SHORT = {"duration_s": 600, "time_step_s": 0.1, "components": 400}


@pytest.fixture
def worked(monkeypatch):
    """The records that are really counted."""
    records, count_record = [], counted.count_record

    @functools.wraps(count_record)
    def spy(job, record):
        records.append(record)
        return count_record(job, record)

    monkeypatch.setattr(counted, "count_record", spy)
    return records


def published(folder):
    files = [path for path in folder.rglob("*.*") if ".tdfatigue" not in path.parts]
    return {path.name: path.read_bytes() for path in files}


def stored(folder):
    return sorted(folder.glob(".tdfatigue/records/*.npz"))


def long_run(folder, realisations, **simulation):
    keys = {"condition": WHIPPING_SHIP, "detail": detail(stress={"vbm": 2e-8})}
    simulation |= {"realisations": realisations, "time_step_s": 0.05}
    return scenario(folder, assessment="time-domain", simulation=simulation, **keys)


def test_results_are_identical_for_any_number_of_workers(tmp_path):
    path = long_run(tmp_path, 2)
    assert dict(tf.run(path, workers=1)) == dict(tf.run(path, workers=5))


def test_only_what_changed_is_counted_again(tmp_path, worked, monkeypatch, plain_page):
    def counts(**keys):
        worked.clear()
        path = scenario(tmp_path, assessment="time-domain", **{"simulation": SHORT} | keys)
        results, count = tf.run(path, out=tmp_path / "out"), len(worked)
        assert dict(results) == dict(tf.run(path))
        return count

    assert [counts(), counts(), counts(design_life_years=30)] == [8, 0, 0]
    damaged = stored(tmp_path / "out")
    damaged[0].write_bytes(damaged[0].read_bytes()[:500])
    damaged[1].write_bytes(damaged[2].read_bytes())
    assert counts() == 2
    assert counts(simulation=SHORT | {"realisations": 3}) == 4
    changes = [
        lambda: {"simulation": SHORT | {"seed": 1}},
        lambda: {"simulation": SHORT | {"residue": "repeat"}},
        lambda: {"detail": detail(thickness_mm=40)},
        lambda: {"detail": detail(curve="abs:D")},
        lambda: {"condition": condition(tmp_path, speed_m_s=6)},
        lambda: {
            "condition": condition(
                tmp_path,
                transfer={"stress": transfer_file(tmp_path, shape=lambda w, h: bump(w, h) + 1e-6)},
            )
        },
    ]
    for change in changes:
        counts()
        assert counts(**change()) == 8
    counts()
    monkeypatch.setattr(runner, "code_fingerprint", lambda: "another version")
    assert counts() == len(stored(tmp_path / "out")) == 8


def test_a_bad_record_is_named_and_the_work_on_the_others_is_kept(tmp_path, worked, plain_page):
    rows = [
        f"{hs},9,180,{record_file(tmp_path, f'{hs}.csv', stress=sine(5 * hs))}" for hs in (2, 4, 6)
    ]
    laden = condition(
        tmp_path,
        low_pass_hz=1,
        records=text_file(tmp_path, "r.csv", "hs_m,tz_s,heading_deg,file", *rows),
    )
    path, out = (
        scenario(tmp_path, assessment="nonlinear-springing", condition=laden),
        tmp_path / "out",
    )
    text_file(tmp_path, "2.csv", "time,stress", "0,1", "0.1,oops", "0.2,1")
    with pytest.raises(tf.InputError, match=r"2.csv \(Hs 2 m.*line 3"):
        tf.run(path, out=out)
    record_file(tmp_path, "2.csv", stress=sine(10))
    worked.clear()
    before = tf.run(path, out=out)["details"]["deck"]["damage"]
    assert [record.imported.file.path.name for record in worked] == ["2.csv"]
    record_file(tmp_path, "2.csv", stress=sine(11))
    assert tf.run(path, out=out)["details"]["deck"]["damage"] > before


@pytest.mark.parametrize("ending", ["kill", "interrupt"])
def test_a_run_that_is_ended_resumes_and_damages_nothing(tmp_path, worked, ending, plain_page):
    if ending == "interrupt" and sys.platform == "win32":
        pytest.skip("Ctrl-C cannot be sent to one process on Windows")
    out = tmp_path / "out"
    tf.run(scenario(tmp_path), out=out)
    earlier, path = published(out), long_run(tmp_path, 20, duration_s=2400)
    restore = (
        None if sys.platform == "win32" else lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    with subprocess.Popen(
        command("run", path, "--out", out, "--workers", 1),
        stderr=subprocess.PIPE,
        preexec_fn=restore,
    ) as process:
        while len(stored(out)) < 10 and process.poll() is None:
            time.sleep(0.01)
        process.kill() if ending == "kill" else process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode != 0
    assert published(out) == earlier
    kept = len(stored(out))
    resumed, again = tf.run(path, out=out), len(worked)
    assert dict(resumed) == dict(tf.run(path))
    assert again == len(worked) - again - kept


def test_a_second_run_into_the_same_folder_is_refused(tmp_path):
    with OutputFolder.open(tmp_path / "out"), pytest.raises(tf.InputError, match="another run"):
        tf.run(scenario(tmp_path), out=tmp_path / "out")


class Killed(BaseException):
    pass


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left on device"), Killed()])
def test_a_failure_at_any_move_keeps_the_earlier_results(tmp_path, monkeypatch, fault, plain_page):
    """After a kill, nothing more is done until the folder is next opened."""
    out, replace, recover = tmp_path / "out", Path.replace, OutputFolder._recover
    tf.run(scenario(tmp_path), out=out)
    (out / "tables/mine.csv").write_text("the user's own", "utf-8")
    earlier, path = published(out), scenario(tmp_path, assessment="time-domain")
    for failing in range(100):
        moves = []

        def unreliable(source, target, failing=failing, moves=moves):
            moves.append(source)
            if len(moves) == failing + 1:
                if isinstance(fault, Killed):
                    monkeypatch.setattr(OutputFolder, "_recover", lambda self: None)
                raise fault
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", unreliable)
        try:
            tf.run(path, out=out)
            break
        except (tf.InputError, Killed):
            assert published(out) == earlier or not (out / "results.json").exists()
            if isinstance(fault, Killed):
                monkeypatch.setattr(OutputFolder, "_recover", recover)
                with OutputFolder.open(out):
                    pass
            assert published(out) == earlier
    assert failing > 10
    assert tf.load_results(out)["assessment"] == "time-domain"
    assert published(out)["mine.csv"] == b"the user's own"


def test_results_never_overwrite_an_input(tmp_path):
    (tmp_path / "tables").mkdir()
    text_file(tmp_path, "tables/details.csv", "name,curve,stress", "deck,abs:D,1")
    with pytest.raises(tf.InputError, match="overwrite the input"):
        tf.run(scenario(tmp_path, detail=None, detail_table="tables/details.csv"), out=tmp_path)


def test_dask_gives_identical_results_though_a_worker_is_killed(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    path, killed = long_run(tmp_path, 10), []
    # Several blocks of plane stress, of which one hot spot is counted and one has a ground weld
    monkeypatch.setattr(detail_arrays, "_MOST_DETAILS_IN_A_BLOCK", 32)
    stresses = hot_spots.field(hot_spots.raos(70, 3), ids=list(range(70)))
    hull = hot_spots.ship(hot_spots.laden(stress_field=stresses), assessment="time-domain")
    hull |= {"simulation": hot_spots.SHORT | {"counted_details": 1}}
    hull |= {"detail": [{"name": "5", "weld_improvement_factor": 2, "weld_direction_deg": 0}]}

    def sweep(**where):
        curves, few = {"detail.deck.curve": ["abs:D", "abs:F"]}, {"simulation.realisations": 2}
        with collect_warnings():
            return tf.sweep(path, curves, overrides=few, **where)

    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "n_workers": 0}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, cluster.get_client() as client:
        start = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        start += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        start += ["--dashboard-address", "127.0.0.1:0", "--local-directory", str(tmp_path)]
        workers = [subprocess.Popen(start, stderr=subprocess.DEVNULL) for _ in range(2)]

        def progress(label, done, total):
            if done == 5 and not killed:
                workers[0].kill()
                killed.append(total)

        try:
            client.wait_for_workers(2, timeout=60)
            results = tf.run(path, scheduler=cluster.scheduler_address, progress=progress)
            of_field = tf.run(hull, scheduler=cluster.scheduler_address)
            swept = sweep(scheduler=cluster.scheduler_address)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert killed == [40]
    assert dict(of_field) == dict(tf.run(hull))
    assert dict(results) == dict(tf.run(path))
    assert swept.equals(sweep()) and swept.damage[1] > swept.damage[0]
