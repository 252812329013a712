"""The files and objects that a scenario names, and their checksums."""

import os
from pathlib import Path

from tdfatigue.formats.sources import checksum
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
