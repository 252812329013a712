"""One short-term sea state."""

import math
from dataclasses import dataclass, replace

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, require_positive
from tdfatigue.sea.scatter import PERIOD_KINDS
from tdfatigue.sea.spectra import WaveSpectrum


@dataclass(frozen=True, kw_only=True)
class SeaState:
    """Waves of significant height `hs_m`, with exactly one of the four kinds of period.

    `heading_deg` is 180 in head sea. `spreading` is n of cos^n, or None for a long-crested sea.
    `swell` is a second, independent system, whose height is not part of `hs_m`.
    """

    hs_m: float
    heading_deg: float
    tz_s: float | None = None
    tp_s: float | None = None
    tm01_s: float | None = None
    t0m1_s: float | None = None
    spreading: float | None = 2.0
    spectrum: WaveSpectrum | str = "pierson-moskowitz"
    swell: "SeaState | None" = None

    def __post_init__(self) -> None:
        if [self.tz_s, self.tp_s, self.tm01_s, self.t0m1_s].count(None) != 3:
            raise InputError("a sea state needs exactly one of tz_s, tp_s, tm01_s and t0m1_s.")
        require_positive(hs_m=self.hs_m, period=self.period_s)
        if self.spreading is not None:
            require_positive(spreading=self.spreading)
        if not math.isfinite(self.heading_deg):
            raise InputError(f"heading_deg is {self.heading_deg}; give a finite angle.")
        object.__setattr__(self, "heading_deg", float(self.heading_deg % 360))
        object.__setattr__(self, "spectrum", WaveSpectrum.of(self.spectrum))

    @property
    def period_kind(self) -> str:
        return next(kind for kind in PERIOD_KINDS if getattr(self, f"{kind}_s") is not None)

    @property
    def period_s(self) -> float:
        """The period as given, of the kind `period_kind`."""
        return float(self.tz_s or self.tp_s or self.tm01_s or self.t0m1_s or 0.0)

    @property
    def peak_period_s(self) -> float:
        return self.period_s / WaveSpectrum.of(self.spectrum).period_ratio(self.period_kind)

    def density(self, omega_rad_s: Array) -> Array:
        """Variance density in m2 s/rad over all directions, without the swell."""
        return WaveSpectrum.of(self.spectrum).density(omega_rad_s, self.hs_m, self.peak_period_s)

    def __str__(self) -> str:
        period = f"{self.period_kind.capitalize()} {self.period_s:g} s"
        return f"Hs {self.hs_m:g} m, {period}, heading {self.heading_deg:g} deg"


def wave_systems(sea: SeaState) -> list[SeaState]:
    """The sea itself and then its swells."""
    return [sea, *wave_systems(sea.swell)] if sea.swell else [sea]


def long_crested(sea: SeaState) -> SeaState:
    return replace(sea, spreading=None, swell=sea.swell and long_crested(sea.swell))
