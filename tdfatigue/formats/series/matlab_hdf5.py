"""The arrays in a MATLAB 7.3 file, which is HDF5 with a MATLAB class on each group and dataset."""

from pathlib import Path
from typing import Any

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import located
from tdfatigue.formats.series.channels import holds_series, statements_in_array
from tdfatigue.formats.statements import Statement, kind_of
from tdfatigue.formats.variables.hdf5 import datasets_in, require_stored
from tdfatigue.formats.variables.variable import as_text

_INTEGERS = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
_READ_CLASSES = ("", "double", "single", *_INTEGERS, "struct", "cell")
# The datasets of an object, or of an empty or sparse array, hold its bookkeeping and no values.
_BOOKKEEPING = ("MATLAB_object_decode", "MATLAB_empty", "MATLAB_sparse")


class MatlabContents:
    """What an HDF5 file holds, as MATLAB would see it. A file from elsewhere has only `datasets`.

    `datasets` can wait to be chosen. `arrays` are loaded at once: the matrices, and the elements
    of struct arrays and cells, under names such as `runs(2)/stress` and `data{3}`. `objects`
    describes the tables and other objects, which are not read. `statements` has what texts and
    lone numbers, such as a field `unit`, say of the channels beside them.
    """

    def __init__(self, path: Path, file: Any) -> None:
        self.datasets: list[tuple[str, Any]] = []
        self.arrays: dict[str, Array] = {}
        self.objects: list[str] = []
        self.statements: list[Statement] = []
        self._path, self._file = path, file
        self._held_bytes = self._element_count = 0
        self._add_group("", file, is_element=False)

    def _add_group(self, prefix: str, group: Any, is_element: bool) -> None:
        is_read: dict[str, bool] = {}
        for name, dataset in datasets_in(group):
            # MATLAB keeps the contents of cells and objects under #refs# and #subsystem#.
            if name.startswith("#"):
                continue
            parents = [name[:at] for at, letter in enumerate(name) if letter == "/"]
            for parent in (one for one in parents if one not in is_read):
                is_read[parent] = self._is_read(prefix + parent, group[parent])
            if not all(is_read[parent] for parent in parents):
                continue
            # Each field of a struct array is an array of references, with no class of its own.
            owner = group[parents[-1]] if parents else group
            if dataset.dtype.kind == "O" and (_class_of(owner), _class_of(dataset)) == (
                "struct",
                "",
            ):
                struct, _, field = (prefix + name).rpartition("/")
                self._add_elements(f"{struct}(", f")/{field}", dataset)
            else:
                self._add(prefix + name, dataset, is_element)

    def _add(self, name: str, item: Any, is_element: bool) -> None:
        import h5py

        is_statement = bool(kind_of(name.rpartition("/")[2])[0])
        is_text = _class_of(item) == "char" and "MATLAB_empty" not in item.attrs
        if is_text and is_statement:
            letters = self._load(name, item).astype("<u2").tobytes()
            text = np.array(letters.decode("utf-16-le", "replace"))
            self.statements += statements_in_array(name, text)
        if not self._is_read(name, item):
            return
        if isinstance(item, h5py.Group):
            self._add_group(f"{name}/", item, is_element)
            return
        lengths = [length for length in item.shape or () if length != 1]
        if _class_of(item) == "cell":
            self._add_elements(f"{name}{{", "}", item)
        elif _class_of(item) and item.dtype.kind not in "fiu":  # complex numbers
            return
        # Outside MATLAB, nothing says that a matrix holds series: SIMA's are envelopes.
        elif (_class_of(item) and holds_series(lengths)) or (is_element and len(lengths) == 1):
            # HDF5 has MATLAB's axes in reverse.
            self.arrays[name] = self._load(name, item).T
        elif not is_element:
            self.datasets.append((name, item))
        elif is_statement and item.size == 1:
            self.statements += statements_in_array(name, self._load(name, item))

    def _add_elements(self, before: str, after: str, references: Any) -> None:
        """Follow each reference, and name its target by its number between two texts."""
        # A file with this many holds a list of remarks or of events, and no channels, in them.
        if self._element_count + references.size > limits.COLUMNS.most:
            self.objects.append(f"the {references.size:,} elements of '{before[:-1]}'")
            return
        self._element_count += references.size
        for number, reference in enumerate(self._load(before[:-1], references).ravel(), 1):
            name = f"{before}{number}{after}" if references.size > 1 else before[:-1] + after[1:]
            self._add(name, self._file[reference], is_element=True)

    def _is_read(self, name: str, item: Any) -> bool:
        matlab_class = _class_of(item)
        if matlab_class and "MATLAB_object_decode" in item.attrs:
            self.objects.append(f"the {matlab_class} '{name}'")
        is_bookkeeping = matlab_class and any(label in item.attrs for label in _BOOKKEEPING)
        return matlab_class in _READ_CLASSES and not is_bookkeeping

    def _load(self, name: str, dataset: Any) -> Array:
        self._held_bytes += 8 * dataset.size
        with located(f"{self._path}, dataset '{name}'"):
            limits.ARRAY_BYTES.check(self._held_bytes)
            require_stored(dataset)
        values: Array = np.asarray(dataset[()])
        return values


def _class_of(item: Any) -> str:
    return as_text(item.attrs.get("MATLAB_class", "")) if "MATLAB_class" in item.attrs else ""
