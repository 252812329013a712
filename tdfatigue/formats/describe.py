"""How a file is understood, as labelled facts, whatever kind of input it is."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, collect_warnings
from tdfatigue.formats.climate.scatter import read_occurrences
from tdfatigue.formats.names import key, split_label, time_name
from tdfatigue.formats.series.channels import Channel, Source
from tdfatigue.formats.series.reading import open_source, time_base
from tdfatigue.formats.series.window import timed_pieces
from tdfatigue.formats.tables.cells import is_number
from tdfatigue.formats.tables.grid import Grid
from tdfatigue.formats.tables.table import read_table
from tdfatigue.formats.text import PathLike
from tdfatigue.formats.transfer.reading import open_conventions, response_unit, solver_of, tabulate
from tdfatigue.formats.transfer.solvers import read_wamit
from tdfatigue.formats.units import convert_unit

_MOST_LISTED = 60
_TABLE_NAMES = ("file", "name", "detail", "curve")


def describe(path: PathLike, *, sheet: str | None = None) -> dict[str, str]:
    """Ordered facts about a series, transfer function, scatter diagram or other table."""
    path = Path(path)
    with collect_warnings() as warnings:
        facts = _kind_of(path, sheet)(path, sheet)
    notes = {f"warning {number}": text for number, text in enumerate(warnings, 1)}
    return {"file": str(path), **facts, **notes}


def _kind_of(path: Path, sheet: str | None) -> Callable[[Path, str | None], dict[str, str]]:
    if solver_of(path):
        return _transfer
    try:
        head = Grid(path, sheet).head[:50]
    except InputError:
        return _series
    names = {key(split_label(cell)[0]) for row in head for cell in row.cells if not is_number(cell)}
    words = {word for name in names for word in re.split(r"[\W_]+", name)}
    if "file" in names or "curve" in names:
        return _table
    if any(time_name(name) is not None for name in names - {"t", "date"}):
        return _series
    if words & {"omega", "frequency", "freq", "period"} and words & {
        "heading",
        "direction",
        "beta",
    }:
        return _transfer
    if words & {"hs", "hm0"}:
        with suppress(InputError), collect_warnings():
            read_occurrences(path, sheet)
            return _scatter
        is_matrix = any(re.search(r"h(s|m0).*[\\/]|[\\/]_?h(s|m0)", name) for name in names)
        return _scatter if is_matrix else _table
    if names & {"name", "detail"}:
        return _table
    top = next((row for row in head if row.width > 2), head[0])
    if not top.cells[0] and top.width > 2 and all(map(is_number, top.cells[1 : top.width])):
        is_frame = top.cells[1:3] == ["0", "1"]
        has_zero = top.cells[1].strip("0.,") == "" or any("j" in name for name in names)
        return _series if is_frame else _transfer if has_zero else _scatter
    return _series


def _series(path: Path, sheet: str | None) -> dict[str, str]:
    with open_source(path, sheet) as source:
        facts = {"kind": "series", **source.facts}
        bases: dict[object, list[Channel]] = {}
        for channel in source.channels:
            bases.setdefault(time_base(channel), []).append(channel)
        for number, channels in enumerate(list(bases.values())[:_MOST_LISTED], 1):
            suffix = f" (time base {number})" if len(bases) > 1 else ""
            facts |= {name + suffix: text for name, text in _time(path, source, channels).items()}
    facts["channels"] = str(sum(channel.listed for channel in source.channels))
    for channel in source.channels[:_MOST_LISTED]:
        label = f"channel {channel.name}"
        while label in facts:
            label += " (again)"
        facts[label] = _unit(channel.unit) if channel.listed else "text or a row count"
    if len(source.channels) > _MOST_LISTED:
        facts["not listed"] = f"{len(source.channels) - _MOST_LISTED} more channels"
    return facts


def _time(path: Path, source: Source, channels: list[Channel]) -> dict[str, str]:
    facts = {"samples": str(channels[0].size)}
    try:
        pieces = timed_pieces(path, source, channels[0], None, None, None)
    except InputError as error:
        return {**facts, "time": f"cannot be used. {error}"}
    longest = max(pieces, key=lambda piece: len(piece.rows))
    facts["time"] = longest.facts["time"]
    first, last = pieces[0].time_s, pieces[-1].time_s
    if first is not None and last is not None:
        step = f"{longest.step_s:.7g} s, " if longest.step_s else ""
        breaks = [piece.facts["break"].removeprefix(f"{path}, ") for piece in pieces[1:]]
        facts["span"] = f"{first[0]:.10g} to {last[-1]:.10g} s"
        facts |= {"start": str(longest.start)} if longest.start else {}
        facts["step"] = step + longest.facts["step"]
        facts["gaps"] = f"{len(breaks)}: {'; '.join(breaks[:5])}" if breaks else "none"
    return facts


def _unit(unit: str) -> str:
    if not unit:
        return "no unit stated; taken as it stands"
    try:
        with collect_warnings():
            factor, converted = convert_unit(unit)
    except InputError as error:
        return str(error)
    return (
        unit if (factor, converted) == (1.0, unit) else f"{unit}, times {factor:.7g} to {converted}"
    )


def _span(values: Array) -> str:
    return f"{len(np.unique(values))}, from {values.min():g} to {values.max():g}"


def _transfer(path: Path, sheet: str | None) -> dict[str, str]:
    is_wamit = solver_of(path) == "wamit"
    table = read_wamit(path, None, any_mode=True) if is_wamit else tabulate(path, sheet=sheet)
    stated = {name: value for name, value in table.stated.items() if value is not None}
    needed = open_conventions(table, stated)
    unit = _unit(response_unit(stated.pop("unit", "")))
    if is_wamit:
        needed += ["mode"] * ("," in table.facts["modes"])
        del stated["mode"]
        stated["symmetry"] = "by mode up to 6; above that, give symmetry"
        unit = "m for modes 1 to 3; the others as they stand, which assumes ULEN = 1 m"
    needed += ["speed_m_s"] * ("speed_m_s" not in stated)
    needed += ["water_depth_m unless deep"] * ("water_depth_m" not in stated)
    return {
        "kind": "transfer function",
        **table.facts,
        "frequencies or periods": _span(table.frequency),
        "headings": _span(table.heading),
        "values": "amplitude and phase" if table.has_phase else "amplitudes alone",
        "unit per metre of wave amplitude": unit,
        "stated": ", ".join(f"{name} = {value}" for name, value in stated.items()) or "nothing",
        "the scenario must give": ", ".join(needed) or "nothing",
    }


def _scatter(path: Path, sheet: str | None) -> dict[str, str]:
    found = read_occurrences(path, sheet)
    return {
        "kind": "scatter diagram",
        **found.facts,
        "Hs classes": f"{_span(found.hs_m)} m",
        "period classes": f"{_span(found.period_s)} s",
        "sea states that occur": str(np.count_nonzero(found.weight)),
        "stated": f"period = {found.period}" if found.period else "nothing",
        "the scenario must give": "nothing" if found.period else "period",
    }


def _table(path: Path, sheet: str | None) -> dict[str, str]:
    table = read_table(path, (*_TABLE_NAMES, "hs_m", "hm0_m"), sheet=sheet)
    units = [table.header.units[index] for index in table.columns]
    columns = [f"{n} [{unit}]" if unit else n for n, unit in zip(table.names, units, strict=True)]
    return {"kind": "table", **table.facts, "rows": str(len(table)), "columns": ", ".join(columns)}
