"""Synthesised records, estimated transfer functions and the screening hull."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.interpolate import pchip_interpolate

import tdfatigue as tf
from tdfatigue.constants import GRAVITY_M_S2, Array
from tdfatigue.response.hull import ScreeningHull
from tdfatigue.response.synthesis import Encounter
from tdfatigue.sea.components import WaveComponents, draw_components
from validation.inputs import BENDING_MOMENT_FILE, SMALL_HULL, reference_path, require_peer
from validation.peers import snoopy_reconstruction
from validation.table import Row, at_most, relative

_DURATION_S, _TIME_STEP_S, _SEED = 10800.0, 0.025, 1
# An exact sum is slow, so it is taken at every 431st sample: a prime, to meet every phase of the
# synthesis's upsampling.
_CHECKED = slice(None, None, 431)
_TIME_S = (np.arange(round(_DURATION_S / _TIME_STEP_S)) * _TIME_STEP_S)[_CHECKED]
# A stress error of this share of the deviation moves the damage by well under 0.1 %.
_EXACT = 1e-5
# Short-crested from the quarter, so that the ship meets some waves and overtakes others.
_SEA = tf.SeaState(hs_m=4, tz_s=7, heading_deg=60)
_ISSC_MODEL = ScreeningHull(
    length_m=4.409,
    breadth_m=0.615,
    draught_m=0.184,
    block_coefficient=0.61,
    speed_m_s=0,
    water_density_kg_m3=1000,
)


def synthesis_against_cosines() -> Iterator[Row]:
    transfer = SMALL_HULL.channels()["heave"]
    waves, exact = _waves(transfer), np.zeros(len(_TIME_S))
    for heading_deg, part in waves.directions:
        omega = waves.omega_rad_s[part]
        (row,) = transfer.values[transfer.heading_deg == heading_deg]
        gain = np.sqrt(pchip_interpolate(transfer.omega_rad_s, abs(row) ** 2, omega).clip(0))
        lead = np.interp(omega, transfer.omega_rad_s, np.unwrap(np.angle(row)))
        along_m_s = SMALL_HULL.speed_m_s * np.cos(np.radians(heading_deg))
        met_rad_s = omega - omega**2 / GRAVITY_M_S2 * along_m_s
        angle = np.outer(_TIME_S, met_rad_s) + waves.phase_rad[part] + lead
        exact += np.cos(angle) @ (gain * waves.amplitude_m[part])
    yield at_most(
        "Synthesis over 3 h: largest error / standard deviation",
        abs(_synthesised(transfer) - exact).max() / exact.std(),
        f"direct sum of {len(waves.omega_rad_s)} cosines",
        _EXACT,
    )


def synthesis_against_snoopy() -> Iterator[Row]:
    peer = require_peer("Snoopy", "snoopy-bv")
    path = reference_path(BENDING_MOMENT_FILE)
    transfer = tf.read_transfer(path)
    waves = _waves(transfer)
    theirs = snoopy_reconstruction(path, waves, _TIME_S)()
    name = "Synthesis from Mys5.rao: r.m.s. difference / standard deviation"
    yield at_most(name, np.std(_synthesised(transfer) - theirs) / theirs.std(), peer, 0.01)

    # At the file's own frequencies, the two ways to interpolate a phase cannot differ.
    tabulated = transfer.omega_rad_s[transfer.omega_rad_s.searchsorted(waves.omega_rad_s)]
    waves = replace(waves, omega_rad_s=tabulated)
    theirs = snoopy_reconstruction(path, waves, _TIME_S)()
    samples = round(_DURATION_S / _TIME_STEP_S)
    met = Encounter(waves, transfer.speed_m_s, transfer.water_depth_m, samples, _TIME_STEP_S)
    error = np.std(met.series(met.response(transfer))[_CHECKED] - theirs) / theirs.std()
    yield at_most("The same, with waves at the file's own frequencies", error, peer, _EXACT)


def recovered_transfer() -> Iterator[Row]:
    transfer = tf.read_transfer(reference_path(BENDING_MOMENT_FILE))
    sea = tf.SeaState(hs_m=5, tz_s=7, heading_deg=180, spreading=None)
    elevation = replace(transfer, values=np.ones_like(transfer.values))
    wave_m, moment = (tf.synthesise(one, sea, _DURATION_S, 0.1) for one in (elevation, transfer))
    found, _ = tf.estimate_transfer(
        wave_m,
        moment,
        0.1,
        heading_deg=sea.heading_deg,
        speed_m_s=transfer.speed_m_s,
        water_depth_m=transfer.water_depth_m,
    )
    given = transfer.on_grid(found.omega_rad_s, found.heading_deg)
    lowest, highest = found.omega_rad_s[[0, -1]]
    yield at_most(
        f"Transfer function from a 3 h record, {lowest:.2f} to {highest:.2f} rad/s: "
        "largest relative error",
        abs(found.values / given.values - 1).max(),
        "Mys5.rao, from which the record is synthesised",
        0.05,
    )


def screening_hull() -> Iterator[Row]:
    runs = np.genfromtxt(reference_path("data/records/Experiments_STABLE.dat"), names=True)
    run = runs[runs["test_ID"] == 179][0]
    record = tf.read_series(
        reference_path("data/records/Experiments_179.dat"), start_s=run["tmin"], end_s=run["tmax"]
    )
    omega_rad_s = 2 * np.pi / run["PERIOD"]
    # The window holds no whole number of waves, so the mean and overtones are fitted too.
    angles = np.outer(record.time_s, omega_rad_s * np.arange(1, 4))
    basis = np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(angles))])
    fit, *_ = np.linalg.lstsq(basis, record["VBM_4"])
    yield relative(
        "Screening hull: midship moment per wave amplitude, N m/m",
        abs(_ISSC_MODEL.bending_moment(np.array([omega_rad_s]), np.array([180.0])).item()),
        np.hypot(fit[0], fit[3]) / (run["HEIGHT"] / 2),
        "first harmonic measured in ISSC run 179",
        0.1,
    )


def _waves(transfer: tf.TransferFunction) -> WaveComponents:
    band_rad_s = (transfer.omega_rad_s[0], transfer.omega_rad_s[-1])
    return draw_components(_SEA, band_rad_s, transfer.heading_deg, seed=_SEED)


def _synthesised(transfer: tf.TransferFunction) -> Array:
    return tf.synthesise(transfer, _SEA, _DURATION_S, _TIME_STEP_S, _SEED)[_CHECKED]
