"""`Series`: channels on one unbroken time base, read from a file or built from arrays."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, collect_warnings, located, warn
from tdfatigue.formats.names import exact_label
from tdfatigue.formats.series.channels import Channel, Clock, Recording, array_channel
from tdfatigue.formats.series.missing import Declared, refuse_damage, refuse_marks, refuse_missing
from tdfatigue.formats.series.stated import judge_doubts, refuse_stated_fill
from tdfatigue.formats.series.window import timed_pieces
from tdfatigue.formats.sources import is_pandas_series, require_unbroken_rows
from tdfatigue.formats.tables.stamps import Stamps
from tdfatigue.formats.units import (
    froude_factor,
    looks_like_load,
    settle_unit,
    stress_per_strain_mpa,
)

if TYPE_CHECKING:
    import pandas as pd

_UNIT_IN_NAME = re.compile(r"[_ /]([kKM][nNpP][\w.*/ -]{0,3}|Pa|psi|ksi|bar|tf\.?m?)$")
_EXAMPLE = 'Series(time_s=time, channels={"vbm": moment}, units={"vbm": "kN.m"})'


@dataclass(frozen=True)
class Record:
    """The rows of a recording that a `Series` holds, its chosen channels, and their scaling."""

    recording: Recording
    loaders: dict[Channel, Callable[[], Array]]
    rows: range
    given_units: dict[Channel, str] = field(default_factory=dict)
    froude_scale: float | None = None
    density_ratio: float = 1.0
    youngs_modulus_gpa: float | None = None
    declared: Declared = field(default_factory=Declared)
    marks_judged: bool = False  # on a longer stretch, which tells them better from the signal
    converted: dict[Channel, Array] = field(default_factory=dict, init=False)

    def channel(self, name: str) -> Channel:
        """The one channel that a name finds, which must be among the chosen."""
        channel, file = self.recording.channel(name), self.recording.name
        if channel not in self.loaders:
            raise InputError(f"{file}: '{channel.name}' was not loaded. Name it in channels.")
        return channel

    def conversion(self, channel: Channel) -> tuple[float, str]:
        """The factor that takes a channel to full scale in the package's unit, and that unit."""
        with located(f"{self.recording.name}, channel '{channel.name}'"):
            given = self.given_units.get(channel)
            judge_doubts(self.recording.name, channel, bool(given), self.froude_scale)
            factor, unit = settle_unit(channel.unit, given)
            modulus_gpa = self.youngs_modulus_gpa
            if modulus_gpa and (stress_mpa := stress_per_strain_mpa(unit, modulus_gpa)):
                factor, unit = stress_mpa, "MPa"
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

    def as_read(self, channel: Channel) -> Array:
        """A channel's samples at these rows, in its own unit and unchecked."""
        values = self.loaders[channel]()[self.rows.start : self.rows.stop]
        return np.require(values, float, ["C_CONTIGUOUS", "WRITEABLE", "ENSUREARRAY"])

    def sound(self, channel: Channel) -> Array:
        """The same with NaN for the declared marks, once any other mark or damage is refused."""
        values = self.declared.blanked(channel, self.as_read(channel))
        if not np.isfinite(values).all():
            refuse_damage(self.recording, channel, self.rows, self.as_read(channel))
        if not self.marks_judged:
            refuse_stated_fill(self.recording.name, channel, values, self.declared.real)
            refuse_marks(self.recording, channel, self.rows, values, self.declared.real)
        return values

    def values(self, channel: Channel) -> Array:
        """A channel in the package's unit. It is converted and checked when first asked for."""
        if channel not in self.converted:
            self.converted[channel] = self.scaled(channel, self.conversion(channel)[0])
        return self.converted[channel]

    def scaled(self, channel: Channel, factor: float, keeps_missing: bool = False) -> Array:
        """The `sound` values times a factor. A missing sample is refused, or else kept as NaN."""
        values = _times(self.sound(channel), factor)
        if not np.isfinite(values).all():
            # `sound` has judged every NaN, but the factor may have made an infinity.
            refuse_damage(self.recording, channel, self.rows, np.where(np.isnan(values), 0, values))
            if not keeps_missing:
                refuse_missing(self.recording, channel, self.rows, values, self.as_read(channel))
        return values

    def detached(self, channel: Channel) -> Channel:
        """A channel as a plain converted array. A fault in it still matters only if it is used."""
        factor, unit = 1.0, channel.unit
        # With nothing else to apply, a unit that is not understood can be settled later.
        tolerated = () if self.froude_scale or channel in self.given_units else (InputError,)
        try:
            with collect_warnings(), suppress(*tolerated):
                factor, unit = self.conversion(channel)
            values = self.converted.get(channel)
            if values is None:
                refuse_damage(self.recording, channel, self.rows, self.as_read(channel))
                values = _times(self.declared.blanked(channel, self.as_read(channel)), factor)
            load = partial(np.array, values)
        except InputError as error:
            load = partial(_refuse, error.problems)
        return Channel(
            channel.name,
            unit,
            len(self.rows),
            load,
            label=channel.label,
            listed=channel.listed,
            converted_by=channel.converted_by * factor,
            real_values=channel.real_values + self.declared.real,
            doubts=channel.doubts if tolerated else (),
        )


def _times(values: Array, factor: float) -> Array:
    with np.errstate(all="ignore"):
        return values * factor if factor != 1 else values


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
        *,
        channels: Mapping[str, ArrayLike] | None = None,
        units: Mapping[str, str] | None = None,
    ) -> None:
        if channels is not None or _record is None:
            _record = _record_of_arrays(channels, units or {}, time_s)
            names = [channel.name for channel in _record.loaders]
            recording = _record.recording
            piece, *others = timed_pieces(recording, recording.channels[0], None, None, time_step_s)
            if others:
                raise InputError(
                    f"{others[0].facts['break']}. Put the samples in order of time, and build a "
                    "Series for each unbroken piece."
                )
            time_s, time_step_s, facts = piece.time_s, piece.step_s, piece.facts
        vars(self).update(path=Path(path), names=names, facts=facts, _record=_record)
        vars(self).update(time_s=time_s, time_step_s=time_step_s, start=_in_utc(start))
        # A file may have faults in channels that nobody uses, but every array here is meant.
        # Marks wait until a channel is used, since only then can they be declared.
        for name in self.names if channels is not None else ():
            replace(_record, marks_judged=True).values(_record.channel(name))

    def __len__(self) -> int:
        return len(self._record.rows)

    def __contains__(self, name: str) -> bool:
        return any(one in self._record.loaders for one in self._record.recording.matching(name))

    def __getitem__(self, name: str) -> Array:
        return self._record.values(self._record.channel(name))

    def __reduce__(self) -> tuple[type["Series"], tuple[Any, ...]]:
        # The loaders refer to an open file, so the values themselves are pickled.
        channels = list(map(self._record.detached, self._record.loaders))
        loaders = {channel: channel.load for channel in channels}
        record = Record(Recording(str(self.path), channels), loaders, range(len(self)))
        time = self.time_s, self.time_step_s, self.start
        return Series, (self.path, self.names, *time, self.facts, record)

    def unit(self, name: str) -> str:
        """The unit of `series[name]`, or "" if none is known."""
        return self._record.conversion(self._record.channel(name))[1]

    def to_frame(self) -> "pd.DataFrame":
        """A copy as a DataFrame, with headers such as `vbm [N m]` and the index `time_s`."""
        import pandas as pd

        channels = [one for one in self._record.loaders if one.name in self.names]
        return pd.DataFrame(
            np.array([self._record.values(one) for one in channels]).T,
            index=None if self.time_s is None else pd.Index(self.time_s.copy(), name="time_s"),
            columns=[exact_label(one.name, self._record.conversion(one)[1]) for one in channels],
        )


def stated_unit(series: Series, name: str) -> str:
    """The unit of a channel before its conversion: as the caller gave it, or else as its source."""
    channel = series._record.channel(name)
    return series._record.given_units.get(channel) or channel.unit


def mean_step_s(series: Series) -> float:
    """The mean time step of a series that has a time and two or more samples."""
    assert series.time_s is not None
    return float(series.time_s[-1] - series.time_s[0]) / (len(series) - 1)


def evenly_sampled(series: Series, values: Array) -> Array:
    """`values` at the series' mean time step, since a filter needs an even one."""
    assert series.time_s is not None
    is_even = series.time_step_s is not None
    return values if is_even else resampled(series.path.name, series.time_s, values)


def resampled(file: str, time_s: Array, values: Array) -> Array:
    """As many values at even steps, for a record whose steps vary."""
    even_s, step_s = np.linspace(time_s[0], time_s[-1], len(time_s), retstep=True)
    warn(
        f"{file} has a variable time step. It is counted as it is, and resampled linearly at "
        f"{step_s:.4g} s for the filter and the spectrum."
    )
    return np.asarray(np.interp(even_s, time_s, values))


def recording_of(series: Series, name: str) -> Recording:
    """A series as if it were a file in the package's units, so that it can be read as one."""
    clock = None
    if series.time_s is not None:
        stamps = Stamps(np.array(series.time_s, float), 1.0, series.start, series.time_step_s)
        clock = Clock("time_s", "time_s", lambda: stamps)
    channels = [
        replace(series._record.detached(one), clock=clock, listed=one.name in series.names)
        for one in series._record.loaders
    ]
    return Recording(name, channels, {"format": "Series"})


def content_of(series: Series) -> list[object]:
    """All that a checksum covers. The path is left out, as it is from a file's checksum."""
    content: list[object] = [series.names, series.time_s, series.time_step_s, series.start]
    for channel in recording_of(series, "").channels:
        try:
            content.append((channel.name, channel.unit, channel.load()))
        except InputError:
            content.append((channel.name, channel.unit, None))
    return content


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
    channels = [array_channel(label, _samples(label, values), clock) for label, values in labelled]
    for other in (one for one in channels if one.size != channels[0].size):
        raise InputError(
            f"the Series: '{channels[0].name}' has {channels[0].size} samples, but '{other.name}' "
            f"has {other.size}. Give each channel a value for every time."
        )
    _check_indexes([*labelled, ("time_s", time_s)], has_time=time_s is not None)
    recording = Recording("the Series", channels)
    given_units = {recording.channel(name): unit for name, unit in units.items()}
    loaders = {channel: channel.load for channel in channels}
    return Record(recording, loaders, range(channels[0].size), given_units)


def _check_indexes(labelled: list[tuple[str, Any]], has_time: bool) -> None:
    """Samples are paired by position, so refuse pandas indexes that say something else."""
    indexes = [(name, one.index) for name, one in labelled if is_pandas_series(one)]
    for name, index in indexes[1:]:
        if len(index) == len(indexes[0][1]) and not index.equals(indexes[0][1]):
            raise InputError(
                f"the Series: '{indexes[0][0]}' and '{name}' have different indexes. Take them "
                "from one DataFrame, or give their to_numpy() if they do belong together in order."
            )
    if indexes and not has_time:
        require_unbroken_rows(f"the Series: '{indexes[0][0]}'", indexes[0][1])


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


def _in_utc(start: object) -> datetime | None:
    if start is not None and not isinstance(start, datetime):
        raise InputError(f"the Series: start is {start!r}. Give a datetime, or leave it out.")
    return start.astimezone(UTC).replace(tzinfo=None) if start and start.tzinfo else start
