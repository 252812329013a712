"""The CSV file of `compare --out`, and how an earlier one is known."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tdfatigue.errors import InputError
from tdfatigue.formats.outputs.rule import Output, require_replaceable
from tdfatigue.formats.writers import write_csv
from tdfatigue.results.storage import RESULT_FILES
from tdfatigue.study.compared_run import results_file
from tdfatigue.study.comparison import detail_columns


def require_free(path: Path, runs: Sequence[Path], force: bool) -> None:
    """Refuse a path that holds a user's file, or any part of the results that are compared."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"--out {path}: the table is written as CSV. End its name with .csv.")
    files = [results_file(run) for run in runs]
    inputs = [*files, *(file.parent / name for file in files for name in RESULT_FILES)]
    require_replaceable(
        [Output(path, "an earlier table of compare", _is_comparison)], inputs, force
    )


def write_comparison(path: Path, details: pd.DataFrame) -> None:
    cells = details.astype(object).where(details.notna(), None)
    write_csv(path, {key: cells[key].tolist() for key in cells.columns})


def _is_comparison(path: Path) -> bool:
    """It has our columns, line ends and spelling of numbers, which a spreadsheet does not keep."""
    text = path.read_bytes().decode("utf-8-sig")
    rows = csv.reader(io.StringIO(text))
    header = next(rows)
    types = detail_columns(sum(label.startswith("run.") for label in header))
    if "\r" in text or "ratio.2" not in header or header != list(types):
        return False
    return all(
        cell == repr(float(cell))
        for row in rows
        for cell, kind in zip(row, types.values(), strict=True)
        if cell and kind == "float64"
    )
