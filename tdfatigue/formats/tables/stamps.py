"""Time stamps: numbers with a unit of time, dates, and times of day."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, warn
from tdfatigue.formats.names import name_key, time_unit_in_name
from tdfatigue.formats.units import TIME_S, spelling

# The serial day number of 1 January 1970, in Excel and in MATLAB
_SERIAL_EPOCHS = (25569, 719529)
_DAYS_FROM_1970_TO_2100 = 47482
_SAYS_DATE = re.compile(r"(?<![a-z])(?:date|datum|excel|serial)|날짜|일시")
_EPOCH = datetime(1970, 1, 1)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ISO = re.compile(r"(?:\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,6})?\n)++")
_DAY_AND_HOUR = re.compile(r"^(\d{4}-\d\d-\d\d)[-T ](\d\d)$")
_STAMP = re.compile(
    r"(?P<day>\d{8}|\w{1,9}[-/. ]+\w{1,9}[-/., ]+\d{1,4}\.?(?![\d:]))?[T ,_]*"
    r"(?:(?P<h>\d{1,6}(?=:)|\d\d):?(?P<m>\d\d)(?::?(?P<s>\d\d))?(?P<fraction>[.,]\d+)?"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC)?(?:(?P<zone_h>[+-]\d\d):?(?P<zone_m>\d\d)?)?)?",
    re.IGNORECASE | re.ASCII,
)


DATE_ORDERS = ("day-first", "month-first")
_date_order: ContextVar[str | None] = ContextVar("date_order", default=None)


@contextmanager
def dates_written(order: str | None) -> Iterator[None]:
    """Read each date such as 01/02/2025 inside this block in the order that the user states."""
    token = _date_order.set(order)
    try:
        yield
    finally:
        _date_order.reset(token)


@dataclass(frozen=True)
class Stamps:
    """Times as a file has them, in units of `unit_s` seconds.

    `start` is the date-time of time 0, and `step_s` the even step, where these are known.
    """

    values: Array
    unit_s: float = 1.0
    start: datetime | None = None
    step_s: float | None = None

    def seconds(self, values: Array) -> Array:
        # Copies take a good part of the time to read a large file, so one is made only if needed.
        return np.ascontiguousarray(values if self.unit_s == 1 else values * self.unit_s, float)


def array_stamps(values: Array, name: str, unit: str) -> Stamps:
    """An array as time. Numbers are in `unit` or the unit in their name, and else in seconds."""
    if values.dtype.kind == "M":
        first = values[0].astype("datetime64[us]").item()
        seconds = (values - values[0]) / np.timedelta64(1, "s")
        return Stamps(seconds, 1.0, first if isinstance(first, datetime) else None)
    if values.dtype.kind == "m":
        return Stamps(values / np.timedelta64(1, "s"))
    values = np.asarray(values, float)
    known = values[:1000][np.isfinite(values[:1000])]
    if len(known) and _holds_serial_dates(float(known[0]), name, unit):
        return _serial_stamps(values, float(known[0]))
    suffix = spelling(time_unit_in_name(name) or "")
    spelt = spelling(unit).partition(".since")[0].partition(".")[0] or suffix
    if spelt and (spelt not in TIME_S or suffix not in ("", spelt)):
        raise InputError(
            f"the time '{name}' cannot be in '{unit}'. Give it one of {', '.join(TIME_S)}."
        )
    if not spelt and len(known) > 1:
        step = np.abs(known[-1] - known[0]) / (len(known) - 1)
        dated = "date" in name_key(name) or "stamp" in name_key(name)
        in_range = any(0 < known[0] - day < _DAYS_FROM_1970_TO_2100 for day in _SERIAL_EPOCHS)
        serial = in_range and (dated or step < 1e-3)
        if serial or known[0] > 1e10 or "date" in name_key(name):
            raise InputError(
                f"the time '{name}' starts at {known[0]:.12g} and has no unit; it looks like a "
                f"date as a number. Add the unit, as in '{name} [days]' or '{name} [ms]', or "
                "head a spreadsheet's serial dates 'date'."
            )
    return Stamps(values, TIME_S[spelt or "s"])


def _holds_serial_dates(first: float, name: str, unit: str) -> bool:
    """Whether a header says that its numbers are dates, and they are days as Excel or MATLAB count.

    A plain unit of time settles the matter by itself. Hindcasts go back to 1940.
    """
    has_unit = spelling(unit).partition(".")[0] in TIME_S or time_unit_in_name(name)
    says_date = _SAYS_DATE.search(f"{name} {unit}".casefold())
    in_range = any(-11_000 < first - day < _DAYS_FROM_1970_TO_2100 for day in _SERIAL_EPOCHS)
    return bool(says_date) and in_range and not has_unit


def _serial_stamps(days: Array, first: float) -> Stamps:
    epoch = min(_SERIAL_EPOCHS, key=lambda day: abs(first - day))
    start = _EPOCH + timedelta(seconds=round((first - epoch) * 86400.0, 3))
    # Rounding restores the printed digits, by which the evenness of the steps is judged.
    return Stamps(np.round(days - first, 11 if epoch == _SERIAL_EPOCHS[0] else 10), 86400.0, start)


def parse_stamps(cells: Sequence[str], place: Callable[[int], str]) -> Stamps:
    """Dates and times as seconds from the first, with NaN for a cell that is neither.

    Stamps with a time zone are taken to UTC. Times of day alone give no `start`.
    """
    if _ISO.fullmatch("\n".join(cells) + "\n"):
        try:
            return array_stamps(np.array(cells, dtype="datetime64[us]"), "time", "")
        except ValueError:
            pass
    whole = (_DAY_AND_HOUR.sub(r"\1 \2:00", cell) for cell in cells)
    matches = [_STAMP.fullmatch(cell) if cell else None for cell in whole]
    clock_s = np.array([_clock_s(match) if match else np.nan for match in matches])
    days = [match["day"] if match else None for match in matches]
    if not any(days):
        return Stamps(_times_of_day(clock_s, matches, place))
    orders = [(_date_order.get() or order) == "day-first" for order in DATE_ORDERS]
    day_first, month_first = (np.array([_day_number(text, one) for text in days]) for one in orders)
    failures = np.isnan(day_first).sum(), np.isnan(month_first).sum()
    day = day_first if failures[0] <= failures[1] else month_first
    valid = np.flatnonzero(np.isfinite(day + clock_s))
    if not len(valid):
        return Stamps(day + clock_s)
    first = int(valid[0])
    time_s = np.round((day - day[first]) * 86400.0 + clock_s - clock_s[first], 6)
    if failures[0] == failures[1] and (day_first != month_first)[valid].any():
        row = int(valid[(day_first != month_first)[valid]][0])
        doubt = f"{place(row)}: '{cells[row]}' could have the day or the month first"
        if np.ptp((day_first - month_first)[valid]):
            raise InputError(f"{doubt}. Write the dates like 2024-01-31.")
        warn(f"{doubt}, so only the time since the first row is used. Write dates like 2024-01-31.")
        return Stamps(time_s)
    return Stamps(time_s, 1.0, _EPOCH + timedelta(days=day[first], seconds=clock_s[first]))


def _clock_s(match: re.Match[str]) -> float:
    """Seconds since midnight in UTC, or NaN for an impossible time."""
    hours, minutes, seconds = (int(match[part] or 0) for part in "hms")
    fraction = float((match["fraction"] or "0").replace(",", "."))
    if minutes > 59 or seconds > 60 or (match["day"] and hours > 24):
        return np.nan
    if match["fraction"] and not match["s"]:
        # Spreadsheets show fast stamps as minutes and seconds: 12:34.5.
        return np.nan if match["day"] else 60.0 * hours + minutes + fraction
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].upper() == "PM")
    zone = match["zone_h"] or "0"
    zone_minutes = 60 * int(zone) + int(match["zone_m"] or 0) * (-1 if zone[0] == "-" else 1)
    return 3600.0 * hours + 60.0 * (minutes - zone_minutes) + seconds + fraction


def _times_of_day(
    clock_s: Array, matches: list[re.Match[str] | None], place: Callable[[int], str]
) -> Array:
    """Seconds from the first of times with no date. A step back of over 23 h is a midnight."""
    for row, match in enumerate(matches):
        if match and ":" not in match[0]:
            clock_s[row] = np.nan
        elif match and not (match["s"] or match["fraction"] or match["half"]):
            raise InputError(
                f"{place(row)}: '{match[0]}' could be hours and minutes, or minutes and seconds. "
                "Write it like 00:12:30."
            )
    valid = np.isfinite(clock_s)
    known = clock_s[valid]
    midnights = np.cumsum(np.diff(known, prepend=known[:1]) < -82800.0)
    clock_s[valid] = np.round(known + 86400.0 * midnights - known[:1], 6)
    return clock_s


@lru_cache(maxsize=4096)
def _day_number(text: str | None, day_first: bool) -> float:
    """The days from 1970 to a date, or NaN if the text is no date."""
    if text is None:
        return np.nan
    parts = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.findall(r"\w+", text.lower())
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif parts[0].isdigit() and (day_first or "." in text or not parts[1].isdigit()):
        day, month, year = parts
    else:
        month, day, year = parts
    try:
        # With two digits for the year, 24-01-31 has yet another reading.
        if len(year) != 4 and (len(year) != 2 or ("-" in text and month.isdigit())):
            return np.nan
        full_year = int(year) if len(year) == 4 else (int(year) + 30) % 100 + 1970
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        found = date(full_year, number, int(day))
    except ValueError:
        return np.nan
    return float((found - _EPOCH.date()).days) if 1000 < full_year < 9000 else np.nan
