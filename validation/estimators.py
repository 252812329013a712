"""Every spectral estimator against FLife's."""

from collections.abc import Iterator
from itertools import product

import numpy as np

import tdfatigue as tf
from tdfatigue.constants import Array
from tdfatigue.fatigue.estimators import ONE_BAND, TWO_BAND
from validation.inputs import require_peer
from validation.table import Row, at_most

_FLIFE_CLASSES = {
    "narrow-band": "Narrowband",
    "wirsching": "WirschingLight",
    "tovo-benasciutti": "TovoBenasciutti",
    "dirlik": "Dirlik",
    "zhao-baker": "ZhaoBaker",
    "single-moment": "SingleMoment",
    "jiao-moan": "JiaoMoan",
    "low": "Low2014",
}
_FREQUENCY_HZ = np.linspace(0, 0.8, 3201)
_SPLIT_HZ = 0.25
_SLOPES = (3, 5)
_LOG_INTERCEPT = 12
# Both programs evaluate the same formula on the same points.
_TOLERANCE = 1e-6


def against_flife() -> Iterator[Row]:
    peer = require_peer("FLife", "FLife")
    wave, springing = _band(0.1, 0.015), _band(0.45, 0.015)
    two_bands = [wave + share * springing for share in (0.05, 0.3, 2.0)]
    for estimator in (*ONE_BAND, *TWO_BAND):
        spectra = two_bands if estimator in TWO_BAND else [wave, _band(0.1, 0.04), *two_bands]
        trials = list(product(spectra, _SLOPES))
        ours = np.array([_our_rate(estimator, *trial) for trial in trials])
        options, source = {}, peer
        if estimator == "jiao-moan":
            # FLife integrates the sum of two Rayleigh variables, unless asked for the closed form.
            ratios = ours / [_flife_rate(estimator, *trial) for trial in trials]
            options = {"approximation": True}
            source += f", closed form ({ratios.min():.2f} to {ratios.max():.2f} of its integral)"
        theirs = [_flife_rate(estimator, *trial, **options) for trial in trials]
        name = f"Estimator {estimator}: largest relative difference in {len(trials)} trials"
        yield at_most(name, abs(ours / theirs - 1).max(), source, _TOLERANCE)


def _band(centre_hz: float, width_hz: float) -> Array:
    """A density in MPa^2/Hz."""
    return 100 / width_hz * np.exp(-0.5 * ((_FREQUENCY_HZ - centre_hz) / width_hz) ** 2)


def _our_rate(estimator: str, density: Array, slope: int) -> float:
    spectrum = tf.StressSpectrum(2 * np.pi * _FREQUENCY_HZ, density / (2 * np.pi))
    curve = tf.sn_curve({"log_a": _LOG_INTERCEPT, "m": slope})
    return spectrum.damage(curve, 1, estimator, _SPLIT_HZ if estimator in TWO_BAND else None)


def _flife_rate(estimator: str, density: Array, slope: int, **options: bool) -> float:
    import FLife

    spectrum = FLife.SpectralData(input={"PSD": density, "f": _FREQUENCY_HZ})
    bands = [("userDefinedBands", [_SPLIT_HZ, _FREQUENCY_HZ[-1]])] if estimator in TWO_BAND else []
    method = getattr(FLife, _FLIFE_CLASSES[estimator])(spectrum, *bands)
    # FLife's curve is in amplitudes.
    return 1 / method.get_life(C=10**_LOG_INTERCEPT / 2**slope, k=slope, **options)
