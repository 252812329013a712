"""Headings on a circle, and the spreading of wave energy over them. 180 deg is head sea."""

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError

# A wider gap between tabulated headings is a missing sector, not a coarse step.
WIDEST_GAP_DEG = 90.0
_ROUNDING_DEG = 1e-6


def heading_gaps(heading_deg: Array) -> Array:
    """The angle in degrees from each of the ascending headings to the next round the circle."""
    return np.diff(heading_deg, append=heading_deg[0] + 360.0)


def angle_between(first_deg: Array | float, second_deg: Array | float) -> Array:
    """The smaller angle between two headings, from 0 to 180 deg."""
    return np.abs((first_deg - second_deg + 180.0) % 360.0 - 180.0)


def bracket_heading(tabulated_deg: Array, heading_deg: float) -> tuple[int, int, float]:
    """The indices of the tabulated headings on either side, and the weight of the second."""
    heading = (heading_deg + _ROUNDING_DEG) % 360.0
    low = int(tabulated_deg.searchsorted(heading)) - 1
    offset = (heading - tabulated_deg[low]) % 360.0 - _ROUNDING_DEG
    if offset < _ROUNDING_DEG:
        return low, low, 0.0
    gap = heading_gaps(tabulated_deg)[low]
    if gap > WIDEST_GAP_DEG + _ROUNDING_DEG:
        raise _missing_headings_error(tabulated_deg, f"heading {heading_deg:g} deg")
    return low, (low + 1) % len(tabulated_deg), offset / gap


def spread(tabulated_deg: Array, heading_deg: float, exponent: float | None) -> tuple[Array, Array]:
    """The directions in degrees that carry a sea's energy, and the share of each (KR 2/103.2).

    Within 90 deg of the main heading, a share is cos^exponent times the width that the tabulated
    heading stands for. A long-crested sea, whose exponent is None, has its main heading alone.
    """
    if exponent is None:
        return np.array([heading_deg % 360.0]), np.ones(1)
    gaps = heading_gaps(tabulated_deg)
    reached = angle_between(tabulated_deg + gaps / 2, heading_deg) < 90.0 + gaps / 2 - _ROUNDING_DEG
    if (gaps[reached] > WIDEST_GAP_DEG + _ROUNDING_DEG).any():
        raise _missing_headings_error(
            tabulated_deg, f"the spreading of 90 deg either side of {heading_deg:g}"
        )
    offset = angle_between(tabulated_deg, heading_deg)
    inside = offset < 90.0 - _ROUNDING_DEG
    width = (gaps + np.roll(gaps, 1))[inside]
    cosine = np.cos(np.radians(offset[inside]))
    shares = (cosine / cosine.max()) ** exponent * width
    return tabulated_deg[inside], shares / shares.sum()


def _missing_headings_error(tabulated_deg: Array, what: str) -> InputError:
    listed = ", ".join(f"{heading:g}" for heading in tabulated_deg)
    return InputError(
        f"the transfer function has the headings {listed} deg, which do not cover {what}. "
        "Add headings to it, or keep to its headings with no spreading."
    )
