"""A count's running state as plain data, and back. Unlike a pickle, this can run no code."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

import numpy as np

from tdfatigue.arrays import archived, from_archive
from tdfatigue.constants import Array


def freeze(state: object) -> bytes:
    """An archive of the state's arrays, with a description of how they fit into the rest."""
    arrays: list[Array] = []
    numbers: dict[int, int] = {}

    def plain(value: Any) -> Any:
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, np.ndarray):
            arrays.append(value)
            return {"array": len(arrays) - 1}
        if isinstance(value, list):
            return [plain(one) for one in value]
        if isinstance(value, tuple):
            return {"tuple": [plain(one) for one in value]}
        if isinstance(value, dict):
            return {"dict": [[plain(key), plain(one)] for key, one in value.items()]}
        if isinstance(value, datetime):
            return {"date": value.isoformat()}
        if id(value) in numbers:
            return {"again": numbers[id(value)]}
        numbers[id(value)] = len(numbers)
        fields = {name: plain(one) for name, one in vars(value).items()}
        return {"class": type(value).__name__, "fields": fields}

    return archived("state", plain(state), arrays)


def thaw(frozen: bytes, classes: Iterable[type]) -> Any:
    """The state again. It may hold objects of these classes and no others."""
    layout, arrays = from_archive("state", frozen)
    by_name = {one.__name__: one for one in classes}
    objects: list[object] = []

    def built(value: Any) -> Any:
        match value:
            case list():
                return [built(one) for one in value]
            case {"array": number}:
                return arrays[number]
            case {"tuple": items}:
                return tuple(built(items))
            case {"dict": items}:
                return dict(built(items))
            case {"date": text}:
                return datetime.fromisoformat(text)
            case {"again": number}:
                return objects[number]
            case {"class": name, "fields": fields}:
                made: object = object.__new__(by_name[name])
                objects.append(made)
                vars(made).update({key: built(one) for key, one in fields.items()})
                return made
        return value

    return built(layout)
