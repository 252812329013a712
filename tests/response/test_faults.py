"""How much of a record is a dropout, however the hole was filled."""

from itertools import groupby

import numpy as np
import pandas as pd
import pytest

from tdfatigue.response.faults import equal_runs, flat_share

STEP_S = 0.1
TIME_S = np.arange(36000) * STEP_S


def waves(seed, low_rad_s=0.4, high_rad_s=1.2):
    generator = np.random.default_rng(seed)
    omega, phase = generator.uniform([low_rad_s, 0], [high_rad_s, 2 * np.pi], (30, 2)).T
    return 5 * np.cos(np.outer(TIME_S, omega) + phase).sum(axis=1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("hole_s", [6, 12, 20, 120])
def test_holes_filled_with_one_value_are_found_wherever_they_start(seed, hole_s):
    lost = (TIME_S + 7 * seed) % (2.5 * hole_s) < hole_s
    assert flat_share(np.where(lost, 0, waves(seed)), STEP_S) == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("decimals", [4, 12])
def test_holes_filled_with_a_line_are_found(seed, decimals):
    filled = pd.Series(waves(seed)).mask((TIME_S + 200) % 300 < 120).interpolate()
    # Up to one stretch of 15 s is missed in each hole of 120 s.
    assert 0.34 <= flat_share(filled.round(decimals).to_numpy(), STEP_S) <= 0.4


@pytest.mark.parametrize("low_rad_s", [0.002, 0.01, 0.03, 0.1, 0.4, 3])
def test_a_sound_record_has_none_however_slow(low_rad_s):
    assert flat_share(waves(0, low_rad_s, 2 * low_rad_s), STEP_S) == 0


def test_the_ringing_between_slams_is_no_dropout():
    since_s = TIME_S % 400
    assert flat_share(np.exp(-0.06 * since_s) * np.sin(3 * since_s), STEP_S) == 0


def test_equal_runs_are_those_of_a_plain_grouping():
    generator = np.random.default_rng(0)
    for size, least in generator.integers([1, 2], [15, 5], (500, 2)):
        samples = generator.integers(0, 2, size).astype(float)
        groups = [list(group) for _, group in groupby(range(size), samples.__getitem__)]
        wanted = [one for one in groups if len(one) >= least or one in (groups[0], groups[-1])]
        assert equal_runs(samples, least) == [(one[0], len(one)) for one in wanted]
