"""Recorded series from any format, in the package's units, with their time judged."""

import math
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np

from tdfatigue import limits
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, located, require_positive, suggest, warn
from tdfatigue.formats.series.arrays import matlab_source, npy_source, npz_source
from tdfatigue.formats.series.channels import Channel, Source, matching
from tdfatigue.formats.series.hdf5 import hdf5_source
from tdfatigue.formats.series.simo import simo_source
from tdfatigue.formats.series.table import table_source
from tdfatigue.formats.series.tdms import tdms_source
from tdfatigue.formats.series.window import Piece, timed_pieces
from tdfatigue.formats.tables.grid import refuse_sheet
from tdfatigue.formats.text import PathLike, read_bytes, reading
from tdfatigue.formats.units import convert_unit, froude_factor, looks_like_load, settle_unit

_HDF5 = b"\x89HDF\r\n\x1a\n"


@dataclass(frozen=True)
class _Record:
    """What the pieces of one file share. `values` and `units` go by a channel's `id`."""

    path: Path
    channels: list[Channel]
    values: dict[int, Callable[[], Array]]
    units: dict[int, str]
    froude_scale: float | None
    density_ratio: float

    def conversion(self, channel: Channel) -> tuple[float, str]:
        given = self.units.get(id(channel))
        with located(f"{self.path}, channel '{channel.name}'"):
            factor, unit = settle_unit(channel.unit, given)
            if self.froude_scale is not None:
                factor *= froude_factor(unit, self.froude_scale, self.density_ratio)
        suffix = re.search(
            r"[_ /]([kKM][nNpP][\w.*/ -]{0,3}|Pa|psi|ksi|bar|tf\.?m?)$", channel.name
        )
        if not unit and suffix and looks_like_load(suffix[1]) and suffix[1].lower() != "mpa":
            warn(
                f"{self.path}: '{channel.name}' is taken as it stands, though its name ends like "
                f"a unit. To have it converted, write [{suffix[1]}] or give the channel's unit."
            )
        return factor, unit


@dataclass(frozen=True, eq=False)
class Series:
    """Channels on one unbroken time base. `series[name]` is an array in the package's units.

    `time_s` is None if the file has no time, and `time_step_s` unless the step is even.
    `start` is the date-time of time 0 where the file has one, in UTC if it gives a zone.
    """

    path: Path
    names: list[str]
    time_s: Array | None = field(repr=False)
    time_step_s: float | None
    start: datetime | None
    facts: dict[str, str] = field(repr=False)
    _record: _Record = field(repr=False)
    _rows: range = field(repr=False)
    _converted: dict[int, Array] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, name: str) -> bool:
        return any(id(one) in self._record.values for one in matching(name, self._record.channels))

    def __getitem__(self, name: str) -> Array:
        channel = self._channel(name)
        if id(channel) not in self._converted:
            self._converted[id(channel)] = self._convert(channel)
        return self._converted[id(channel)]

    def _convert(self, channel: Channel) -> Array:
        rows = self._rows
        factor, _ = self._record.conversion(channel)
        raw = self._record.values[id(channel)]()[rows.start : rows.stop]
        # These rows are this series' alone, so a large file need not be copied once more.
        values = np.require(raw, float, ["C_CONTIGUOUS", "WRITEABLE", "ENSUREARRAY"])
        if factor != 1:
            with np.errstate(all="ignore"):
                values *= factor
        if not np.isfinite(values).all():
            row = rows[int(np.argmin(np.isfinite(values)))]
            fault = (
                channel.fault(row)
                if channel.fault
                else f"{self.path}, channel '{channel.name}': sample {row} is "
                f"{values[row - rows.start]}. Correct it"
            )
            raise InputError(f"{fault}, or choose a time window without it.")
        return values

    def unit(self, name: str) -> str:
        """The unit of `series[name]`, or "" if none is known."""
        return self._record.conversion(self._channel(name))[1]

    def _channel(self, name: str) -> Channel:
        channel = _only(self.path, name, self._record.channels)
        if id(channel) not in self._record.values:
            raise InputError(
                f"{self.path}: the channel '{channel.name}' was not loaded. Name it in channels."
            )
        return channel


def stated_unit(series: Series, name: str) -> str:
    """The unit of a channel before its conversion: as the caller gave it, or else the file."""
    channel = series._channel(name)
    return series._record.units.get(id(channel)) or channel.unit


def read_series(
    path: PathLike,
    *,
    channels: Sequence[str] | None = None,
    units: Mapping[str, str] | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    time_step_s: float | None = None,
    froude_scale: float | None = None,
    density_ratio: float = 1.0,
    sheet: str | None = None,
) -> Series:
    """Read a record that has no gap and no step backwards between `start_s` and `end_s`.

    `channels` restricts what is loaded. `units` gives the unit of channels whose file states
    none, and `time_step_s` the step of a file with no time. The window is inclusive; it and the
    step are in the file's own time. `froude_scale` is the ship's length over the model's, and
    `density_ratio` that of their water.
    """
    first, *others = read_pieces(
        path,
        channels=channels,
        units=units,
        start_s=start_s,
        end_s=end_s,
        time_step_s=time_step_s,
        froude_scale=froude_scale,
        density_ratio=density_ratio,
        sheet=sheet,
    )
    if others:
        raise InputError(
            f"{others[0].facts['break']}, so the record is in {len(others) + 1} pieces. Choose a "
            "window within one (--start and --end, or start_s and end_s), or count them "
            "separately with --pieces / pieces = true."
        )
    return first


def read_pieces(
    path: PathLike,
    *,
    channels: Sequence[str] | None = None,
    units: Mapping[str, str] | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    time_step_s: float | None = None,
    froude_scale: float | None = None,
    density_ratio: float = 1.0,
    sheet: str | None = None,
) -> list[Series]:
    """As `read_series`, but cut at each gap, repeated stamp and step backwards."""
    path = Path(path)
    given = {"time_step_s": time_step_s, "froude_scale": froude_scale}
    require_positive(
        density_ratio=density_ratio, **{k: v for k, v in given.items() if v is not None}
    )
    if froude_scale is not None and froude_scale < 1:
        warn(f"The Froude scale is {froude_scale:g}; for a model at 1:65, it is 65.")
    if froude_scale is None and density_ratio != 1.0:
        raise InputError("density_ratio is part of Froude scaling. Give froude_scale with it.")
    for unit in (units or {}).values():
        convert_unit(unit)
    with open_source(path, sheet) as source:
        chosen = _choose(path, source.channels, channels)
        with located(str(path)):
            limits.SAMPLES.check(chosen[0].size)
            limits.ARRAY_BYTES.check(8 * chosen[0].size * len(chosen))
        pieces = timed_pieces(path, source, chosen[0], start_s, end_s, time_step_s)
        values: dict[int, Callable[[], Array]] = {id(one): cache(one.load) for one in chosen}
        # The cells of a table are parsed on demand; any other file is about to be closed.
        for load in values.values() if source.place is None else ():
            if len(load()) != chosen[0].size:
                raise InputError(f"{path} holds less data than it declares. Export it again.")
    own_units = {id(_only(path, name, source.channels)): u for name, u in (units or {}).items()}
    record = _Record(path, source.channels, values, own_units, froude_scale, density_ratio)
    names = [one.name for one in chosen if one.listed or channels]
    return [_series(record, names, source.facts, piece) for piece in pieces]


def open_source(path: Path, sheet: str | None = None) -> AbstractContextManager[Source]:
    """Open a file by what it begins with, or by its extension where a format has no mark."""
    start = read_bytes(path, 2056)
    opener: Callable[[Path], Source] | None = None
    if start.startswith(b"PK\x03\x04"):
        with reading(path, "a workbook or NumPy archive"), zipfile.ZipFile(path) as archive:
            if any(name.endswith(".npy") for name in archive.namelist()):
                opener = npz_source
    elif any(start.startswith(_HDF5, offset) for offset in (0, 512, 1024, 2048)):
        refuse_sheet(path, sheet)
        return hdf5_source(path)
    elif start.startswith(b"TDSm"):
        refuse_sheet(path, sheet)
        return tdms_source(path)
    elif start.startswith(b"\x93NUMPY"):
        opener = npy_source
    elif start[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        opener = matlab_source
    elif path.suffix.lower() == ".ts" and b"\0" in start:
        opener = simo_source
    if opener is None:
        return nullcontext(table_source(path, sheet))
    refuse_sheet(path, sheet)
    return nullcontext(opener(path))


def time_base(channel: Channel) -> Hashable:
    """What channels must share to be read together."""
    return channel.size, channel.clock and channel.clock.identity


def _choose(path: Path, offered: list[Channel], wanted: Sequence[str] | None) -> list[Channel]:
    """The channels to load: those wanted, or else all on the commonest time base."""
    if not any(one.listed for one in offered):
        raise InputError(
            f"{path} holds no channel of numbers apart from time. Check that it is the right "
            "file, and that it was exported in full."
        )
    if wanted:
        wanted = [wanted] if isinstance(wanted, str) else wanted
        chosen = list({id(one): one for one in (_only(path, n, offered) for n in wanted)}.values())
        for other in chosen:
            if time_base(other) != time_base(chosen[0]):
                raise InputError(
                    f"{path}: '{chosen[0].name}' and '{other.name}' are not sampled at the same "
                    "times, so they cannot be read together. Export them on one time base."
                )
        return chosen
    counts = Counter(time_base(one) for one in offered if one.listed)
    best = max(offered, key=lambda one: (bool(one.clock), counts[time_base(one)], one.size))
    others = [one.name for one in offered if time_base(one) != time_base(best)]
    if others:
        warn(
            f"{path} has several time bases. Only that of '{best.name}' was read, which leaves "
            f"out {len(others)} channel(s), such as '{others[0]}'. Name the channel you want."
        )
    return [one for one in offered if time_base(one) == time_base(best)]


def _only(path: Path, name: str, channels: list[Channel]) -> Channel:
    found = matching(name, channels)
    if not found:
        names = [one.name for one in channels if one.listed]
        tails = [one.rpartition("/")[2] for one in names] if "/" not in name else names
        raise InputError(f"{path} has no channel '{name}'. {suggest(name, tails)}")
    if len(found) > 1:
        labels = list(dict.fromkeys(one.label or one.name for one in found))
        cure = f"Name one in full, such as '{labels[0]}'." if labels[1:] else "Rename all but one."
        raise InputError(f"{path} has {len(found)} channels called '{name}'. {cure}")
    return found[0]


def _series(record: _Record, names: list[str], facts: dict[str, str], piece: Piece) -> Series:
    if record.froude_scale is not None and piece.time_s is not None:
        root = math.sqrt(record.froude_scale)
        piece = replace(
            piece, time_s=piece.time_s * root, step_s=piece.step_s and piece.step_s * root
        )
    facts = {**facts, **piece.facts}
    return Series(
        record.path, names, piece.time_s, piece.step_s, piece.start, facts, record, piece.rows
    )
