"""Where an input comes from: a file, or an object that the user holds in Python."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from tdfatigue.errors import InputError


@dataclass(frozen=True)
class InMemory:
    """An object given in place of a file. `name` is what messages call it."""

    name: str
    value: object


Source = Path | InMemory


def checksum(source: Source) -> str:
    """The SHA-256 of a file. That of a SIMO .ts file includes the .key file beside it."""
    if isinstance(source, InMemory):
        raise InputError(f"{source.name} is not a file. Give the path of one.")
    parts = [source]
    if source.suffix.lower() == ".ts":
        parts += [key for key in map(source.with_suffix, (".key", ".KEY")) if key.exists()][:1]
    digest = hashlib.sha256()
    try:
        for part in parts:
            with part.open("rb") as file:
                hashlib.file_digest(file, lambda: digest)
    except OSError as error:
        raise InputError(f"{source}: cannot be read ({error.strerror}). Check the file.") from None
    return digest.hexdigest()
