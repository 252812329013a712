"""Made-up stress records of hulls whose natural frequency and damping are known, and of rigid ones.

Those of `springing`, `whipping` and `RIGID` use nothing of tdfatigue: their sea is shaped noise,
and their mode is SciPy's discretisation of a spring, a mass and a damper.
"""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.random import Generator
from scipy import signal

from tdfatigue.constants import Array
from tdfatigue.response.hull_vibration import HullVibration, estimate_vibration
from tdfatigue.response.mean_spectrum import MeanSpectrum

STEP_S = 0.1
HOUR = 36_000


def estimated(stretches: Iterable[Array], time_step_s: float = STEP_S) -> HullVibration:
    spectrum = MeanSpectrum()
    for stretch in stretches:
        spectrum.add(stretch, time_step_s)
    return estimate_vibration(spectrum)


def noise(random: Generator, samples: int, density: Callable[[Array], Array]) -> Array:
    """A Gaussian record of unit variance, with a density of this shape against Hz."""
    frequency_hz = np.fft.rfftfreq(samples, STEP_S)[1:]
    amplitudes = np.sqrt(density(frequency_hz)) * ([1, 1j] @ random.normal(size=(2, samples // 2)))
    record = np.fft.irfft(np.append(0, amplitudes), samples)
    return np.asarray(record / record.std())


def jonswap(frequency_hz: Array, peak_hz: float, gamma: float, tail: float) -> Array:
    ratio = frequency_hz / peak_hz
    enhancement = gamma ** np.exp(-0.5 * ((ratio - 1) / np.where(ratio < 1, 0.07, 0.09)) ** 2)
    return np.asarray(ratio**-tail * np.exp(-tail / 4 * ratio**-4) * enhancement)


def rigid(random: Generator, samples: int) -> Array:
    """A wave response of unit variance, and a gauge's noise."""
    peak_hz = random.uniform(0.08, 0.13)
    waves = noise(random, samples, lambda hz: jonswap(hz, peak_hz, 2, 7))
    return waves + 0.01 * random.normal(size=samples)


def springing(random: Generator, samples: int, natural_hz: float, damping_ratio: float) -> Array:
    """Steady vibration, whose excitation falls by up to the eighth power of the frequency."""
    power = random.uniform(0, 8)
    load = noise(random, samples, lambda hz: np.maximum(hz / natural_hz, 0.75) ** -power)
    return _vibration(load, natural_hz, damping_ratio)


def whipping(random: Generator, samples: int, natural_hz: float, damping_ratio: float) -> Array:
    """Rings after slams of random size, some 30 an hour."""
    slams, count = np.zeros(samples), 1 + random.poisson(30 * samples / HOUR)
    slams[random.integers(samples, size=count)] = random.exponential(size=count)
    pulse = np.hanning(3 + round(0.6 / natural_hz / STEP_S))
    return _vibration(np.convolve(slams, pulse, "same"), natural_hz, damping_ratio)


def _vibration(load: Array, natural_hz: float, damping_ratio: float) -> Array:
    """A mode's response, with 0.3 times the standard deviation of the rigid one."""
    omega = 2 * np.pi * natural_hz
    mode = ([omega**2], [1, 2 * damping_ratio * omega, omega**2])
    numerator, denominator, _ = signal.cont2discrete(mode, STEP_S, "foh")
    response = signal.lfilter(numerator[0], denominator, load)
    return np.asarray(0.3 * response / response.std())


def second_sea(random: Generator, samples: int) -> Array:
    peak_hz, gamma = random.uniform(0.28, 0.42), random.choice([1, 3.3, 7])
    sea = noise(random, samples, lambda hz: jonswap(hz, peak_hz, gamma, 5))
    return rigid(random, samples) + random.uniform(0.2, 2) * sea


def swell_with_overtones(random: Generator, samples: int) -> Array:
    peak_hz, width = random.uniform(0.1, 0.2), random.uniform(0.02, 0.08)
    swell = noise(random, samples, lambda hz: np.exp(-0.5 * ((hz / peak_hz - 1) / width) ** 2))
    return swell + 0.15 * swell**2 + 0.03 * swell**3 + 0.01 * random.normal(size=samples)


def regular_waves(random: Generator, samples: int) -> Array:
    """As in a tank: they rise and die away, and the bow's flare adds overtones."""
    phase = 2 * np.pi * random.uniform(0.08, 0.2) * STEP_S * np.arange(samples)
    waves = np.sin(phase) * signal.windows.tukey(samples)
    return np.asarray(waves + np.maximum(waves - 0.5, 0) + 0.01 * random.normal(size=samples))


def following_sea(random: Generator, samples: int) -> Array:
    """A slow ship meets no following wave above some frequency, at which many of them bunch."""
    highest_hz, wave_hz = random.uniform(0.28, 0.45), np.linspace(0.05, 2, 10 * samples)
    met_hz, weights = abs(wave_hz - wave_hz**2 / (4 * highest_hz)), jonswap(wave_hz, 0.3, 1, 4)
    sea = noise(random, samples, lambda hz: np.histogram(met_hz, [*hz, 99], weights=weights)[0])
    return sea + 0.01 * random.normal(size=samples)


def rolling(random: Generator, samples: int) -> Array:
    waves = rigid(random, samples)
    return waves + 5 * _vibration(waves, random.uniform(0.05, 0.24), 0.04)


def engine(random: Generator, samples: int) -> Array:
    """A line whose frequency wanders by up to 3 %."""
    period_s = random.choice([60, 600, 6000])
    wander = noise(random, samples, lambda hz: (1 + (hz * period_s) ** 2) ** -2.0)
    line_hz = random.uniform(0.6, 3.5) * (1 + random.choice([0, 0.002, 0.01, 0.03]) * wander)
    line = np.sin(2 * np.pi * STEP_S * np.cumsum(line_hz))
    return np.asarray(rigid(random, samples) + random.choice([0.03, 0.1, 0.5]) * line)


def propeller(random: Generator, samples: int) -> Array:
    """A line whose frequency and size follow the waves."""
    waves = rigid(random, samples)
    line_hz = random.uniform(0.8, 3.5) * (1 + random.choice([0.005, 0.02, 0.05]) * waves)
    line = np.sin(2 * np.pi * STEP_S * np.cumsum(line_hz)) * (1 + 0.2 * waves)
    return np.asarray(waves + random.choice([0.03, 0.1, 0.5]) * line)


RIGID = (
    rigid,
    second_sea,
    swell_with_overtones,
    regular_waves,
    following_sea,
    rolling,
    engine,
    propeller,
)
