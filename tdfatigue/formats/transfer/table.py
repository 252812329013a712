"""Transfer functions in tables: a row for each point, or a matrix of frequency by heading."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError
from tdfatigue.formats.names import key, split_label
from tdfatigue.formats.tables.cells import finite_numbers, is_missing, is_number
from tdfatigue.formats.tables.grid import Grid
from tdfatigue.formats.tables.matrix import Matrix, find_matrix
from tdfatigue.formats.tables.table import Table, expecting, named_table
from tdfatigue.formats.transfer.tabulated import Tabulated
from tdfatigue.formats.units import is_unit, looks_like_load, spelling

_NAMES = {
    "frequency": "omega w ω frequency freq f period t",
    "heading": "heading headings beta β direction dir angle",
    "real": "real re real_part",
    "imag": "imag im imaginary imaginary_part imag_part",
    "amplitude": "amplitude amp ampl magnitude mag modulus abs rao",
    "phase": "phase pha phase_lead phase_lag phase_angle",
    "speed": "speed forward_speed",
    "depth": "water_depth depth",
    # As with any column, a leading "wave_" is taken off before the name is looked up.
    "wave_reference_x": "reference_x",
    "wave_reference_y": "reference_y",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_SUFFIX = re.compile(r"(?:wave_)?(.+?)(?:_(rad_s|m_s|hz|s|deg|rad|m|kn|knots))?")
EXPECTED = [
    f"{name}{suffix}"
    for name, role in _ROLES.items()
    if role in ("real", "imag", "amplitude", "phase")
    for suffix in ("", "_deg", "_rad")[: 3 if role == "phase" else 1]
]
_FREQUENCIES = {"rad/s": "rad/s", "hz": "hz", "s": "period"}
_LABEL = re.compile(
    r"(?:[^\W\d]+[ _=:]*)?([-+\u2212]?[\d.,]+(?:e[-+]?\d+)?)\s*([^\W\d][\w/]*|°)?", re.I
)
_COMPLEX = re.compile(r"\(?[-+\d.,eE ]+[ij]\)?")


def read_transfer_table(path: Path, sheet: str | None, speed_m_s: float | None) -> Tabulated:
    grid = expecting(path, EXPECTED, sheet)
    is_long = any(
        len({_role(*split_label(cell))[0] for cell in row.cells} - {""}) > 1
        and not any(map(is_number, row.cells))
        and row.width > 2
        for row in grid.head[:50]
    )
    table = named_table(grid, EXPECTED) if is_long else None
    if table is not None:
        return _long(table, speed_m_s)
    matrix = None if is_long else find_matrix(grid, _is_label)
    if matrix is None:
        raise InputError(
            f"{grid.label} is not a transfer function that can be read. Give it the columns "
            "omega_rad_s, heading_deg, real and imag (or amplitude and phase_deg), or make it a "
            "matrix with a row for each frequency and a column for each heading."
        )
    return _matrix(grid, matrix)


def _role(name: str, unit: str) -> tuple[str, str, str]:
    """What a column holds, the stem of its name, and the unit in its name or beside it."""
    match = _SUFFIX.fullmatch(key(name))
    if match is None or match[1] not in _ROLES:
        return "", "", ""
    return _ROLES[match[1]], match[1], spelling(unit or (match[2] or "").replace("_", "/"))


def _axis(place: str, role: str, stem: str, unit: str) -> dict[str, Any]:
    """The convention that the name and unit of an axis state, if they do."""
    if role == "heading":
        if unit in ("", "deg", "rad"):
            return {"heading_unit": unit or None}
    else:
        implied = {"period": "period", "omega": "rad/s", "ω": "rad/s"}.get(stem)
        # People write 1/s for both rad/s and Hz, so it settles nothing.
        if unit in ("", "1/s") or (unit in _FREQUENCIES and implied in (None, _FREQUENCIES[unit])):
            return {"frequency": _FREQUENCIES.get(unit, implied)}
    choices = (
        "deg or rad" if role == "heading" else "omega in rad/s, frequency in Hz or period in s"
    )
    raise InputError(f"{place}: '{stem}' cannot be in '{unit}'. Use {choices}.")


def _long(table: Table, speed_m_s: float | None) -> Tabulated:
    place = table.grid.place(table.header.line or 1)
    found: dict[str, list[tuple[str, str, str]]] = {}
    for index in table.columns:
        name, label = table.header.names[index], table.header.labels[index]
        role, stem, unit = _role(name, table.header.units[index])
        found.setdefault(role, []).append((label if label != name else name, stem, unit))
    for role, columns in found.items():
        # The same axis may be tabulated as both frequency and period.
        if role and len(columns) > 1 and (role != "frequency" or len({c[1:] for c in columns}) < 2):
            listed = " and ".join(f"'{column[0]}'" for column in columns)
            raise InputError(f"{place}: {listed} each give the {role}. Keep one of them.")
    column = {role: max(columns, key=lambda one: bool(one[2])) for role, columns in found.items()}
    parts = ("real", "imag") if "real" in column or "imag" in column else ("amplitude",)
    for role in ("frequency", "heading", *parts):
        if role not in column:
            name = {"frequency": "omega_rad_s", "heading": "heading_deg"}.get(role, role)
            raise InputError(
                f"{place}: there is no column '{name}' among {', '.join(table.names[:20])}. Add it."
            )

    def numbers(role: str) -> Array:
        return table.numbers(column[role][0])

    stated = _axis(place, "frequency", *column["frequency"][1:])
    stated |= _axis(place, "heading", *column["heading"][1:])
    units = [unit for role in parts if (unit := table.unit(column[role][0]) or column[role][2])]
    if len(set(map(spelling, units))) > 1:
        raise InputError(f"{place}: real and imag are in {' and '.join(units)}. Use one unit.")
    stated["unit"] = units[0] if units else None
    values = numbers(parts[0]).astype(complex)
    if "imag" in parts:
        values += 1j * numbers("imag")
    else:
        _refuse_negative(values.real, table.place)
        stray = [
            name for name in table.names if re.search("pha|phi|φ|eps|theta|lag|lead|arg", key(name))
        ]
        if "phase" in column:
            label, stem, unit = column["phase"]
            if unit not in ("deg", "rad"):
                raise InputError(f"{place}: name the column '{label}' phase_deg or phase_rad.")
            values *= np.exp(1j * numbers("phase") * (np.pi / 180 if unit == "deg" else 1))
            stated["phase"] = {"phase_lead": "lead", "phase_lag": "lag"}.get(stem)
        elif stray:
            raise InputError(
                f"{place}: if '{stray[0]}' is the phase, name it phase_deg or phase_rad."
            )
    keep = np.ones(len(table), bool)
    if column.get("speed", "   ")[2] == "m/s":
        speeds = numbers("speed")
        if speed_m_s is not None and np.isclose(speeds, speed_m_s, rtol=1e-3).any():
            keep = np.isclose(speeds, speed_m_s, rtol=1e-3)
        stated["speed_m_s"] = _single(place, speeds[keep], "speeds", "Choose with speed_m_s")
    if column.get("depth", "   ")[2] == "m":
        texts = table.texts(column["depth"][0])
        deep = all(text.lower().startswith("inf") for text in texts)
        depths = np.full(1, np.inf) if deep else numbers("depth")[keep]
        stated["water_depth_m"] = _single(place, depths, "water depths", "Keep one to a file")
    if any(role.startswith("wave_reference") for role in column):
        roles = ("wave_reference_x", "wave_reference_y")
        if any(column.get(role, "   ")[2] != "m" for role in roles):
            raise InputError(
                f"{place}: give the wave's reference point in both of the columns "
                "wave_reference_x_m and wave_reference_y_m."
            )
        stated["wave_reference_m"] = tuple(
            _single(place, numbers(role)[keep], "wave reference points", "Keep one to a file")
            for role in roles
        )
    return Tabulated(
        numbers("frequency")[keep],
        numbers("heading")[keep],
        values[keep],
        table.body.lines[keep],
        "imag" in parts or "phase" in column,
        stated,
        {**table.facts, "layout": "a row for each point"},
    )


def _single(place: str, values: Array, what: str, cure: str) -> float:
    if (values != values[0]).any():
        listed = ", ".join(f"{value:g}" for value in np.unique(values)[:10])
        raise InputError(f"{place}: the table holds the {what} {listed}. {cure}.")
    return float(values[0])


def _refuse_negative(amplitudes: Array, place: Callable[[int], str]) -> None:
    for index in np.flatnonzero(amplitudes < 0).tolist():
        raise InputError(
            f"{place(index)}: the amplitude {amplitudes[index]:g} is negative. "
            "Give signed values in the columns real and imag."
        )


def _is_label(cell: str) -> bool:
    match = _LABEL.fullmatch(cell)
    return bool(match and is_number(match[1]) and (not match[2] or is_unit(match[2])))


def _matrix(grid: Grid, matrix: Matrix) -> Tabulated:
    top = grid.place(matrix.line)
    rows = [row for row in matrix.rows if any(re.search(r"\d", cell) for cell in row.cells)]
    used = [
        index
        for index, label in enumerate(matrix.labels, matrix.margin)
        if label or any(re.search(r"\d", row.cells[index]) for row in rows)
    ]
    used = [
        index
        for index in used
        if _is_label(matrix.labels[index - matrix.margin])
        or any(_is_entry(row.cells[index]) for row in rows)
    ]
    if matrix.margin != 1 or is_number(matrix.corner):
        raise InputError(
            f"{top}: a matrix needs one column of frequencies, with an empty cell or a name above "
            "it. For a row per point, add the header omega_rad_s,heading_deg,real,imag."
        )
    across = _labels(grid, [matrix.labels[index - 1] for index in used], lambda _: top)
    down = _labels(grid, [row.cells[0] for row in rows], lambda i: grid.place(rows[i].line))
    cells = [row.cells[index] for row in rows for index in used]
    lines = np.repeat([row.line for row in rows], len(used))
    values = _entries(grid, cells, lambda index: grid.place(lines[index]))
    # The corner names the side first, as in "period [s] \ heading [deg]".
    parts = re.split(
        r"\\|\||(?<![\[(]rad)(?<![\[(]r)(?<![\[(]1)/|\s+(?:vs|by)\s+", matrix.corner, flags=re.I
    )
    axes = [
        axis for part in parts if (axis := _role(*split_label(part)))[0] in ("frequency", "heading")
    ]
    transposed = (bool(axes) and axes[0][0] == "heading") or down[1] in ("deg", "rad")
    if across[1] in ("deg", "rad"):
        transposed = False
    points = np.repeat(down[0], len(used)), np.tile(across[0], len(rows))
    frequency, heading = points[::-1] if transposed else points
    if (frequency == 0).any() and not (heading == 0).any():
        raise InputError(
            f"{top}: the frequencies start at 0, so they may be the headings. Name the side and "
            "then the top in the corner cell, as in heading_deg\\omega_rad_s."
        )
    units = dict(
        zip(("heading", "frequency")[:: 1 if transposed else -1], (down[1], across[1]), strict=True)
    )
    stated: dict[str, Any] = {}
    for role, unit in units.items():
        _, stem, own = next((axis for axis in axes if axis[0] == role), (role, role, ""))
        stated |= _axis(top, role, stem, own or unit)
    loads = [
        unit
        for text in (*parts, *matrix.titles[:3])
        if looks_like_load(unit := split_label(text)[1]) and text.endswith(("]", ")"))
    ]
    stated["unit"] = loads[0] if loads else None
    layout = "matrix with a row for each " + ("heading" if transposed else "frequency")
    facts = {**grid.facts, "header line": str(matrix.line), "layout": layout}
    has_phase = np.iscomplexobj(values)
    return Tabulated(frequency, heading, values.astype(complex), lines, has_phase, stated, facts)


def _is_entry(cell: str) -> bool:
    return is_number(cell) or is_missing(cell) or bool(_COMPLEX.fullmatch(cell))


def _labels(grid: Grid, cells: list[str], place: Callable[[int], str]) -> tuple[Array, str]:
    """The numbers in labels such as `30`, `30 deg` or `heading 30`, and their unit."""
    matches = [_LABEL.fullmatch(cell) if _is_label(cell) else None for cell in cells]
    numbers = [
        match[1] if match and match[1] != cell else cell
        for match, cell in zip(matches, cells, strict=True)
    ]
    units = {spelling(match[2]) for match in matches if match and match[2]}
    if len(units) > 1:
        raise InputError(f"{place(0)}: the labels mix {' and '.join(sorted(units))}. Use one unit.")
    return finite_numbers(grid.numbers(numbers, place), cells, place), units.pop() if units else ""


def _entries(grid: Grid, cells: list[str], place: Callable[[int], str]) -> Array:
    """Complex values if any is written as one, and otherwise amplitudes."""
    if not any(_COMPLEX.fullmatch(cell) for cell in cells):
        amplitudes = finite_numbers(grid.numbers(cells, place), cells, place)
        _refuse_negative(amplitudes, place)
        return amplitudes
    values = np.full(len(cells), np.nan, complex)
    for index, cell in enumerate(cells):
        with suppress(ValueError):
            values[index] = complex(cell.replace(" ", "").replace(",", ".").replace("i", "j"))
    return finite_numbers(values, cells, place)
