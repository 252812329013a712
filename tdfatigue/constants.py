"""Physical constants and array types shared by the whole package."""

from typing import Any

from numpy.typing import NDArray

GRAVITY_M_S2 = 9.81
SEA_WATER_DENSITY_KG_M3 = 1025.0
SECONDS_PER_YEAR = 365.25 * 86400.0

Array = NDArray[Any]
