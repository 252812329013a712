"""Real ships on coarser grids than their solver's: what that costs, and whether we say so."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

import tdfatigue as tf
from validation.inputs import reference_path, run_keys
from validation.table import Row, at_most, markdown_table

MOMENTS = ("ships/B22_my_10", "ships/C19_my_10", "ships/G03_my_10")
AT_SPEED = tuple(f"transfer/{name}" for name in ("Mys5", "Mys3", "FZs3", "heave", "pitch"))
ROLL = ("ships/C19_roll",)
SHIPS = (*MOMENTS, *ROLL, *AT_SPEED)

# Every ship is scaled to this damage, so that no small error can reach across the limit.
_DAMAGE = 0.5
# An error is missed if it exceeds the estimate by more than this, with no doubt raised.
_MISSED = 0.02
# A doubt is a false alarm if the error is under this.
_HARMLESS = 0.02
_OFFSETS = 8


@dataclass(frozen=True)
class Trial:
    """`error` is the fine grid's damage over the coarse one's, less 1: positive is unsafe."""

    error: float
    estimate: float
    withheld: bool

    @property
    def missed(self) -> bool:
        return not self.withheld and abs(self.error) > self.estimate + _MISSED


@cache
def _ship(name: str) -> tf.TransferFunction:
    """In MPa per metre, at a level that gives `_DAMAGE` on its own grid."""
    ship = replace(tf.read_transfer(reference_path(f"data/{name}.rao")), unit="")
    ship = ship.times(20 / abs(ship.values).max())
    found = _assess({name: ship}, {}, design_fatigue_factor=1 / _DAMAGE)[name]
    return ship.times(found["stress_factor"])


def _assess(
    transfers: Mapping[str, tf.TransferFunction], climate: dict[str, Any], **more: Any
) -> Mapping[str, Any]:
    """A detail on each transfer function of one ship, by ABS's method in the North Atlantic."""
    with TemporaryDirectory() as folder:
        files = {name: str(Path(folder) / f"{n}.csv") for n, name in enumerate(transfers)}
        for name, transfer in transfers.items():
            tf.write_transfer(files[name], transfer)
        reading = {"head_sea_deg": 180, "phase": "lead"}
        transfer_keys = {name: {"file": file, **reading} for name, file in files.items()}
        keys = {
            "assessment": "spectral",
            "rules": "abs",
            "design_life_years": 20,
            "climate": {"scatter": "abs-north-atlantic", **climate},
            "condition": [{"name": "laden", "transfer": transfer_keys}],
            "detail": [{"name": name, "curve": "abs:D", "stress": {name: 1}} for name in files],
        }
        return run_keys(keys | more)["details"]


def _trials(
    fine: tf.TransferFunction, coarse: list[tf.TransferFunction], **climate: Any
) -> list[Trial]:
    named = {f"coarse {number}": transfer for number, transfer in enumerate(coarse)}
    found = _assess({"fine": fine, **named}, climate)
    if climate:
        # A single heading may be far from the usual damage, and so is brought back to it.
        years = 20 * _DAMAGE / found["fine"]["damage"]
        found = _assess({"fine": fine, **named}, climate, design_life_years=years)
    return [
        Trial(
            found["fine"]["damage"] / found[name]["damage"] - 1,
            found[name]["grid_error"],
            found[name]["verdict"] == "withheld",
        )
        for name in named
    ]


def _every_30_deg(ship: tf.TransferFunction) -> tf.TransferFunction:
    kept = ship.heading_deg % 30 == 0
    return replace(ship, heading_deg=ship.heading_deg[kept], values=ship.values[kept])


@cache
def frequency_trials(name: str, step_rad_s: float) -> list[Trial]:
    """At eight offsets. A cubic spline of the complex values stands in for the solver."""
    ship = _every_30_deg(_ship(name))
    solver, (lowest, highest) = (
        CubicSpline(ship.omega_rad_s, ship.values, axis=1),
        ship.omega_rad_s[[0, -1]],
    )
    grids = (
        np.arange(lowest + step_rad_s * n / _OFFSETS, highest, step_rad_s) for n in range(_OFFSETS)
    )
    return _trials(ship, [replace(ship, omega_rad_s=grid, values=solver(grid)) for grid in grids])


@cache
def band_trials(name: str) -> list[Trial]:
    ship = _every_30_deg(_ship(name))
    bands = [(0, top) for top in (1.8, 1.4, 1.2, 1.0, 0.8, 0.6)] + [
        (low, 9) for low in (0.2, 0.3, 0.4, 0.5)
    ]
    masks = ((ship.omega_rad_s >= low) & (ship.omega_rad_s <= top) for low, top in bands)
    cut = [replace(ship, omega_rad_s=ship.omega_rad_s[m], values=ship.values[:, m]) for m in masks]
    return _trials(ship, cut)


@cache
def heading_trials(name: str, spreading: int, one_heading: bool) -> list[Trial]:
    """Steps of 30 deg against the file's 5 deg."""
    ship = _ship(name)
    climates = (
        [[heading] for heading in (180, 150, 120, 90)] if one_heading else [range(0, 360, 30)]
    )
    return [
        trial
        for headings in climates
        for trial in _trials(
            ship, [_every_30_deg(ship)], headings_deg=list(headings), spreading=spreading
        )
    ]


def _studies() -> Iterator[tuple[str, list[Trial]]]:
    hull_loads, close_headings = (*MOMENTS, *AT_SPEED), (*MOMENTS, *ROLL)
    for step in (0.1, 0.15, 0.2):
        trials = [trial for name in hull_loads for trial in frequency_trials(name, step)]
        yield f"Loads, heave and pitch, every {step} rad/s", trials
    for step in (0.05, 0.1, 0.2):
        yield f"Roll, every {step} rad/s", frequency_trials(*ROLL, step)
    yield "Band cut short at either end", [trial for name in SHIPS for trial in band_trials(name)]
    for one_heading, what in ((False, "twelve headings"), (True, "one heading")):
        for n in (2, 8, 20):
            trials = [t for name in close_headings for t in heading_trials(name, n, one_heading)]
            yield f"Every 30 deg, cos^{n}, {what}", trials


def calibration_table() -> str:
    header = (
        "Grid",
        "Cases",
        "True error, %",
        "Estimate, %",
        "Withheld",
        "False alarms",
        "Misses",
        "Unsafe misses",
    )
    rows = []
    for title, trials in _studies():
        errors = [100 * trial.error for trial in trials]
        estimates = [100 * trial.estimate for trial in trials if not trial.withheld]
        counts = (
            sum(trial.withheld for trial in trials),
            sum(trial.withheld and abs(trial.error) < _HARMLESS for trial in trials),
            sum(trial.missed for trial in trials),
            sum(trial.missed and trial.error > 0 for trial in trials),
        )
        span = f"{min(estimates):.1f} to {max(estimates):.1f}" if estimates else "-"
        rows.append(
            (
                title,
                str(len(trials)),
                f"{min(errors):+.1f} to {max(errors):+.1f}",
                span,
                *map(str, counts),
            )
        )
    return markdown_table(header, rows)


def at_the_rules_step() -> Iterator[Row]:
    trials = [trial for name in (*MOMENTS, *AT_SPEED) for trial in frequency_trials(name, 0.1)]
    source = "the solver's own close frequencies"
    yield at_most(
        f"Eight real responses at 0.1 rad/s, {_OFFSETS} offsets each: largest error in damage",
        max(abs(1 / (1 + trial.error) - 1) for trial in trials),
        source,
        0.015,
    )
    yield at_most(
        "The same: most by which an error exceeds its estimate",
        max(abs(trial.error) - trial.estimate for trial in trials),
        source,
        0.005,
    )
