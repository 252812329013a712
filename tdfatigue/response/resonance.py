"""Fits a resonance to one peak of a measured spectrum, and a bell to compare it with.

Against the offset x = ln(f / f_n), a mode's squared amplification is exp(-2 x) / 4 (sinh^2 x +
zeta^2). Near the peak, that is a power of the frequency times a Lorentzian whose half-width is the
damping ratio. The window blurs it by nearly a Gaussian, which makes it a Voigt profile.
"""

import math
from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.response.spectral_peaks import Peak

# The steepest excitation and background, as powers of the frequency
_STEEPEST = 40.0
_NARROWEST, _WIDEST = 1e-5, 0.3
# The window's side lobes give even a pure tone skirts, of this share of its blur.
_SIDE_LOBES = 0.01
_RIPPLE_PERIODS = np.geomspace(0.04, 0.16, 40)
# The deviance that a ripple's four unknowns must save. Chance rarely gives that much.
_RIPPLE_PRICE = 18.0
_MISFIT_GROUPS, _NOTABLE_MISFIT = 16, 0.1


@dataclass(frozen=True)
class Fit:
    """A shape that has been fitted to a `Peak`."""

    offset: float
    # A resonance's damping ratio or a bell's standard deviation, and its relative standard error
    width: float
    width_error: float
    # Twice the log-likelihood that is lost against a perfect fit
    deviance: float
    # The measured density over the fitted one, and its root mean square logarithm beyond chance
    ratio: Array
    misfit: float


@dataclass(frozen=True)
class Resonance:
    """The fits to a peak. There is a `rippled` one only where it is clearly the better."""

    peak: Peak
    plain: Fit
    rippled: Fit | None
    # By how much a resonance has less deviance than a bell
    evidence: float

    @property
    def best(self) -> Fit:
        return self.rippled or self.plain

    @property
    def frequency_hz(self) -> float:
        return self.peak.frequency_hz * math.exp(self.best.offset)


def fit_resonance(peak: Peak) -> Resonance:
    """Fit the peak and its skirts, with smooth excitation and with the humps of an RAO."""
    reach = max(7 * peak.half_width, 0.15)
    peak = peak.between(-reach, reach)
    plain = _fit(peak)
    evidence = _fit(peak, bell=True).deviance - plain.deviance
    if plain.misfit < _NOTABLE_MISFIT:
        return Resonance(peak, plain, None, evidence)
    turns = np.expm1(peak.offset) / _RIPPLE_PERIODS[:, None]
    period = _RIPPLE_PERIODS[abs(np.exp(2j * np.pi * turns) @ (plain.ratio - 1)).argmax()]
    rippled = _fit(peak, ripple_period=period)
    if plain.deviance - rippled.deviance < _RIPPLE_PRICE:
        return Resonance(peak, plain, None, evidence)
    # Hollows on both sides make a resonance look like a bell. But so they do a mere hump.
    if evidence < _RIPPLE_PRICE and not peak.wide_as_a_hump:
        evidence = _fit(peak, bell=True, ripple_period=period).deviance - rippled.deviance
    return Resonance(peak, plain, rippled, evidence)


def _fit(peak: Peak, *, bell: bool = False, ripple_period: float | None = None) -> Fit:
    """Fit a resonance on a sloping background, by Whittle's likelihood.

    Its excitation is a power of the frequency. With a first guess of a `ripple_period`, that is
    also curved, and has the humps and hollows of an RAO. A `bell` lacks a resonance's skirts, as
    does a swell, or an engine whose speed varies.
    """
    from scipy.optimize import least_squares
    from scipy.special import voigt_profile

    offset, half_width = peak.offset, peak.half_width
    measured = np.maximum(peak.density / peak.top, 1e-12)

    def ratio(values: Array) -> Array:
        log_width, centre, height, slope, level, tilt, *ripple = values
        blur, damping = peak.blur, math.exp(log_width)
        if bell:
            blur, damping = math.hypot(peak.blur, math.exp(log_width)), _SIDE_LOBES * peak.blur
        shape = voigt_profile(offset - centre, blur, damping) / voigt_profile(0, blur, damping)
        fitted = shape * np.exp(height + slope * offset) + np.exp(level + tilt * offset)
        return np.asarray(measured / (fitted * _ripple(offset, *ripple) if ripple else fitted))

    def residuals(values: Array) -> Array:
        excess = ratio(values) - 1
        deviance = 2 * peak.averages * np.maximum(excess - np.log(np.maximum(1 + excess, 1e-30)), 0)
        return np.asarray(np.sign(excess) * np.sqrt(deviance))

    # For each unknown: its first guess, its bounds, and the size of a step that matters
    unknowns: list[tuple[float, ...]] = [
        (math.log(half_width), math.log(_NARROWEST), math.log(_WIDEST), 1),
        (0, -half_width, half_width, half_width),
        (0, -10, 10, 1),
        (0, -_STEEPEST, _STEEPEST, 10),
        (math.log(min(np.quantile(measured, 0.1), 1) / 2), -30, 10, 1),
        (0, -_STEEPEST, _STEEPEST, 10),
    ]
    if ripple_period:
        period = tuple(share * ripple_period for share in (1, 0.8, 1.25, 0.1))
        unknowns += [period, (0, -10, 10, 1), (0, -10, 10, 1), (0, -30, 30, 30)]
    start, lowest, highest, step = np.transpose(unknowns)
    best = least_squares(
        residuals, start, bounds=(lowest, highest), x_scale=step, ftol=1e-3, max_nfev=40
    )
    # The bounds stand in for the data where those say nothing, as of a background far below.
    slopes = np.asarray(best.jac)
    covariance = np.linalg.inv(slopes.T @ slopes + np.diag((highest - lowest) ** -2.0))
    return Fit(
        offset=float(best.x[1]),
        width=math.exp(best.x[0]),
        width_error=math.sqrt(abs(covariance[0, 0])),
        deviance=2 * best.cost,
        ratio=ratio(best.x),
        misfit=_misfit(ratio(best.x), peak.averages),
    )


def _ripple(offset: Array, period: float, cosine: float, sine: float, curvature: float) -> Array:
    angle = 2 * np.pi * np.expm1(offset) / period
    wave = (cosine * np.cos(angle) + sine * np.sin(angle)) / math.hypot(cosine, sine, 1)
    return np.asarray(np.exp(curvature * offset**2) * (1 + wave))


def _misfit(ratio: Array, averages: Array) -> float:
    starts = np.linspace(0, len(ratio), _MISFIT_GROUPS, endpoint=False).astype(int)
    counts = np.add.reduceat(averages, starts)
    errors = np.log(np.add.reduceat(ratio * averages, starts) / counts)
    return math.sqrt(max(np.mean(errors**2 - 1 / counts), 0))
