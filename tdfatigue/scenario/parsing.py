"""From TOML text to checked keys, with every fault put in the user's terms."""

import copy
import difflib
import re
import tomllib
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar, get_args

from pydantic import ValidationError

from tdfatigue.errors import InputError, Problems, suggest
from tdfatigue.scenario import keys

Checked = TypeVar("Checked", bound=keys.Keys)

# A quoted string that ends in a file extension
_PATH = re.compile(r'"[^"\n\\]*\\[^"\n]*\.[A-Za-z0-9]{1,5}"')


def parse_toml(text: str) -> dict[str, Any]:
    """TOML, except that a backslash in a quoted file name is taken as Windows means it.

    Strictly read, "runs\\new.csv" would hold a line break and "C:\\Users" would be an error.
    """

    def as_path(match: re.Match[str]) -> str:
        written = match.group()
        escaped = "\\\\" in written[3:] or "\\" not in re.sub(r"\\u[0-9a-fA-F]{4}", "", written)
        return written if escaped else written.replace("\\", "\\\\")

    try:
        return tomllib.loads(_PATH.sub(as_path, text))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"this is not valid TOML: {error}. Text needs straight quotes, and numbers a decimal "
            "point."
        ) from None


def check_keys(
    table: type[Checked], given: dict[str, Any], problems: Problems, choices: Any = None
) -> Checked | None:
    """The checked table, with its faults added to `problems`.

    So that the other faults of the scenario can be found too, a misspelt key is put right, and any
    other faulty key or detail is left out. Without a key that is needed, there is no table.
    """
    try:
        return table.model_validate(given, context=choices)
    except ValidationError as error:
        faults: list[Any] = list(error.errors())
    mended, meant = copy.deepcopy(given), set()
    for fault in faults:
        path = fault["loc"]
        keys_at = [step for step in range(len(path)) if isinstance(path[step], str)]
        outer, key = path[: keys_at[-1]], path[keys_at[-1]]
        inner: Any = mended
        for step in outer:
            inner = inner.get(step) if isinstance(inner, dict) else inner and inner[step]
        if not isinstance(inner, dict) or key not in inner:
            continue
        value = inner.pop(key)
        nearest = difflib.get_close_matches(key, set(_keys_at(table, outer)) - set(inner), 1, 0.8)
        if fault["type"] == "extra_forbidden" and nearest:
            inner[nearest[0]] = value
            meant.add((*outer, nearest[0]))
    problems.found += [_explain(table, given, f) for f in faults if f["loc"] not in meant]
    for _ in range(2):
        try:
            return table.model_validate(mended, context=choices)
        except ValidationError as error:
            unusable = {fault["loc"][:2] for fault in error.errors()}
            details = enumerate(mended.get("detail", []))
            mended["detail"] = [entry for i, entry in details if ("detail", i) not in unusable]
    return None


def _explain(table: type[keys.Keys], given: Any, fault: Any) -> str:
    path, kind, value = fault["loc"], fault["type"], fault["input"]
    place = _place(given, path)
    if kind == "extra_forbidden":
        known = _keys_at(table, path[:-1])
        if path[-1] in table.model_fields:
            return f"{place}: this key belongs at the top of the file, above the first [table]."
        return f"{place}: unknown key. {suggest(path[-1], known)}"
    if kind == "missing":
        return f"{place}: this key is missing; add it."
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", fault["ctx"]["expected"])
        return f"{place}: {value!r} is not one of the choices. {suggest(str(value), choices)}"
    if kind == "list_type" and isinstance(value, dict):
        return f"{place}: this is a list of tables; head each with [[{path[-1]}]]."
    if kind in ("model_type", "dict_type"):
        return f"{place}: give a table here, such as {{ NAME = {value!r:.30} }}."
    return f"{place}: {fault['msg'].replace('Input', 'the value')}, but it is {value!r:.60}."


def _place(given: Any, path: Sequence[str | int]) -> str:
    """A key's path, with list items under their names: condition[laden].speed_m_s."""
    place = ""
    for step in path:
        if isinstance(step, int):
            given = given[step]
            name = given.get("name") if isinstance(given, dict) else None
            place += f"[{name or step + 1}]"
        else:
            given = given.get(step) if isinstance(given, dict) else None
            place += f".{step}"
    return place.lstrip(".")


def _keys_at(table: type[keys.Keys], path: Sequence[str | int]) -> list[str]:
    # A step that is no field is a list index or a channel's name, and stays in the same table.
    for step in path:
        if step in table.model_fields:
            table = next(_tables_in(table.model_fields[str(step)].annotation), table)
    return list(table.model_fields)


def _tables_in(annotation: Any) -> Iterator[type[keys.Keys]]:
    if isinstance(annotation, type) and issubclass(annotation, keys.Keys):
        yield annotation
    for argument in get_args(annotation):
        yield from _tables_in(argument)
