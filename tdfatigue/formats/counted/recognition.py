"""Telling counted cycles from a series, so that they are never counted a second time."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError
from tdfatigue.formats.counted import headers
from tdfatigue.formats.counted.headers import COUNTS, SIZES, heading, is_class
from tdfatigue.formats.names import is_time_name, split_label
from tdfatigue.formats.tables.cells import is_number, is_value, readings
from tdfatigue.formats.tables.frame import FrameGrid
from tdfatigue.formats.tables.grid import Grid, Row
from tdfatigue.formats.tables.header import header_at
from tdfatigue.formats.units import looks_like_load, strain_factor

_TOP_ROWS = 50
_DATE_OR_HOUR = re.compile(r"\d:\d\d|\d{4}[-/]\d\d[-/]\d\d|\d\d[./]\d\d[./]\d{4}")


class AlreadyCounted(InputError):
    """A series is needed, but the input holds cycles."""

    @classmethod
    def of(cls, name: object) -> "AlreadyCounted":
        return cls(
            f"{name} holds cycles that are already counted, but a time series is needed here. For "
            "their damage, give such files by themselves to `tdfatigue count`."
        )


class Layout(NamedTuple):
    """The row that heads counted cycles. In a matrix, `margin` cells come before its classes."""

    row: Row
    margin: int | None = None


def counted_layout(grid: Grid) -> Layout | None:
    """Where a table's counted cycles begin, if it holds such. One with time is a series."""
    found = None
    for position, row in enumerate(grid.head[:_TOP_ROWS]):
        words = [cell for cell in row.cells if cell and not is_number(cell)]
        if _heads_time(grid, position, words):
            return None
        # Pairs of whole numbers can pass for one column with decimal commas.
        if grid.separator == " " and not row.comment and _names_cycles(row.text.split(",")):
            found = found or Layout(row)
        has_role = any(heading(split_label(word)[0]).role for word in words)
        if not found and (has_role or _classes_along(row)):
            below = [one for one in grid.head[position + 1 :] if any(map(is_class, one.cells))]
            if below and not any(map(_DATE_OR_HOUR.search, below[0].cells)):
                found = _matrix(grid, row, below[0]) or _columns(grid, row, below)
    return found


def _heads_time(grid: Grid, position: int, words: list[str]) -> bool:
    """Whether a row names time, and is the last to hold names before the numbers."""
    if len(words) < 2 or not any(is_time_name(split_label(word)[0]) for word in words):
        return False
    # A title such as "Date, 31 Jan 2024" or "Time at sea" may stand above a histogram.
    later = (one for one in grid.head[position + 1 : _TOP_ROWS] if not is_value(one.cells[0]))
    return not any(_names_cycles(one.cells) or len(_corner_roles(one)) > 1 for one in later)


def _classes_along(row: Row) -> int:
    """How many cells come before a row's classes. It is 0 unless there are several, all unlike."""
    margin = next((index for index, cell in enumerate(row.cells) if is_class(cell)), 0)
    labels = [cell for cell in row.cells[margin:] if is_class(cell)] if margin else []
    return margin if 1 < len(labels) == len(set(labels)) else 0


def _corner_roles(row: Row) -> set[str]:
    return set(axis_roles(" ".join(row.cells[: _classes_along(row)]))) - {""}


def titles_above(grid: Grid, row: Row) -> list[str]:
    """The text of the rows above, nearest first."""
    return [" ".join(filter(None, one.cells)) for one in grid.head if one.line < row.line][::-1]


def corner_of(grid: Grid, row: Row, margin: int) -> str:
    """The text before a matrix's classes. A DataFrame names its two axes apart."""
    top = grid.top_axis_name if isinstance(grid, FrameGrid) else ""
    return " ".join(filter(None, row.cells[:margin])) + (f"\\{top}" if top else "")


def axis_roles(corner: str) -> list[str]:
    """The roles of the parts of a corner such as `range [MPa] \\ mean [MPa]`."""
    parts = re.split(r"[\\/|]", re.sub(r"\[.*?\]|\(.*?\)", "", corner[:200]))
    return [heading(part).role for part in parts]


def _matrix(grid: Grid, row: Row, first: Row) -> Layout | None:
    if not (margin := _classes_along(row)):
        return None
    corner = corner_of(grid, row, margin)
    roles = set(axis_roles(corner)) - {""}
    # Otherwise this is a row of data, or a title with numbers in it.
    if corner.strip() and not roles and not re.search("(?i)rain.?flow|range|from", corner):
        return None
    around = " ".join([corner, *titles_above(grid, row)[:5]]).casefold()
    has_both = re.search("range|amplitude", around) and "mean" in around
    is_matrix = (
        roles == {headers.FROM, headers.TO}
        or re.search(r"rain.?flow|markov|\bfrom\W{1,3}to\b", around)
        or (has_both and (not corner.strip() or roles & {*SIZES, headers.MEAN}))
    )
    is_across = roles & set(SIZES) and heading(split_label(first.cells[0])[0]).role in COUNTS
    return Layout(row, margin) if is_matrix or is_across else None


def _columns(grid: Grid, row: Row, below: list[Row]) -> Layout | None:
    if any(map(is_class, row.cells)):
        return None
    try:
        header = header_at(grid, row)
    except InputError:
        return None
    rows = [one.cells for one in below if not one.comment]
    if not rows or any(map(is_time_name, header.names)):
        return None
    # Unless it names both a size and a number, a row may be a title such as "Range, auto".
    heads_numbers = header.first_data_line == below[0].line and len(header.names) == len(rows[0])
    heads_numbers = heads_numbers and not row.comment and all(map(is_class, filter(None, rows[0])))
    roles = [heading(name).role for name in header.names]
    # Ranges of stress, beside a column for each gauge, are no series even if a cell is faulty.
    heads_data = header.first_data_line <= below[0].line and len(roles) == len(rows[0]) > 1
    for role, unit in zip(roles, header.units, strict=True) if heads_data else ():
        if (
            role == headers.RANGE
            and not row.comment
            and (looks_like_load(unit) or strain_factor(unit))
        ):
            return Layout(row)
    if not (heads_numbers or _names_cycles(header.names)):
        return None
    columns = [[cells[i] for cells in rows if i < len(cells)] for i in range(len(roles))]
    return Layout(row) if _are_counted(roles, header.units, columns) else None


def _names_cycles(labels: Sequence[str]) -> bool:
    roles = {heading(split_label(label)[0]).role for label in labels}
    return bool(roles & set(SIZES) and roles & set(COUNTS))


def _are_counted(roles: list[str], units: list[str], columns: list[list[str]]) -> bool:
    """Whether columns with no time are cycles, by their names and their first values."""
    values = [np.array([np.fmin(*readings(cell)) for cell in one], float) for one in columns]
    values = [one[np.isfinite(one)] for one in values]
    # `N [kN]` is a force.
    named = [i for i, role in enumerate(roles) if role in COUNTS and not looks_like_load(units[i])]
    tallies = [i for i in named if (values[i] >= 0).all() and not numbers_rows(values[i])]
    cycles = [i for i in named if roles[i] != headers.NUMBER and (values[i] >= 0).all()]
    # The cycle counter of a test rig never falls.
    falling = [i for i in cycles if (np.diff(values[i]) < 0).any() or len(values[i]) == 1]
    for index, role in enumerate(roles):
        if not any(map(is_class, columns[index])):
            continue
        steps, is_size = np.diff(values[index]), bool((values[index] >= 0).all())
        is_sorted = bool((steps > 0).all() or (steps < 0).all())
        is_level = role == headers.LEVEL or (not role and looks_like_load(units[index]))
        if (
            (role == headers.RANGE and (named or is_sorted or set(roles) <= {role, headers.MEAN}))
            or (role == headers.AMPLITUDE and is_size and (cycles or tallies))
            or (role in (headers.TO, headers.PEAK) and (cycles or tallies))
            or (is_level and is_size and (falling or (is_sorted and tallies)))
        ):
            return True
    return False


def numbers_rows(values: Array, least: int = 3) -> bool:
    """Whether there are at least so many values, and each is one more than the last."""
    return len(values) >= least and bool((np.diff(values) == 1).all())


def counted_names(names: Sequence[str]) -> list[str]:
    """Those of a recording's channels that are named as the sizes and numbers of cycles."""
    likely = [name for name in names if re.search("(?i)range|ampl|cycle|count", name)]
    roles = {name: heading(name.rpartition("/")[2]).role for name in likely}
    sizes = [name for name in likely if roles[name] in SIZES]
    counts = [name for name in likely if roles[name] in (headers.CYCLES, headers.HALF_CYCLES)]
    # An amplitude beside a count is as likely to be a signal and its converter's reading.
    is_sure = headers.RANGE in roles.values() or any("cycles" in one.lower() for one in counts)
    return sizes + counts if sizes and counts and is_sure else []
