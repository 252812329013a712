"""The output folder, in which a failed or killed run never damages earlier results.

New files are written aside. The old ones are then moved away, results.json first, and the new
ones moved in, results.json last. So where results.json stands, all files are of one run. If the
exchange is cut short, the old files are put back, at once or by the next run.
"""

import json
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tdfatigue.errors import InputError
from tdfatigue.formats.outputs.rule import Output, is_ours, require_replaceable
from tdfatigue.formats.outputs.whole import delete, flush_to_disk, replacing, writing
from tdfatigue.report.owned_folder import checksum_of, locked
from tdfatigue.report.page import render_page
from tdfatigue.results.recognition import recognised_files, version_of_results
from tdfatigue.results.results import Results
from tdfatigue.results.storage import RESULT_FILES, result_writers
from tdfatigue.simulation.store import RecordStore
from tdfatigue.version import __version__


class OutputFolder:
    """Where a run puts its results, and the `store` of finished records from which it resumes."""

    def __init__(self, path: Path, inputs: Collection[Path], force: bool) -> None:
        self.path, self._inputs, self._force = path, inputs, force
        self._own = path / ".tdfatigue"
        self._new, self._old = self._own / "new", self._own / "old"
        self._checksums_file = self._own / "checksums.json"
        # The SHA-256 of each file that a run is known to have written here
        self._checksums: set[str] = set()
        self.store = RecordStore(self._own / "records")

    @classmethod
    @contextmanager
    def open(
        cls,
        path: Path,
        inputs: Collection[Path] = (),
        force: bool = False,
        names: Collection[str] = RESULT_FILES,
    ) -> Iterator["OutputFolder"]:
        """Lock the folder against other runs, and refuse it if results would lose a user's file.

        `names` are the files that the run may write.
        """
        folder = cls(path, inputs, force)
        # A folder that is the user's own is refused before anything is made in it.
        if is_first_run := not os.path.lexists(folder._own):
            folder._inspect(names)
        with locked(path):
            folder._recover()
            if not is_first_run:
                folder._inspect(names)
            yield folder

    def publish(self, results: Results) -> None:
        """Replace the folder's earlier results with these."""
        try:
            self._exchange(results)
        except BaseException:
            self._recover()
            raise
        # The new results stand. What cannot be tidied away now is left for the next run.
        with suppress(InputError):
            self._recover()
        self.store.prune()

    def _exchange(self, results: Results) -> None:
        writers = result_writers(results, render_page(results))
        for name, write in writers.items():
            with writing(self.path / name):
                (self._new / name).parent.mkdir(parents=True, exist_ok=True)
                write(self._new / name)
                flush_to_disk(self._new / name)
        # While the run was computing, the user may have opened, edited or added a file.
        self._require_replaceable(leaving := self._leaving(writers))
        with writing(self.path):
            old = [
                self.path / name for name in leaving if is_ours(self.path / name, self._is_known)
            ]
            self._checksums = set(map(checksum_of, [*old, *(self._new / name for name in writers)]))
            with replacing(self._checksums_file) as temporary:
                kept = {"version": __version__, "sha256": sorted(self._checksums)}
                temporary.write_text(json.dumps(kept, indent=1), "ascii")
            (self._old / "tables").mkdir(parents=True)
        self._move(reversed(leaving), self.path, self._old)
        with writing(self.path):
            (self._old / "complete").touch()
            (self.path / "tables").mkdir(exist_ok=True)
        self._move(RESULT_FILES, self._new, self.path)

    def _inspect(self, names: Collection[str]) -> None:
        """Find out which files here are ours, and refuse the folder if another is in the way."""
        version = self._read_checksums()
        # Where checksums were kept, they alone decide, as they show every edit.
        if version is None or version_of_results(self.path) not in (version, None):
            with writing(self.path):
                self._checksums |= set(map(checksum_of, recognised_files(self.path)))
        self._require_replaceable(self._leaving(names))

    def _leaving(self, names: Collection[str]) -> list[str]:
        """The files that make way for new ones of these names: those, and all earlier results."""
        return [
            name
            for name in RESULT_FILES
            if name in names or is_ours(self.path / name, self._is_known)
        ]

    def _read_checksums(self) -> str | None:
        """Take up the checksums that a run kept here, if any, and return that run's version."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            kept = json.loads(self._checksums_file.read_text("ascii"))
            self._checksums |= set(kept["sha256"])
            return str(kept["version"])
        return None

    def _is_known(self, path: Path) -> bool:
        return checksum_of(path) in self._checksums

    def _require_replaceable(self, names: Iterable[str]) -> None:
        kind = "an unedited result of an earlier run"
        outputs = [Output(self.path / name, kind, self._is_known) for name in names]
        require_replaceable(outputs, self._inputs, self._force)

    def _recover(self) -> None:
        """Undo an exchange that did not get as far as results.json, and tidy up."""
        if self._old.exists() and (self._new / "results.json").exists():
            self._put_back()
        # The old files go first: once the new results.json is gone, they would not be put back.
        for folder in (self._old, self._new):
            for file in sorted(folder.rglob("*"), reverse=True):
                with writing(file):
                    file.rmdir() if file.is_dir() and not file.is_symlink() else delete(file)
            with writing(folder), suppress(FileNotFoundError):
                folder.rmdir()

    def _put_back(self) -> None:
        """Take away the new files that have arrived, and return the old ones to their places."""
        # Version 0.1.0 kept no checksums, but it had moved all files away before any new one came.
        has_checksums = self._read_checksums() is not None
        if (self._old / "complete").exists():
            for path in (self.path / name for name in RESULT_FILES):
                if not has_checksums or is_ours(path, self._is_known):
                    with writing(path):
                        delete(path)
            with writing(self.path):
                (self._old / "complete").unlink()
        # Whatever stands in their way now, the user has put there since.
        waiting = [name for name in RESULT_FILES if os.path.lexists(self._old / name)]
        self._require_replaceable(name for name in waiting if os.path.lexists(self.path / name))
        with writing(self.path):
            (self.path / "tables").mkdir(exist_ok=True)
        self._move(waiting, self._old, self.path)

    def _move(self, names: Iterable[str], source: Path, target: Path) -> None:
        for name in names:
            if os.path.lexists(source / name):
                with writing(self.path / name):
                    (source / name).replace(target / name)
