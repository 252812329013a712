"""A table as rows of cells, before its header is known. Text, sheets and frames all give one."""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, warn
from tdfatigue.formats.sources import Source
from tdfatigue.formats.tables.cells import is_value, parse_numbers, proven_mark, readings

# The header, the separator and the decimal mark are looked for in this many rows.
HEAD_ROWS = 500
# A footer is looked for in this many.
TAIL_ROWS = 200


class Row(NamedTuple):
    """The stripped cells of a line, counted from 1. A comment's `mark` is not among its cells."""

    line: int
    cells: list[str]
    comment: bool = False
    text: str = ""
    mark: str = ""

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        count = len(self.cells)
        while count and not self.cells[count - 1]:
            count -= 1
        return count


class Grid:
    """Rows of cells, of which `head` has the first. Only text has a `separator`.

    `label` names the table in messages, and `facts` tell `inspect` how it was read.
    """

    separator = ""
    row_word = "row"

    def __init__(self, source: Source, label: str, rows: list[Row], facts: dict[str, str]) -> None:
        if not rows:
            raise InputError(f"{label} is empty. Export it again.")
        self.source, self.label, self._rows, self.head = source, label, rows, rows[:HEAD_ROWS]
        self.facts = {**facts, "decimal mark": "comma" if self.decimal_mark == "," else "point"}

    @cached_property
    def decimal_mark(self) -> str:
        """The mark that the first rows' numbers prove, or "" if they leave it open."""
        # The words of a title, as in "Hs = 5.5 m", may follow another habit than the data.
        rows = data_rows(self.head)
        for some in (rows[-20:], rows):
            pairs = [readings(cell) for row in some for cell in row.cells[:100]]
            marks = Counter(filter(None, (proven_mark([pair]) for pair in pairs)))
            for mark, count in marks.most_common(1):
                # A file that mixes the marks proves neither.
                return mark if count > 0.8 * marks.total() else ""
        return ""

    def rows(self, first_line: int) -> Iterator[Row]:
        """The rows that hold anything, from `first_line` to the end."""
        return (row for row in self._rows if row.line >= first_line)

    def last_rows(self) -> list[Row]:
        """The rows at the end, among which a footer may be."""
        return list(deque(self.rows(1), TAIL_ROWS))

    def open_line(self) -> int | None:
        """The number of the last line if it has no line end, as in a file that was cut short."""
        return None

    def row_name(self, line: int) -> str:
        return str(line)

    def place(self, line: int) -> str:
        """The table and one of its rows, to begin a message."""
        return f"{self.label}, {self.row_word} {self.row_name(line)}"

    def warn_if_data(self, comment: Row, width: int) -> None:
        """Warn of a comment that may be a row of a table with `width` columns, like `#3 hatch`."""
        signs = any(map(is_value, comment.cells)), comment.width == width
        # Any remark falls into several cells at its spaces, so there both signs are needed.
        if comment.width > 1 and (all(signs) if self.separator == " " else any(signs)):
            warn(
                f"{self.place(comment.line)} looks like a row of the table, but was skipped as a "
                "comment. If it is data, remove the mark at its start."
            )

    def numbers(self, cells: Sequence[str], place: Callable[[int], str]) -> Array:
        """The values of some of this table's cells, with NaN for any that is no number."""
        return parse_numbers(cells, place, self.decimal_mark, self.separator)


def data_rows(rows: list[Row]) -> list[Row]:
    """The unbroken run of rows with the most numbers or dates, which leaves out the titles."""
    runs = groupby(
        (row for row in rows if not row.comment), lambda row: any(map(is_value, row.cells))
    )
    found = [list(run) for has_values, run in runs if has_values][::-1]
    return max(found, key=lambda run: len(run) * sum(map(is_value, run[-1].cells)), default=[])
