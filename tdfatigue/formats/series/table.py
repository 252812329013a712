"""Series in delimited text or xlsx: which columns are time, and which are channels."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.formats.names import key, time_name
from tdfatigue.formats.series.channels import Channel, Clock, Source, counts_rows, looks_like_time
from tdfatigue.formats.tables.cells import is_number
from tdfatigue.formats.tables.dates import parse_stamps
from tdfatigue.formats.tables.grid import Grid
from tdfatigue.formats.tables.table import Table, numeric_table
from tdfatigue.formats.tables.timebase import Stamps
from tdfatigue.formats.units import TIME_S, spelling

_ROW_COUNT = re.compile(r"column_1|i|n|no\.?|nr|id|idx|index|row|step|scan|record|samples?(_\w+)?")


def table_source(path: Path, sheet: str | None) -> Source:
    table = numeric_table(Grid(path, sheet))
    header = table.header
    clocks, times = _clocks(table)
    channels = []
    for index in table.columns:
        if index not in times:
            # Loggers that repeat the time column put it before the channels that it serves.
            own = max((at for at in clocks if at < index), default=min(clocks, default=-1))
            channels.append(
                Channel(
                    header.names[index],
                    header.units[index],
                    len(table),
                    partial(_values, table, index),
                    clocks.get(own),
                    header.labels[index],
                    partial(table.fault, index),
                    _is_signal(table, index),
                )
            )
    return Source(channels, table.facts, table.place)


def _values(table: Table, index: int) -> Array:
    values = table.values(index)
    if table.body.ragged:
        values[list(table.body.ragged)] = np.nan
    return values


def _is_signal(table: Table, index: int) -> bool:
    cells = table.body.columns[index]
    if isinstance(cells, list) and not any(map(is_number, set(cells))):
        return False
    counter = _ROW_COUNT.fullmatch(key(table.header.names[index])) and len(table.columns) > 1
    return not (counter and counts_rows(table.values(index)))


def _clocks(table: Table) -> tuple[dict[int, Clock], list[int]]:
    """The clock of each time column in use, and the positions of all columns that hold time."""
    names, units = table.header.names, table.header.units
    dated = [index for index in table.columns if table.holds_stamps(index)]
    named = [
        index
        for index in table.columns
        if index not in dated
        and time_name(names[index]) is not None
        # T is also a tension, a draught or a temperature.
        and (key(names[index]) != "t" or _may_be_time(table, index))
    ]
    named = [index for index in named if key(names[index]) != "t"] or named
    first = table.columns[0]
    if not named and not dated and len(table.columns) > 1:
        # A comment that only happens to have a word for each column is no proof against time.
        remark = any(row.comment and row.line == table.header.line for row in table.grid.head)
        unnamed = table.header.line is None or remark or not table.header.labels[first]
        timed = spelling(units[first] or names[first]) in TIME_S
        if (unnamed and looks_like_time(table.values(first))) or (
            timed and _may_be_time(table, first)
        ):
            return {first: _clock(table, first, guessed=not timed)}, [first]
    if len(dated) > 1 and not named:
        day, hour = sorted(dated[:2], key=lambda index: ":" in _sample(table, index))
        if ":" not in _sample(table, day) and re.match(r"\d+:", _sample(table, hour)):
            name = f"{names[day]} and {names[hour]}"
            load = partial(_joined, table, day, hour)
            return {day: Clock(day, name, load, partial(table.fault, hour, time=True))}, dated
    # Beside date-times, a column of seconds is the finer and the safer of the two.
    plain = [index for index in named if not re.search("date|stamp", key(names[index]))]
    used = plain or dated or named
    same = [index for index in used if key(names[index]) == key(names[used[0]])]
    return {index: _clock(table, index) for index in same}, dated + named


def _may_be_time(table: Table, index: int) -> bool:
    values = table.values(index)
    steps = np.diff(values[np.isfinite(values)])
    unit = spelling(table.header.units[index] or "s")
    return unit in TIME_S and (not len(steps) or float(np.mean(steps >= 0)) >= 0.75)


def _sample(table: Table, index: int) -> str:
    return str(table.body.columns[index][min(1, len(table) - 1)])


def _clock(table: Table, index: int, guessed: bool = False) -> Clock:
    cells = table.body.columns
    # Repeated time columns that agree are one time base.
    twin = next(at for at in range(index + 1) if at == index or _same(cells[at], cells[index]))
    name = table.header.labels[index] or table.header.names[index]
    fault = partial(table.fault, index, time=True)
    return Clock(twin, name, partial(table.stamps, index), fault, guessed)


def _same(first: list[str] | Array, second: list[str] | Array) -> bool:
    return first[-1] == second[-1] and np.array_equal(first, second)


def _joined(table: Table, day: int, hour: int) -> Stamps:
    columns = table.body.columns
    cells = [
        f"{one} {two}" if two else "" for one, two in zip(columns[day], columns[hour], strict=True)
    ]
    seconds, start = parse_stamps(cells, table.place)
    return Stamps(seconds, 1.0, start)
