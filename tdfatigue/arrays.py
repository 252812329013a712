"""Many arrays as one: end to end in memory, or together in an archive."""

import io
import json
import math
import zipfile
from collections.abc import Collection
from typing import Any

import numpy as np

from tdfatigue.constants import Array


def joined(parts: list[Array]) -> Array:
    """The parts end to end. A single one is not copied."""
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def archived(name: str, description: object, arrays: Collection[Array]) -> bytes:
    """A zip archive, whose checksum shows any damage. `description` must be fit for JSON.

    Its one member has this name. That holds a line with the description and each array's type and
    shape, and then their bytes. A member for each of many small arrays would be slow to read.
    """
    line = json.dumps([description, [(one.dtype.str, one.shape) for one in arrays]]) + "\n"
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, b"".join([line.encode(), *(one.tobytes() for one in arrays)]))
    return buffer.getvalue()


def from_archive(name: str, archive_bytes: bytes) -> tuple[Any, list[Array]]:
    """The description and the arrays that were `archived` under this name."""
    with zipfile.ZipFile(io.BytesIO(archive_bytes)) as archive:
        content = archive.read(name)
    offset = content.index(b"\n") + 1
    description, layout = json.loads(content[:offset])
    arrays = []
    for dtype, shape in layout:
        arrays.append(np.frombuffer(content, dtype, math.prod(shape), offset).reshape(shape).copy())
        offset += arrays[-1].nbytes
    return description, arrays
