"""The one reader of tables with named columns, in delimited text or xlsx."""

from collections.abc import Collection
from datetime import datetime
from functools import lru_cache
from pathlib import Path

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, located, suggest
from tdfatigue.formats.names import key, split_label
from tdfatigue.formats.tables.body import Body, read_bulk, read_cells
from tdfatigue.formats.tables.cells import complaint, is_number, is_stamp
from tdfatigue.formats.tables.dates import parse_stamps
from tdfatigue.formats.tables.grid import Grid
from tdfatigue.formats.tables.header import Header, named_header, numeric_header
from tdfatigue.formats.tables.timebase import Stamps, numeric_stamps
from tdfatigue.formats.text import PathLike
from tdfatigue.formats.units import spelling

# The units that end the package's names. Two-word ones come first.
_SUFFIXES = ("rad_s", "m_s", "m", "mm", "s", "h", "hz", "deg", "rad", "mpa", "years")


class Table:
    """Columns by name. `hs_m` also finds `Hs [m]`, `HS M` and `hs (m)`."""

    def __init__(self, grid: Grid, header: Header, body: Body) -> None:
        self.path = grid.path
        self.grid, self.header, self.body = grid, header, body
        self.columns = [
            index
            for index, (label, cells) in enumerate(zip(header.labels, body.columns, strict=True))
            if label or not isinstance(cells, list) or any(cells)
        ]
        self.names = [header.names[index] for index in self.columns]
        self.facts = {**grid.facts, "header line": str(header.line or "none")}
        # A plain dictionary: a cache round a bound method would keep the table alive in a cycle.
        self._found: dict[str, list[int]] = {}
        if not len(self):
            raise InputError(f"{grid.label} has a header but no rows under it. Add the data.")

    def __len__(self) -> int:
        return len(self.body.lines)

    def __contains__(self, name: str) -> bool:
        return bool(self._matches(name))

    def place(self, row: int) -> str:
        """The file and line of a row, counted from 0, to begin a message."""
        return self.grid.place(int(self.body.lines[row]))

    def name_of(self, name: str) -> str:
        """The entry of `names` that answers to a name."""
        return self.header.names[self.index(name)]

    def unit(self, name: str) -> str:
        """A column's unit as the header writes it, or ""."""
        return self.header.units[self.index(name)]

    def texts(self, name: str) -> list[str]:
        """A column's stripped cells."""
        return [str(cell).replace("\xa0", " ") for cell in self.body.columns[self.index(name)]]

    def numbers(self, name: str, blank_ok: bool = False) -> Array:
        """A column's finite numbers, unconverted. With `blank_ok`, an empty cell gives NaN."""
        index = self.index(name)
        values = self.values(index)
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            if self.body.columns[index][row] or not blank_ok:
                raise InputError(f"{self.fault(index, row)}.")
        return values

    def times_s(self, name: str) -> tuple[Array, datetime | None]:
        """A time column in seconds. Date-times count from the first, which is returned too."""
        index = self.index(name)
        stamps = self.stamps(index)
        for row in np.flatnonzero(~np.isfinite(stamps.values)).tolist():
            raise InputError(f"{self.fault(index, row, time=True)}.")
        return stamps.values * stamps.unit_s, stamps.start

    def index(self, name: str) -> int:
        """The position of the one column that answers to a name."""
        found = self._matches(name)
        place = self.grid.place(self.header.line) if self.header.line else self.grid.label
        if not found:
            cure = suggest(name, self.names)
            if _stem(key(name))[0] in map(key, self.names):
                cure = f"Add its unit to the header, as in '{name}'."
            raise InputError(f"{place}: there is no column '{name}'. {cure}")
        if len(found) > 1:
            numbers = " and ".join(str(index + 1) for index in found)
            raise InputError(f"{place}: columns {numbers} are each '{name}'. Rename or remove one.")
        written, unit = self.header.names[found[0]], self.header.units[found[0]]
        suffix = _stem(key(written))[1] or _stem(key(name))[1]
        if unit and suffix and spelling(unit).replace("/", "_") != suffix:
            raise InputError(
                f"{place}: the column '{written}' is in {unit}, but '{name}' must be in "
                f"{suffix.replace('_', '/')}. Convert the values and correct the header."
            )
        return found[0]

    def values(self, index: int) -> Array:
        """The numbers of a column by position, with NaN where there is none."""
        cells = self.body.columns[index]
        return (
            self.grid.numbers(cells, self.place) if isinstance(cells, list) else np.asarray(cells)
        )

    def holds_stamps(self, index: int) -> bool:
        """Whether a column has dates or times of day rather than numbers."""
        cells = self.body.columns[index][:20]
        return isinstance(cells, list) and sum(map(is_stamp, cells)) > sum(map(is_number, cells))

    def stamps(self, index: int) -> Stamps:
        """A column as time, with NaN where there is none."""
        cells = self.body.columns[index]
        if isinstance(cells, list) and self.holds_stamps(index):
            seconds, start = parse_stamps(cells, self.place)
            return Stamps(seconds, 1.0, start)
        values = self.values(index)
        with located(self.grid.label):
            return numeric_stamps(values, self.header.names[index], self.header.units[index])

    def fault(self, index: int, row: int, time: bool = False) -> str:
        """What is wrong with a cell that gave no number: place, cause and cure."""
        if row in self.body.ragged:
            return self.body.ragged[row].rstrip(".")
        cell = self.body.columns[index][row]
        if not isinstance(cell, str):
            infinite = np.isinf(self.values(index)[row])
            cause = f"the value is {'infinite' if infinite else 'NaN or empty'}. Correct it"
        elif time and cell and self.holds_stamps(index):
            cause = f"'{cell[:60]}' is not a date and time. Write it like 2024-01-31 12:30:00"
        else:
            cause = complaint(cell)
        return f"{self.place(row)}, column '{self.header.names[index]}': {cause}"

    def _matches(self, name: str) -> list[int]:
        if name not in self._found:
            self._found[name] = self._find(name)
        return self._found[name]

    def _find(self, name: str) -> list[int]:
        header = self.header
        ranks = {i: _rank(name, header.names[i], header.units[i]) for i in self.columns}
        exact = [i for i in self.columns if header.units[i] and header.labels[i] == name]
        best = max(ranks.values(), default=0)
        return exact or [index for index, rank in ranks.items() if rank == best > 0]


def read_table(path: PathLike, expect: Collection[str] = (), *, sheet: str | None = None) -> Table:
    """Read a table whose header has at least one of the names in `expect`.

    Without `expect`, the header is what stands above the first rows of numbers.
    """
    grid = expecting(Path(path), expect, sheet)
    table = named_table(grid, expect) if expect else _whole(grid, numeric_header(grid), False)
    if table is None:
        row = max(grid.head[:20], key=lambda row: (not row.comment, row.width))
        raise InputError(
            f"{grid.label} has no header with any of the columns {', '.join(expect)}; line "
            f"{row.line} reads '{', '.join(row.cells)[:80]}'. Add or correct the header."
        )
    return table


def expecting(path: Path, expect: Collection[str], sheet: str | None) -> Grid:
    """A file's cells, with the separator or sheet that shows the expected names."""
    return Grid(path, sheet, lambda cells: _count_known(cells, tuple(expect)))


def named_table(grid: Grid, expect: Collection[str]) -> Table | None:
    header = named_header(grid, lambda cells: _count_known(cells, tuple(expect)))
    return None if header is None else _whole(grid, header, True)


def numeric_table(grid: Grid) -> Table:
    """A table of samples, read for speed. Rows that do not line up are left in `body.ragged`."""
    header = numeric_header(grid)
    return Table(grid, header, read_bulk(grid, header) or read_cells(grid, header, False))


def _whole(grid: Grid, header: Header, short_rows_ok: bool) -> Table:
    body = read_cells(grid, header, short_rows_ok)
    if body.ragged:
        raise InputError(*list(body.ragged.values())[:5])
    return Table(grid, header, body)


def _count_known(cells: list[str], expect: tuple[str, ...]) -> int:
    if not expect:
        return 0
    return sum(_is_known(cell, expect) for cell in cells if cell[:1].isalpha())


@lru_cache(maxsize=4096)
def _is_known(label: str, expect: tuple[str, ...]) -> bool:
    # Even without its unit a name shows the header, so that the error can ask for the unit.
    name = key(split_label(label)[0])
    return any(name in (wanted, _stem(wanted)[0]) for wanted in map(key, expect))


def _stem(name: str) -> tuple[str, str]:
    """A key parted from the unit that ends it, if one does."""
    suffix = next((suffix for suffix in _SUFFIXES if name.endswith(f"_{suffix}")), "")
    return name.removesuffix(f"_{suffix}") if suffix else name, suffix


def _rank(wanted: str, name: str, unit: str) -> int:
    """2 if a column is the wanted one, 1 if it is that quantity in another unit, else 0."""
    wanted, name = key(wanted), key(name)
    if wanted == name or (unit and wanted == f"{name}_{spelling(unit).replace('/', '_')}"):
        return 2
    return int(bool(unit) and _stem(wanted)[0] == name)
