"""Finished records on disk, each under a key made of everything that affects it."""

import dataclasses
import hashlib
import re
import zipfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from tdfatigue.arrays import archived, from_archive
from tdfatigue.errors import InputError
from tdfatigue.formats.sources import Source
from tdfatigue.simulation.job import Tallies
from tdfatigue.version import __version__

_STORE_FILE = re.compile(r"[0-9a-f]{40}\.(npz|part)")


def fingerprint(*values: Any) -> str:
    """A digest of the content of nested dataclasses, containers and arrays."""
    digest = hashlib.sha256()

    def add(value: Any) -> None:
        if value is None or type(value) in (float, int, str):
            digest.update(f"{value!r},".encode())
            return
        if isinstance(value, np.ndarray):
            digest.update(f"{value.dtype.str}{value.shape}".encode())
            digest.update(value.tobytes())
            return
        if isinstance(value, Source):
            # Its checksum stands beside it. Leaving out the folder lets a study be moved.
            value = value.name
        elif dataclasses.is_dataclass(value):
            value = [getattr(value, field.name) for field in dataclasses.fields(value)]
        elif isinstance(value, dict):
            value = list(value.items())
        if isinstance(value, list | tuple):
            digest.update(f"[{len(value)}".encode())
            for item in value:
                add(item)
        else:
            digest.update(f"{value!r},".encode())

    add(values)
    return digest.hexdigest()[:40]


@cache
def code_fingerprint() -> str:
    """A digest of the package's version and source, and of the libraries that do its sums."""
    package = Path(__file__).parent.parent
    paths = sorted(package.rglob("*.py"), key=Path.as_posix)
    libraries = [version(name) for name in ("numpy", "scipy", "numba", "finufft", "fatpack")]
    return fingerprint(__version__, libraries, [path.read_text("utf-8") for path in paths])


class RecordStore:
    """One file per record. A file appears whole or not at all, and a damaged one is ignored."""

    def __init__(self, folder: Path, is_temporary: bool = False) -> None:
        self._folder, self.is_temporary = folder, is_temporary
        self._used: set[str] = set()

    def has(self, key: str) -> bool:
        return (self._folder / f"{key}.npz").exists()

    def get(self, key: str) -> Tallies | None:
        name = f"{key}.npz"
        self._used.add(name)
        try:
            names, arrays = from_archive(key, (self._folder / name).read_bytes())
            return dict(zip(names, arrays, strict=True))
        except (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile):
            return None

    def put(self, key: str, tallies: Tallies) -> None:
        part, packed = self._folder / f"{key}.part", archived(key, [*tallies], tallies.values())
        try:
            self._folder.mkdir(exist_ok=True)
            part.write_bytes(packed)
            part.replace(part.with_suffix(".npz"))
        except OSError as error:
            # On a full disk, half a record would hold the space that the user is asked to free.
            with suppress(OSError):
                part.unlink()
            raise InputError(
                f"{self._folder}: cannot keep a finished record ({error.strerror}). Free some "
                "space and run again; the records so far are kept."
            ) from None

    def prune(self) -> None:
        """Delete the records that this run had no use for, so that the folder does not grow."""
        for path in self._folder.glob("*"):
            if _STORE_FILE.fullmatch(path.name) and path.name not in self._used:
                # One that another program has open does no harm, and goes after a later run.
                with suppress(OSError):
                    path.unlink()
