"""Reading counted cycles from a table, or from named arrays such as those of cycles.h5."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, located
from tdfatigue.formats.catalogue import SERIES, TABLE, recognised
from tdfatigue.formats.counted.columns import Column, histogram_of_columns
from tdfatigue.formats.counted.gauges import columns_by_gauge
from tdfatigue.formats.counted.headers import (
    COUNTS,
    class_bounds,
    heading,
    require_clear_thousands,
)
from tdfatigue.formats.counted.histogram import Histogram
from tdfatigue.formats.counted.matrix import histogram_of_matrix
from tdfatigue.formats.counted.recognition import counted_layout, counted_names
from tdfatigue.formats.counted.remarks import remarks_in
from tdfatigue.formats.series.channels import Channel, Recording
from tdfatigue.formats.sources import InMemory, Source, is_frame
from tdfatigue.formats.statements import row_text, statements_around
from tdfatigue.formats.tables.body import read_cells
from tdfatigue.formats.tables.cells import column_texts
from tdfatigue.formats.tables.grid import Grid
from tdfatigue.formats.tables.header import header_at
from tdfatigue.formats.tables.table import Table
from tdfatigue.formats.text import reading


def read_histograms(
    source: Source, sheet: str | None = None, gauges: Sequence[str] = ()
) -> list[Histogram]:
    """The counted cycles in an input. There are none if it holds something else.

    A table of several gauges gives a histogram, under the gauge's name, for each that fits the
    names or patterns in `gauges`.
    """
    if isinstance(source, InMemory) and not is_frame(source.value):
        return []
    with recognised(source, SERIES, sheet) as found, ExitStack() as open_files:
        if found.holds == TABLE:
            return _in_table(found.read(source, sheet, ()), gauges)
        with reading(source, found.name):
            histogram = _in_arrays(found.read(source, open_files))
            return [histogram] if histogram else []


def describe_histogram(source: Source, sheet: str | None = None) -> dict[str, str] | None:
    """What `inspect` prints of counted cycles, or None if the input holds something else."""
    if not (histograms := read_histograms(source, sheet)):
        return None
    found, names = histograms[0], [one.name for one in histograms]
    facts = {"gauges": f"{', '.join(names)}; the rest is of the first"} if names[1:] else {}
    facts |= {
        "read as": found.reading,
        "unit": found.unit or "none stated",
        "rows or cells with cycles": str(len(found.count)),
        "cycles": f"{found.count.sum():.10g}",
    }
    if len(found.count):
        facts["ranges"] = f"{found.least_range.min():g} to {found.range.max():g}"
    if (found.least_range < found.range).any():
        facts["classes"] = "each is taken at its greatest range"
    return facts


def _in_table(grid: Grid, gauges: Sequence[str]) -> list[Histogram]:
    if (layout := counted_layout(grid)) is None:
        return []
    if layout.margin is not None:
        return [histogram_of_matrix(grid, layout.row, layout.margin)]
    header = header_at(grid, layout.row)
    table = Table(grid, header, read_cells(grid, header, is_list=True))
    cells = {index: column_texts(table.body.columns[index]) for index in table.columns}
    count = len(table)
    while count > 1 and _is_footer([column[count - 1] for column in cells.values()]):
        count -= 1
    for row in (row for row in table.body.ragged if row < count):
        raise InputError(table.body.ragged[row])
    columns = [
        Column(
            header.names[index],
            header.units[index],
            cache(partial(_bounds, table, index, texts[:count])),
            texts[:count],
        )
        for index, texts in cells.items()
    ]
    lines = table.body.lines[:count].tolist()
    others = remarks_in(grid, {*range(layout.row.line, header.first_data_line), *lines})
    statements, remarks = list(statements_around(grid, others)), list(map(row_text, others))

    def histogram(own: list[Column], rows: Array, *ending: str) -> Histogram:
        # The end of a gauge's name is judged as a remark, since it could be "x1000".
        return histogram_of_columns(
            own,
            table.header_place,
            lambda row: table.place(rows[row]),
            statements,
            [*remarks, *ending],
        )

    by_gauge = columns_by_gauge(columns, gauges, table.place)
    found = [
        replace(histogram(own, rows, name.partition(" ")[2]), name=name, is_of_a_gauge=True)
        for name, own, rows in by_gauge
    ]
    return found or [histogram(columns, np.arange(count))]


def _bounds(table: Table, index: int, cells: list[str]) -> Array:
    if heading(table.header.names[index]).role in COUNTS:
        require_clear_thousands(table.grid, cells, table.place)
    return class_bounds(table.grid, cells, table.place)


def _is_footer(cells: list[str]) -> bool:
    """Whether a last row is a remark or the sums."""
    is_sum = cells[0].casefold().rstrip(":") in ("sum", "total", "totals", "합계")
    return is_sum or not any(character.isdigit() for cell in cells for character in cell[:2])


def _in_arrays(recording: Recording) -> Histogram | None:
    untimed = [one for one in recording.channels if not one.clock]
    if not (names := counted_names([one.name for one in untimed])):
        return None
    size = recording.channel(names[0]).size
    with located(recording.name):
        limits.SAMPLES.check(size)
    columns = []
    for channel in (one for one in untimed if one.size == size or one.name in names):
        name, bounds = channel.name.rpartition("/")[2], partial(_values, recording, channel, size)
        columns.append(Column(name, channel.unit, cache(bounds)))
    statements = [
        one
        for one in recording.statements
        if not one.group or any(f"{name}/".startswith(f"{one.group}/") for name in names)
    ]
    return histogram_of_columns(columns, recording.name, recording.place, statements)


def _values(recording: Recording, channel: Channel, size: int) -> Array:
    values = np.asarray(channel.load(), float)
    if len(values) != size or not np.isfinite(values).all():
        raise InputError(
            f"{recording.name}: '{channel.name}' needs {size} finite numbers. Mend it."
        )
    return np.array([values, values])
