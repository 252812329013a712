"""Writes the made-up records in logs/: an hour of three strain gauges at 5 Hz, in six files.

The hull's two-node mode is at 0.46 Hz, with 2 % damping. The sea rises, and a slam comes after
47 minutes. Then the faults are put in: a spike, a short and a long dropout, and a flat line.
"""

from pathlib import Path

import numpy as np
import pandas as pd

STEP_S, NATURAL_HZ, DAMPING_RATIO = 0.2, 0.46, 0.02
# Each gauge's strain at rest in microstrain, and its strain over that of the port deck
GAUGES = {"deck port": (310, 1.0), "deck starboard": (285, 0.93), "hatch corner": (120, 0.62)}


def deck_strain(time_s: np.ndarray, random: np.random.Generator) -> np.ndarray:
    frequency_hz = np.fft.rfftfreq(len(time_s), STEP_S)[1:]
    waves = frequency_hz**-2.5 * np.exp(-0.625 * (0.11 / frequency_hz) ** 4)
    ratio = frequency_hz / NATURAL_HZ
    response = 1 / (1 - ratio**2 + 2j * DAMPING_RATIO * ratio)
    phases = np.exp(2j * np.pi * random.random(len(frequency_hz)))
    sea = np.fft.irfft([0, *(waves * response * phases / (1 + frequency_hz / 0.2))])
    since_rad = 2 * np.pi * NATURAL_HZ * np.maximum(time_s - 47 * 60, 0)
    whipping = 120 * np.exp(-DAMPING_RATIO * since_rad) * np.sin(since_rad)
    return sea / sea.std() * np.linspace(25, 55, len(time_s)) + whipping


def main() -> None:
    random, time_s = np.random.default_rng(1), np.arange(18_000) * STEP_S
    strain = deck_strain(time_s, random)
    logs = pd.DataFrame(
        {
            name: np.round(rest + share * strain + random.normal(0, 0.5, len(time_s)))
            for name, (rest, share) in GAUGES.items()
        }
    ).astype("Int64")
    logs.loc[4200, "deck port"] = 2400
    logs.loc[7000:7002, "deck port"] = None
    logs.loc[8800:9400, "deck starboard"] = None
    logs.loc[1500:1799, "hatch corner"] = 0
    stamps = pd.Timestamp("2025-01-14 06:00") + pd.to_timedelta(np.round(time_s * 1000), "ms")
    logs.index = stamps.strftime("%Y-%m-%d %H:%M:%S.%f").str[:-5].rename("time")
    logs = logs.add_suffix(" [microstrain]")
    for first in range(0, len(logs), 3000):
        path = Path(__file__).parent / "logs" / f"{stamps[first]:%Y%m%d-%H%M}.csv"
        logs[first : first + 3000].to_csv(path, lineterminator="\n")


if __name__ == "__main__":
    main()
