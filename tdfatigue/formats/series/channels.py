"""What every format of series offers: channels, and the clocks that they were sampled by."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import located
from tdfatigue.formats.names import key, time_name
from tdfatigue.formats.tables.dates import since_first
from tdfatigue.formats.tables.timebase import Stamps, numeric_stamps

# An array that is wider than this both ways is not taken for series.
MOST_MATRIX_CHANNELS = 1000


@dataclass(frozen=True)
class Clock:
    """A time base. Channels can be read together if their clocks have the same `identity`.

    `fault` tells what is wrong with a row's stamp. `guessed` marks a column with no name.
    """

    identity: Hashable
    name: str
    load: Callable[[], Stamps]
    fault: Callable[[int], str] | None = None
    guessed: bool = False


@dataclass(frozen=True)
class Channel:
    """Values that `load` fetches when wanted. Those not `listed` are text or a row count."""

    name: str
    unit: str
    size: int
    load: Callable[[], Array]
    clock: Clock | None = None
    label: str = ""
    fault: Callable[[int], str] | None = None
    listed: bool = True


@dataclass(frozen=True)
class Source:
    """An open file. `place` names a row's line, where the file has lines."""

    channels: list[Channel]
    facts: dict[str, str] = field(default_factory=dict)
    place: Callable[[int], str] | None = None


def matching(name: str, channels: Sequence[Channel]) -> list[Channel]:
    """The channels that answer to a name: exactly, or else loosely, or else by a path's tail."""
    wanted = key(name).strip("/")
    tests: list[Callable[[Channel], bool]] = [
        lambda channel: name in (channel.name, channel.label),
        lambda channel: wanted in (key(channel.name), key(channel.label or channel.name)),
        lambda channel: key(channel.name).endswith(f"/{wanted}"),
    ]
    return next((found for test in tests if (found := list(filter(test, channels)))), [])


def even_clock(start: float, step: float, size: int, unit: str = "s") -> Clock:
    """The clock of a channel that states its own start and step."""
    return Clock(
        (start, step, size, unit),
        f"start {start:g} and step {step:g} {unit}",
        lambda: numeric_stamps(start + step * np.arange(size), "time", unit),
    )


def array_clock(path: Path, channel: Channel, guessed: bool = False) -> Clock:
    """The clock that a channel of numbers or date-times gives."""

    def load() -> Stamps:
        values = channel.load()
        if values.dtype.kind == "M":
            seconds, start = since_first(values)
            return Stamps(seconds, 1.0, start)
        if values.dtype.kind == "m":
            return Stamps(values / np.timedelta64(1, "s"))
        with located(str(path)):
            return numeric_stamps(values.astype(float), _leaf(channel), channel.unit)

    return Clock(channel.name, channel.name, load, guessed=guessed)


def with_clocks(path: Path, channels: list[Channel], dated: Sequence[str] = ()) -> list[Channel]:
    """Give each channel the time array of its own length in its group, or the nearest above.

    `dated` names the arrays that are time by their type, whatever they are called.
    """
    times = [one for one in channels if one.name in dated or time_name(_leaf(one)) is not None]
    # `t` and `T` are time only where nothing has a fuller name.
    times = [one for one in times if key(_leaf(one)) != "t"] or times
    times.sort(key=lambda one: (-one.name.count("/"), _leaf(one) == "T"))
    clocks = {one.name: array_clock(path, one) for one in times}
    sizes = {one.size for one in channels if one.name not in clocks}
    found = []
    for channel in channels:
        if channel.name not in clocks:
            near = [one for one in times if channel.name.startswith(one.name[: -len(_leaf(one))])]
            fitting = [one for one in near or times[: len(times) == 1] if one.size == channel.size]
            # A time that fits no channel at all is kept, so that the mismatch is reported.
            fitting = fitting or [one for one in near if one.size not in sizes]
            clock = channel.clock or (clocks[fitting[0].name] if fitting else None)
            found.append(replace(channel, clock=clock))
    return found


def matrix_channels(path: Path, name: str, values: Array) -> list[Channel]:
    """The columns of an array whose longer side is the samples. A rising first one is time."""
    columns = values.T if values.shape[0] >= values.shape[1] else values
    prefix = f"{name}/" if name else ""
    channels = [
        loaded(f"{prefix}column_{number}", "", column) for number, column in enumerate(columns, 1)
    ]
    if len(channels) < 2 or not looks_like_time(columns[0]):
        return channels
    clock = array_clock(path, channels[0], guessed=True)
    return [replace(channel, clock=clock) for channel in channels[1:]]


def loaded(name: str, unit: str, values: Array) -> Channel:
    return Channel(name, unit, len(values), lambda: values)


def counts_rows(values: Array) -> bool:
    """Whether a column numbers the samples: whole numbers that nearly always rise by one."""
    known = values[np.isfinite(values)].astype(float)
    return len(known) > 1 and not (known % 1).any() and np.mean(np.diff(known) == 1) > 0.9


def looks_like_time(values: Array) -> bool:
    """Whether a column with no name rises as time does, and does not just number the samples."""
    steps = np.diff(values[np.isfinite(values)].astype(float))
    rising = len(steps) > 1 and np.mean(steps > 0) > 0.3 and np.mean(steps < 0) < 0.002
    return bool(rising or _restarts(steps)) and not counts_rows(values)


def _restarts(steps: Array) -> bool:
    """Whether nearly all steps are one and the same, as when runs follow each other."""
    usual = np.median(steps) if len(steps) > 9 else 0.0
    return bool(usual > 0 and np.mean(np.abs(steps - usual) < 0.01 * usual) > 0.9)


def _leaf(channel: Channel) -> str:
    return channel.name.rpartition("/")[2] or channel.name
