"""The compiled loop of `tally`. In NumPy, its many small steps would make threads queue."""

import numpy as np
from numba import njit

from tdfatigue.constants import Array


@njit(cache=True, nogil=True)
def add_cycles(
    ranges: Array,
    counts: Array,
    scales: Array,
    branches: Array,
    gate: float,
    edges: Array,
    damage: Array,
    bins: Array,
) -> None:
    """A branch is its 1/A, slope, lowest and highest range. `edges` are evenly spaced in log."""
    logs, width = np.log(np.maximum(ranges, 1e-300)), np.log(edges[1] / edges[0])
    for factor, slope, lowest, highest in branches:
        # The powers are taken once, and serve every scale.
        powers = counts * (ranges ** int(slope) if slope % 1 == 0 else np.exp(slope * logs))
        for s, scale in enumerate(scales):
            least, total = max(lowest, gate), 0.0
            for i in range(len(ranges)):
                total += powers[i] * ((scale * ranges[i] >= least) & (scale * ranges[i] < highest))
            damage[s] += factor * scale**slope * total
    for s, scale in enumerate(scales):
        shift = np.log(scale / edges[0])
        for i in range(len(ranges)):
            position = (logs[i] + shift) / width
            if 0 <= position < len(edges) - 1 and scale * ranges[i] >= gate:
                bins[s, int(position)] += counts[i]
