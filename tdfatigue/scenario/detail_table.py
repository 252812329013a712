"""Details from a table: a row each, with a column per key and per channel's weight."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, Problems, suggest, warn
from tdfatigue.formats.sources import Source
from tdfatigue.formats.tables import Table, read_table
from tdfatigue.formats.tables.frame import FrameGrid
from tdfatigue.scenario import keys
from tdfatigue.scenario.detail_arrays import rows_by_key
from tdfatigue.scenario.keys import Detail as DetailKeys
from tdfatigue.scenario.parsing import check_keys
from tdfatigue.scenario.python_input import plain_values
from tdfatigue.scenario.remarks import is_remark
from tdfatigue.scenario.tables import optional_numbers

# The keys that lead to a value of a detail, such as ("stiffener", "span_m")
KeyPath = tuple[str, ...]
Columns = dict[KeyPath, Any]

# The first of these that a table has holds the details' names.
_NAME_COLUMNS = ("name", "id", "detail")
_ROWS_NAMED = 5
_CURVE_KEYS = ("curve", "corrosive_curve", "parallel_curve")
_TEXT_KEYS = ("name", "group", "joint", "steel", "mean_stress_correction", "method")
_WEIGHT_UNITS = ("", "-", "mpa/n", "mpa/nm", "mpa/(nm)", "mpa/mpa", "mpa/m", "mpa/rad")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# For the keys that multiply the stress, the number that says the same as a blank cell
_SAME_AS_BLANK = {"stress": 0, "plane_stress": 0, "scf": 1}


@dataclass(frozen=True, eq=False)
class Entry:
    """Details that differ only in their names and weights. `keys` are those of the first.

    `places` orders all the scenario's details, and `spots` are places in the stress field, or -1.
    `weights` has a value for each detail, under the keys that lead to it, as in ("stress", "vbm").
    `defaulted` names the keys that came from `detail_defaults`.
    """

    keys: DetailKeys
    names: Array
    places: Array
    spots: Array
    weights: dict[KeyPath, Array]
    defaulted: frozenset[str] = frozenset()

    @classmethod
    def of(cls, detail: DetailKeys, place: int) -> "Entry":
        return cls(detail, np.array([detail.name], object), np.array([place]), np.array([-1]), {})

    @property
    def place(self) -> str:
        """What a message about these details begins with."""
        others = len(self.names) - 1
        return f"detail[{self.names[0]}]" + f" and {others:,} more like it" * (others > 0)

    @property
    def is_unstressed(self) -> bool:
        """Whether these are rows of a table that have nothing but zeros for their weights."""
        return bool(self.weights) and not any(one.any() for one in self.weights.values())

    def at(self, rows: Array) -> "Entry":
        weights = {path: values[rows] for path, values in self.weights.items()}
        names, places, spots = self.names[rows], self.places[rows], self.spots[rows]
        return replace(self, names=names, places=places, spots=spots, weights=weights)


def read_detail_table(
    source: Source, scenario: keys.Scenario, first_place: int, needs_curve: bool, problems: Problems
) -> list[Entry]:
    """A dotted column reaches into a table, as `stiffener.span_m` does. A blank gives no key.

    Rows that differ only in their names and weights are checked once, and become one entry.
    """
    table = read_table(source, expect=[*_NAME_COLUMNS, "curve"])
    limits.DETAILS.check(len(table))
    columns = _columns(table, scenario)
    names = np.array(columns.pop(("name",), [None] * len(table)), object)
    weights = {path: np.asarray(columns[path]) for path in columns if is_weight(path)}
    others = {path: values for path, values in columns.items() if path not in weights}
    given = _given_weights(weights, others, len(table))
    # A row whose own name or weight is at fault has to be checked by itself.
    vast = np.any([abs(values) > keys.LARGEST for values in weights.values()], axis=0)
    alone = vast | np.array([not 0 < len(name or "") <= keys.LONGEST_NAME for name in names])
    patterns = map(bytes, np.packbits(np.reshape([*given.values(), alone], (-1, len(table))).T, 1))
    lone_rows = np.where(alone, np.arange(len(table)), -1).tolist()
    shared = (
        map(_hashable, one) if path[-1] in _CURVE_KEYS else one for path, one in others.items()
    )
    entries = []
    for _, rows in rows_by_key(zip(patterns, lone_rows, *shared, strict=True)):
        first = int(rows[0])
        own = {path: values[rows] for path, values in weights.items() if given[path][first]}
        values = {path: float(one[0]) for path, one in own.items()}
        cells = {
            path: values.get(path) if path in weights else columns[path][first] for path in columns
        }
        faults, written = Problems(), _nested(table, {("name",): names[first], **cells})
        if detail := check_keys(keys.Detail, written, faults):
            entries.append(
                Entry(detail, names[rows], first_place + rows, np.full(len(rows), -1), own)
            )
        if detail and detail.curve is None and needs_curve:
            faults.found.append(
                "curve: this key is missing; add it, or give it in detail_defaults."
            )
            entries.pop()
        rest = f" The like holds for {len(rows) - _ROWS_NAMED:,} more rows." * (
            len(rows) > _ROWS_NAMED
        )
        owner = f"detail[{names[first]}]"
        problems.left_out += [one._replace(owner=owner) for one in faults.left_out]
        for fault in faults.found:
            problems.found += [
                f"{table.place(row)}: {fault}" for row in rows[:_ROWS_NAMED].tolist()
            ]
            problems.found[-1] += rest
    return entries


def _columns(table: Table, scenario: keys.Scenario) -> Columns:
    """Each column's values under its keys. A blank is NaN for a weight, and otherwise None."""
    names = [*scenario.cuts]
    for condition in scenario.condition:
        names += [condition.name, *condition.transfer, *condition.sea_pressure]
        names += [*condition.cargo_channels, *(["vbm", "heave", "pitch"] if condition.hull else [])]
    # A column may name a channel or a condition in any letter case.
    spelling = {name.casefold(): name for name in names}
    # Channels that come from records alone are not known until those are read.
    any_channel = not any(condition.has_transfer_functions for condition in scenario.condition)
    name_column = next((table.name_of(one) for one in _NAME_COLUMNS if one in table), None)
    has_field = any(condition.stress_field for condition in scenario.condition)
    columns: Columns = {}
    for column in table.names:
        if column != name_column and is_remark(table, column, scenario, spelling, any_channel):
            continue
        path = (
            ("name",)
            if column == name_column
            else tuple(_key_path(table, column, spelling, any_channel))
        )
        if path in columns:
            raise InputError(f"{table.name}: two columns give {'.'.join(path)}; drop {column}.")
        values = (
            table.numbers(column, blank_ok=True)
            if is_weight(path)
            else _values(table, column, path[-1])
        )
        if isinstance(table.grid, FrameGrid) and path[-1] not in _TEXT_KEYS + _CURVE_KEYS:
            blank = (
                np.isnan(np.asarray(values)) if is_weight(path) else [one is None for one in values]
            )
            if any(blank):
                _check_missing_number(table, column, path[0], int(np.argmax(blank)))
        if path == ("name",) and (has_field or column.casefold() != "name"):
            # A table that has been through floating point writes the element 12 as 12.0.
            values = [name and re.sub(r"^(\d+)\.0+$", r"\1", str(name)) for name in values]
        columns[path] = values
    return columns


def is_weight(path: KeyPath) -> bool:
    return len(path) == {"stress": 2, "principal": 3, "plane_stress": 3}.get(path[0])


def _given_weights(
    weights: dict[KeyPath, Array], others: Columns, count: int
) -> dict[KeyPath, Array]:
    """Which rows have each weight as a key. A plain weight of zero is none, if there is stress."""
    given = {path: ~np.isnan(values) for path, values in weights.items()}
    stressed = np.full(count, False)
    for path, values in weights.items():
        stressed |= given[path] & ((values != 0) | (path[0] != "stress"))
    for path, cells in others.items():
        if path[0] in keys.STRESS_KEYS:
            stressed |= [cell is not None for cell in cells]
    for path, values in weights.items():
        if path[0] == "stress":
            given[path] &= (values != 0) | ~stressed
    return given


def _hashable(curve: object) -> object:
    return repr(curve) if isinstance(curve, dict | list) else curve


def _nested(table: Table, cells: dict[KeyPath, Any]) -> dict[str, Any]:
    """A row's filled cells as the keys of a [[detail]]."""
    written: dict[str, Any] = {}
    for path, value in cells.items():
        if value is None:
            continue
        inner = written
        for step in path[:-1]:
            inner = inner.setdefault(step, {})
            if not isinstance(inner, dict):
                raise InputError(f"{table.name}: drop the column {step} or {'.'.join(path)}.")
        inner[path[-1]] = value
    return written


def _check_missing_number(table: Table, column: str, key: str, row: int) -> None:
    """In a DataFrame or Parquet file, a blank cell looks like a calculation that failed."""
    finding = f"{table.place(row)}, column '{column}': the value is NaN or empty"
    if key in _SAME_AS_BLANK:
        cure = f"write {_SAME_AS_BLANK[key]} where it does not apply, as with fillna"
        raise InputError(f"{finding}. Correct it, or {cure}.")
    warn(f"{finding}. Each such cell of that column counts as a key that is left out.")


def _key_path(table: Table, column: str, spelling: dict[str, str], any_channel: bool) -> list[str]:
    """The keys that lead to a column's value in a detail, such as ["stress", "vbm"]."""
    known = keys.Detail.model_fields
    if column.casefold() in spelling:
        path = ["stress", spelling[column.casefold()]]
    else:
        if plain := [key for key in known if key in table and table.name_of(key) == column]:
            return plain[:1]
        written = column.casefold().split(".")
        steps = [re.sub(r"[\s-]+", "_", step) for step in written]
        path = [spelling.get(name, step) for name, step in zip(written, steps, strict=True)]
        if steps[0] not in known:
            if not any_channel:
                cure = suggest(column, [*spelling.values(), *known])
                cure += f" If it holds only remarks, head it 'note {column}'."
                if steps[0] in _NAME_COLUMNS:
                    cure = "Only one of name, id and detail can name the rows; remove the others."
                raise InputError(
                    f"{table.name}: the column '{column}' is no channel and no key. {cure}"
                )
            path = ["stress", column]
    unit = re.sub(r"[\s.*]", "", table.unit(column).casefold())
    if unit not in _WEIGHT_UNITS and not any(step.endswith(f"_{unit}") for step in path):
        raise InputError(
            f"{table.name}: the column {column} cannot be in {table.unit(column)}. Weights are in "
            "MPa per N, N m or MPa, and other keys have their unit in their name."
        )
    return path


def _values(table: Table, column: str, key: str) -> list[object]:
    """A column's values, of the type that its key takes, with None for a blank cell."""
    if key in _CURVE_KEYS:
        return [None if cell == "" else cell for cell in map(plain_values, table.cells(column))]
    if key in _TEXT_KEYS:
        return [text or None for text in table.texts(column)]
    if key in ("parent_material", "always_counted"):
        return [_TRUTH.get(text.casefold(), text or None) for text in table.texts(column)]
    return list(optional_numbers(table, column))
