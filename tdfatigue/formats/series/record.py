"""`Series`: channels on one unbroken time base, read from a file or built from arrays."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, collect_warnings, located, require_positive, warn
from tdfatigue.formats.names import join_label, split_label
from tdfatigue.formats.series.channels import Channel, Clock, Recording, array_channel
from tdfatigue.formats.series.window import timed_pieces
from tdfatigue.formats.tables.stamps import Stamps
from tdfatigue.formats.units import froude_factor, looks_like_load, settle_unit

if TYPE_CHECKING:
    import pandas as pd

_UNIT_IN_NAME = re.compile(r"[_ /]([kKM][nNpP][\w.*/ -]{0,3}|Pa|psi|ksi|bar|tf\.?m?)$")
_EXAMPLE = 'Series(time_s=time, channels={"vbm": moment}, units={"vbm": "kN.m"})'


@dataclass(frozen=True)
class Record:
    """What the pieces of one recording share: the channels that were chosen, and their scaling."""

    recording: Recording
    loaders: dict[Channel, Callable[[], Array]]
    given_units: dict[Channel, str] = field(default_factory=dict)
    froude_scale: float | None = None
    density_ratio: float = 1.0

    def conversion(self, channel: Channel) -> tuple[float, str]:
        """The factor that takes a channel to full scale in the package's unit, and that unit."""
        with located(f"{self.recording.name}, channel '{channel.name}'"):
            factor, unit = settle_unit(channel.unit, self.given_units.get(channel))
            if self.froude_scale is not None:
                factor *= froude_factor(unit, self.froude_scale, self.density_ratio)
        suffix = _UNIT_IN_NAME.search(channel.name)
        if not unit and suffix and looks_like_load(suffix[1]) and suffix[1].lower() != "mpa":
            warn(
                f"{self.recording.name}: '{channel.name}' is taken as it stands, though its name "
                f"ends like a unit. To have it converted, write [{suffix[1]}] or give the "
                "channel's unit."
            )
        return factor, unit

    def values(self, channel: Channel, rows: range, factor: float) -> Array:
        values = np.ascontiguousarray(self.loaders[channel]()[rows.start : rows.stop], float)
        with np.errstate(all="ignore"):
            return values * factor if factor != 1 else np.require(values, float, ["WRITEABLE"])


@dataclass(frozen=True, eq=False, init=False)
class Series:
    """Channels on one unbroken time base. `series[name]` is an array in the package's units.

    `read_series` gives one. To build one, give `channels`, their `units`, and `time_s` or
    `time_step_s`. The arrays are copied, converted and checked as a file's are:

        Series(time_s=time, channels={"vbm": moment}, units={"vbm": "kN.m"})

    `time_s` is None if the record has no time, and `time_step_s` is None unless the step is even.
    `start` is the date-time of time 0 where that is known, in UTC if it came with a time zone.
    """

    path: Path
    names: list[str]
    time_s: Array | None = field(repr=False)
    time_step_s: float | None
    start: datetime | None
    facts: dict[str, str] = field(repr=False)
    _record: Record = field(repr=False)
    _rows: range = field(repr=False)
    _converted: dict[Channel, Array] = field(repr=False)

    # With a length and items, NumPy and pandas would otherwise unpack a Series in a table's cell.
    __iter__ = None

    def __init__(
        self,
        path: Path = Path("the Series"),
        names: list[str] | None = None,
        time_s: ArrayLike | None = None,
        time_step_s: float | None = None,
        start: datetime | None = None,
        facts: dict[str, str] | None = None,
        _record: Record | None = None,
        _rows: range | None = None,
        _converted: dict[Channel, Array] | None = None,
        *,
        channels: Mapping[str, ArrayLike] | None = None,
        units: Mapping[str, str] | None = None,
    ) -> None:
        if channels is not None or _rows is None:
            _record = _record_of_arrays(channels, units or {}, time_s)
            time_s, time_step_s, facts = _checked_time(_record.recording, time_step_s)
            path, start = Path(path), _in_utc(start)
            names = [channel.name for channel in _record.loaders]
            _rows, _converted = range(_record.recording.channels[0].size), None
        attributes = {"path": path, "names": names, "time_s": time_s, "time_step_s": time_step_s}
        vars(self).update(attributes, start=start, facts=facts, _rows=_rows)
        record = _record or Record(Recording(str(path), []), {})
        vars(self).update(_record=record, _converted=_converted or {})
        # A file may have faults in channels that nobody uses, but every array here is meant.
        for name in self.names if channels is not None else ():
            self[name]

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, name: str) -> bool:
        return any(one in self._record.loaders for one in self._record.recording.matching(name))

    def __getitem__(self, name: str) -> Array:
        return self._values(self._channel(name))

    def __reduce__(self) -> tuple[type["Series"], tuple[Any, ...]]:
        # The loaders refer to an open file, so the values themselves are pickled.
        channels = _detached_channels(self)
        record = Record(Recording(str(self.path), channels), {one: one.load for one in channels})
        time = self.time_s, self.time_step_s, self.start
        return Series, (self.path, self.names, *time, self.facts, record, range(len(self)))

    def unit(self, name: str) -> str:
        """The unit of `series[name]`, or "" if none is known."""
        return self._record.conversion(self._channel(name))[1]

    def to_frame(self) -> "pd.DataFrame":
        """A copy as a DataFrame, with headers such as `vbm [N m]` and the index `time_s`."""
        import pandas as pd

        channels = [one for one in self._record.loaders if one.name in self.names]
        return pd.DataFrame(
            np.array([self._values(one) for one in channels]).T,
            index=None if self.time_s is None else pd.Index(self.time_s.copy(), name="time_s"),
            columns=[join_label(one.name, self._record.conversion(one)[1]) for one in channels],
        )

    def _channel(self, name: str) -> Channel:
        channel = self._record.recording.channel(name)
        if channel not in self._record.loaders:
            raise InputError(
                f"{self.path}: the channel '{channel.name}' was not loaded. Name it in channels."
            )
        return channel

    def _values(self, channel: Channel) -> Array:
        if channel not in self._converted:
            values = self._record.values(channel, self._rows, self._record.conversion(channel)[0])
            for sample in np.flatnonzero(~np.isfinite(values))[:1].tolist():
                row, place = self._rows[sample], f"{self.path}, channel '{channel.name}'"
                fault = f"{place}: sample {row} is {values[sample]}. Correct it"
                fault = channel.fault(row) if channel.fault else fault
                raise InputError(f"{fault}, or choose a time window without it.")
            self._converted[channel] = values
        return self._converted[channel]


def mean_step_s(series: Series) -> float:
    """The mean time step of a series that has a time and two or more samples."""
    assert series.time_s is not None
    return float(series.time_s[-1] - series.time_s[0]) / (len(series) - 1)


def evenly_sampled(series: Series, values: Array) -> Array:
    """`values` at the series' mean time step, since a filter needs an even one."""
    assert series.time_s is not None
    if series.time_step_s is not None:
        return values
    warn(
        f"{series.path.name} has a variable time step. It is counted as it is, and resampled "
        f"linearly at {mean_step_s(series):.4g} s for the filter and the spectrum."
    )
    even_s = np.linspace(series.time_s[0], series.time_s[-1], len(series))
    return np.asarray(np.interp(even_s, series.time_s, values))


def recording_of(series: Series, name: str) -> Recording:
    """A series as if it were a file in the package's units, so that it can be read as one."""
    clock = None
    if series.time_s is not None:
        stamps = Stamps(np.array(series.time_s, float), 1.0, series.start, series.time_step_s)
        clock = Clock("time_s", "time_s", lambda: stamps)
    channels = [replace(one, clock=clock) for one in _detached_channels(series)]
    return Recording(name, channels, {"format": "Series"})


def content_of(series: Series) -> list[object]:
    """All that a checksum covers. The path is left out, as it is from a file's checksum."""
    content: list[object] = [series.names, series.time_s, series.time_step_s, series.start]
    for channel in _detached_channels(series):
        try:
            content.append((channel.name, channel.unit, channel.load()))
        except InputError:
            content.append((channel.name, channel.unit, None))
    return content


def _detached_channels(series: Series) -> list[Channel]:
    """The channels as plain converted arrays. A fault in one still matters only if it is used."""
    record, detached = series._record, []
    for channel in record.loaders:
        factor, unit = 1.0, channel.unit
        try:
            # With nothing else to apply, a unit that is not understood can be settled later.
            if record.froude_scale or channel in record.given_units or _is_understood(unit):
                with collect_warnings():
                    factor, unit = record.conversion(channel)
            values = series._converted.get(channel)
            values = record.values(channel, series._rows, factor) if values is None else values
            load: Callable[[], Array] = partial(np.array, values)
        except InputError as error:
            load = partial(_refuse, error.problems)
        listed = channel.name in series.names
        detached.append(
            Channel(channel.name, unit, len(series), load, None, channel.label, None, listed)
        )
    return detached


def _is_understood(unit: str) -> bool:
    try:
        with collect_warnings():
            settle_unit(unit, None)
    except InputError:
        return False
    return True


def _refuse(problems: tuple[str, ...]) -> NoReturn:
    raise InputError(*problems)


def _record_of_arrays(
    arrays: Mapping[str, ArrayLike] | None, units: Mapping[str, str], time_s: ArrayLike | None
) -> Record:
    labelled = list(arrays.items()) if arrays is not None and hasattr(arrays, "items") else []
    texts = [*units, *units.values()] if isinstance(units, Mapping) else [units, None]
    if not labelled or not all(isinstance(text, str) for text in (*dict(labelled), *texts)):
        raise InputError(f"the Series needs channels and units by name, as in {_EXAMPLE}.")
    clock = None
    if time_s is not None:
        clock = Clock("time_s", "time_s", partial(Stamps, _samples("time_s", time_s)))
    channels = [
        replace(array_channel(*split_label(label), _samples(label, values)), clock=clock)
        for label, values in labelled
    ]
    for other in (one for one in channels if one.size != channels[0].size):
        raise InputError(
            f"the Series: '{channels[0].name}' has {channels[0].size} samples, but '{other.name}' "
            f"has {other.size}. Give each channel a value for every time."
        )
    recording = Recording("the Series", channels)
    given_units = {recording.channel(name): unit for name, unit in units.items()}
    return Record(recording, {one: one.load for one in channels}, given_units)


def _samples(name: str, given: ArrayLike) -> Array:
    """A copy of the user's array as floats. A masked value becomes NaN, and is refused as such."""
    try:
        values = np.asanyarray(given)
    except ValueError:  # rows of unequal length
        values = np.array(None)
    if values.ndim != 1 or not len(values) or values.dtype.kind not in "fiu":
        raise InputError(
            f"the Series: '{name}' has the shape {values.shape} and the type {values.dtype}. "
            "Give one or more real numbers, in one dimension."
        )
    limits.SAMPLES.check(len(values))
    return np.asarray(np.ma.filled(values.astype(float), np.nan))


def _checked_time(
    recording: Recording, time_step_s: float | None
) -> tuple[Array | None, float | None, dict[str, str]]:
    """The time, its step and the facts about it, for a record that must be in one piece."""
    if time_step_s is not None:
        require_positive(time_step_s=time_step_s)
    first, *others = timed_pieces(recording, recording.channels[0], time_step_s=time_step_s)
    if others:
        raise InputError(
            f"{others[0].facts['break']}. Put the samples in order of time, and build a Series "
            "for each unbroken piece."
        )
    return first.time_s, first.step_s, first.facts


def _in_utc(start: object) -> datetime | None:
    if start is not None and not isinstance(start, datetime):
        raise InputError(f"the Series: start is {start!r}. Give a datetime, or leave it out.")
    return start.astimezone(UTC).replace(tzinfo=None) if start and start.tzinfo else start
