"""Details from a table: a row each, with a column per key and per channel's weight."""

import difflib
import math
import re
from pathlib import Path
from typing import Any

from tdfatigue import limits
from tdfatigue.errors import InputError, Problems, suggest, warn
from tdfatigue.formats.tables import Table, is_number, read_table
from tdfatigue.scenario import keys
from tdfatigue.scenario.parsing import check_keys

_TEXT_KEYS = (
    *("name", "curve", "corrosive_curve", "parallel_curve"),
    *("joint", "steel", "mean_stress_correction", "method"),
)
_WEIGHT_UNITS = ("", "-", "mpa/n", "mpa/nm", "mpa/(nm)", "mpa/mpa", "mpa/m", "mpa/rad")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def read_details(path: Path, scenario: keys.Scenario, problems: Problems) -> list[keys.Detail]:
    """A dotted column reaches into a table, as `stiffener.span_m`; a blank cell gives no key."""
    names = [*scenario.cuts]
    for condition in scenario.condition:
        names += [condition.name, *condition.transfer, *condition.sea_pressure]
        names += [*condition.cargo_channels, *(["vbm", "heave", "pitch"] if condition.hull else [])]
    open_ended = not any(condition.transfer or condition.hull for condition in scenario.condition)
    table = read_table(path, expect=["name", "curve"])
    limits.DETAILS.check(len(table))
    spelling = {name.casefold(): name for name in names}
    rows: list[dict[str, Any]] = [{} for _ in range(len(table))]
    for column in table.names:
        if _is_remark(table, column, spelling):
            warn(f"{path.name}: the column '{column}' has no numbers, and is not used.")
            continue
        *outer, last = _key_path(table, column, spelling, open_ended)
        for row, value in zip(rows, _values(table, column, last), strict=True):
            if value is None or (outer == ["stress"] and value == 0):
                continue
            for step in outer:
                row = row.setdefault(step, {})
                if not isinstance(row, dict):
                    raise InputError(f"{path.name}: drop the column {step} or {column}.")
            row[last] = value
    details = []
    for index, row in enumerate(rows):
        faults = Problems()
        if detail := check_keys(keys.Detail, row, faults):
            details.append(detail)
        problems.found += [f"{table.place(index)}: {fault}" for fault in faults.found]
    return details


def _is_remark(table: Table, column: str, spelling: dict[str, str]) -> bool:
    """Text under a name that is not even close to a key or channel."""
    known = [*spelling, *keys.Detail.model_fields]
    near = difflib.get_close_matches(column.casefold().partition(".")[0], known, cutoff=0.8)
    return not near and not any(map(is_number, table.texts(column)))


def _key_path(table: Table, column: str, spelling: dict[str, str], open_ended: bool) -> list[str]:
    if column.casefold() in spelling:
        path = ["stress", spelling[column.casefold()]]
    else:
        steps = [re.sub(r"[\s-]+", "_", step.casefold()) for step in column.split(".")]
        plain = (key for key in keys.Detail.model_fields if key in table)
        known = next((key for key in plain if table.name_of(key) == column), None)
        if known:
            return [known]
        names = [spelling.get(step.casefold()) for step in column.split(".")]
        path = [name or step for name, step in zip(names, steps, strict=True)]
        if steps[0] not in keys.Detail.model_fields:
            if not open_ended:
                known_names = [*spelling.values(), *keys.Detail.model_fields]
                raise InputError(
                    f"{table.path.name}: the column '{column}' is no channel and no key. "
                    + suggest(column, known_names)
                )
            path = ["stress", column]
    unit = table.unit(column)
    spelt = re.sub(r"[\s.*]", "", unit.casefold())
    if spelt not in _WEIGHT_UNITS and not any(step.endswith(f"_{spelt}") for step in path):
        raise InputError(
            f"{table.path.name}: the column {column} cannot be in {unit}. Weights are in MPa per "
            "N, N m or MPa, and other keys have their unit in their name."
        )
    return path


def _values(table: Table, column: str, key: str) -> list[Any]:
    if key in _TEXT_KEYS:
        return [text or None for text in table.texts(column)]
    if key == "parent_material":
        return [_TRUTH.get(text.casefold(), text or None) for text in table.texts(column)]
    numbers = table.numbers(column, blank_ok=True).tolist()
    return [None if math.isnan(number) else number for number in numbers]
