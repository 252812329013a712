import copy
from dataclasses import asdict

import numpy as np
import pytest
from scipy.signal import welch

from tdfatigue.response.mean_spectrum import MeanSpectrum


def spectrum_of(*stretches):
    spectrum = MeanSpectrum()
    for samples, time_step_s in stretches:
        spectrum.add(samples, time_step_s)
    return spectrum


def tone(frequency_hz, duration_s, time_step_s):
    return np.sin(2 * np.pi * frequency_hz * np.arange(0, duration_s, time_step_s)), time_step_s


@pytest.mark.parametrize(("duration_s", "step_s"), [(3600, 0.05), (300, 0.5), (70, 0.002)])
def test_a_tone_keeps_its_variance_and_frequency_under_offset_and_drift(duration_s, step_s):
    samples, _ = tone(0.61, duration_s, step_s)
    drift = 1e9 + np.linspace(0, 1e6, len(samples))
    frequency_hz, density = spectrum_of((2 * samples + drift, step_s)).density()
    assert np.trapezoid(density, frequency_hz) == pytest.approx(2, rel=1e-3)
    assert np.trapezoid(density * frequency_hz, frequency_hz) / 2 == pytest.approx(0.61, rel=2e-3)


def test_the_density_is_scipys():
    samples = np.convolve(np.random.default_rng(1).normal(size=200_000), np.ones(3), "same")
    frequency_hz, density = spectrum_of((samples, 0.05)).density()
    their_hz, theirs = welch(samples, 20, nperseg=8192)
    for low_hz, high_hz in (0.05, 0.5), (0.5, 2), (2, 4), (8, 9.9):
        ours = density[(low_hz < frequency_hz) & (frequency_hz < high_hz)].mean()
        assert ours == pytest.approx(
            theirs[(low_hz < their_hz) & (their_hz < high_hz)].mean(), 0.05
        )


def test_stretches_count_by_duration_wherever_their_step_reaches():
    slow, fast = tone(0.15, 3000, 0.5), tone(3.0, 1000, 0.0501)
    frequency_hz, density = spectrum_of(slow, fast).density()
    for band, variance in (frequency_hz < 1, 0.5 * 0.75), (frequency_hz > 1, 0.5):
        assert np.trapezoid(density[band], frequency_hz[band]) == pytest.approx(variance, rel=2e-3)


def test_the_roughest_are_kept_in_any_order_and_the_size_is_fixed():
    samples, step_s = tone(0.1, 100, 0.5)
    sizes = np.random.default_rng(2).permutation(60) + 1
    spectrum = spectrum_of(*((size * samples, step_s) for size in sizes[:30]))
    resumed = MeanSpectrum(**copy.deepcopy(asdict(spectrum)))
    for size in sizes[30:]:
        resumed.add(size * samples, step_s)
    unit = spectrum_of((samples, step_s)).density()[1].max()
    heights = [stretch.density.max() / unit for stretch in resumed.roughest()]
    assert heights == pytest.approx(np.arange(60, 36, -1) ** 2, rel=0.005)
    assert sum(field.nbytes for field in asdict(resumed).values()) < 110_000


@pytest.mark.parametrize(
    ("samples", "step_s"),
    [
        (np.empty(0), 0.05),
        (np.arange(700.0), 0.05),
        (np.arange(5.0), 20.0),
        (np.arange(9000.0), 3600.0),
        (1e300 * np.sin(np.arange(9000.0)), 0.05),
    ],
)
def test_what_can_have_no_spectrum_adds_nothing(samples, step_s):
    assert spectrum_of((samples, step_s)).density() is None
