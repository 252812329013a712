"""An output folder that knows a command's earlier files by their checksums."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from hashlib import file_digest, sha256
from pathlib import Path

from tdfatigue.errors import InputError
from tdfatigue.formats.outputs.rule import Output, is_ours, require_replaceable
from tdfatigue.formats.outputs.whole import Writer, replace_together, replacing, writing


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other runs out of a folder. The system releases the lock if the process dies."""
    from filelock import FileLock, Timeout

    lock = FileLock(path / ".tdfatigue" / "lock", timeout=0)
    with writing(path):
        (path / ".tdfatigue").mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(
                f"another run is writing to {path}. Wait for it, or choose another folder."
            ) from None
    try:
        yield
    finally:
        lock.release()


@dataclass(frozen=True)
class OwnedFolder:
    """`names` are all the files that `command` may write. The last says that the rest are whole."""

    path: Path
    command: str
    names: Sequence[str]
    inputs: Collection[Path]
    force: bool

    def own(self, name: str) -> Path:
        """A place for the command's own use, which leaves alone what another keeps here."""
        return self.path / ".tdfatigue" / f"{self.command}-{name}"

    @contextmanager
    def open(self, names: Collection[str]) -> Iterator[None]:
        """Lock the folder, unless files of these names would replace any of the user's."""
        self._leaving(names)
        with locked(self.path):
            yield

    def publish(self, files: Mapping[str, bytes]) -> None:
        """Replace all the command's earlier files in the folder with these."""
        # While the command was computing, the user may have opened, edited or added a file.
        leaving = {name: self.path / name for name in self._leaving(files)}
        writers: dict[Path, Writer | None] = {
            path: partial(Path.write_bytes, data=files[name]) if name in files else None
            for name, path in leaving.items()
        }
        # Whichever files a kill leaves here, the old or the new, are then known as ours.
        checksums = [sha256(one).hexdigest() for one in files.values()]
        checksums += [checksum_of(path) for path in writers if is_ours(path, self._is_known)]
        with replacing(self.own("checksums.json")) as temporary:
            temporary.write_text(json.dumps(checksums), "ascii")
        replace_together(writers)

    def _leaving(self, names: Collection[str]) -> list[str]:
        """The files that make way for new ones of these names, if they all may be replaced."""
        leaving = [
            name
            for name in self.names
            if name in names or is_ours(self.path / name, self._is_known)
        ]
        kind = f"an unedited result of an earlier {self.command}"
        outputs = [Output(self.path / name, kind, self._is_known) for name in leaving]
        require_replaceable(outputs, self.inputs, self.force)
        return leaving

    def _is_known(self, path: Path) -> bool:
        return checksum_of(path) in json.loads(self.own("checksums.json").read_text("ascii"))


def checksum_of(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()
