"""A count's running state as plain data, and back. Unlike a pickle, this can run no code."""

import io
import json
from collections.abc import Iterable
from datetime import datetime
from typing import Any

import numpy as np

from tdfatigue.constants import Array


def freeze(state: object) -> bytes:
    """An archive of NumPy arrays, of which one is JSON that says how the rest fit together."""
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

    layout = plain(state)
    # Thousands of tiny arrays would each cost an entry of the archive, so they share one.
    shapes = [(one.dtype.str, one.shape) for one in arrays]
    text, buffer = json.dumps([layout, shapes]).encode(), io.BytesIO()
    content = b"".join(one.tobytes() for one in arrays)
    np.savez(buffer, layout=np.frombuffer(text, np.uint8), arrays=np.frombuffer(content, np.uint8))
    return buffer.getvalue()


def thaw(frozen: bytes, classes: Iterable[type]) -> Any:
    """The state again. It may hold objects of these classes and no others."""
    with np.load(io.BytesIO(frozen)) as archive:
        (layout, shapes), content = json.loads(archive["layout"].tobytes()), archive["arrays"]
    arrays, offset = [], 0
    for dtype, shape in shapes:
        array = np.frombuffer(content, dtype, int(np.prod(shape)), offset)
        arrays.append(array.reshape(shape).copy())
        offset += array.nbytes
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
