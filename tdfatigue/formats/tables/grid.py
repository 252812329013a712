"""A text file or a sheet as rows of cells, before anything is known of its header."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import groupby, islice
from pathlib import Path

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, located, warn
from tdfatigue.formats.tables.cells import is_value, parse_numbers, proven_mark, readings
from tdfatigue.formats.tables.delimited import (
    HEAD_ROWS,
    SEPARATORS,
    Row,
    find_separator,
    split_rows,
)
from tdfatigue.formats.text import file_size, read_bytes, read_decoded, read_text

# From this size on, only the start is decoded until the rest is needed as text.
LARGE_BYTES = 16_000_000
_START_BYTES = 1_000_000


class Grid:
    """`head` has the first rows. `separator` is "" for a sheet; `facts` tell how it was read."""

    def __init__(
        self,
        path: Path,
        sheet: str | None = None,
        known_names: Callable[[list[str]], int] = lambda cells: 0,
    ) -> None:
        self.path, self.label, self.separator, self.encoding = path, str(path), "", ""
        self.large = file_size(path) >= LARGE_BYTES
        self._sheet_rows: list[Row] = []
        start = read_bytes(path, 8)
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(
                f"{path} is an old .xls workbook, or has a password. Save it as plain xlsx or CSV."
            )
        if start.startswith(b"PK\x03\x04"):
            from tdfatigue.formats.tables.workbook import read_sheet

            name, self._sheet_rows = read_sheet(path, sheet, known_names)
            self.label = f"{path}, sheet '{name}'"
            self.facts = {"format": "xlsx workbook", "sheet": name}
            self.head = self._sheet_rows[:HEAD_ROWS]
        else:
            refuse_sheet(path, sheet)
            text, self.encoding = read_decoded(path, _START_BYTES if self.large else -1)
            lines = text.split("\n")
            if not self.large:
                self.lines = lines
            with located(self.label):
                self.separator = find_separator(lines, known_names)
            self.head = list(islice(split_rows(lines, self.separator), HEAD_ROWS))
            several = any(len(row.cells) > 1 for row in self.head[-2:])
            self.facts = {
                "format": "delimited text",
                "encoding": self.encoding,
                "separator": SEPARATORS.get(self.separator[0], "bar") if several else "none",
            }
        if not self.head:
            raise InputError(f"{self.label} is empty. Export it again.")
        self.facts["decimal mark"] = "comma" if self.decimal_mark == "," else "point"

    @cached_property
    def lines(self) -> list[str]:
        return read_text(self.path).split("\n")

    @cached_property
    def decimal_mark(self) -> str:
        """What the numbers in the head prove the mark to be, or "" if they leave it open."""
        # The words of a title, as in "Hs = 5.5 m", may follow another habit than the data.
        rows = data_run(self.head)
        for some in (rows[-20:], rows):
            pairs = [readings(cell) for row in some for cell in row.cells[:100]]
            marks = Counter(filter(None, (proven_mark([pair]) for pair in pairs)))
            for mark, count in marks.most_common(1):
                # A file that mixes the marks proves neither.
                return mark if count > 0.8 * marks.total() else ""
        return ""

    def rows(self, first_line: int = 1) -> Iterator[Row]:
        if self.separator:
            return split_rows(self.lines, self.separator, first_line)
        return (row for row in self._sheet_rows if row.line >= first_line)

    def place(self, line: int) -> str:
        return f"{self.label}, {'line' if self.separator else 'row'} {line}"

    def note_comment(self, row: Row, width: int) -> None:
        """Warn of a comment that may be a row of a table with `width` columns, like `#3 hatch`."""
        has_numbers, as_wide = any(map(is_value, row.cells)), row.width == width
        # Any remark falls into several cells at its spaces, so there both signs are needed.
        if row.width > 1 and (all if self.separator == " " else any)((has_numbers, as_wide)):
            warn(
                f"{self.place(row.line)} looks like a row of the table, but was skipped as a "
                "comment. If it is data, remove the mark at its start."
            )

    def numbers(self, cells: Sequence[str], place: Callable[[int], str]) -> Array:
        """The values of some of this file's cells, with NaN for any that is no number."""
        return parse_numbers(cells, place, self.decimal_mark, self.separator)


def data_run(rows: list[Row]) -> list[Row]:
    """The run of rows with the most numbers or dates; a header or a title usually ends a run."""
    runs = groupby(
        (row for row in rows if not row.comment), lambda row: any(map(is_value, row.cells))
    )
    found = [list(run) for has_values, run in runs if has_values][::-1]
    return max(found, key=lambda run: len(run) * sum(map(is_value, run[-1].cells)), default=[])


def refuse_sheet(path: Path, sheet: str | None) -> None:
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so it has no sheet '{sheet}'. Remove sheet.")
