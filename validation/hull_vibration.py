"""The natural frequency, damping and cut-off that are estimated from a record of stress."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

import tdfatigue as tf
from tdfatigue.constants import Array
from tdfatigue.response.hull import HullMode, ScreeningHull
from tdfatigue.response.hull_vibration import HullVibration
from tdfatigue.response.whipping import Whipping
from tdfatigue.sea.dispersion import wave_number
from validation.inputs import reference_path
from validation.table import Row, at_most, between, relative
from validation.vibration_records import HOUR, RIGID, STEP_S, estimated, rigid, springing, whipping

_SHIP = ScreeningHull(length_m=280, breadth_m=43, draught_m=13, block_coefficient=0.7, speed_m_s=8)
_CURVE = tf.SNCurve("slope 3", (1e12,), (3,))
_GIVEN = "the value given to the synthesis"


def known_modes() -> Iterator[Row]:
    random = np.random.default_rng(1)
    for vibration in (springing, whipping):
        frequency, damping, damage = [], [], []
        for natural_hz, damping_ratio in product((0.5, 0.8, 1.5, 2.5), (0.005, 0.01, 0.02, 0.03)):
            waves = rigid(random, 3 * HOUR)
            stress = waves + vibration(random, 3 * HOUR, natural_hz, damping_ratio)
            found = estimated([stress])
            # A value that is withheld counts as wrong by all of itself.
            frequency.append((found.natural_frequency_hz or 0) / natural_hz - 1)
            damping.append((found.damping_ratio or 0) / damping_ratio - 1)
            damage.append(_low_passed_damage(stress, found) / _damage(waves) - 1)
        name = f"16 records of {vibration.__name__}, 3 h, 0.5 to 2.5 Hz, 0.5 to 3 % damping"
        source = "SciPy's spring, mass and damper"
        yield at_most(
            f"{name}: largest relative error in frequency", _most(frequency), source, 0.01
        )
        scatter = float(np.sqrt(np.mean(np.square(damping))))
        yield at_most("The same: r.m.s. relative error in damping", scatter, source, 0.15)
        yield at_most(
            "The same: largest relative error in the damage below the suggested cut-off",
            _most(damage),
            "the record without its vibration",
            0.05,
        )


def synthesised_ship() -> Iterator[Row]:
    natural_hz, damping_ratio = 0.55, 0.015
    channels = _SHIP.channels()
    moment, heave, pitch = channels["vbm"], channels["heave"], channels["pitch"]

    sea = tf.SeaState(hs_m=3, tz_s=6.5, heading_deg=180)
    elastic = HullMode(natural_hz, damping_ratio, _SHIP.speed_m_s, None).amplify(moment)
    springs = tf.synthesise(elastic, sea, time_step_s=STEP_S, components=32_000)

    storm, bow_m = tf.SeaState(hs_m=8, tz_s=9, heading_deg=180, spreading=None), 125.0
    along = wave_number(heave.omega_rad_s, None) * np.cos(np.radians(heave.heading_deg))[:, None]
    immersion = np.exp(-1j * along * bow_m) - heave.values + bow_m * pitch.values
    waves, immersion_m = (
        tf.synthesise(transfer, storm, time_step_s=STEP_S)
        for transfer in (moment, replace(heave, values=immersion))
    )
    wedge = Whipping("vbm", -1, heave, 0, 280, bow_m, 3, 8, 25, 35, natural_hz, damping_ratio)
    whips = waves + wedge.moment(immersion_m, STEP_S)

    rigid_springs = tf.synthesise(moment, sea, time_step_s=STEP_S, components=32_000)

    for name, record, reference in (
        ("springing", springs, rigid_springs),
        ("whipping", whips, waves),
    ):
        found = estimated([record])
        name = f"Screening hull of 280 m, {name} for 3 h"
        yield relative(f"{name}: Hz", found.natural_frequency_hz or 0, natural_hz, _GIVEN, 0.02)
        yield relative(f"{name}: damping", found.damping_ratio or 0, damping_ratio, _GIVEN, 0.3)
        # No filter removes the mode's amplification of the waves themselves, 5 % at 0.12 Hz.
        unfiltered = _damage(record) / _damage(reference)
        name += f": damage over the rigid hull's at the cut-off, from {unfiltered:.3g} unfiltered"
        ratio = _low_passed_damage(record, found) / _damage(reference)
        yield between(name, ratio, 1, "the rigid RAO in the same waves", 0.95, 1.3)


def changing_draught() -> Iterator[Row]:
    random, damping_ratio = np.random.default_rng(2), 0.015
    natural_hz = np.repeat([0.55, 0.65], 100) * random.uniform(0.98, 1.02, 200)
    found = estimated(
        random.lognormal(0, 0.5)
        * (rigid(random, HOUR) + springing(random, HOUR, hz, damping_ratio))
        for hz in natural_hz
    )
    name = "200 h laden and in ballast, at 0.55 and 0.65 Hz, each within 2 %"
    yield relative(f"{name}: lowest Hz", found.natural_frequency_hz or 0, 0.55, _GIVEN, 0.02)
    yield relative("The same: damping", found.damping_ratio or 0, damping_ratio, _GIVEN, 0.15)


def rigid_hulls() -> Iterator[Row]:
    random = np.random.default_rng(3)
    records = [kind(random, samples) for kind in RIGID for samples in (HOUR // 3, HOUR) * 5]
    moment = _SHIP.channels()["vbm"]
    for heading_deg, tz_s, spreading in product((0, 60, 120, 180), (4, 7), (None, 2)):
        sea = tf.SeaState(hs_m=2, tz_s=tz_s, heading_deg=heading_deg, spreading=spreading)
        records.append(tf.synthesise(moment, sea, 3600, STEP_S, components=8000))
    name = f"{len(records)} rigid records with peaks of waves and machinery: modes found"
    yield at_most(name, _modes_found((record, STEP_S) for record in records), "they have none", 0)


def regular_waves_in_a_tank() -> Iterator[Row]:
    paths = (reference_path(f"data/records/Experiments_{run}.dat") for run in (118, 142, 179))
    found = _modes_found(
        (record["VBM_4"], scale * np.ptp(record.time_s) / (len(record.time_s) - 1))
        for record in map(tf.read_series, paths)
        for scale in (1, 65**0.5)
    )
    name = "ISSC runs 118, 142 and 179, at model and full scale: harmonics taken for a mode"
    yield at_most(name, found, "regular waves, whose response is all harmonics", 0)


def _modes_found(records: Iterator[tuple[Array, float]]) -> int:
    found = (estimated([record], step_s) for record, step_s in records)
    return sum(one.natural_frequency_hz is not None for one in found)


def _low_passed_damage(stress: Array, found: HullVibration) -> float:
    cutoff_hz = found.suggested_low_pass_hz
    return _damage(tf.low_pass(stress, STEP_S, cutoff_hz)) if cutoff_hz else 0.0


def _damage(stress: Array) -> float:
    return _CURVE.damage(tf.count_cycles(stress))


def _most(errors: list[float]) -> float:
    return max(map(abs, errors))
