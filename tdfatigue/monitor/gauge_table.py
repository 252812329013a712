"""The table that gives each gauge its own curve, scale, modulus, unit and design detail."""

import math
from dataclasses import replace
from typing import Any

from tdfatigue.errors import InputError, Problems, quoted, suggest
from tdfatigue.formats.names import name_key
from tdfatigue.formats.pairs import written_curve
from tdfatigue.formats.sources import Source
from tdfatigue.formats.tables import Table, read_table
from tdfatigue.monitor.request import Gauge
from tdfatigue.rules.curve_library import sn_curve

_NAMES = ("channel", "gauge", "name")
_NUMBERS = ("scale", "youngs_modulus_gpa")
_TEXTS = ("curve", "unit", "detail")
_REMARKS = ("remark", "remarks", "comment", "note", "description", "location")


def read_gauge_table(source: Source, default: Gauge) -> dict[str, Gauge]:
    """Each row by its channel's name or pattern. A blank cell takes its value from `default`."""
    table = read_table(source, expect=[*_NAMES, *_NUMBERS, *_TEXTS])
    names = table.texts(_name_column(table))
    columns: dict[str, list[Any]] = {key: table.cells(key) for key in _TEXTS if key in table}
    for key in filter(table.__contains__, _NUMBERS):
        numbers = table.numbers(key, blank_ok=True).tolist()
        columns[key] = ["" if math.isnan(number) else number for number in numbers]
    rows: dict[str, Gauge] = {}
    problems = Problems()
    for row, name in enumerate(names):
        with problems.gather(table.place(row)):
            if not name:
                raise InputError("the channel is blank. Name it, or delete the row.")
            if name_key(name) in map(name_key, names[:row]):
                raise InputError(f"'{name}' has an earlier row too. Keep one of them.")
            given = {key: cells[row] for key, cells in columns.items() if cells[row] != ""}
            given |= {key: table.texts(key)[row] for key in ("unit", "detail") if key in given}
            if (curve := given.get("curve")) is not None:
                given["curve"] = sn_curve(written_curve(curve) if isinstance(curve, str) else curve)
            rows[name] = replace(default, **given)
    problems.raise_any()
    return rows


def _name_column(table: Table) -> str:
    """The column of channels. Any column that would go unread is refused."""
    found = [key for key in _NAMES if key in table]
    if not found:
        raise InputError(
            f"{table.header_place}: there is no column 'channel'. Add it, with each gauge's name "
            "as the records have it."
        )
    known = [found[0], *_NUMBERS, *_TEXTS, *_REMARKS]
    read = {table.name_of(key) for key in known if key in table}
    if unread := [name for name in table.names if name not in read]:
        raise InputError(
            f"{table.header_place}: a gauge table has no column {quoted(unread)}. "
            f"{suggest(unread[0], known)} A stress concentration factor belongs in 'scale', and "
            "your own notes in 'remark'."
        )
    if "scale" in table and (unit := table.unit("scale")):
        raise InputError(
            f"{table.header_place}: the scale is in {unit}, but it is a plain factor on the "
            "channel once that is in MPa, N or N m. Convert it, and take the unit off the header."
        )
    return found[0]
