"""The data rows of a table, by column: read cell by cell, or in bulk where they are clean."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import located
from tdfatigue.formats.tables.cells import DECIMAL_COMMA_SEPARATORS, Column, is_filled, is_number
from tdfatigue.formats.tables.delimited import TextGrid
from tdfatigue.formats.tables.frame import FIRST_DATA_LINE, FrameGrid
from tdfatigue.formats.tables.grid import Grid
from tdfatigue.formats.tables.header import Header
from tdfatigue.formats.text import file_size


@dataclass(frozen=True)
class Body:
    """The columns, each row's line, and a message for each row whose cells do not line up."""

    columns: list[Column]
    lines: Array
    ragged: dict[int, str] = field(default_factory=dict)


def read_cells(grid: Grid, header: Header, is_list: bool) -> Body:
    """Read any table. One that `is_list` may have short rows, unlike a table of samples."""
    if isinstance(grid, FrameGrid):
        return _frame_body(grid, header, is_list)
    width = len(header.labels)
    named = max((index + 1 for index, label in enumerate(header.labels) if label), default=0)
    cells: list[str] = []
    lines: list[int] = []
    ragged = {}
    for row in grid.rows(header.first_data_line):
        count = len(row.cells)
        if row.comment:
            grid.warn_if_data(row, named)
            continue
        too_few = count < named and (grid.separator == " " or not is_list)
        if too_few or (count > width and row.width > named):
            ragged[len(lines)] = (
                f"{grid.place(row.line)} has {row.width} values for {named} columns. Check "
                "its separators and decimal marks. If it is a remark, put # in front."
            )
        cells += row.cells if count == width else (row.cells + [""] * width)[:width]
        lines.append(row.line)
    return Body([cells[index::width] for index in range(width)], np.array(lines, int), ragged)


def _frame_body(grid: FrameGrid, header: Header, is_list: bool) -> Body:
    rows = np.arange(header.first_data_line - FIRST_DATA_LINE, len(grid.index))
    # A blank row of a list is spacing, as in a sheet. Among samples it is a missing sample.
    if is_list:
        rows = rows[np.any([is_filled(column) for column in grid.columns], axis=0)[rows]]
    columns = [
        [column[row] for row in rows.tolist()] if isinstance(column, list) else column[rows]
        for column in grid.columns
    ]
    return Body(columns, rows + FIRST_DATA_LINE)


def read_bulk(grid: Grid, header: Header) -> Body | None:
    """The same numbers as from `read_cells`, many times faster, or None if a row needs care."""
    if not isinstance(grid, TextGrid):
        return None
    sample = [row for row in grid.head if row.line >= header.first_data_line and not row.comment]
    width = len(header.labels)
    # Where no number has shown the decimal mark yet, only the careful way can judge 1.234.
    doubtful = not grid.decimal_mark and grid.separator in DECIMAL_COMMA_SEPARATORS
    doubtful = doubtful and any("." in row.text for row in sample)
    if len(grid.separator) != 1 or doubtful or not sample or len(sample[-1].cells) != width:
        return None
    numeric = [
        any(is_number(cell) for row in sample[-9:] for cell in row.cells[index : index + 1])
        for index in range(width)
    ]
    body = None
    if grid.large and grid.separator != " " and not grid.encoding.startswith(("utf-16", "utf-32")):
        body = _read_with_arrow(grid, header, numeric)
    return body or (_read_with_numpy(grid, header) if all(numeric) else None)


def _read_with_numpy(grid: TextGrid, header: Header) -> Body | None:
    texts = grid.lines[header.first_data_line - 1 :]
    if grid.decimal_mark == "," and grid.separator != ",":
        # A point is then a thousands mark. It must fail here, so that the careful way judges it.
        texts = "\n".join(texts).replace(".", "?").replace(",", ".").split("\n")
    try:
        values = np.loadtxt(
            texts, delimiter=grid.separator.strip(" ") or None, comments=None, ndmin=2
        )
    except ValueError:
        return None
    if len(values) == len(texts) - (not texts[-1]):
        offsets = np.arange(len(values))
    else:
        offsets = np.flatnonzero([bool(text.strip()) for text in texts])
    if values.shape != (len(offsets), len(header.labels)):
        return None
    return Body(list(values.T), header.first_data_line + offsets)


def _read_with_arrow(grid: TextGrid, header: Header, numeric: list[bool]) -> Body | None:
    import pyarrow
    from pyarrow import csv

    with located(grid.label):
        limits.TEXT_BYTES.check(file_size(grid.source))
    types = {str(index): "float64" if one else "string" for index, one in enumerate(numeric)}
    skipped = header.first_data_line - 1
    try:
        # Given a path, the library would take an extension such as .gz for compression.
        with pyarrow.OSFile(str(grid.source)) as file:
            table = csv.read_csv(
                file,
                csv.ReadOptions(column_names=list(types), skip_rows=skipped, block_size=2**22),
                # Empty lines are kept for now, so that each row's line is known.
                csv.ParseOptions(delimiter=grid.separator, ignore_empty_lines=False),
                csv.ConvertOptions(
                    column_types=types,
                    null_values=[""],
                    strings_can_be_null=True,
                    decimal_point=grid.decimal_mark or ".",
                ),
            )
    except (pyarrow.ArrowException, OSError):
        return None
    lines = np.arange(skipped + 1, skipped + 1 + len(table))
    if all(column.null_count for column in table.columns):
        filled = np.any([column.is_valid().to_numpy() for column in table.columns], axis=0)
        table, lines = table.filter(filled), lines[filled]
    return Body([_from_arrow(column) for column in table.columns], lines)


def _from_arrow(column: Any) -> Column:
    import pyarrow

    if column.type == "string":
        return [(cell or "").strip() for cell in column.to_pylist()]
    if column.null_count or not len(column):
        return np.array(column.to_numpy())
    # The parser has just freed memory, which is several times as quick to fill as NumPy's fresh.
    values = np.frombuffer(pyarrow.allocate_buffer(8 * len(column)))
    # `to_numpy` would import pandas, which takes longer than reading most files.
    return np.concatenate([np.from_dlpack(chunk) for chunk in column.chunks], out=values)
