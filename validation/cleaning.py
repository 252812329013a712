"""Removing spikes must leave slams alone, and must give back the damage of the sound record."""

from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path

import numpy as np

import tdfatigue as tf
from tdfatigue.assess import scenario_needs
from tdfatigue.constants import Array
from tdfatigue.errors import collect_warnings
from tdfatigue.formats.series import mean_step_s
from tdfatigue.response.synthesis import Encounter
from tdfatigue.scenario.loading import load_scenario
from tdfatigue.sea.components import draw_components
from validation.inputs import reference_path
from validation.table import Row, at_most

_LIMIT_PERCENT = 0.1


def slams_are_kept() -> Iterator[Row]:
    hours = [(hour, 3600 / len(hour)) for hour in container_ship_hours((2, 4, 5, 10, 20, 50), 3)]
    yield _kept(f"{len(hours)} h of the container ship's whipping at 2 to 50 Hz", hours)
    slams = ((record, 0.05) for record in made_up_slams(1000))
    yield _kept("1000 made-up slams that ring at 4 to 100 samples a cycle", slams)


def public_slams_are_kept() -> Iterator[Row]:
    records = []
    for name in ("Experiments_118", "Experiments_142", "Experiments_179", "A_FOAMSTAR_142"):
        series = tf.read_series(reference_path(f"data/records/{name}.dat"))
        moments, step_s = [series[one] for one in series.names if "VBM" in one], mean_step_s(series)
        records += [(one[::every], every * step_s) for one, every in product(moments, (1, 2, 3))]
    yield _kept("ISSC bending moments, measured and by CFD, also thinned to a third", records)


def spikes_are_removed() -> Iterator[Row]:
    generator, changes = np.random.default_rng(0), []
    for hour in container_ship_hours([20], seeds=3):
        sound = hour / hour.std() + 0.01 * generator.normal(size=len(hour))
        spoilt = sound.copy()
        for start in generator.choice(len(hour) - 5, 10):
            width = generator.integers(1, 6)
            heights = 10 ** generator.uniform(0, 2) * generator.uniform(1, 1.5, width)
            spoilt[start : start + width] += generator.choice([-1, 1], width) * heights
        changes.append(cleaning_error_percent(spoilt, sound, 0.05))
    name = (
        f"Cleaning {len(changes)} h of whipping at 20 Hz, each with 10 made-up spikes of 1 to 150 "
        "standard deviations: largest error in damage, %"
    )
    yield at_most(name, max(changes), "the same records without spikes", _LIMIT_PERCENT)


def _kept(what: str, records: Iterable[tuple[Array, float]]) -> Row:
    change = max(cleaning_error_percent(record, record, step_s) for record, step_s in records)
    name = f"Cleaning {what}: largest change in damage, %"
    return at_most(name, change, "the same records, not cleaned", _LIMIT_PERCENT)


def cleaning_error_percent(samples: Array, sound: Array, time_step_s: float) -> float:
    """How far the damage after `count --clean` is from the sound record's, for slopes 3 and 5."""
    record = tf.Series(time_step_s=time_step_s, channels={"gauge [MPa]": samples})
    cycles = tf.count_files(record, clean=True, keep_cycles=True).cycles
    assert cycles is not None
    counts = cycles, tf.count_cycles(sound)
    sums = np.array([[one.count @ one.range**slope for slope in (3, 5)] for one in counts])
    # The two sums are taken in different orders, which leaves a rounding error.
    return round(float(100 * abs(sums[0] / sums[1] - 1).max()), 9)


def container_ship_hours(rates_hz: Iterable[float], seeds: int) -> Iterator[Array]:
    """The example ship's midship moment with whipping, in head seas of 4, 8 and 12 m."""
    path = Path(__file__).parents[1] / "scenarios/container-ship/scenario.toml"
    with collect_warnings():
        (response,) = load_scenario(path, scenario_needs()).service.conditions[0].responses
    moment, whipping = response.channels["vbm"], response.whipping
    assert whipping
    band = moment.omega_rad_s[0], moment.omega_rad_s[-1]
    for rate_hz, hs_m, seed in product(rates_hz, (4, 8, 12), range(seeds)):
        sea = tf.SeaState(hs_m=hs_m, heading_deg=180, tz_s=9)
        waves = draw_components(sea, band, moment.heading_deg, seed=seed, count=1000)
        met = Encounter(waves, response.speed_m_s, None, round(3600 * rate_hz), 1 / rate_hz)
        relative_m = met.series(met.elevation(whipping.x_m) - met.response(whipping.motion))
        yield met.series(met.response(moment)) + whipping.moment(relative_m, 1 / rate_hz)


def made_up_slams(count: int) -> Iterator[Array]:
    """Waves and noise with one slam, which rings in up to three modes and may rise in no time."""
    generator, index = np.random.default_rng(0), np.arange(600)
    for _ in range(count):
        wave = np.sin(index * 10 ** generator.uniform(-2.5, -0.5) + generator.uniform(0, 7))
        record = wave + generator.choice([0, 0.01, 0.1]) * generator.normal(size=len(index))
        onset, height = generator.choice([0, 3, 300, 585]), 10 ** generator.uniform(-0.5, 2.5)
        for _ in range(generator.integers(1, 4)):
            cycle, damping = 4 * 25 ** generator.random(), generator.uniform(0.005, 0.1)
            phase = generator.choice([0, np.pi / 2])
            record += (
                height * generator.uniform(-1, 1) * ringing(index - onset, cycle, damping, phase)
            )
        yield record


def ringing(since: Array, cycle_samples: float, damping_ratio: float, phase_rad: float) -> Array:
    """A free vibration of unit amplitude, so many samples `since` it began."""
    turn = 2 * np.pi / cycle_samples * np.maximum(since, 0)
    return np.where(since >= 0, np.exp(-damping_ratio * turn) * np.sin(turn + phase_rad), 0)
