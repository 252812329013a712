"""Series in NumPy's .npy files, and in .npz archives of them."""

import math
import zipfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, located
from tdfatigue.formats.series.channels import Recording, recording_of_arrays
from tdfatigue.formats.text import read_bytes, reading

_ZIP = b"PK\x03\x04"


def recognises(path: Path, first_bytes: bytes) -> bool:
    """Whether a file is a zip archive of arrays. A workbook is a zip archive too."""
    if not first_bytes.startswith(_ZIP):
        return False
    with reading(path, "a workbook or NumPy archive"), zipfile.ZipFile(path) as archive:
        return any(name.endswith(".npy") for name in archive.namelist())


def read(path: Path, open_files: ExitStack) -> Recording:
    with located(str(path)):
        if read_bytes(path, 4) == _ZIP:
            archive = open_files.enter_context(zipfile.ZipFile(path))
            entries = [entry for entry in archive.infolist() if entry.filename.endswith(".npy")]
            limits.ARRAY_BYTES.check(sum(entry.file_size for entry in entries))
            arrays = {
                one.filename[:-4]: _array(archive.open(one), one.file_size) for one in entries
            }
        else:
            arrays = {"": _array(path.open("rb"), path.stat().st_size)}
    return recording_of_arrays(str(path), arrays)


def _array(file: IO[bytes], size_bytes: int) -> Array:
    """Read one array and close its file. Its header is checked before memory is set aside."""
    with file:
        npy = np.lib.format
        is_old = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0)(file)
        if dtype.hasobject:
            raise InputError(
                "it holds pickled Python objects, which could run code. Save plain arrays of "
                "numbers."
            )
        limits.ARRAY_BYTES.check(math.prod(shape) * dtype.itemsize)
        if math.prod(shape) * dtype.itemsize > size_bytes:
            raise InputError("it holds less data than it declares. Export it again.")
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)
