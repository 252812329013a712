"""The closed-form estimators on a user's own spectrum or record."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, require_positive
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.fatigue.estimators import Moments, damage_rate, moment_orders
from tdfatigue.samples import as_samples, require_finite


@dataclass(frozen=True, eq=False)
class StressSpectrum:
    """A one-sided variance `density` in MPa^2 s/rad, at ascending `omega_rad_s`."""

    omega_rad_s: Array
    density: Array

    def __post_init__(self) -> None:
        for name in ("omega_rad_s", "density"):
            object.__setattr__(self, name, as_samples(getattr(self, name)))
            require_finite(getattr(self, name))
        omega, density = self.omega_rad_s, self.density
        if len(omega) < 2 or len(omega) != len(density) or (np.diff(omega) <= 0).any():
            raise InputError("a spectrum needs two or more ascending frequencies, a density each.")
        if omega[0] < 0 or density.min() < 0:
            raise InputError("a one-sided spectrum has no negative frequency or density.")

    @classmethod
    def from_record(cls, series: ArrayLike, time_step_s: float) -> "StressSpectrum":
        """Welch's estimate from a record in MPa: Hann segments an eighth of its length."""
        from scipy.fft import next_fast_len, rfft, rfftfreq

        samples = as_samples(series)
        require_finite(samples)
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
        return float(np.trapezoid(self.density * self.omega_rad_s**order, self.omega_rad_s))

    def damage(
        self, curve: SNCurve, duration_s: float, estimator: str, split_hz: float | None = None
    ) -> float:
        """Damage over `duration_s`. The two-band estimators part their bands at `split_hz`."""
        require_positive(duration_s=duration_s)
        orders, slow = moment_orders(curve), None
        if split_hz is not None:
            below = self.density * (self.omega_rad_s <= 2 * np.pi * split_hz)
            slow = moments_of(StressSpectrum(self.omega_rad_s, below), orders)
        return duration_s * damage_rate(estimator, moments_of(self, orders), curve, slow).item()


def moments_of(spectrum: StressSpectrum, orders: Iterable[float]) -> Moments:
    return Moments({order: np.array([spectrum.moment(order)]) for order in orders})
