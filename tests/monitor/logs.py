"""Made-up monitoring records, and the plain counts to hold them against."""

from datetime import datetime, timedelta

import numpy as np

import tdfatigue as tf
from tests.builders import CUBIC

STEP_S = 0.1
TIME_S = np.arange(6000) * STEP_S
START = datetime(2025, 3, 1)
YEAR_S = 365.25 * 86400


def stress(seed=0, time_s=TIME_S):
    """Waves and a vibration at 0.65 Hz about a mean of 80 MPa."""
    phases = np.random.default_rng(seed).uniform(0, 7, 4)
    parts = zip((25, 15, 8, 4), (0.55, 0.71, 0.93, 4.1), phases, strict=True)
    return 80 + sum(size * np.sin(omega * time_s + phase) for size, omega, phase in parts)


def damage(values, curve=CUBIC):
    return tf.sn_curve(curve).damage(tf.count_cycles(values))


def logs(folder, cuts, time_s=TIME_S, **channels):
    """NumPy archives with dates, one for each part between the cuts. The unit is in no header."""
    folder.mkdir(exist_ok=True)
    dates = np.datetime64(START) + np.round(time_s * 1e3).astype("m8[ms]")
    paths = [folder / f"log{number}.npz" for number in range(len(cuts) + 1)]
    for path, rows in zip(paths, np.split(np.arange(len(time_s)), cuts), strict=True):
        np.savez(path, time=dates[rows], **{name: one[rows] for name, one in channels.items()})
    return paths


def count(files, **options):
    return tf.count_files(files, **{"curve": CUBIC, "unit": "MPa"} | options)


def date(time_s):
    return (START + timedelta(seconds=time_s)).isoformat()


def doubts(gauge):
    return [doubt["kind"] for doubt in gauge["doubts"]]
