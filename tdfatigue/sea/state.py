"""One short-term sea state."""

import math
from dataclasses import dataclass, replace

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, as_number, require_positive, require_type
from tdfatigue.samples import finite_copy
from tdfatigue.sea.scatter import PERIOD_KINDS
from tdfatigue.sea.spectra import WaveSpectrum


@dataclass(frozen=True, kw_only=True)
class SeaState:
    """Waves of significant height `hs_m`, with exactly one of the four kinds of period.

    The period is the zero-crossing (`tz_s`), peak (`tp_s`), mean (`tm01_s`) or energy (`t0m1_s`)
    one. `heading_deg` is 180 in head sea. `spreading` is n of cos^n, or None for a long-crested
    sea. `swell` is a second, independent sea state, whose height is not part of `hs_m`.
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
        fields = vars(self)
        periods = [key for key in ("tz_s", "tp_s", "tm01_s", "t0m1_s") if fields[key] is not None]
        if len(periods) != 1:
            raise InputError("a sea state needs exactly one of tz_s, tp_s, tm01_s and t0m1_s.")
        sizes = {key: fields[key] for key in ("hs_m", *periods)}
        if self.spreading is not None:
            sizes["spreading"] = self.spreading
        require_positive(**sizes)
        if not math.isfinite(heading_deg := as_number("heading_deg", self.heading_deg)):
            raise InputError(f"heading_deg is {heading_deg}; give a finite angle.")
        if self.swell is not None:
            require_type("swell", self.swell, SeaState, "a SeaState, or None")
        fields.update(zip(sizes, map(float, sizes.values()), strict=True))
        fields.update(heading_deg=heading_deg % 360, spectrum=WaveSpectrum.of(self.spectrum))

    @property
    def period_kind(self) -> str:
        return next(kind for kind in PERIOD_KINDS if getattr(self, f"{kind}_s") is not None)

    @property
    def period_s(self) -> float:
        """The period that was given, whose kind is `period_kind`."""
        return float(self.tz_s or self.tp_s or self.tm01_s or self.t0m1_s or 0.0)

    @property
    def peak_period_s(self) -> float:
        return self.period_s / WaveSpectrum.of(self.spectrum).period_ratio(self.period_kind)

    def density(self, omega_rad_s: Array) -> Array:
        """The variance density in m2 s/rad, summed over all directions and without the swell."""
        omega_rad_s = finite_copy("omega_rad_s", omega_rad_s)
        return WaveSpectrum.of(self.spectrum).density(omega_rad_s, self.hs_m, self.peak_period_s)

    def __str__(self) -> str:
        period = f"{self.period_kind.capitalize()} {self.period_s:g} s"
        return f"Hs {self.hs_m:g} m, {period}, heading {self.heading_deg:g} deg"


def wave_systems(sea: SeaState) -> list[SeaState]:
    """List the sea state's own waves, and then each swell."""
    return [sea, *wave_systems(sea.swell)] if sea.swell else [sea]


def long_crested(sea: SeaState) -> SeaState:
    return replace(sea, spreading=None, swell=sea.swell and long_crested(sea.swell))
