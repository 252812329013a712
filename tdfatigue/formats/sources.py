"""Where an input comes from: a file, or an object that the user holds in Python."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, located
from tdfatigue.formats.text import reading, resolve_path
from tdfatigue.response.transfer import TransferFunction

if TYPE_CHECKING:
    import pandas as pd

# The name of the key file that lies beside a record and names its channels, by its extension.
_KEY_FILES = {".ts": "{stem}.key", ".tda": "{stem}.txt", ".bin": "key_{stem}.txt"}


@dataclass(frozen=True, eq=False)
class InMemory:
    """An object given in place of a file. `name` is what messages call it."""

    name: str
    value: object = field(repr=False)

    def __str__(self) -> str:
        return self.name


Source = Path | InMemory


def as_source(given: object) -> Source:
    """A path as a `Path`, and any other object as held in memory."""
    if isinstance(given, str | os.PathLike):
        return Path(os.fsdecode(given))
    return given if isinstance(given, InMemory) else InMemory(f"the {type(given).__name__}", given)


def is_frame(value: object) -> "TypeGuard[pd.DataFrame]":
    return _is_of_pandas_class(value, "DataFrame")


def is_pandas_series(value: object) -> "TypeGuard[pd.Series[Any]]":
    return _is_of_pandas_class(value, "Series")


def _is_of_pandas_class(value: object, name: str) -> bool:
    # This goes by name, because importing pandas is slow, and another thread may be halfway
    # through doing so.
    return any(
        kind.__name__ == name and kind.__module__.partition(".")[0] == "pandas"
        for kind in type(value).__mro__
    )


def wrong_kind(source: InMemory, *our_classes: str) -> InputError:
    """The error for an object that is neither a DataFrame nor of one of `our_classes`."""
    kind = type(source.value)
    written = f"{kind.__module__.partition('.')[0]}.{kind.__name__}".removeprefix("builtins.")
    choices = " or a ".join(["pandas.DataFrame", *(f"tdfatigue.{name}" for name in our_classes)])
    hint = " Its to_frame() gives a DataFrame." if is_pandas_series(source.value) else ""
    return InputError(
        f"{source}: a {written} cannot be read here. Give a file or a {choices}.{hint}"
    )


def require_unbroken_rows(name: str, index: "pd.Index[Any]") -> None:
    """Refuse samples with no time, if their pandas index shows that some were dropped or moved."""
    innermost = index.get_level_values(index.nlevels - 1)
    if innermost.dtype.kind not in "iufMm" or len(index) < 2:
        return
    steps = np.diff(np.asarray(column_values(innermost))).astype(float)
    usual = np.median(steps)
    for row in np.flatnonzero(~(abs(steps - usual) < 0.25 * usual)).tolist():
        raise InputError(
            f"{name} has no time, and its index goes from {innermost[row]} to "
            f"{innermost[row + 1]}, so samples seem to have been dropped or reordered. Give it its "
            "time. If the samples do follow each other evenly, say so with reset_index(drop=True)."
        )


def column_values(column: "pd.Series[Any] | pd.Index[Any]") -> Array | list[object]:
    """A copy of a frame's column: floats, date-times in UTC or durations, or else its objects."""
    kind = column.dtype.kind
    if kind in "Mm":
        return np.array(column.to_numpy(f"{kind}8[ns]"))
    if kind in "fiu":
        values = np.array(column.to_numpy(float, na_value=np.nan))
        # A float cannot hold every digit of a larger whole number, which may be a detail's name.
        if kind == "f" or not (np.abs(values) >= 2**53).any():
            return values
    missing = np.asarray(column.isna()).tolist()
    cells = column.tolist()
    return [None if blank else cell for cell, blank in zip(cells, missing, strict=True)]


def key_file(path: Path) -> Path:
    """The file that names the channels of a SIMO or RIFLEX record. It must be there."""
    name = _KEY_FILES[path.suffix.lower()].format(stem=path.stem)
    with located(f"{path} needs its key file"):
        return resolve_path(name, path.parent)


def files_of(path: Path) -> list[Path]:
    """All that is read of an input: the file itself, and then its key file if it has one."""
    if path.suffix.lower() in _KEY_FILES:
        with suppress(InputError):
            return [path, key_file(path)]
    return [path]


def relative_name(path: Path, folder: Path) -> str:
    """The way from a folder to a file, which stays the same when the two are moved together."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # The file is on another Windows drive.
        return path.absolute().as_posix()


def checksum(source: Source) -> str:
    """The SHA-256 of a file's bytes, or of an object's content, which is the same on any machine.

    That of a file covers all its `files_of`, since a key file changes what the numbers mean.
    """
    if isinstance(source, InMemory):
        from tdfatigue.formats.series import Series

        if not (is_frame(source.value) or isinstance(source.value, Series | TransferFunction)):
            raise wrong_kind(source, "Series", "TransferFunction")
        with located(source.name):
            return hashlib.sha256(ascii(_content(source.value)).encode()).hexdigest()
    digest = hashlib.sha256()
    for path in files_of(source):
        with reading(path), path.open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    return digest.hexdigest()


def _content(value: object) -> object:
    """A value as nested lists of text and numbers, however NumPy or pandas stores it."""
    # The ids of a stress field's frame are millions of these.
    if type(value) is str:
        return value
    value = value.value if isinstance(value, InMemory) else value
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if value is None or isinstance(value, str | int | float):
        return str(value) if isinstance(value, str) else value
    if isinstance(value, np.ndarray) and value.dtype.kind in "fcMm":
        stored_as = {"f": "<f8", "c": "<c16", "M": "<M8[ns]", "m": "<m8[ns]"}[value.dtype.kind]
        values = value.astype(stored_as)
        # Processors differ in the bits of a NaN.
        values[np.isnan(values)] = np.array("nat" if value.dtype.kind in "Mm" else "nan", stored_as)
        return stored_as, value.shape, hashlib.sha256(values.tobytes()).hexdigest()
    return [_content(part) for part in _parts(value)]


def _parts(value: object) -> Iterable[object]:
    """The simpler values that an object consists of."""
    from tdfatigue.formats.series.record import Series, content_of

    if isinstance(value, list | tuple | np.ndarray):
        return value
    if isinstance(value, Mapping):
        return [(key, value[key]) for key in sorted(value, key=str)]
    if isinstance(value, Series):
        return content_of(value)
    if isinstance(value, TransferFunction):
        return [(one.name, getattr(value, one.name)) for one in fields(value)]
    if is_frame(value):
        axes = (value.index, value.columns)
        labels = [axis.get_level_values(level) for axis in axes for level in range(axis.nlevels)]
        columns = [column_values(one) for _, one in value.items()]
        return [[(one.name, column_values(one)) for one in labels], columns, value.attrs]
    if isinstance(value, os.PathLike):
        return ["path", Path(os.fsdecode(value)).as_posix()]
    if is_pandas_series(value):
        raise InputError(
            "a cell holds a pandas.Series. For a record, give its to_frame(), with the time as its "
            "index and a header such as 'vbm [kN.m]', or give a tdfatigue.Series."
        )
    text = str(value)
    if " at 0x" in text or hasattr(value, "__len__"):
        raise InputError(
            f"it holds an object of the type {type(value).__name__}, whose content cannot be "
            "recorded in the results. Replace it with text or a number, or remove it."
        )
    return [type(value).__name__, text]
