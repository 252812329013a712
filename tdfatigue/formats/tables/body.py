"""The data rows of a table, by column: cell by cell, or in bulk where they are clean."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import located
from tdfatigue.formats.tables.cells import ANY_LOCALE, is_number
from tdfatigue.formats.tables.grid import Grid
from tdfatigue.formats.tables.header import Header
from tdfatigue.formats.text import file_size, read_bytes


@dataclass(frozen=True)
class Body:
    """Columns of cells or of numbers, each row's line, and the rows whose cells do not line up.

    Numbers need `numpy.asarray`: those of a large file are copied out only if they are used.
    """

    columns: list[list[str] | Array]
    lines: Array
    ragged: dict[int, str] = field(default_factory=dict)


def read_cells(grid: Grid, header: Header, short_rows_ok: bool) -> Body:
    """With `short_rows_ok`, a delimited row may leave out its empty cells at the end."""
    width = len(header.labels)
    named = max((index + 1 for index, label in enumerate(header.labels) if label), default=0)
    spaced = grid.separator == " "
    cells: list[str] = []
    lines: list[int] = []
    ragged = {}
    for row in grid.rows(header.first_data_line):
        count = len(row.cells)
        if row.comment:
            grid.note_comment(row, named)
            continue
        if count == width:
            cells += row.cells
        else:
            too_few = count < named and (spaced or not short_rows_ok)
            if too_few or (count > width and row.width > named):
                ragged[len(lines)] = (
                    f"{grid.place(row.line)} has {row.width} values for {named} columns. Check "
                    "its separators and decimal marks. If it is a remark, put # in front."
                )
            cells += (row.cells + [""] * width)[:width]
        lines.append(row.line)
    return Body([cells[index::width] for index in range(width)], np.array(lines, int), ragged)


def read_bulk(grid: Grid, header: Header) -> Body | None:
    """The same numbers as from `read_cells`, many times faster; None if a row needs care."""
    sample = [row for row in grid.head if row.line >= header.first_data_line and not row.comment]
    width = len(header.labels)
    # Where no number has shown the decimal mark yet, only the careful way can judge 1.234.
    doubtful = not grid.decimal_mark and grid.separator in ANY_LOCALE
    doubtful = doubtful and any("." in row.text for row in sample)
    if len(grid.separator) != 1 or doubtful or not sample or len(sample[-1].cells) != width:
        return None
    numeric = [
        any(is_number(cell) for row in sample[-9:] for cell in row.cells[i : i + 1])
        for i in range(width)
    ]
    if grid.large and grid.separator != " " and not grid.encoding.startswith(("utf-16", "utf-32")):
        body = _read_large(grid, header, numeric)
        if body is not None:
            return body
    return _read_numbers(grid, header) if all(numeric) else None


def _read_numbers(grid: Grid, header: Header) -> Body | None:
    texts = grid.lines[header.first_data_line - 1 :]
    if grid.decimal_mark == "," and grid.separator != ",":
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


def _read_large(grid: Grid, header: Header, numeric: list[bool]) -> Body | None:
    import polars

    with located(grid.label):
        limits.TEXT_BYTES.check(file_size(grid.path))
    start = read_bytes(grid.path, 100_000)
    if b"\r" in start.replace(b"\r\n", b"")[:-1]:
        return None
    # With decimal commas the library still takes 1.234 for a fraction, not for thousands.
    if grid.decimal_mark == "," and b"." in _data_bytes(grid, header):
        return None
    schema = {
        str(i): polars.Float64 if is_numeric else polars.String
        for i, is_numeric in enumerate(numeric)
    }
    try:
        frame = polars.read_csv(
            grid.path.resolve(),
            glob=False,
            has_header=False,
            skip_lines=header.first_data_line - 1,
            separator=grid.separator,
            decimal_comma=grid.decimal_mark == ",",
            # Not looking for quotes saves a fifth of the time. A late one fails to parse.
            quote_char='"' if '"' in grid.head[-1].text or not all(numeric) else None,
            schema=schema,
        )
    except (polars.exceptions.PolarsError, OSError):
        return None
    lines = np.arange(header.first_data_line, header.first_data_line + frame.height)
    if any(frame.null_count().row(0)):
        filled = frame.select(polars.any_horizontal(polars.all().is_not_null())).to_series()
        frame, lines = frame.filter(filled), lines[filled.to_numpy()]
        # An empty cell and a missing separator both give a null, but only one shifts the row.
        separators = _data_bytes(grid, header).count(grid.separator.encode())
        if separators != frame.height * (frame.width - 1):
            return None
    columns: list[Any] = [
        column if is_numeric else column.fill_null("").str.strip_chars().to_list()
        for column, is_numeric in zip(frame, numeric, strict=True)
    ]
    return Body(columns, lines)


def _data_bytes(grid: Grid, header: Header) -> bytes:
    return read_bytes(grid.path).split(b"\n", header.first_data_line - 1)[-1]
