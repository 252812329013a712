import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdfatigue as tf
from tdfatigue.response.filters import StreamingLowPass, low_pass_gain


@pytest.mark.parametrize("time_step_s", [0.025, 0.2, 0.9])
def test_stated_response_with_no_phase_shift(time_step_s):
    time_s = np.arange(0, 600, time_step_s)
    inner = (time_s > 100) & (time_s < 500)
    stated = {0.05: 1, 0.5: 1, 0.9: 1, 1: 0.5, 1.1: 0, 1.2: 0, 2.7: 0, 9.3: 0, 40: 0}
    for ratio, gain in stated.items():
        if 0.45 * ratio < 0.5 / time_step_s:
            wave = np.cos(2 * np.pi * 0.45 * ratio * time_s + 1)
            filtered = tf.low_pass(wave, time_step_s, 0.45)[inner]
            assert abs(filtered - gain * wave[inner]).max() < 0.003
            exact = low_pass_gain(np.array(0.45 * ratio), 0.45)
            assert abs(filtered - exact * wave[inner]).max() < 1e-5


@given(st.floats(0, 2 * np.pi), st.integers(400, 4000))
def test_no_false_cycle_at_the_ends(phase, samples):
    ringing = 100 + 10 * np.cos(2 * np.pi * np.arange(samples) * 0.025 + phase)
    assert np.ptp(tf.low_pass(ringing, 0.025, 0.2)) < 3


@settings(max_examples=50)
@given(st.integers(0, 9000), st.lists(st.integers(0, 9000), max_size=6), st.sampled_from([0.3, 3]))
def test_any_split_gives_the_one_pass_result(samples, cuts, cutoff_hz):
    samples += 40
    values = np.random.default_rng(samples).normal(size=samples)
    stream = StreamingLowPass(0.1, cutoff_hz)
    parts = [stream.feed(chunk) for chunk in np.split(values, sorted(cuts))]
    joined = np.concatenate([*parts, stream.feed([], last=True)])
    assert len(joined) == samples
    assert np.array_equal(joined, tf.low_pass(values, 0.1, cutoff_hz))


@pytest.mark.parametrize("samples", [100, 101, 5000])
def test_a_constant_stays_exactly_constant(samples):
    assert (tf.low_pass(np.full(samples, 1e8 / 3), 0.025, 0.45) == 1e8 / 3).all()


def test_a_record_shorter_than_the_cut_off_period():
    with pytest.warns(tf.InputWarning, match="shorter"):
        assert tf.low_pass([1, 3], 0.025, 0.45) == pytest.approx([2, 2])


@pytest.mark.parametrize(
    ("values", "step", "cutoff", "words"),
    [
        ([0, 1, np.nan], 0.1, 1, "sample 2"),
        ([0, 1], 0.1, 5, "too high"),
        ([0, 1], 0.1, 1e-9, "too low"),
        ([0, 1], 0, 1, "time_step_s"),
    ],
)
def test_bad_input(values, step, cutoff, words):
    with pytest.raises(tf.InputError, match=words):
        tf.low_pass(values, step, cutoff)
