"""`run` loses no file of the user's, and a blocked file does not cost the earlier results."""

import shutil
from pathlib import Path

import pytest

import tdfatigue as tf
from tdfatigue.report.folder import OutputFolder
from tdfatigue.report.page import render_page
from tdfatigue.results.recognition import recognised_files
from tests.builders import detail, one_sea, scenario, text_file
from tests.users_files import contents, edit, full_disk, never, refused, succeeds

RUN = "run", "scenario.toml", "--out", "out"
TABLE = Path("out/tables/details.csv")
STORED = sorted(Path(__file__).parent.parent.glob("released/format-1/*"))


@pytest.fixture(autouse=True)
def study(released, monkeypatch):
    """The real page would take most of these tests' time."""
    monkeypatch.setattr("tdfatigue.report.folder.render_page", lambda found: "deck " * 20_000)
    scenario(released, climate=one_sea(released))


@pytest.fixture
def earlier(study, released):
    """Results in `out`, and a scenario that has changed since."""
    tf.run("scenario.toml", out="out")
    scenario(released, climate=one_sea(released, 5))


def refused_before_computing(*arguments):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tdfatigue.assess.judgement.judge", never)
        return refused(*arguments)


def test_a_folder_of_the_users_own():
    Path("out/tables").mkdir(parents=True)
    theirs = ["report.html", "results.json", "tables/details.csv", "cycles.h5"]
    beside = ["tables/mine.csv", "tables/groups.csv", "damage.vtu"]
    for name in theirs + beside:
        text_file(Path("out"), name, "mine")
    message = refused_before_computing(*RUN)
    assert all(str(Path("out", name)) in message for name in theirs) and "--force" in message
    assert not Path("out/.tdfatigue").exists()
    assert tf.run("scenario.toml", out="out", force=True) == tf.load_results("out")
    # Force takes only the names that the new results need.
    assert {Path("out", name).read_text("utf-8") for name in (*beside, "cycles.h5")} == {"mine\n"}
    Path("out/cycles.h5").unlink()
    succeeds(*RUN)


def test_a_table_that_the_new_results_lack_goes_unless_it_is_edited(released):
    groups = Path("out/tables/groups.csv")
    for is_edited in (False, True):
        tf.run(scenario(released, detail=detail(group="hatch")), out="out")
        if is_edited:
            edit(groups, b"hatch", b"hatch 3")
            assert str(groups) in refused_before_computing(*RUN)
        tf.run(scenario(released), out="out")
        assert groups.exists() is is_edited


def test_results_may_lie_beside_the_scenario_but_never_replace_it():
    before = contents()
    for _ in range(2):
        succeeds("run", "scenario.toml", "--out", ".")
    assert before.items() <= contents().items()
    shutil.copy("scenario.toml", "report.html")
    assert "the input" in refused_before_computing("run", "report.html", "--out", ".", "--force")


def test_an_input_that_is_linked_into_the_folder_is_kept():
    TABLE.parent.mkdir(parents=True)
    TABLE.hardlink_to("stress.csv")
    assert "overwrite the input" in refused_before_computing(*RUN, "--force")


def test_an_edit_of_any_result_is_noticed(earlier):
    for path in (TABLE, Path("out/report.html"), Path("out/results.json")):
        edit(path, b"deck", b"DECK")
        message = refused_before_computing(*RUN)
        assert message.count("Error:") == 1 and str(path) in message
        edit(path, b"DECK", b"deck")
    Path("out/results.json").unlink()
    succeeds(*RUN)


def test_results_are_known_without_their_checksums(monkeypatch, no_figures):
    monkeypatch.setattr("tdfatigue.report.folder.render_page", render_page)
    succeeds(*RUN)
    shutil.rmtree("out/.tdfatigue")
    edit(TABLE, b"deck", b"DECK")
    assert refused_before_computing(*RUN).count("Error:") == 1
    edit(TABLE, b"DECK", b"deck")
    succeeds(*RUN)


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_every_stored_result_of_the_release_is_known(folder):
    files = {path for path in folder.rglob("*.*") if path.name not in ("scenario.toml", "sea.csv")}
    assert set(recognised_files(folder)) == files


def test_results_that_the_release_wrote_on_windows_are_replaced_unless_edited(earlier):
    for name in ("results.json", "report.html"):
        edit(f"results/{name}", b"\n", b"\r\n")
    shutil.copytree("results", "out", dirs_exist_ok=True)
    edit(TABLE, b"\nd7,", b"\nd7 (repaired),")
    assert refused_before_computing(*RUN).count("Error:") == 1
    edit(TABLE, b" (repaired)", b"")
    succeeds(*RUN)
    assert list(tf.load_results("out")["details"]) == ["deck"]


def test_a_read_only_result_is_named_even_with_force(earlier):
    TABLE.chmod(0o444)
    assert f"{TABLE} is read-only" in refused_before_computing(*RUN, "--force")
    TABLE.chmod(0o644)
    succeeds(*RUN)


@pytest.mark.parametrize("how", ["held", "viewed"])
def test_an_open_result_is_named_before_computing(earlier, windows, how):
    getattr(windows, how).add(TABLE)
    assert f"{TABLE} cannot be written" in refused_before_computing(*RUN)
    getattr(windows, how).clear()
    succeeds(*RUN)


def test_another_open_file_in_the_folder_is_no_obstacle(earlier, windows):
    windows.held.add(TABLE.parent / text_file(TABLE.parent, "mine.csv", "mine"))
    succeeds(*RUN)


def test_a_result_that_is_opened_or_edited_during_the_run(earlier, windows, monkeypatch):
    results, before = tf.run("scenario.toml"), contents()
    with OutputFolder.open(Path("out")) as folder:
        windows.held.add(TABLE)
        with pytest.raises(tf.InputError, match=r"details.csv cannot be written"):
            folder.publish(results)
        # As if it were opened in the instant after the last check
        with monkeypatch.context() as patch:
            patch.setattr(OutputFolder, "_require_replaceable", lambda *_: None)
            with pytest.raises(tf.InputError, match=r"details.csv cannot be written"):
                folder.publish(results)
        assert contents() == before
        windows.held.clear()
        edit(TABLE, b"deck", b"DECK")
        with pytest.raises(tf.InputError, match="--force"):
            folder.publish(results)
    assert b"DECK" in TABLE.read_bytes()


def test_a_folder_that_the_release_left_blocked_works_again(windows):
    """It moved a read-only file aside, and then failed to delete it in every later run."""
    shutil.copytree("results", "out")
    shutil.copytree("results", "out/.tdfatigue/old")
    Path("out/.tdfatigue/old/report.html").chmod(0o444)
    succeeds(*RUN)
    assert not Path("out/.tdfatigue/old").exists()


def test_a_file_that_the_user_saves_after_a_kill_is_kept(earlier):
    before = contents()
    shutil.copytree("results", "out/.tdfatigue/new")
    shutil.copytree("out", "out/.tdfatigue/old", ignore=shutil.ignore_patterns(".tdfatigue"))
    Path("out/.tdfatigue/old/complete").touch()
    Path("out/results.json").unlink()
    text_file(Path("out"), "report.html", "mine")
    with pytest.raises(tf.InputError, match=r"report.html exists"):
        tf.run("scenario.toml", out="out")
    assert Path("out/report.html").read_text("utf-8") == "mine\n"
    Path("out/report.html").unlink()
    with OutputFolder.open(Path("out")):
        assert contents() == before


def test_on_a_full_disk_the_earlier_results_stay(earlier):
    results, before = tf.run("scenario.toml"), contents()
    with OutputFolder.open(Path("out")) as folder:
        with full_disk(5000), pytest.raises(tf.InputError, match=r"out.report.html cannot be"):
            folder.publish(results)
        assert contents() == before
    assert not Path("out/.tdfatigue/new").exists()
