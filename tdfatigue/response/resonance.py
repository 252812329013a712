"""Fits a resonance to one peak of a measured spectrum, and other shapes to compare it with.

Against the offset x = ln(f / f_n), a mode's squared amplification is exp(-2 x) / 4 (sinh^2 x +
zeta^2). Near the peak, that is a power of the frequency times a Lorentzian whose half-width is the
damping ratio. The window blurs it by nearly a Gaussian, which makes it a Voigt profile.
"""

import math
from dataclasses import dataclass

import numpy as np

from tdfatigue.constants import Array

# The steepest excitation and background, as powers of the frequency
_STEEPEST_EXCITATION, _STEEPEST_BACKGROUND = 20.0, 40.0
_WIDEST = 0.3
# The window's side lobes give even a pure tone skirts, of this share of its blur.
_SIDE_LOBES = 0.01
_MISFIT_GROUPS = 12


@dataclass(frozen=True)
class Peak:
    """The density about a peak, against offsets ln(f / f_peak).

    `averages` is the number of independent values in each bin, and `blur` the standard deviation
    of the offsets over which the analysis spreads a pure tone.
    """

    offset: Array
    density: Array
    averages: Array
    blur: float


@dataclass(frozen=True)
class Fit:
    """A shape that has been fitted to a `Peak`. Widths are shares of the frequency."""

    offset: float
    damping_ratio: float
    blur: float
    # The standard error of the damping ratio, as a share of it
    damping_error: float
    # Twice the log-likelihood that is lost against a perfect fit
    deviance: float
    # The height of the peak over the background under it
    contrast: float
    # The root mean square of ln(measured / fitted), beyond what chance explains
    misfit: float


def fit_peak(peak: Peak, half_width: float, *, damped: bool, wandering: bool) -> Fit:
    """Fit a peak on a background by Whittle's likelihood, from a first guess of its half-width.

    A `damped` peak has the skirts of a resonance. A `wandering` one is blurred by more than the
    analysis explains. One that is only wandering is a bell, such as an engine or a swell gives.
    """
    from scipy.optimize import least_squares
    from scipy.special import voigt_profile

    offset = peak.offset
    measured = np.maximum(peak.density / peak.density[abs(offset) <= half_width].mean(), 1e-12)

    def widths(values: Array) -> tuple[float, float]:
        damping = math.exp(values[5]) if damped else _SIDE_LOBES * peak.blur
        return damping, math.hypot(peak.blur, math.exp(values[-1]) if wandering else 0)

    def parts(values: Array) -> tuple[Array, Array]:
        centre, height, slope, level, tilt = values[:5]
        damping, blur = widths(values)
        shape = voigt_profile(offset - centre, blur, damping) / voigt_profile(0, blur, damping)
        return shape * np.exp(height + slope * (offset - centre)), np.exp(level + tilt * offset)

    def residuals(values: Array) -> Array:
        ratio = measured / np.add(*parts(values))
        excess = np.maximum(ratio - 1 - np.log(ratio), 0)
        return np.asarray(np.sign(ratio - 1) * np.sqrt(2 * peak.averages * excess))

    width = (math.log(half_width / (damped + wandering)), math.log(1e-5), math.log(_WIDEST))
    start, lowest, highest = np.transpose(
        [
            (0, -half_width, half_width),
            (0, -10, 10),
            (0, -_STEEPEST_EXCITATION, _STEEPEST_EXCITATION),
            (math.log(np.quantile(measured, 0.1) / 2), -30, 10),
            (0, -_STEEPEST_BACKGROUND, _STEEPEST_BACKGROUND),
            *[width] * (damped + wandering),
        ]
    )
    scale = np.array([half_width, 1, 10, 1, 10, 1, 1])[: len(start)]
    best = least_squares(
        residuals, start, bounds=(lowest, highest), x_scale=scale, ftol=1e-4, max_nfev=40
    )
    covariance = np.linalg.inv(best.jac.T @ best.jac + np.diag((highest - lowest) ** -2.0))
    resonant, background = parts(best.x)
    damping, blur = widths(best.x)
    return Fit(
        offset=float(best.x[0]),
        damping_ratio=damping,
        blur=blur,
        damping_error=math.sqrt(covariance[5, 5]) if damped else math.inf,
        deviance=2 * best.cost,
        contrast=float((resonant / background)[abs(offset - best.x[0]).argmin()]),
        misfit=_misfit(measured / (resonant + background), peak.averages),
    )


def _misfit(ratio: Array, averages: Array) -> float:
    starts = np.linspace(0, len(ratio), _MISFIT_GROUPS, endpoint=False).astype(int)
    counts = np.add.reduceat(averages, starts)
    errors = np.log(np.add.reduceat(ratio * averages, starts) / counts)
    return math.sqrt(max(np.mean(errors**2 - 1 / counts), 0))
