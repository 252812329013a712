"""Counted cycles in classes, as any layout of file gives them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError
from tdfatigue.formats.marks import VAST
from tdfatigue.formats.units import settle_unit


@dataclass(frozen=True)
class Histogram:
    """`count` whole cycles have a range from `least_range` to `range`, in the file's `unit`.

    The two are equal where the file gives values, not classes. `name` is the header of the
    ranges, unless the histogram `is_of_a_gauge` that the file names. `reading` says in words how
    the file was understood.
    """

    name: str
    unit: str
    least_range: Array
    range: Array
    mean: Array | None
    count: Array
    reading: str
    is_of_a_gauge: bool = False


def filled_classes(
    name: str,
    unit: str,
    ranges: Array,
    mean: Array | None,
    count: Array,
    reading: str,
    place: Callable[[int], str],
) -> Histogram:
    """Check the classes, and keep those that have cycles. `ranges` has two rows, of bounds."""
    low, high = ranges
    faults = {
        "a number of cycles is negative or far too large. Correct it": ~(
            (count >= 0) & (count < VAST)
        ),
        "a range or amplitude is negative. Correct it, or the header": (high < 0)
        | ((low < 0) & np.isfinite(low)),
        "a class with cycles in it is open, so their damage has no bound. Give both its ends": (
            np.isinf(high) & (count > 0)
        ),
        "a range is far too large. Correct it": np.isfinite(high) & (high >= VAST),
    }
    for fault, rows in faults.items():
        for row in np.flatnonzero(rows).tolist():
            raise InputError(f"{place(row)}: {fault}.")
    kept = count > 0
    least = np.maximum(low[kept], 0)
    means = None if mean is None else mean[kept]
    return Histogram(name, unit, least, high[kept], means, count[kept], reading)


def ranges_between(start: Array, end: Array) -> Array:
    """The least and greatest range of a cycle between two classes, each with two rows of bounds."""
    with np.errstate(invalid="ignore"):
        least = np.maximum(np.fmax(start[0] - end[1], end[0] - start[1]), 0)
        return np.array([least, np.fmax(start[1] - end[0], end[1] - start[0])])


def centres(bounds: Array) -> Array:
    """The middle of each class, or the one bound of an open class."""
    return np.asarray(np.where(np.isfinite(bounds), bounds, bounds[::-1]).mean(axis=0))


def one_unit(units: Iterable[str], place: str) -> str:
    """The unit of the ranges, means and turning points, which any one of them may state."""
    first, *others = [unit for unit in units if unit] or [""]
    for other in others:
        try:
            settle_unit(first, other)
        except InputError:
            raise InputError(
                f"{place}: the cycles are in both '{first}' and '{other}'. Use one unit."
            ) from None
    return first
