"""The output folder, in which a failed or killed run never damages earlier results.

New files are written aside. The old ones are then moved away, results.json first, and the new
ones moved in, results.json last. So where results.json stands, all files are of one run. If the
exchange is cut short, the old files are put back, at once or by the next run.
"""

import os
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tdfatigue.errors import InputError
from tdfatigue.report.page import render_page
from tdfatigue.results.results import Results
from tdfatigue.results.storage import RESULT_FILES, write_results
from tdfatigue.simulation.store import RecordStore


class OutputFolder:
    """Where a run puts its results, and the `store` of finished records from which it resumes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._own = path / ".tdfatigue"
        self._new, self._old = self._own / "new", self._own / "old"
        self.store = RecordStore(self._own / "records")

    @classmethod
    @contextmanager
    def open(cls, path: Path, inputs: Collection[Path] = ()) -> Iterator["OutputFolder"]:
        """Lock the folder against other runs. The system releases the lock if the process dies."""
        from filelock import FileLock, Timeout

        for name in {(path / name).resolve() for name in RESULT_FILES} & set(
            map(Path.resolve, inputs)
        ):
            raise InputError(
                f"the results would overwrite the input {name}; choose another folder."
            )
        lock = FileLock(path / ".tdfatigue" / "lock", timeout=0)
        try:
            (path / ".tdfatigue").mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(
                f"another run is writing to {path}. Wait for it, or choose another folder."
            ) from None
        except OSError as error:
            raise _unwritable(path, error) from None
        try:
            folder = cls(path)
            folder._guarded(folder._recover)
            yield folder
        finally:
            lock.release()

    def publish(self, results: Results) -> None:
        """Replace the folder's earlier results with these."""

        def exchange() -> None:
            write_results(results, render_page(results), self._new)
            for name in RESULT_FILES:
                if (self._new / name).exists():
                    with (self._new / name).open("rb+") as file:
                        os.fsync(file.fileno())
            (self._old / "tables").mkdir(parents=True)
            _move(reversed(RESULT_FILES), self.path, self._old)
            (self._old / "complete").touch()
            (self.path / "tables").mkdir(exist_ok=True)
            _move(RESULT_FILES, self._new, self.path)

        try:
            self._guarded(exchange)
        finally:
            self._guarded(self._recover)
        self._guarded(self.store.prune)

    def _recover(self) -> None:
        """Undo an exchange that did not get as far as results.json, and tidy up."""
        if self._old.exists() and (self._new / "results.json").exists():
            if (self._old / "complete").exists():
                for name in RESULT_FILES:
                    (self.path / name).unlink(missing_ok=True)
                (self._old / "complete").unlink()
            _move(RESULT_FILES, self._old, self.path)
        for leftover in (self._old, self._new):
            if leftover.exists():
                shutil.rmtree(leftover)

    def _guarded(self, step: Callable[[], None]) -> None:
        try:
            step()
        except OSError as error:
            raise _unwritable(self.path, error) from None


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        if (source / name).is_file():
            (source / name).replace(target / name)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"cannot write to {path}: {error}. Close its files in other programs, or free some space. "
        "Earlier results are kept."
    )
