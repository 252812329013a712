"""A study's output folder. It knows its earlier files by their checksums."""

import json
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from hashlib import sha256
from pathlib import Path

from tdfatigue.formats.outputs.rule import Output, is_ours, require_replaceable
from tdfatigue.formats.outputs.whole import Writer, replace_together, replacing
from tdfatigue.report.folder import locked
from tdfatigue.simulation.store import RecordStore

# The table of cases is last, because its presence says that the others belong to it.
TABLE, PLOT, RANKING, WARNINGS = "sweep.csv", "sweep.png", "sensitivity.csv", "warnings.csv"
_FILES = (PLOT, RANKING, WARNINGS, TABLE)


class StudyFolder:
    """Where a study puts its files, and the `store` of finished records from which it resumes."""

    def __init__(self, path: Path, inputs: Collection[Path], force: bool) -> None:
        self._path, self._inputs, self._force = path, inputs, force
        # These names leave alone what a run may keep in the same folder.
        self._checksums_file = path / ".tdfatigue" / "sweep-checksums.json"
        self.store = RecordStore(path / ".tdfatigue" / "sweep-records")

    @classmethod
    @contextmanager
    def open(
        cls, path: Path, names: Collection[str], inputs: Collection[Path], force: bool
    ) -> Iterator["StudyFolder"]:
        """Lock the folder, unless files of these names would replace any of the user's."""
        folder = cls(path, inputs, force)
        folder._leaving(names)
        with locked(path):
            yield folder

    def publish(self, files: Mapping[str, bytes]) -> None:
        """Replace all the files of the folder's earlier study with these."""
        # While the study was computing, the user may have opened, edited or added a file.
        leaving, checksums = (
            self._leaving(files),
            [sha256(one).hexdigest() for one in files.values()],
        )
        writers: dict[Path, Writer | None] = {
            path: partial(Path.write_bytes, data=files[path.name]) if path.name in files else None
            for path in leaving
        }
        # Whichever files a kill leaves here, the old or the new, are then known as ours.
        checksums += [_checksum(path) for path in leaving if is_ours(path, self._is_known)]
        with replacing(self._checksums_file) as temporary:
            temporary.write_text(json.dumps(checksums), "ascii")
        replace_together(writers)
        self.store.prune()

    def _leaving(self, names: Collection[str]) -> list[Path]:
        """The files that make way for new ones of these names, if they all may be replaced."""
        paths = [self._path / name for name in _FILES]
        leaving = [path for path in paths if path.name in names or is_ours(path, self._is_known)]
        kind = "an unedited result of an earlier sweep"
        outputs = [Output(path, kind, self._is_known) for path in leaving]
        require_replaceable(outputs, self._inputs, self._force)
        return leaving

    def _is_known(self, path: Path) -> bool:
        return _checksum(path) in json.loads(self._checksums_file.read_text("ascii"))


def _checksum(path: Path) -> str:
    return sha256(path.read_bytes()).hexdigest()
