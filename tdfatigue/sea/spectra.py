"""Wave spectra as shapes, which a sea state scales to its own height and period."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import lgamma, sqrt
from typing import Self

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, require_choice, require_positive
from tdfatigue.samples import finite_copy

# The parameters that each spectrum needs
PARAMETERS = {
    "pierson-moskowitz": (),
    "jonswap": ("gamma",),
    "ochi": ("shape",),
    "ochi-hubble": ("shape", "second_shape", "second_energy_share", "second_period_ratio"),
    "gaussian": ("relative_width",),
    "tabulated": ("table",),
}


@dataclass(frozen=True)
class WaveSpectrum:
    """A spectral shape (BKI 3/B.2), normalised to Hs by integration.

    `gamma` is JONSWAP's peak enhancement and `shape` Ochi's lambda. Ochi-Hubble's second peak
    holds `second_energy_share` of the variance, at `second_period_ratio` times the first peak's
    period. `relative_width` is a Gaussian swell's standard deviation over its peak frequency.
    `table` holds pairs of frequency and density, in any units.
    """

    name: str = "pierson-moskowitz"
    gamma: float | None = None
    shape: float | None = None
    second_shape: float | None = None
    second_energy_share: float | None = None
    second_period_ratio: float | None = None
    relative_width: float | None = None
    table: tuple[tuple[float, float], ...] | None = None

    def __post_init__(self) -> None:
        require_choice(self.name, PARAMETERS, "a spectrum")
        parameters = {key: value for key, value in vars(self).items() if value is not None}
        del parameters["name"]
        if set(parameters) != set(PARAMETERS[self.name]):
            raise InputError(
                f"the spectrum '{self.name}' takes {', '.join(PARAMETERS[self.name]) or 'nothing'}"
                f", but was given {', '.join(parameters) or 'nothing'}."
            )
        if parameters.pop("table", None) is not None:
            self._check_table()
        require_positive(**parameters)
        vars(self).update({key: float(value) for key, value in parameters.items()})
        if not all(0.6 <= parameters.get(key, 1) <= 100 for key in ("shape", "second_shape")):
            raise InputError("an Ochi shape must lie from 0.6 to 100; at 0.5, Tz ceases to exist.")
        if parameters.get("second_energy_share", 0) >= 1:
            raise InputError("second_energy_share is a share of the variance; give less than 1.")
        if not 0.005 <= parameters.get("relative_width", 0.1) <= 0.3:
            raise InputError("relative_width must lie from 0.005 to 0.3.")

    def _check_table(self) -> None:
        table = finite_copy("table", vars(self)["table"])
        if table.size % 2 or table.shape[1:] not in ((), (2,)):
            raise InputError(f"table has the shape {table.shape}. Give (frequency, density) rows.")
        table = table.reshape(-1, 2)
        if not (
            len(table) > 2
            and table.min() >= 0
            and (np.diff(table[:, 0]) > 0).all()
            and table[:, 1].argmax() > 0
        ):
            raise InputError(
                "a tabulated spectrum needs three or more ascending frequencies, no negative "
                "value, and its peak above its lowest frequency."
            )
        object.__setattr__(self, "table", tuple(map(tuple, table.tolist())))

    def __str__(self) -> str:
        keys = [key for key in PARAMETERS[self.name] if key != "table"]
        return ", ".join([self.name, *(f"{key} {getattr(self, key):g}" for key in keys)])

    @classmethod
    def of(cls, spectrum: "Self | str") -> Self:
        """The spectrum itself, or the one of this name."""
        return spectrum if isinstance(spectrum, cls) else cls(str(spectrum))

    def density(self, omega_rad_s: Array, hs_m: float, peak_period_s: float) -> Array:
        """The variance density in m2 s/rad. For Ochi-Hubble, the period is the first peak's."""
        peak_rad_s = 2 * np.pi / peak_period_s
        scale = hs_m**2 / 16 / (peak_rad_s * _shape_moments(self)[0])
        return scale * self._relative_density(omega_rad_s / peak_rad_s)

    def period_ratio(self, kind: str) -> float:
        """The ratio of a period of this kind (tp, tz, tm01 or t0m1) to the peak period."""
        m = _shape_moments(self)
        return {"tp": 1.0, "tz": sqrt(m[0] / m[2]), "tm01": m[0] / m[1], "t0m1": m[-1] / m[0]}[kind]

    @cached_property
    def _table_columns(self) -> Array:
        return np.array(self.table).T

    def _relative_density(self, ratio: Array) -> Array:
        """The density, to any scale, at each `ratio` of frequency to peak frequency."""
        if self.table is not None:
            frequency, density = self._table_columns
            peak = frequency[density.argmax()]
            return np.asarray(np.interp(ratio, frequency / peak, density, 0.0, 0.0))
        if self.relative_width:
            return np.asarray(np.exp(-0.5 * ((ratio - 1) / self.relative_width) ** 2))
        peak = _ochi_peak(ratio, self.shape or 1.0)
        if self.gamma:
            width = np.where(ratio <= 1, 0.07, 0.09)
            return np.asarray(peak * self.gamma ** np.exp(-0.5 * ((ratio - 1) / width) ** 2))
        if self.second_shape and self.second_energy_share and self.second_period_ratio:
            second = _ochi_peak(ratio * self.second_period_ratio, self.second_shape)
            share = self.second_energy_share
            return (1 - share) * peak + share * self.second_period_ratio * second
        return peak


def _ochi_peak(ratio: Array, shape: float) -> Array:
    """One Ochi-Hubble peak of unit area. With a shape of 1, it is Pierson-Moskowitz."""
    log_ratio = np.log(np.maximum(ratio, 1e-3))
    log_scale = np.log(4) + shape * np.log(shape + 0.25) - lgamma(shape)
    exponent = log_scale - (4 * shape + 1) * log_ratio - (shape + 0.25) * np.exp(-4 * log_ratio)
    # Underflow is slow, and its result is lost in any sum.
    return np.asarray(np.exp(np.maximum(exponent, -200.0)))


@lru_cache(maxsize=256)
def _shape_moments(spectrum: WaveSpectrum) -> dict[int, float]:
    # The points are dense round the peak, and go far enough out for the slowest tail of m2.
    log_ratio = np.concatenate([np.arange(-6, 4, 5e-4), np.arange(4, 30, 2e-2)])
    ratio = np.exp(log_ratio)
    density = spectrum._relative_density(ratio)
    return {
        order: float(np.trapezoid(density * ratio ** (order + 1), log_ratio))
        for order in (-1, 0, 1, 2)
    }
