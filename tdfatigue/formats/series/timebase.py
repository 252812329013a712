"""Judging time stamps: even, merely rounded, really variable, or broken by gaps."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError

# How far a time stamp may lie from an even grid, and the record still count as evenly sampled.
_JITTER_IN_STEPS = 0.25
_ROUNDING_IN_LAST_DIGITS = 0.51


class Stretch(NamedTuple):
    """Unbroken samples, with their times and step in the file's unit. A variable step is None."""

    rows: range
    time: Array
    step: float | None
    verdict: str


def counts_rows(values: Array) -> bool:
    """Whether a column numbers the samples: whole numbers that nearly always rise by one."""
    known = values[np.isfinite(values)].astype(float)
    return bool(len(known) > 1 and not (known % 1).any() and np.mean(np.diff(known) == 1) > 0.9)


def looks_like_time(values: Array) -> bool:
    """Whether a column with no name rises as time does, and does not just number the samples."""
    steps = np.diff(values[np.isfinite(values)].astype(float))
    rising = len(steps) > 1 and np.mean(steps > 0) > 0.3 and np.mean(steps < 0) < 0.002
    # Where runs follow each other the time restarts, but nearly all its steps are the same.
    usual = np.median(steps) if len(steps) > 9 else 0.0
    regular = usual > 0 and np.mean(np.abs(steps - usual) < 0.01 * usual) > 0.9
    return bool(rising or regular) and not counts_rows(values)


def stretches(time: Array, rows: range, any_gaps: bool = False) -> list[Stretch]:
    """Cut the times of some rows at each gap, repeat and step backwards.

    Very many breaks are refused, unless they are all gaps and `any_gaps` are allowed.
    """
    if len(time) < 2:
        return [Stretch(rows, time, None, "one sample")]
    steps = np.diff(time)
    mean = float(time[-1] - time[0]) / len(steps)
    noise = 1e-6 * abs(mean) + 4 * float(np.spacing(max(abs(time[0]), abs(time[-1]))))
    if steps.min() > 0 and np.ptp(steps) <= noise:
        return [Stretch(rows, time, float(f"{mean:.12g}"), "even")]
    if steps.min() < 0:
        return _cut(time, rows, steps < 0, any_gaps)
    digit = _last_digit(time)
    suspect = _gaps(steps) | (steps == 0)
    if suspect.any():
        # Rounding moves a step by one last digit at most, so anything more is a real break.
        slack = 1.001 * np.maximum(digit[1:], digit[:-1]) + noise
        usual = steps[steps <= 2 * _median(steps) + slack].mean()
        broken = suspect & (np.abs(steps - usual) > slack)
        if broken.any():
            return _cut(time, rows, broken, any_gaps)
        # One sample dropped from a clean 0.1 s record also fits a line to within the last digit.
        # Rounding shows itself by such steps recurring, or by unequal steps elsewhere.
        where = np.flatnonzero(suspect)
        recurs = len(where) >= max(4, 0.02 * (where[-1] - where[0]))
        unequal = not suspect.all() and np.ptp(steps[~suspect]) > noise
        even = _even_grid(time, rows, digit, 0.0) if recurs or unequal else None
        return [even] if even else _cut(time, rows, suspect, any_gaps)
    variable = f"variable, from {steps.min() / mean:.3g} to {steps.max() / mean:.3g} times the mean"
    return [_even_grid(time, rows, digit, _JITTER_IN_STEPS) or Stretch(rows, time, None, variable)]


def _cut(time: Array, rows: range, breaks: Array, any_gaps: bool) -> list[Stretch]:
    """Cut at the steps that `breaks` marks, and judge each part by itself."""
    edges = [0, *(np.flatnonzero(breaks) + 1).tolist(), len(time)]
    if len(edges) > max(20, len(time) / 20) and not (any_gaps and (np.diff(time) > 0).all()):
        raise InputError(
            f"the time repeats, jumps or goes back in {len(edges) - 2:,} of {len(time) - 1:,} "
            f"steps, first after {time[edges[1] - 1]:.10g}: too often for gaps, and too unevenly "
            "for rounding. Export it in order and with more digits. If the samples are even and "
            "in order, you may instead remove the time column and give time_step_s."
        )
    return [
        one
        for low, high in pairwise(edges)
        for one in stretches(time[low:high], rows[low:high], any_gaps)
    ]


def _median(values: Array) -> float:
    return float(np.quantile(values, 0.5, method="lower"))


def _gaps(steps: Array) -> Array:
    """The steps that stand out both from the whole record and from those on either side."""
    usual = _median(steps)
    long = steps > usual + max(0.5 * usual, 6 * _median(np.abs(steps - usual)))
    where = np.flatnonzero(long)[:, None]
    padded, reach = np.pad(steps, 7, constant_values=usual), np.arange(7)
    sides = np.median(padded[where + reach], axis=1), np.median(padded[where + 8 + reach], axis=1)
    long[where[:, 0]] = steps[long] > 1.5 * np.maximum(*sides)
    return long


def _last_digit(time: Array) -> Array:
    """The size of each stamp's last printed digit: 0.01 for 12.34, and 10 for 1.23e3."""
    size = np.abs(time)
    decade = 10.0 ** np.floor(np.log10(np.maximum(size, 1e-9)))
    digit = np.zeros(len(time))
    for scale in (np.ones(len(time)), decade):
        some = slice(None, None, len(time) // 2000 + 1)
        for decimals in range(10):
            scaled = size[some] / scale[some] * 10.0**decimals
            if (np.abs(scaled - np.rint(scaled)) <= 1e-6 + 1e-15 * scaled).all():
                digit = np.maximum(digit, scale / 10.0**decimals)
                break
    return digit


def _even_grid(time: Array, rows: range, digit: Array, jitter: float) -> Stretch | None:
    """The even grid that best fits the stamps, if some even grid lies close enough to them all."""
    weight = (max(digit.max(), 1e-12) / np.maximum(digit, max(digit.max() / 100, 1e-12))) ** 2
    index = np.arange(len(time)) - np.average(np.arange(len(time)), weights=weight)
    offset = time - time[0] - np.average(time - time[0], weights=weight)
    step = float(np.sum(weight * index * offset) / np.sum(weight * index**2))
    error = offset - step * index
    rounding = np.maximum(_ROUNDING_IN_LAST_DIGITS * digit, 0.02 * step)
    rounded = _near_a_line(error, rounding)
    if not (step > 0 and (rounded or _near_a_line(error, np.maximum(rounding, jitter * step)))):
        return None
    verdict = f"even, with {'rounded' if rounded else 'jittery'} stamps"
    if np.abs(error).max() > 0.005 * step:
        verdict += f" (off by up to {np.abs(error).max() / step:.2g} of a step)"
    return Stretch(rows, time[0] + step * np.arange(len(time)), step, verdict)


def _near_a_line(error: Array, tolerance: Array) -> bool:
    """Whether a line passes within `tolerance` of all the errors of a least-squares fit.

    That fit itself need not: stamps that fall halfway between two digits bias it.
    """
    most = float(tolerance.max())
    if np.ptp(error) > 6 * most:
        return False
    position, low, high = np.linspace(0, 1, len(error)), -4 * most, 4 * most
    for _ in range(12):
        tilted = error - (low + high) / 2 * position
        top, bottom = np.argmax(tilted - tolerance), np.argmin(tilted + tolerance)
        if tilted[top] - tolerance[top] <= tilted[bottom] + tolerance[bottom]:
            return True
        low, high = ((low + high) / 2, high) if top > bottom else (low, (low + high) / 2)
    return False
