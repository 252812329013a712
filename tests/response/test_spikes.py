"""Spikes are found, and response is never taken for one. All records here are made up."""

import numpy as np
import pytest

from tdfatigue.response.spikes import find_spikes
from validation import cleaning
from validation.cleaning import cleaning_error_percent, ringing
from validation.table import OK

SIZE = 12_000
INDEX = np.arange(SIZE)
NOISE = np.random.default_rng(0).normal(size=SIZE)


def waves(rate_hz=20):
    """With a standard deviation of 1."""
    omega, phase = np.random.default_rng(1).uniform([0.4, 0], [1.1, 2 * np.pi], (8, 2)).T
    return np.cos(np.outer(INDEX / rate_hz, omega) + phase).sum(axis=1) / 2


WAVES = waves()
GAUGE = WAVES + 0.01 * NOISE
WHIPPING = GAUGE + 2 * ringing(INDEX % 1500 - 400, 40, 0.02, 0)
STORM = WAVES * np.where(INDEX < SIZE / 2, 0.05, 1) + 0.002 * NOISE


def plus(record, start, heights):
    changed = record.copy()
    changed[start : start + len(heights)] += heights
    return changed


SOUND = {
    "waves at 2 Hz": waves(2),
    "waves at 1 kHz": waves(1000),
    "whipping": WHIPPING,
    "calm, then a storm": STORM,
    "noise that grows": NOISE * np.where(INDEX < 0.9 * SIZE, 1, 100),
    "white noise": NOISE,
    "Laplace noise": np.random.default_rng(0).laplace(size=SIZE),
    "Student noise": np.random.default_rng(0).standard_t(3, 72_000),
    "coarse converter": 0.3 * np.round(WAVES + 0.1 * NOISE),
    "converter that flickers": 7 + 0.3 * np.round(0.17 * NOISE),
    "sample and hold": np.repeat(waves(4), 5),
    "constant": np.full(SIZE, 3.3),
    "straight line": 0.1 * INDEX,
    "step": GAUGE + 50 * (INDEX > 5000),
    "two steps up": GAUGE + 50 * (INDEX > 5000) + 50 * (INDEX > 5003),
    "steep ramp": GAUGE + 20 * np.clip(INDEX - 5000, 0, 4),
    "six samples off": plus(GAUGE, 5000, [30] * 6),
    "pulse that dies away": plus(GAUGE, 5000, 30 * 0.4 ** np.arange(20)),
    "triangular pulse": plus(GAUGE, 5000, [30, 22, 15, 7]),
    "smooth pulse": plus(GAUGE, 5000, [7, 22, 30, 22, 7]),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_record_has_none(name):
    assert find_spikes(SOUND[name]).tolist() == []


@pytest.mark.parametrize("cycle_samples", [4, 4.8, 5, 6, 7.3, 10, 20, 50])
@pytest.mark.parametrize("phase_rad", [0, 0.6, np.pi / 2])
def test_a_huge_slam_in_a_calm_is_kept_wherever_it_falls(cycle_samples, phase_rad):
    for onset in [*range(-2, 8), 300, *range(588, 597)]:
        slam = 100 * ringing(INDEX[:600] - onset, cycle_samples, 0.03, phase_rad)
        assert find_spikes(GAUGE[:600] + slam).tolist() == [], onset


def test_slams_that_ring_in_several_modes_are_kept():
    assert not any(len(find_spikes(record)) for record in cleaning.made_up_slams(400))


@pytest.mark.parametrize("cycle_samples", [4, 10, 20, 40])
@pytest.mark.parametrize("impact", [[10], [10, 8]])
def test_a_short_impact_is_told_from_a_spike_by_its_ringing(cycle_samples, impact):
    struck = plus(GAUGE, 5000, impact)
    assert len(find_spikes(struck)) == len(impact)
    assert len(find_spikes(struck + 2 * ringing(INDEX - 5000, cycle_samples, 0.02, 0))) == 0


def test_the_whipping_model_is_left_alone():
    assert [len(find_spikes(hour)) for hour in cleaning.container_ship_hours([4], 1)] == [0, 0, 0]


def test_public_records_are_left_alone(reference):
    assert [row.result for row in cleaning.public_slams_are_kept()] == [OK]


BURSTS = [[1], [-1], [1, 1], [1, -1], [1, 0.7, 1.2], [-1, 1, -1, 1], [1] * 5, [9, 1], [1, 9]]
CLOSE = [[1, *[0] * gap, -0.6] for gap in range(1, 14)] + [[1, 0, 1, 0, 1], [1, 0, 0] * 4]


@pytest.mark.parametrize("record", [WAVES, WHIPPING, STORM, waves(4), np.round(4 * WAVES) / 4])
@pytest.mark.parametrize("height", [6, 1e30])
def test_exactly_the_spikes_are_found(record, height):
    added = np.zeros(SIZE)
    for number, burst in enumerate(BURSTS + CLOSE):
        added = plus(added, 250 + 500 * number, burst)
    assert find_spikes(record + height * added).tolist() == np.flatnonzero(added).tolist()


@pytest.mark.parametrize("start", [0, 1, 2, 7, 5000, -9, -6, -5])
@pytest.mark.parametrize("value", [0, 32767])
def test_a_drop_to_zero_or_a_rail_is_found(start, value):
    for width in range(1, 6):
        record, lost = 80 + 10 * GAUGE, INDEX[start:][:width]
        record[lost] = value
        assert find_spikes(record).tolist() == lost.tolist()


@pytest.mark.parametrize("index", [0, 1, 2, SIZE - 3, SIZE - 2, SIZE - 1])
@pytest.mark.parametrize("record", [GAUGE, np.zeros(SIZE), 0.3 * NOISE])
def test_a_spike_at_an_end_is_found(index, record):
    assert find_spikes(plus(record, index, [-10])).tolist() == [index]


def test_the_damage_comes_back_with_a_spike_in_every_hundred_samples():
    generator, spoilt = np.random.default_rng(0), GAUGE.copy()
    heights = generator.choice([-1, 1], 120) * generator.uniform(0.5, 20, 120)
    spoilt[generator.choice(SIZE, 120, replace=False)] += heights
    assert np.ptp(spoilt) > 3 * np.ptp(GAUGE)
    assert cleaning_error_percent(spoilt, GAUGE, 0.05) < 0.1


def test_spikes_that_recur_evenly_do_not_set_the_scale():
    for period in range(40, 52):
        found = find_spikes(GAUGE + 10 * (INDEX % period == 1))
        assert found.tolist() == INDEX[1::period].tolist()


def test_a_spike_far_beyond_heavy_tailed_noise_is_found():
    assert find_spikes(plus(SOUND["Student noise"], 700, [1000])).tolist() == [700]


def test_a_gauge_that_never_moves_but_for_one_burst_has_that_burst():
    assert find_spikes(plus(np.full(SIZE, 3.3), 700, [5, -5, 5])).tolist() == [700, 701, 702]


def test_a_glitch_that_is_small_beside_the_waves_is_not_reported():
    assert [len(find_spikes(plus(WAVES, 700, [height]))) for height in (0.1, 0.4)] == [0, 1]


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (-1e-6, 1), (1e9, -1e12), (1e300, 0)])
def test_unit_and_offset_do_not_matter(scale, offset):
    assert find_spikes(offset + scale * plus(WHIPPING, 700, [3, -3])).tolist() == [700, 701]


def test_any_length_is_taken_and_the_samples_are_not_changed():
    for size in [*range(1, 40), 255, 256, 511, 512, 513]:
        record = plus(GAUGE[:size], size // 2, [50])
        record.flags.writeable = False
        assert find_spikes(record).tolist() == ([size // 2] if size >= 20 else [])
        assert record[size // 2] > 40
