"""The files that a scenario names, and their checksums."""

import hashlib
import os
from pathlib import Path

from tdfatigue.errors import InputError
from tdfatigue.formats.text import resolve_path


class Inputs:
    """Finds files relative to the scenario's folder, and remembers each one's SHA-256."""

    def __init__(self, scenario: Path) -> None:
        self.folder = scenario.absolute().parent
        self.checksums = {scenario.absolute(): checksum(scenario)}

    def find(self, written: str, folder: Path | None = None) -> Path:
        path = resolve_path(written, folder or self.folder).absolute()
        if path not in self.checksums:
            self.checksums[path] = checksum(path)
        return path

    def shown(self, path: Path) -> str:
        """The path from the scenario's folder, so that results do not depend on where that is."""
        try:
            return Path(os.path.relpath(path, self.folder)).as_posix()
        except ValueError:  # on another Windows drive
            return path.as_posix()


def checksum(path: Path) -> str:
    """SHA-256 of a file. That of a SIMO .ts file goes on over its .key file, which names it."""
    parts = [path]
    if path.suffix.lower() == ".ts":
        parts += [key for key in map(path.with_suffix, (".key", ".KEY")) if key.exists()][:1]
    digest = hashlib.sha256()
    try:
        for part in parts:
            with part.open("rb") as file:
                hashlib.file_digest(file, lambda: digest)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the file.") from None
    return digest.hexdigest()
