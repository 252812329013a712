"""`count --plot` and `--cycles` lose no file."""

import io
from pathlib import Path

import h5py
import pytest
from matplotlib.figure import Figure

from tdfatigue.formats.cycles import read_cycles
from tdfatigue.report.sheet_file import is_sheet
from tests.builders import text_file
from tests.users_files import edit, full_disk, never, refused, succeeds


@pytest.fixture(autouse=True)
def days(released):
    for day in (1, 2):
        text_file(released, f"day{day}.csv", "stress", "0", f"{10 * day}", "0")


@pytest.fixture
def quick_plot(monkeypatch):
    monkeypatch.setattr("tdfatigue.cli.count_outputs.sheet", lambda *_: b"an image")


@pytest.fixture
def no_counting(monkeypatch):
    monkeypatch.setattr("tdfatigue.monitoring.count_files", never)


@pytest.mark.parametrize("option", ["--cycles", "--plot"])
@pytest.mark.parametrize("first", ["day1.csv", "series.h5", "series.csv", "exported.csv"])
def test_the_first_file_of_a_pattern_is_kept(option, first, no_counting):
    message = refused("count", option, first, "day2.csv")
    assert first in message and "--force" in message


def test_the_output_of_this_version_and_of_the_release_is_replaced():
    succeeds("count", "day2.csv", "--plot", "plot", "--cycles", "counted.h5")
    assert read_cycles(Path("counted.h5")).range.max() == 20
    assert all(is_sheet(Path(f"plot.{ending}")) for ending in ("png", "svg", "pdf"))
    succeeds("count", "day1.csv", "--cycles", "counted.h5")
    assert read_cycles(Path("counted.h5")).range.max() == 10


@pytest.mark.parametrize("ending", ["png", "svg", "pdf", "jpg", "eps", "ps"])
def test_a_sheet_is_told_from_the_users_own_figure(ending):
    for size_in, expected in (((10.4, 3.4), True), ((6.4, 3.4), False)):
        Figure(size_in).savefig(image := io.BytesIO(), format=ending, dpi=130)
        Path("figure").write_bytes(image.getvalue())
        assert is_sheet(Path("figure")) is expected


def test_what_the_user_has_worked_on_is_kept(no_counting):
    with h5py.File("counted.h5", "a") as file:
        file["damage"] = [0.1]
    with Path("plot.pdf").open("ab") as file:
        file.write(b"99 0 obj << /Subtype /Text /Contents (Checked) >> endobj\n%%EOF\n")
    edit("plot.png", b"Matplotlib", b"paint.net ")
    assert "counted.h5" in refused("count", "day1.csv", "--cycles", "counted.h5")
    assert "plot.pdf" in refused("count", "day1.csv", "--plot", "plot.pdf")
    assert "plot.png" in refused("count", "day1.csv", "--plot", "plot")


def test_the_cycles_of_a_run_are_not_those_of_a_count(no_counting):
    Path("counted.h5").rename("results/cycles.h5")
    assert "--force" in refused("count", "day1.csv", "--cycles", "results/cycles.h5")


def test_force_replaces_any_file_but_an_input():
    assert "the input" in refused("count", "day1.csv", "--cycles", "day1.csv", "--force")
    succeeds("count", "day1.csv", "--cycles", "series.h5", "--force")
    assert read_cycles(Path("series.h5")).range.max() == 10


@pytest.mark.parametrize(
    ("plot", "cycles", "words"),
    [
        ("new.png", "day2.csv/c.h5", "day2.csv is not a folder"),
        ("new.png", "results", "is a folder"),
        ("new.png", "NEW.png", "two outputs"),
        ("new.docx", "c.h5", "Change the extension"),
    ],
)
def test_a_bad_path_is_found_before_counting(plot, cycles, words, no_counting):
    assert words in refused("count", "day1.csv", "--plot", plot, "--cycles", cycles, "--force")


def test_on_a_full_disk_neither_file_changes(quick_plot):
    with full_disk(1000):
        message = refused("count", "day1.csv", "--plot", "plot.png", "--cycles", "counted.h5")
    assert "counted.h5 cannot be written" in message and "Free some space" in message


def test_a_records_key_file_is_an_input(no_counting):
    for name in ("gauge.ts", "gauge.KEY"):
        text_file(Path(), name, "mine")
    assert "the input" in refused("count", "gauge.ts", "--cycles", "gauge.KEY", "--force")


def test_cycles_that_a_pattern_hands_to_the_option_are_kept():
    record = text_file(Path(), "day.csv", "time,stress", "0,0", "1,90", "2,0")
    for name in ("c1.h5", "c2.h5"):
        succeeds("count", record, "--cycles", name)
    assert "took it from a pattern" in refused("count", "--cycles", "c1.h5", "c2.h5")
