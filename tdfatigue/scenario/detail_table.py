"""Details from a table: a row each, with a column per key and per channel's weight."""

import difflib
import re
from typing import Any

from tdfatigue import limits
from tdfatigue.errors import InputError, Problems, suggest, warn
from tdfatigue.formats.sources import InMemory, Source
from tdfatigue.formats.tables import Table, is_number, read_table
from tdfatigue.scenario import keys
from tdfatigue.scenario.consistency import require_unique
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.scenario.parsing import check_keys
from tdfatigue.scenario.python_input import plain_values
from tdfatigue.scenario.tables import optional_numbers

_CURVE_KEYS = ("curve", "corrosive_curve", "parallel_curve")
_TEXT_KEYS = ("name", "joint", "steel", "mean_stress_correction", "method")
_WEIGHT_UNITS = ("", "-", "mpa/n", "mpa/nm", "mpa/(nm)", "mpa/mpa", "mpa/m", "mpa/rad")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# For the keys that multiply the stress, the number that says the same as a blank cell
_SAME_AS_BLANK = {"stress": 0, "scf": 1}


def detail_keys(scenario: keys.Scenario, inputs: Inputs, problems: Problems) -> list[keys.Detail]:
    """The keys of every detail: those of [[detail]], and then the valid rows of detail_table."""
    entries = list(scenario.detail)
    if scenario.detail_table:
        with problems.gather("detail_table"):
            entries += _read_details(inputs.find(scenario.detail_table), scenario, problems)
    elif not entries and not problems.found:
        problems.found.append("there is no detail; add a [[detail]] or a detail_table.")
    limits.DETAILS.check(len(entries))
    with problems.gather("detail"):
        require_unique(entry.name for entry in entries)
    return entries


def _read_details(source: Source, scenario: keys.Scenario, problems: Problems) -> list[keys.Detail]:
    """A dotted column reaches into a table, as `stiffener.span_m` does. A blank gives no key."""
    names = [*scenario.cuts]
    for condition in scenario.condition:
        names += [condition.name, *condition.transfer, *condition.sea_pressure]
        names += [*condition.cargo_channels, *(["vbm", "heave", "pitch"] if condition.hull else [])]
    # A column may name a channel or a condition in any letter case.
    spelling = {name.casefold(): name for name in names}
    # Channels that come from records alone are not known until those are read.
    any_channel = not any(condition.transfer or condition.hull for condition in scenario.condition)
    table = read_table(source, expect=["name", "curve"])
    limits.DETAILS.check(len(table))
    rows: list[dict[str, Any]] = [{} for _ in range(len(table))]
    for column in table.names:
        if _is_remark(table, column, spelling):
            warn(f"{table.name}: the column '{column}' has no numbers, and is not used.")
            continue
        *outer, key = path = _key_path(table, column, spelling, any_channel)
        values, is_weight = _values(table, column, key), outer == ["stress"]
        if isinstance(source, InMemory) and key not in _TEXT_KEYS + _CURVE_KEYS and None in values:
            _check_missing_number(table, column, path[0], values.index(None))
        for row, value in zip(rows, values, strict=True):
            if value is None or (is_weight and value == 0):
                continue
            for step in outer:
                row = row.setdefault(step, {})
                if not isinstance(row, dict):
                    raise InputError(f"{table.name}: drop the column {step} or {column}.")
            row[key] = value
    details = []
    for index, row in enumerate(rows):
        faults = Problems()
        if detail := check_keys(keys.Detail, row, faults):
            details.append(detail)
        problems.found += [f"{table.place(index)}: {fault}" for fault in faults.found]
    return details


def _check_missing_number(table: Table, column: str, key: str, row: int) -> None:
    """A DataFrame has NaN both for a blank cell and for a calculation or a join that failed."""
    finding = f"{table.place(row)}, column '{column}': the value is NaN or empty"
    if key in _SAME_AS_BLANK:
        cure = f"write {_SAME_AS_BLANK[key]} where it does not apply, as with fillna"
        raise InputError(f"{finding}. Correct it, or {cure}.")
    warn(f"{finding}. Each such cell of that column counts as a key that is left out.")


def _is_remark(table: Table, column: str, spelling: dict[str, str]) -> bool:
    """Whether a column holds text, under a name that is not even close to a key or channel."""
    known = [*spelling, *keys.Detail.model_fields]
    near = difflib.get_close_matches(column.casefold().partition(".")[0], known, cutoff=0.8)
    return not near and not any(map(is_number, table.texts(column)))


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
    if key == "parent_material":
        return [_TRUTH.get(text.casefold(), text or None) for text in table.texts(column)]
    return list(optional_numbers(table, column))
