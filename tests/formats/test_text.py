import subprocess
import sys

import pytest

from tdfatigue import limits
from tdfatigue.errors import InputError, InputWarning
from tdfatigue.formats.text import read_text, resolve_path


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("갑판 σ", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        ("deck, port", "utf-16-le"),
        ("deck, port", "utf-16-be"),
        ("시간,응력", "cp949"),
        ("N/mm², °C, Größe, Bjørn", "cp1252"),
    ],
)
def test_encodings_and_line_ends(write, text, encoding):
    assert read_text(write(f"{text}\r\na\rb\n", encoding=encoding)) == f"{text}\na\nb\n"


def test_a_guessed_code_page_is_announced(write):
    text = "Изгибающий момент на миделе судна, время"
    with pytest.warns(InputWarning, match="cp1251"):
        assert read_text(write(text, encoding="cp1251")) == text


def test_what_is_not_a_text_file(write, tmp_path):
    write("", "run1.csv")
    for path, message in [
        (tmp_path / "run_1.csv", "Did you mean 'run1.csv'"),
        (tmp_path / "runs" / "a.csv", "no folder"),
        (tmp_path, "is a folder"),
        (tmp_path / "runs\tank.csv", "forward slashes"),
        (write(b"\x89PNG\r\n\0\0\0\rIHDR"), "not text"),
    ]:
        with pytest.raises(InputError, match=message):
            read_text(path)


def test_text_past_the_limit(write, monkeypatch):
    monkeypatch.setattr(limits, "TEXT_BYTES", limits.Limit(5, "bytes", "Split it."))
    with pytest.raises(InputError, match="past the limit"):
        read_text(write("123456"))


def test_paths_resolve_as_on_windows(write, tmp_path):
    (tmp_path / "Runs").mkdir()
    path = write("", "Runs/Run1.CSV")
    assert resolve_path(".\\runs\\run1.csv", tmp_path).samefile(path)
    assert resolve_path("..\\RUNS\\Run1.CSV", tmp_path / "Runs").samefile(path)
    assert resolve_path(str(path), tmp_path / "elsewhere") == path
    with pytest.raises(InputError, match="Did you mean 'Run1.CSV'"):
        resolve_path("runs/run2.csv", tmp_path)


def test_a_small_file_loads_no_heavy_library(write):
    code = (
        "import sys, tdfatigue.scenario.loading, tdfatigue.formats.describe as d;"
        "d.describe(sys.argv[1]);"
        "heavy = {'scipy', 'h5py', 'pandas', 'pyarrow', 'nptdms', 'python_calamine'};"
        "print(heavy & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, write("time,a\n0,1\n1,2\n")]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "set()\n"


def test_a_stray_byte_leaves_the_rest_as_utf8(write):
    with pytest.warns(InputWarning, match="line 2"):
        assert read_text(write("Größe Süd ø é\n".encode() + b"\xe9")) == "Größe Süd ø é\n\ufffd"
