"""A month of hull monitoring, against reading and filtering the same files with SciPy."""

import time
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np
from scipy import signal

import tdfatigue as tf
from validation.benchmark.in_process import SEA, springing_ship
from validation.benchmark.measure import Row, command_cost

_DAYS, _GAUGES, _STEP_S, _CUTOFF_HZ = 30, 12, 0.05, 0.4
_OPTIONS = ("--channel", "SG*", "--youngs-modulus-gpa", 206, "--curve", "abs:D")


def write_logs(folder: Path, hours: int) -> list[Path]:
    """Hourly HDF5 files of strain in single precision, with a gauge's noise and changing weather.

    The noise matters: it makes most samples reversals, which is the slowest case for a counter.
    """
    random, samples = np.random.default_rng(0), round(3600 / _STEP_S)
    seas = [
        tf.synthesise(springing_ship(), SEA, 3700, _STEP_S, seed)[:samples] for seed in range(8)
    ]
    paths = [folder / f"hour{hour:04}.h5" for hour in range(hours)]
    for hour, path in enumerate(paths):
        strain = seas[hour % 8] / 0.206 * (0.6 + 0.5 * np.sin(hour / 20))
        with h5py.File(path, "w") as file:
            file["time"] = 3600 * hour + np.arange(samples) * _STEP_S
            for gauge in range(1, _GAUGES + 1):
                noise = random.standard_normal(samples, np.float32)
                file[f"SG{gauge:02}"] = (strain * (1 - gauge / 20) + noise).astype(np.float32)
                file[f"SG{gauge:02}"].attrs["unit"] = "microstrain"
    return paths


def scipy_s(paths: list[Path]) -> float:
    """The time to read each gauge, and filter it forth and back (Butterworth, fourth order)."""
    sections = signal.butter(4, _CUTOFF_HZ, fs=1 / _STEP_S, output="sos")
    start_s = time.perf_counter()
    for path in paths:
        with h5py.File(path) as file:
            for name, dataset in file.items():
                values = dataset[:]
                if name != "time":
                    signal.sosfiltfilt(sections, values)
    return time.perf_counter() - start_s


def month_of_gauges(scratch: Path) -> Iterator[Row]:
    paths = write_logs(scratch, 24 * _DAYS + 24)
    month, options = paths[: 24 * _DAYS], (*_OPTIONS, "--low-pass-hz", _CUTOFF_HZ)
    command_cost("count", *month[:2], *options, "--clean")
    tenth = command_cost("count", *month[: len(month) // 10], *options)
    theirs_s, ours = scipy_s(month), command_cost("count", *month, *options)
    theirs_s = min(theirs_s, scipy_s(month))

    def against_scipy(cost: tuple[float, float]) -> str:
        return f"{cost[0]:.1f} s, {cost[0] / theirs_s:.1f} times SciPy's {theirs_s:.1f} s"

    work = f"`count`, {_DAYS} days of {_GAUGES} gauges at 20 Hz in hourly HDF5 files, filtered"
    yield Row(work, against_scipy(ours), "3 times", ours[0] <= 3 * theirs_s)
    memory = f"{ours[1]:.0f} MB, against {tenth[1]:.0f} MB"
    yield Row(
        "... memory, against a tenth of the files", memory, "the same", ours[1] < 1.1 * tenth[1]
    )
    everything = (*options, "--clean", "--design-life-years", 25, "--out", scratch / "out")
    yield Row(
        "... with `--clean` and `--out`", against_scipy(command_cost("count", *month, *everything))
    )
    yield Row(
        "... again, with one more day", f"{command_cost('count', *paths, *everything)[0]:.1f} s"
    )
