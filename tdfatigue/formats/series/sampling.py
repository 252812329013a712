"""The mean time step of a series, and its values at that step."""

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.formats.series.reading import Series


def mean_step_s(series: Series) -> float:
    assert series.time_s is not None
    return float(series.time_s[-1] - series.time_s[0]) / (len(series) - 1)


def evenly_sampled(series: Series, values: Array) -> Array:
    """`values` at the series' mean time step, which is what the filter needs."""
    assert series.time_s is not None
    if series.time_step_s is not None:
        return values
    warn(
        f"{series.path.name} has a variable time step. It is counted as it is, and resampled "
        f"linearly at {mean_step_s(series):.4g} s for the filter and the spectrum."
    )
    even_s = np.linspace(series.time_s[0], series.time_s[-1], len(series))
    return np.interp(even_s, series.time_s, values)
