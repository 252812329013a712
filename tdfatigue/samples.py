"""Checks on a series that a caller hands in as an array."""

import numpy as np
from numpy.typing import ArrayLike

from tdfatigue.constants import Array
from tdfatigue.errors import InputError


def as_samples(series: ArrayLike) -> Array:
    """A contiguous 1-D float64 array, copied only if need be."""
    if np.ma.is_masked(series):
        raise InputError("the series has masked samples; fill them, or count each piece alone.")
    try:
        given = np.asarray(series)
        if given.dtype.kind not in "biufO":
            raise TypeError(f"it holds {given.dtype}")
        samples = np.asarray(given, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"a series must be a sequence of real numbers: {error}.") from None
    if samples.ndim != 1:
        raise InputError(f"a series must be 1-D, not of shape {samples.shape}; give one channel.")
    return samples


def require_finite(samples: Array, first_index: int = 0) -> None:
    finite = np.isfinite(samples)
    if not finite.all():
        index = int(finite.argmin())
        value = "NaN" if np.isnan(samples[index]) else "infinite"
        raise InputError(
            f"sample {first_index + index} (counting from 0) is {value}. Mend it, or take the "
            "pieces on either side separately."
        )
