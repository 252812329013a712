"""A scenario that is a mapping in Python: its values as TOML would give them, and its TOML text."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tdfatigue.errors import InputError
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.formats.sources import InMemory

# TOML has no null. These are the keys that say it with a word.
_WORDS_FOR_NONE = {"spreading": "none", "heading_weights": "equal"}


def plain_values(value: object, place: str = "") -> Any:
    """The value in new dicts and lists, with Python's own numbers and a Path for each path.

    Any other object is not copied, but wrapped and named after its `place` among the keys.
    """
    # A subclass of ndarray may carry a unit or a mask, and a duration may turn into nanoseconds.
    numpy_value: Any = value if type(value) is np.ndarray or isinstance(value, np.generic) else None
    if numpy_value is not None and numpy_value.dtype.kind in "biufUO":
        value = numpy_value.tolist()
    if value is None or isinstance(value, str | int | float | SNCurve | InMemory):
        return value
    if isinstance(value, os.PathLike):
        return Path(os.fsdecode(value))
    if not isinstance(value, Mapping | list | tuple | range):
        return InMemory(f"<{place.removesuffix('.file')}>", value)
    if place.count(".") + place.count("[") > 400:
        raise InputError(f"{place:.60}...: this value holds itself. Remove it.")
    if not isinstance(value, Mapping):
        return [plain_values(one, item_place(place, i, one)) for i, one in enumerate(value)]
    for key in value:
        if not isinstance(key, str):
            raise InputError(f"{place or 'the scenario'}: the key {key!r} is not text. Quote it.")
    prefix = f"{place}." if place else ""
    return {str.__str__(key): plain_values(one, prefix + key) for key, one in value.items()}


def item_place(place: str, index: int, item: object) -> str:
    """The place of a list's item: by its name as in condition[laden], or else counted from 1."""
    name = item.get("name") if isinstance(item, Mapping) else None
    return f"{place}[{name if isinstance(name, str | int | float) and name else index + 1}]"


def toml_text(scenario: dict[str, Any]) -> str:
    """The keys as a scenario file has them, with a [table] or [[table]] for each outer one."""
    outer = {key: one for key, one in scenario.items() if one and isinstance(one, dict | list)}
    lines = [*_toml_pairs({key: one for key, one in scenario.items() if key not in outer})]
    for key, value in outer.items():
        header, tables = (f"[[{key}]]", value) if isinstance(value, list) else (f"[{key}]", [value])
        lines += [line for table in tables for line in ("", header, *_toml_pairs(table))]
    return "\n".join(lines) + "\n"


def _toml_pairs(table: dict[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        if value is not None or key in _WORDS_FOR_NONE:
            written = key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml_value(key)
            yield f"{written} = {_toml_value(_WORDS_FOR_NONE[key] if value is None else value)}"


def _toml_value(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_toml_pairs(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml_value, value))}]"
    if isinstance(value, int | float):
        return json.dumps(value).lower().replace("infinity", "inf")
    return json.dumps(str(value), ensure_ascii=False)
