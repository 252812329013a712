"""The files and objects that a scenario names, and their checksums."""

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, TypeVar

from tdfatigue.errors import InputError, Warnings, collect_warnings, warn
from tdfatigue.formats.sources import InMemory, Source, checksum, relative_name
from tdfatigue.formats.tables import Table
from tdfatigue.formats.text import resolve_path
from tdfatigue.scenario.keys import Keys
from tdfatigue.scenario.python_input import plain_values

Content = TypeVar("Content")
AlreadyRead = dict[Hashable, tuple[Any, Warnings, "Inputs"]]


class Inputs:
    """Finds a scenario's inputs, and keeps the SHA-256 of each under its name in the results.

    A relative path starts from `folder`: that of the scenario file, or else the working folder.
    The cases of a study share what is `already_read`.
    """

    def __init__(self, folder: Path, already_read: AlreadyRead | None = None) -> None:
        self.folder = folder
        self._already_read = {} if already_read is None else already_read
        self.checksums: dict[str, str] = {}
        self._known: dict[Hashable, tuple[Source, str]] = {}

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(source for source, _ in self._known.values() if isinstance(source, Path))

    def read_once(self, key: Hashable, read: Callable[["Inputs"], Content]) -> Content:
        """What `read` gives, with its warnings and inputs. It is called only for a new key."""
        if key not in self._already_read:
            own = Inputs(self.folder, self._already_read)
            with collect_warnings() as warnings:
                self._already_read[key] = read(own), warnings, own
        content: Content
        content, warnings, own = self._already_read[key]
        for warning in warnings.raised.values():
            warn(warning)
        for source, _ in own._known.values():
            self.add(source)
        return content

    def find(self, source: str | Source, folder: Path | None = None) -> Source:
        """The file or object that a key names."""
        if not isinstance(source, InMemory):
            source = resolve_path(str(source), folder or self.folder).absolute()
        self.add(source)
        return source

    def find_in_cell(self, table: Table, column: str, row: int, cell: object) -> Source:
        """The file or object in a table's cell. A path starts from the table's own folder."""
        written = plain_values(cell, f"{table.name.strip('<>')}.{column}[{row + 1}]")
        if written == "":
            raise InputError(f"{column} is blank. Name its file, or delete the row.")
        if not isinstance(written, str | Source):
            raise InputError(f"{column} is {written!r:.60}. Give a path, or the object itself.")
        return self.find(written, table.folder)

    def add(self, source: Source) -> str:
        """Note an input for the results, and return its checksum."""
        if identity(source) not in self._known:
            # An object that is kept cannot pass its identity on to another.
            found = self.read_once(identity(source), lambda _: (source, checksum(source)))
            self._known[identity(source)] = source, found[1]
        name, digest = self._name(source), self._known[identity(source)][1]
        if self.checksums.setdefault(name, digest) != digest:
            raise InputError(f"two inputs would both be called {name} in the results. Rename one.")
        return digest

    def _name(self, source: Source) -> str:
        """A file goes by its relative path, so that results do not depend on where they are run."""
        return source.name if isinstance(source, InMemory) else relative_name(source, self.folder)


def identity(source: object) -> Hashable:
    """What is equal for two mentions of the same file, the very same object, or the same keys."""
    if isinstance(source, Keys):
        return type(source), identity(
            {k: getattr(source, k) for k in sorted(source.model_fields_set)}
        )
    if isinstance(source, dict | list | tuple):
        return tuple(map(identity, source.items() if isinstance(source, dict) else source))
    return id(source.value) if isinstance(source, InMemory) else source
