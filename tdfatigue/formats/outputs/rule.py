"""The one rule of every command that writes.

It replaces only what is recognisably our own earlier output of the same kind, and never an input.
`--force` lifts the first half of that, and not the second.
"""

import os
import stat
import unicodedata
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tdfatigue.errors import InputError, Problems, located
from tdfatigue.formats.outputs.whole import temporary_beside, writing
from tdfatigue.formats.sources import files_of

FORCE = "give --force (force=True in Python) to replace it"


class Output(NamedTuple):
    """A file that is to be written, and the test of whether an existing one `is_ours`.

    `kind` completes the sentence "It is not ...", and `hint` is any further advice.
    """

    path: Path
    kind: str
    is_ours: Callable[[Path], bool]
    hint: str = ""


def require_replaceable(outputs: Iterable[Output], inputs: Iterable[Path], force: bool) -> None:
    """Refuse, all at once, each output that would lose a user's file or that cannot be written."""
    outputs, problems = list(outputs), Problems()
    if not outputs:
        return  # Looking at thousands of inputs takes time.
    files = [file for path in inputs for file in files_of(path)]
    input_of = {mark: file for file in files for mark in _identities(file)}
    places = [_caseless_place(output.path) for output in outputs]
    if len(set(places)) < len(places):
        twice = next(one for one, at in zip(outputs, places, strict=True) if places.count(at) > 1)
        raise InputError(f"{twice.path} is named for two outputs. Give each its own file.")
    for folder, path in sorted({one.path.parent: one.path for one in outputs}.items()):
        with located(str(path)):
            _try_folder(folder)
    for output in outputs:
        with problems.gather(), writing(output.path):
            for mark in _identities(output.path) & input_of.keys():
                raise InputError(
                    f"writing {output.path} would overwrite the input {input_of[mark]}, which not "
                    "even --force allows. Choose another place."
                )
            _require_replaceable(output, force)
    problems.raise_any()


def is_ours(path: Path, recognises: Callable[[Path], bool]) -> bool:
    """Whether a plain file passes this test. One on which the test fails in any way does not."""
    # On another program's file, a library may raise nearly any type of exception.
    with suppress(Exception):
        # We make no links, so a link is the user's, whatever it leads to.
        return path.is_file() and not path.is_symlink() and recognises(path)
    return False


def _require_replaceable(output: Output, force: bool) -> None:
    path = output.path
    try:
        mode = path.lstat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        return
    if path.is_dir() or (path.exists() and not path.is_file()):
        raise InputError(f"{path} is a {'folder' if path.is_dir() else 'device'}. Name a file.")
    is_link = stat.S_ISLNK(mode)
    if not is_link:
        # A file of ours that another program keeps us from reading must not be called the user's.
        path.open("rb").close()
    if not force and not is_ours(path, output.is_ours):
        raise InputError(
            f"{path} exists, and is not {output.kind}, so nothing was written. {output.hint}"
            f"{' ' * bool(output.hint)}Move it or choose another place, or {FORCE}."
        )
    if is_link:
        return
    if not mode & stat.S_IWUSR:
        raise InputError(
            f"{path} is read-only, so nothing was written, and earlier results are kept. Make it "
            "writable, or choose another place."
        )
    # Neither step changes the file. On Windows the first fails if Excel has it open, and the
    # second if any program has it open in the usual way, which forbids renaming.
    path.open("rb+").close()
    with suppress(FileExistsError):
        path.rename(path)


def _try_folder(folder: Path) -> None:
    """Make and delete a file in the folder, or a folder in the nearest one above that exists."""
    nearest = next((one for one in (folder, *folder.parents) if os.path.lexists(one)), folder)
    trial = temporary_beside(nearest / "trial")
    with writing(nearest):
        if not nearest.is_dir():
            raise InputError(f"{nearest} is not a folder. Check the path.")
        # In the root of a Windows drive, a user may make folders but not files.
        trial.touch(exist_ok=False) if nearest == folder else trial.mkdir()
    with suppress(OSError):
        trial.unlink() if nearest == folder else trial.rmdir()


def _identities(path: Path) -> set[Hashable]:
    """Marks of which two names of one file share at least one, through any kind of link."""
    marks: set[Hashable] = {_caseless_place(path)}
    with suppress(OSError):
        # Some network drives give every file the number 0.
        if (status := path.stat()).st_ino:
            marks.add((status.st_dev, status.st_ino))
    return marks


def _caseless_place(path: Path) -> str:
    """Names that differ only in case are one file on Windows, and to a scenario on any system."""
    return unicodedata.normalize("NFC", os.path.realpath(path)).casefold()
