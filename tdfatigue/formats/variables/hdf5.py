"""The datasets of an HDF5 file as variables. A netCDF-4 file is one with named dimensions."""

import math
from collections.abc import Iterator, Mapping
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, located
from tdfatigue.formats.text import reading
from tdfatigue.formats.variables.variable import Variable, as_text, default_fill

# What netCDF writes on the file or on its datasets, depending on its version
_NETCDF_OF_FILE = (b"_NCProperties", b"_nc3_strict")
_NETCDF_OF_DATASETS = (b"_Netcdf4Dimid", b"_Netcdf4Coordinates")
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable"


def is_hdf5(first_bytes: bytes) -> bool:
    # A program may put a block of its own in front, as MATLAB does.
    return any(first_bytes.startswith(b"\x89HDF\r\n\x1a\n", at) for at in (0, 512, 1024, 2048))


def datasets_in(group: Any) -> Iterator[tuple[str, Any]]:
    """Each dataset in and below a group, with its path from there."""
    import h5py

    # This walk follows hard links alone, so it never opens another file.
    names: list[str] = []
    group.visit(names.append)
    return ((name, item) for name in names if isinstance(item := group[name], h5py.Dataset))


def is_netcdf(file: Any) -> bool:
    """Whether an open HDF5 file was written as netCDF-4."""
    import h5py

    # Asked by name, the library need not open each object, which takes far longer.
    own = (name for name in file.id if file.id.links.get_info(name).type == h5py.h5l.TYPE_HARD)
    return any(h5py.h5a.exists(file.id, label) for label in _NETCDF_OF_FILE) or any(
        h5py.h5a.exists(file.id, label, obj_name=name)
        for name in islice(own, 50)
        for label in _NETCDF_OF_DATASETS
    )


class _Attributes(Mapping[str, Any]):
    """A dataset's attributes, each read at most once. The library is slow to find or miss one."""

    def __init__(self, dataset: Any) -> None:
        self._names, self._read = list(dataset.attrs), cache(dataset.attrs.__getitem__)

    def __getitem__(self, name: str) -> Any:
        if name not in self._names:
            raise KeyError(name)
        return self._read(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def hdf5_variables(path: Path, file: Any, datasets: list[tuple[str, Any]]) -> list[Variable]:
    """Named datasets as variables. Their dimensions are the scales that are attached to them."""
    is_netcdf_4 = is_netcdf(file)
    scales = {one.id: name for name, one in datasets if _is_scale(one)}
    found = [
        (name, dataset, _dimensions(name, dataset, file, scales))
        for name, dataset in datasets
        if dataset.shape is not None and not (dataset.id in scales and _is_bare_dimension(dataset))
    ]
    # In netCDF, an unlimited dimension is as long as the variable that was written furthest.
    lengths: dict[str, int] = {}
    for _, dataset, dimensions in found if is_netcdf_4 else ():
        for dimension, length, most in zip(
            dimensions, dataset.shape, dataset.maxshape, strict=True
        ):
            if dimension and most is None:
                lengths[dimension] = max(length, lengths.get(dimension, 0))
    variables = []
    attributes_of = cache(lambda group: file[group].attrs)
    for name, dataset, dimensions in found:
        # netCDF sets a fill value for bytes too, but does not take it for missing.
        fill = () if is_netcdf_4 and dataset.dtype.itemsize == 1 else chosen_fill(dataset)
        axes = zip(dimensions, dataset.shape, strict=True)
        shape = tuple(lengths.get(one, length) if fill else length for one, length in axes)
        load = partial(_load, path, name, dataset, shape, fill)
        unwritten = fill + (default_fill(dataset.dtype, dataset.attrs) if is_netcdf_4 else ())
        paths = [name[:at] for at, letter in enumerate(name) if letter == "/"]
        groups = {group: attributes_of(group) for group in paths}
        # netCDF renames a variable that has the name of a dimension, but is not its coordinate.
        name = name.replace("_nc4_non_coord_", "")
        own = _Attributes(dataset)
        variables.append(
            Variable(name, dimensions, shape, dataset.dtype, own, load, unwritten, groups)
        )
    return variables


def _dimensions(name: str, dataset: Any, file: Any, scales: dict[Any, str]) -> tuple[str, ...]:
    dimensions = [""] * dataset.ndim
    if dataset.id in scales and dataset.ndim:
        dimensions[0] = name
    elif scales and "DIMENSION_LIST" in dataset.attrs:
        _require_references(dataset.attrs.get_id("DIMENSION_LIST"))
        for axis, attached in enumerate(dataset.attrs["DIMENSION_LIST"][: dataset.ndim]):
            dimensions[axis] = scales.get(file[attached[0]].id, "") if len(attached) else ""
    return tuple(dimensions)


def _is_scale(dataset: Any) -> bool:
    # The library's own test of this crashes the process if the attribute is damaged.
    return "CLASS" in dataset.attrs and as_text(dataset.attrs.get("CLASS", "")) == "DIMENSION_SCALE"


def _require_references(attribute: Any) -> None:
    """Refuse a list of dimensions whose type is damaged, as reading it can crash the library."""
    from h5py import h5t

    # Its encoded form starts with two bytes of the library's, then its class, kind and padding.
    kind = attribute.get_type()
    is_list = kind.get_class() == h5t.VLEN and kind.encode()[3:6] == bytes(3)
    if not (is_list and kind.get_super() == h5t.STD_REF_OBJ):
        raise ValueError("a list of dimensions is damaged")


def _is_bare_dimension(dataset: Any) -> bool:
    return as_text(dataset.attrs.get("NAME", "")).startswith(_BARE_DIMENSION)


def chosen_fill(dataset: Any) -> tuple[float, ...]:
    """The value that the dataset's writer chose for what is never written, unless that is zero."""
    from h5py import h5d

    # Asking for a fill value that a damaged file leaves undefined would crash the library.
    is_chosen = dataset.id.get_create_plist().fill_value_defined() == h5d.FILL_VALUE_USER_DEFINED
    has_fill = is_chosen and dataset.dtype.kind in "fiuc" and dataset.fillvalue
    return (np.real(dataset.fillvalue).item(),) if has_fill else ()


def _load(
    path: Path, name: str, dataset: Any, shape: tuple[int, ...], fill: tuple[float, ...]
) -> Array:
    with reading(path, "HDF5"), located(f"{path}, dataset '{name}'"):
        limits.ARRAY_BYTES.check(max(8.0, dataset.dtype.itemsize) * math.prod(shape))
        if dataset.size:
            require_stored(dataset, has_fill=bool(fill))
        values = np.asarray(dataset[()])
        if shape == values.shape:
            return values
        ends = [(0, whole - own) for whole, own in zip(shape, values.shape, strict=True)]
        return np.pad(values, ends, constant_values=dataset.fillvalue)


def require_stored(dataset: Any, has_fill: bool = False) -> None:
    """Refuse a dataset unless this file holds all of it, in chunks that fit in memory.

    If it `has_fill`, a value that marks what was never written, it may lack some of its chunks.
    """
    if dataset.external or dataset.is_virtual:
        raise InputError("its values lie in other files. Copy them into this one.")
    chunk = dataset.chunks
    limits.ARRAY_BYTES.check(8.0 * math.prod(chunk or ()))
    # The library would fill what is missing with zeros.
    chunks = np.prod(np.ceil(np.divide(dataset.shape, chunk))) if chunk else 1
    stored = dataset.id.get_num_chunks() if chunk else dataset.id.get_storage_size()
    if stored < (1 if has_fill else chunks):
        raise InputError("some or all of it was never written. Export the file again.")
