"""The unbroken pieces of a record that lie in a time window."""

import math
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, located, warn
from tdfatigue.formats.series.channels import Channel, Source
from tdfatigue.formats.tables.timebase import Stamps, Stretch, stretches

# No record lasts this long, and sums of squares of larger stamps could overflow.
_LARGEST_STAMP = 1e30


@dataclass(frozen=True)
class Piece:
    """Some rows of a file and their times. The fact "break" tells what parts it from the last."""

    rows: range
    time_s: Array | None
    step_s: float | None
    start: datetime | None
    facts: dict[str, str]


def timed_pieces(
    path: Path,
    source: Source,
    channel: Channel,
    start_s: float | None,
    end_s: float | None,
    time_step_s: float | None,
) -> list[Piece]:
    """The pieces of a channel from `start_s` to `end_s`, inclusive. Only that window is judged."""
    clock = channel.clock
    if clock is not None:
        stamps = clock.load()
        origin = clock.name + (" (it has no name, but rises steadily)" if clock.guessed else "")
    elif time_step_s is not None:
        stamps, origin = Stamps(np.arange(channel.size) * time_step_s), "from time_step_s"
    elif start_s is None and end_s is None:
        return [Piece(range(channel.size), None, None, None, {"time": "none; give time_step_s"})]
    else:
        raise InputError(
            f"{path} has no time, so it has no window. Name its time column 'time', or give "
            "time_step_s."
        )
    if len(stamps.values) != channel.size:
        raise InputError(
            f"{path}: '{channel.name}' has {channel.size} samples, but '{origin}' has "
            f"{len(stamps.values)}. Export them with the same length."
        )

    def place(row: int) -> str:
        return source.place(row) if source.place else f"{path}, sample {row}"

    usable = (stamps.values > -_LARGEST_STAMP) & (stamps.values < _LARGEST_STAMP)
    time_s = _seconds(
        stamps.values if usable.all() else np.where(usable, stamps.values, np.nan), stamps
    )
    low, high = -math.inf if start_s is None else start_s, math.inf if end_s is None else end_s
    if not low < high:
        raise InputError(f"{path}: the window from {low:g} to {high:g} s must end after it starts.")
    for row in _unknown_within(time_s, low, high)[:1]:
        fault = clock.fault if clock else None
        raise InputError(
            f"{fault(row) if fault else f'{place(row)}: no time is given. Correct it'}."
        )
    # The slack keeps 0.30000000000000004 in a window that ends at 0.3, also in single precision.
    steps = np.abs(np.diff(time_s[:1000][usable[:1000]]))
    slack = 1e-2 * float(np.median(steps)) if len(steps) else 0.0
    inside = (time_s >= low - slack) & (time_s <= high + slack)
    if not inside.any():
        raise InputError(
            f"{path} runs from {np.nanmin(time_s):.10g} to {np.nanmax(time_s):.10g} s, so nothing "
            f"lies between {low:g} and {high:g} s. Give the window in the file's own time."
        )
    runs = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2).tolist()
    with located(str(path)):
        found = [one for a, b in runs for one in stretches(stamps.values[a:b], a)]
    _check_step(path, found, stamps.unit_s, time_step_s)
    if start_s is not None or end_s is not None:
        _check_reach(path, time_s[inside], start_s, end_s)
    pieces: list[Piece] = []
    for stretch in found:
        row = stretch.first
        facts = {"time": origin, "step": stretch.verdict}
        if pieces:
            before, after = time_s[pieces[-1].rows[-1]], time_s[row]
            how = "has a gap" if after > before else "steps back" if after < before else "repeats"
            facts["break"] = f"{place(row)}: the time {how}, from {before:.10g} to {after:.10g} s"
        rows, step_s = (
            range(row, row + len(stretch.time)),
            stretch.step and stretch.step * stamps.unit_s,
        )
        pieces.append(Piece(rows, _seconds(stretch.time, stamps), step_s, stamps.start, facts))
    return pieces


def _seconds(time: Array, stamps: Stamps) -> Array:
    """Copied only if need be, as copies are a good part of reading a large file."""
    return np.ascontiguousarray(time if stamps.unit_s == 1 else time * stamps.unit_s, float)


def _unknown_within(time_s: Array, low: float, high: float) -> list[int]:
    """The rows with no time that, by the stamps on either side, could lie in the window."""
    unknown = np.flatnonzero(np.isnan(time_s))
    if not len(unknown):
        return []
    known = np.concatenate([[-np.inf], time_s[~np.isnan(time_s)], [np.inf]])
    before = unknown - np.arange(len(unknown))
    return unknown[
        (known[before] < high) & (known[before + 1] > low) | (known[before] > known[before + 1])
    ].tolist()


def _check_step(path: Path, found: list[Stretch], unit_s: float, given_s: float | None) -> None:
    longest = max(found, key=lambda stretch: len(stretch.time))
    if given_s is None or len(longest.time) < 2:
        return
    if longest.step is None or abs(longest.step * unit_s / given_s - 1) > 1e-3:
        own = (
            "a variable step" if longest.step is None else f"a step of {longest.step * unit_s:g} s"
        )
        raise InputError(
            f"{path} has its own time, with {own}, but time_step_s is {given_s:g}. Remove "
            "time_step_s, or correct the time's name or unit in the file."
        )


def _check_reach(path: Path, time_s: Array, start_s: float | None, end_s: float | None) -> None:
    first, last = time_s.min(), time_s.max()
    margin = max(2 / len(time_s), 0.01) * (last - first)
    early = start_s is not None and start_s < first - margin
    if early or (end_s is not None and end_s > last + margin):
        warn(
            f"{path} fills its time window only from {first:.10g} to {last:.10g} s. "
            "Check that the window is in the file's own time."
        )
