"""Tables with labels along the top and down the side, and values between them."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from tdfatigue.errors import InputError, warn
from tdfatigue.formats.cells import is_number
from tdfatigue.formats.delimited import Row
from tdfatigue.formats.grid import Grid


@dataclass(frozen=True)
class Matrix:
    """`corner` is the text before the top labels, and `titles` the rows above, nearest first.

    Each of `rows` has `margin` cells at the side, then one under each of `labels`.
    """

    line: int
    corner: str
    titles: list[str]
    labels: list[str]
    margin: int
    rows: list[Row]


def find_matrix(grid: Grid, is_label: Callable[[str], bool]) -> Matrix | None:
    """The matrix under the first row that is mostly labels and has a labelled row below it."""
    for position, row in enumerate(grid.head):
        count = sum(map(is_label, row.cells[1:]))
        start = next((index for index, cell in enumerate(row.cells) if is_label(cell)), 0)
        below = [other for other in grid.head[position + 1 : position + 6] if not other.comment]
        data = [one for one in below[:3] if one.width > 1 and any(map(is_label, one.cells[:3]))]
        if not count or count < sum(map(bool, row.cells[start + 1 :])) / 2 or not data:
            continue
        # A row such as "Speed, 5" above the table is narrower than the table.
        if count < (max(one.width for one in data) - 1) / 2:
            continue
        if row.comment and (below[0] is not data[0] or not is_label(data[0].cells[0])):
            continue
        # With spaces for separators the corner may be several words, or none at all.
        bare = start == 0 and len(data[0].cells) == len(row.cells) + 1
        start = start or (0 if bare else 1)
        margin = 1 if grid.separator == " " or bare else start
        titles = [" ".join(filter(None, one.cells)) for one in grid.head[:position][::-1]]
        labels = row.cells[start:]
        corner = " ".join(filter(None, row.cells[:start]))
        return Matrix(
            row.line, corner, titles, labels, margin, _rows(grid, row, margin + len(labels))
        )
    return None


def _rows(grid: Grid, header: Row, width: int) -> list[Row]:
    rows = []
    for row in grid.rows(header.line + 1):
        numbers = sum(map(is_number, row.cells))
        if row.comment:
            if numbers > max(1, width / 2):
                warn(
                    f"{grid.place(row.line)} looks like a row of the table, but was skipped as a "
                    "comment. If it is data, remove the mark at its start."
                )
            continue
        is_text = not numbers and not re.search(r"\dj\)?$|^[<>\d]", row.cells[0] + row.cells[-1])
        if not is_text and (row.width > width or (grid.separator == " " and row.width < width)):
            if re.match(r"[^\W\d]", row.cells[0]) and row.width < width:
                continue  # a row of sums need not have a grand total
            raise InputError(
                f"{grid.place(row.line)} has {row.width} cells, but the header on line "
                f"{header.line} is for {width}. Check the separators, and fill in empty cells."
            )
        rows.append(row._replace(cells=(row.cells + [""] * width)[:width]))
    return rows
