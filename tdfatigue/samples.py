"""Checks on the arrays that a caller hands in from Python."""

import reprlib
import sys

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from tdfatigue.constants import Array
from tdfatigue.errors import InputError


def as_numbers(name: str, values: ArrayLike, dtype: DTypeLike = float) -> Array:
    """The values as a contiguous array of floats or complex numbers, copied only if need be.

    Anything that NumPy would convert by losing something is refused: a mask, an imaginary part,
    text or dates. `name` is what the message calls the values.
    """
    rows = values if isinstance(values, list | tuple) and values and np.iterable(values[0]) else ()
    # Nothing can be masked before numpy.ma is loaded, and loading it would delay every command.
    if "numpy.ma" in sys.modules and any(map(np.ma.is_masked, (values, *rows))):
        raise InputError(f"{name} has masked values. Fill them in, or leave those parts out.")
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO" + np.dtype(dtype).kind:
            raise TypeError(f"it holds {array.dtype}")
        return np.asarray(array, dtype, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        kind = "numbers" if dtype is complex else "real numbers"
        raise InputError(f"{name} must be a sequence of {kind}, but {error}.") from None


def finite_copy(name: str, values: ArrayLike, dtype: DTypeLike = float) -> Array:
    """A read-only copy of finite numbers, which no later change by the caller can reach."""
    array = as_numbers(name, values, dtype).copy()
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0].tolist()
        found = f"{name}{index} is {array[tuple(index)]}" if index else f"{name} is {values!r}"
        raise InputError(f"{found}. Give a finite number there.")
    array.flags.writeable = False
    return array


def ascending_axis(name: str, values: ArrayLike, below: float = np.inf) -> Array:
    """A read-only copy of frequencies or headings, which ascend from zero or more."""
    axis = finite_copy(name, values)
    if axis.ndim != 1 or not len(axis):
        raise InputError(f"{name} has the shape {axis.shape}. Give a plain list of values.")
    if not (rising := axis[1:] > axis[:-1]).all():
        before, after = axis[rising.argmin() :][:2]
        raise InputError(
            f"{name} must ascend, but {after:g} follows {before:g}. Sort it together with its "
            "values, and leave out any repeat."
        )
    if axis[0] < 0 or axis[-1] >= below:
        raise InputError(
            f"{name} runs from {axis[0]:g} to {axis[-1]:g}. Check its unit, and give values from "
            f"0{f' to under {below:g}' if below < np.inf else ' up'}."
        )
    return axis


def as_point(name: str, point_m: ArrayLike, axes: str) -> tuple[float, ...]:
    """A point's coordinates in metres, one for each letter of `axes`."""
    coordinates = finite_copy(name, point_m)
    if coordinates.shape != (len(axes),):
        raise InputError(f"{name} is {reprlib.repr(point_m)}. Give ({', '.join(axes)}) in metres.")
    return tuple(coordinates.tolist())


def as_samples(series: ArrayLike) -> Array:
    """One channel's samples as a contiguous 1-D array of floats, copied only if need be."""
    samples = as_numbers("the series", series)
    if samples.ndim != 1:
        raise InputError(f"a series must be 1-D, not of shape {samples.shape}; give one channel.")
    return samples


def require_finite(samples: Array, first_index: int = 0) -> Array:
    """Return the samples if all are finite. `first_index` is their place in a longer series."""
    finite = np.isfinite(samples)
    if not finite.all():
        index = int(finite.argmin())
        value = "NaN" if np.isnan(samples[index]) else "infinite"
        raise InputError(
            f"sample {first_index + index} (counting from 0) is {value}. Mend it, or take the "
            "pieces on either side separately."
        )
    return samples
