"""Series in NumPy's .npy and .npz files, and in MATLAB files up to version 7."""

import math
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, located
from tdfatigue.formats.names import split_label
from tdfatigue.formats.series.channels import (
    MOST_MATRIX_CHANNELS,
    Channel,
    Source,
    loaded,
    matrix_channels,
    with_clocks,
)
from tdfatigue.formats.text import reading


def npy_source(path: Path) -> Source:
    with reading(path, "a NumPy array"), located(str(path)), path.open("rb") as file:
        values = _read_npy(file, path.stat().st_size)
    return _source(path, "NumPy .npy", {"": values})


def npz_source(path: Path) -> Source:
    with reading(path, "a NumPy archive"), located(str(path)), zipfile.ZipFile(path) as archive:
        entries = [entry for entry in archive.infolist() if entry.filename.endswith(".npy")]
        limits.ARRAY_BYTES.check(sum(entry.file_size for entry in entries))
        arrays = {}
        for entry in entries:
            with archive.open(entry) as file:
                arrays[entry.filename.removesuffix(".npy")] = _read_npy(file, entry.file_size)
    return _source(path, "NumPy .npz", arrays)


def _read_npy(file: IO[bytes], size: int) -> Array:
    form = np.lib.format
    old = form.read_magic(file) == (1, 0)
    shape, _, dtype = (form.read_array_header_1_0 if old else form.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise InputError(
            "it holds pickled Python objects, which could run code. Save plain arrays of numbers."
        )
    limits.ARRAY_BYTES.check(math.prod(shape) * dtype.itemsize)
    if math.prod(shape) * dtype.itemsize > size:
        raise InputError("it holds less data than it declares. Export it again.")
    file.seek(0)
    return form.read_array(file, allow_pickle=False)


def matlab_source(path: Path) -> Source:
    from scipy.io import loadmat

    with reading(path, "a MATLAB file"), located(str(path)):
        limits.ARRAY_BYTES.check(path.stat().st_size)
        data = path.read_bytes()
        _check_elements(memoryview(data)[128:], "<" if data[126:128] == b"IM" else ">", [0])
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            variables = loadmat(file, simplify_cells=True)
    return _source(path, "MATLAB", dict(_flattened(variables, "")))


def _check_elements(data: memoryview, order: str, unpacked: list[int]) -> list[tuple[int, Any]]:
    """Walk the tags of a MAT-file, since SciPy trusts them: a bad one crashes the interpreter."""
    elements, at = [], 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        start, end = at + 8, at + 8 + size + (-size % 8 if kind != 15 else 0)
        if kind >> 16:
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        content, at = data[start : min(start + size, end)], end
        if len(content) != size or kind not in (1, 2, 3, 4, 5, 6, 7, 9, *range(12, 19)):
            raise ValueError("a data element is damaged")
        if kind == 15:
            stream = zlib.decompressobj()
            tag = stream.decompress(content, 8)
            declared = struct.unpack(f"{order}II", tag)[1]
            unpacked[0] += declared
            limits.ARRAY_BYTES.check(unpacked[0])
            rest = stream.decompress(stream.unconsumed_tail, declared + 1)
            _check_elements(memoryview(tag + rest), order, unpacked)
        elif kind == 14 and size:
            _check_matrix(_check_elements(content, order, unpacked), order, size)
        elements.append((kind, content))
    return elements


def _check_matrix(parts: list[tuple[int, Any]], order: str, size: int) -> None:
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
    kind = flags & 0xFF
    if kind == 17:  # an object such as a table, which has no dimensions and is passed over
        return
    count = math.prod(np.frombuffer(parts[1][1], f"{order}i4").tolist())
    if kind != 5:  # a sparse matrix stores less than its dimensions
        limits.ARRAY_BYTES.check(8 * count)
    if 4 <= kind <= 15:
        expected = (6 if kind == 5 else 4) + bool(flags & 0x800)
        sound = len(parts) == expected and all(part not in (14, 15) for part, _ in parts)
    else:
        sound = kind in (1, 2, 3, 16)
    if not sound or len(parts[0][1]) != 8 or count < 0 or (kind != 5 and count > size):
        raise ValueError("a variable is damaged")


def _flattened(variables: dict[str, Any], prefix: str) -> Iterator[tuple[str, Array]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}/")
        elif type(value) is np.ndarray and not name.startswith("__"):
            yield f"{prefix}{name}", value


def _source(path: Path, kind: str, arrays: dict[str, Array]) -> Source:
    channels: list[Channel] = []
    dated = []
    for label, array in arrays.items():
        fields = {f"{label}/{one}".lstrip("/"): array[one] for one in array.dtype.names or ()}
        for name, values in (fields or {label: array}).items():
            values = np.atleast_1d(values.squeeze())
            if values.ndim == 1 and values.dtype.kind in "fiuMm" and (len(values) > 1 or not label):
                channels.append(loaded(*split_label(name or "column_1"), values))
                dated += [channels[-1].name] * (values.dtype.kind in "Mm")
            elif (
                values.ndim == 2
                and values.dtype.kind in "fiu"
                and 0 < min(values.shape) <= MOST_MATRIX_CHANNELS
            ):
                channels += matrix_channels(path, name, values)
    return Source(with_clocks(path, [one for one in channels if one.size], dated), {"format": kind})
