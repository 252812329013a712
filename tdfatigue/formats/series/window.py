"""The unbroken pieces of a record that lie in a time window."""

import math
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, as_number, located, require_positive, warn
from tdfatigue.formats.series.channels import Channel, Recording
from tdfatigue.formats.series.timebase import stretches
from tdfatigue.formats.tables.stamps import Stamps

# No record lasts this long, and sums of squares of larger stamps could overflow.
_LARGEST_STAMP = 1e30


@dataclass(frozen=True)
class Piece:
    """Unbroken rows of a record. `facts["break"]` says what parts them from the piece before."""

    rows: range
    time_s: Array | None
    step_s: float | None
    start: datetime | None
    facts: dict[str, str]

    def at_full_scale(self, froude_scale: float | None) -> "Piece":
        """The piece in the ship's time, if it is of a model."""
        if not froude_scale or self.time_s is None:
            return self
        factor = math.sqrt(froude_scale)
        step_s = self.step_s and self.step_s * factor
        return replace(self, time_s=self.time_s * factor, step_s=step_s)


def timed_pieces(
    recording: Recording,
    channel: Channel,
    start_s: float | None = None,
    end_s: float | None = None,
    time_step_s: float | None = None,
    any_gaps: bool = False,
) -> list[Piece]:
    """The pieces of a channel from `start_s` to `end_s`, inclusive. Only that window is judged."""
    file, clock = recording.name, channel.clock
    start_s = None if start_s is None else as_number("start_s", start_s)
    end_s = None if end_s is None else as_number("end_s", end_s)
    if time_step_s is not None:
        require_positive(time_step_s=time_step_s)
    if clock is not None:
        stamps = clock.load()
        origin = clock.name + (" (it has no name, but rises steadily)" if clock.guessed else "")
    elif time_step_s is not None:
        stamps, origin = Stamps(np.arange(channel.size) * time_step_s), "from time_step_s"
    elif start_s is None and end_s is None:
        return [Piece(range(channel.size), None, None, None, {"time": "none; give time_step_s"})]
    else:
        raise InputError(
            f"{file} has no time, so it has no window. Name its time column 'time', or give "
            "time_step_s."
        )
    if len(stamps.values) != channel.size:
        raise InputError(
            f"{file}: '{channel.name}' has {channel.size} samples, but '{origin}' has "
            f"{len(stamps.values)}. Export them with the same length."
        )
    usable = (stamps.values > -_LARGEST_STAMP) & (stamps.values < _LARGEST_STAMP)
    known = stamps.values if usable.all() else np.where(usable, stamps.values, np.nan)
    time_s = stamps.seconds(known)
    low, high = -math.inf if start_s is None else start_s, math.inf if end_s is None else end_s
    if not low < high:
        raise InputError(f"{file}: the window from {low:g} to {high:g} s must end after it starts.")
    for row in _untimed_rows(time_s, low, high):
        no_time = f"{recording.place(row)}: no time is given. Correct it"
        raise InputError(f"{clock.fault(row) if clock and clock.fault else no_time}.")
    # The slack keeps 0.30000000000000004 in a window that ends at 0.3, also in single precision.
    steps_s = np.abs(np.diff(time_s[:1000][usable[:1000]]))
    slack_s = 1e-2 * float(np.median(steps_s)) if len(steps_s) else 0.0
    inside = (time_s >= low - slack_s) & (time_s <= high + slack_s)
    if not inside.any():
        raise InputError(
            f"{file} runs from {np.nanmin(time_s):.10g} to {np.nanmax(time_s):.10g} s, so nothing "
            f"lies between {low:g} and {high:g} s. Give the window in the file's own time."
        )
    runs = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2).tolist()
    with located(file):
        found = [
            one
            for run in runs
            for one in stretches(stamps.values[slice(*run)], range(*run), any_gaps)
        ]
    if start_s is not None or end_s is not None:
        _warn_if_window_unfilled(file, time_s[inside], low, high)
    pieces: list[Piece] = []
    for rows, time, step, verdict in found:
        facts = {"time": origin, "step": verdict}
        if pieces:
            before, after = time_s[pieces[-1].rows[-1]], time_s[rows[0]]
            how = "has a gap" if after > before else "steps back" if after < before else "repeats"
            change = f"the time {how}, from {before:.10g} to {after:.10g} s"
            facts["break"] = f"{recording.place(rows[0])}: {change}"
        step_s = step and step * stamps.unit_s
        # Working out the step of a `Series` afresh would change its last digits.
        if step_s and stamps.step_s and math.isclose(step_s, stamps.step_s, rel_tol=1e-6):
            step_s = stamps.step_s
        pieces.append(Piece(rows, stamps.seconds(time), step_s, stamps.start, facts))
    if time_step_s is not None:
        _check_given_step(file, max(pieces, key=lambda piece: len(piece.rows)), time_step_s)
    return pieces


def _untimed_rows(time_s: Array, low_s: float, high_s: float) -> list[int]:
    """The rows with no time that, by the stamps on either side, could lie in the window."""
    unknown = np.flatnonzero(np.isnan(time_s))
    if not len(unknown):
        return []
    known = np.concatenate([[-np.inf], time_s[~np.isnan(time_s)], [np.inf]])
    position = unknown - np.arange(len(unknown))
    before, after = known[position], known[position + 1]
    return list(unknown[(before < high_s) & (after > low_s) | (before > after)].tolist())


def _check_given_step(file: str, longest: Piece, given_s: float) -> None:
    step_s = longest.step_s
    if len(longest.rows) > 1 and (step_s is None or abs(step_s / given_s - 1) > 1e-3):
        own = "a variable step" if step_s is None else f"a step of {step_s:g} s"
        raise InputError(
            f"{file} has its own time, with {own}, but time_step_s is {given_s:g}. Remove "
            "time_step_s, or correct the time's name or unit in the file."
        )


def _warn_if_window_unfilled(file: str, time_s: Array, low_s: float, high_s: float) -> None:
    first_s, last_s = time_s.min(), time_s.max()
    margin_s = max(2 / len(time_s), 0.01) * (last_s - first_s)
    if -math.inf < low_s < first_s - margin_s or last_s + margin_s < high_s < math.inf:
        warn(
            f"{file} fills its time window only from {first_s:.10g} to {last_s:.10g} s. "
            "Check that the window is in the file's own time."
        )
