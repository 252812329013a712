"""The state of a count on disk, from which a later one goes on with the files that are new."""

import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import filterfalse
from pathlib import Path
from typing import NamedTuple

from tdfatigue.errors import InputError, warn
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.fatigue.rainflow import RainflowCounter
from tdfatigue.formats.outputs.whole import replacing
from tdfatigue.formats.series.gauges import Reading
from tdfatigue.formats.series.missing import Declared
from tdfatigue.formats.sources import checksum, files_of, relative_name
from tdfatigue.monitor import chunk, cleaning, clock, events, faults, inspection, periods, stream
from tdfatigue.monitor.activity import Activity
from tdfatigue.monitor.frozen import freeze, thaw
from tdfatigue.monitor.history import History, Skipped
from tdfatigue.monitor.request import Gauge, Request
from tdfatigue.monitor.track import Track
from tdfatigue.response.filters import StreamingLowPass
from tdfatigue.response.mean_spectrum import MeanSpectrum
from tdfatigue.simulation.store import code_fingerprint, fingerprint

# The second is from before the last file, which the logger may still have been writing.
_WHOLE, _EARLIER = "whole.npz", "earlier.npz"
_PAUSE_S = 60.0
_UNREADABLE = (OSError, ValueError, LookupError, TypeError, EOFError, RuntimeError, zipfile.error)


@dataclass(frozen=True)
class FileMark:
    """A file as it was counted.

    `path` starts from the output folder. `stamp` has the sizes and times that show any change.
    """

    path: str
    stamp: list[int]
    sha256: str | None


_CLASSES = (
    *(History, Skipped, Track, Request, Gauge, Reading, Declared, FileMark, SNCurve),
    *(chunk.Chunk, cleaning.Cleaner, clock.Clock, inspection.Inspector, periods.Periods),
    *(events.WorstEvents, events.Event, faults.FaultLog, faults.Fault, stream.Stream),
    *(Activity, RainflowCounter, StreamingLowPass, MeanSpectrum),
)


class Resumable(NamedTuple):
    """`begin` gives the stored history afresh. `is_listed_first` says that its files lead."""

    begin: Callable[[], History]
    new_files: list[Path]
    is_listed_first: bool


class Checkpoints:
    """Two states in `folder`, each good for the same code and settings and the same old files.

    `marks` are of the files in the history that is being counted, in their order.
    """

    def __init__(self, folder: Path, out: Path, request: Request, force: bool) -> None:
        self.marks: list[FileMark] = []
        self._folder, self._out, self._force = folder, out, force
        # Asking for a projection changes no count, once every gauge has a curve and a time.
        self._key = fingerprint(code_fingerprint(), replace(request, needs_damage=False))
        self._known: dict[Path, FileMark] = {}
        self._saved_s = time.monotonic()

    def find(self, files: list[Path]) -> Resumable | None:
        """The stored history with the most files, of those whose files are all here unchanged."""
        listed = {relative_name(file, self._out): file for file in files}
        states = sorted(filter(None, map(self._load, (_WHOLE, _EARLIER))), key=lambda s: -len(s[1]))
        if states:
            self._judge_unlisted([one for one in states[0][1] if one.path not in listed], files)
        for key, marks, frozen in states if len(listed) == len(files) else ():
            if key == self._key and all(self._is_same(one, listed.get(one.path)) for one in marks):
                old = [listed[one.path] for one in marks]
                new = list(filterfalse(set(old).__contains__, files))
                return Resumable(partial(self._begin, frozen, old), new, files[: len(old)] == old)
        return None

    def before(self, history: History, file: Path, is_last: bool) -> None:
        """Note a file that is about to be counted, and now and then save what came before it."""
        del self.marks[history.file_count :]
        if history.tracks and (is_last or time.monotonic() - self._saved_s > _PAUSE_S):
            self._save(_EARLIER, history)
        self.marks.append(self._mark(file))

    def listed(self, files: list[Path]) -> list[dict[str, str | None]]:
        """The files in the order of their counting, with their checksums, for the results."""
        as_given = {relative_name(file, self._out): file.as_posix() for file in files}
        return [{"file": as_given[one.path], "sha256": one.sha256} for one in self.marks]

    def after(self, history: History) -> None:
        self._save(_WHOLE, history)

    def _judge_unlisted(self, marks: list[FileMark], files: list[Path]) -> None:
        """The new results will be without these files of the earlier count, unless they moved."""
        names = {file.name for file in files}
        gone = [Path(one.path) for one in marks if Path(one.path).name not in names]
        finding = f"The earlier count in {self._out} has {len(gone):,} file(s) that are not listed"
        # A history whose records are gone could not be counted again.
        lost = [one for one in gone if not (self._out / one).exists()]
        if lost and not self._force:
            raise InputError(
                f"{finding}, and some are no longer there, such as {lost[0].name}. Their damage "
                "would be lost. List the old files with the new, choose another folder, or give "
                "--force (force=True in Python) to count without them."
            )
        if gone:
            warn(
                f"{finding} now, such as {gone[0].name}. The new results are without them. To add "
                "files to a count, list the old ones too."
            )

    def _begin(self, frozen: bytes, files: list[Path]) -> History:
        self.marks = [self._known[file] for file in files]
        history: History = thaw(frozen, _CLASSES)[2]
        return history

    def _save(self, name: str, history: History) -> None:
        with replacing(self._folder / name) as temporary:
            temporary.write_bytes(freeze([self._key, self.marks, history]))
        self._saved_s = time.monotonic()

    def _load(self, name: str) -> tuple[str, list[FileMark], bytes] | None:
        """A state's key, files and bytes. One that is damaged only means counting again."""
        with suppress(*_UNREADABLE):
            frozen = (self._folder / name).read_bytes()
            key, marks, _ = thaw(frozen, _CLASSES)
            return key, marks, frozen
        return None

    def _is_same(self, mark: FileMark, file: Path | None) -> bool:
        if file is None:
            return False
        if mark.sha256 and mark.stamp == _stamp(file):
            self._known[file] = mark
        return self._mark(file).sha256 == mark.sha256

    def _mark(self, file: Path) -> FileMark:
        if file not in self._known:
            stamp, digest = _stamp(file), None
            with suppress(InputError):
                digest = checksum(file)
            self._known[file] = FileMark(relative_name(file, self._out), stamp, digest)
        return self._known[file]


def _stamp(file: Path) -> list[int]:
    with suppress(OSError):
        states = [one.stat() for one in files_of(file)]
        return [n for one in states for n in (one.st_size, one.st_mtime_ns, one.st_ctime_ns)]
    return []
