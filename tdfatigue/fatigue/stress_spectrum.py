"""The closed-form estimators on a user's own spectrum or record."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, as_number, require_positive, require_type
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.fatigue.estimators import Moments, damage_rate, moment_orders
from tdfatigue.samples import as_samples, ascending_axis, finite_copy, require_finite


@dataclass(frozen=True, eq=False)
class StressSpectrum:
    """A one-sided stress spectrum: the `density` in MPa^2 s/rad at ascending `omega_rad_s`."""

    omega_rad_s: Array
    density: Array

    def __post_init__(self) -> None:
        omega = vars(self)["omega_rad_s"] = ascending_axis("omega_rad_s", self.omega_rad_s)
        density = vars(self)["density"] = finite_copy("density", self.density)
        if len(omega) < 2 or density.shape != omega.shape:
            raise InputError("a spectrum needs two or more ascending frequencies, a density each.")
        if density.min() < 0:
            raise InputError(f"a density is negative ({density.min():g}). Give zero or more.")

    @classmethod
    def from_record(cls, series: ArrayLike, time_step_s: float) -> "StressSpectrum":
        """Estimate a record's spectrum by Welch's method, with Hann windows an eighth as long."""
        from scipy.fft import next_fast_len, rfft, rfftfreq

        samples = require_finite(as_samples(series))
        require_positive(time_step_s=time_step_s)
        if len(samples) < 64:
            raise InputError(f"a spectrum needs 64 samples or more, not {len(samples)}.")
        length = len(samples) // 8
        window, size = np.hanning(length), next_fast_len(length, real=True)
        # A quarter-segment hop weighs all samples alike, but for the record's two ends.
        segments = np.lib.stride_tricks.sliding_window_view(samples, length)[:: length // 4]
        mean = samples.mean()
        power = sum(abs(rfft((segment - mean) * window, size)) ** 2 for segment in segments)
        density = power * time_step_s / (np.pi * len(segments) * np.sum(window**2))
        return cls(2 * np.pi * rfftfreq(size, time_step_s), np.asarray(density))

    def moment(self, order: float) -> float:
        """The integral of density times omega^order, in MPa^2 (rad/s)^order."""
        weighted = self.density * self.omega_rad_s ** as_number("order", order)
        return float(np.trapezoid(weighted, self.omega_rad_s))

    def damage(
        self, curve: SNCurve, duration_s: float, estimator: str, split_hz: float | None = None
    ) -> float:
        """The damage over `duration_s`. A two-band estimator splits the spectrum at `split_hz`."""
        require_positive(duration_s=duration_s)
        require_type("curve", curve, SNCurve, 'an SNCurve, such as sn_curve("abs:D")')
        slow = None
        if split_hz is not None:
            require_positive(split_hz=split_hz)
            below = self.density * (self.omega_rad_s <= 2 * np.pi * split_hz)
            slow = StressSpectrum(self.omega_rad_s, below)._moments(curve)
        return duration_s * float(damage_rate(estimator, self._moments(curve), curve, slow)[0])

    def _moments(self, curve: SNCurve) -> Moments:
        return Moments({order: np.array([self.moment(order)]) for order in moment_orders(curve)})
