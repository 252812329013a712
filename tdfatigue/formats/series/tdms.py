"""Series in National Instruments' TDMS files."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.errors import InputError, warn
from tdfatigue.formats.names import bare_unit, split_label
from tdfatigue.formats.series.channels import Channel, Clock, Source, even_clock, with_clocks
from tdfatigue.formats.tables.dates import since_first
from tdfatigue.formats.text import reading

_KIND = "TDMS"


@contextmanager
def tdms_source(path: Path) -> Iterator[Source]:
    try:
        from nptdms import TdmsFile
    except ImportError:
        raise InputError(f"{path}: reading TDMS needs npTDMS. Run: pip install npTDMS") from None
    with reading(path):
        stream = path.open("rb")
    with stream:
        with reading(path, _KIND):
            _check_segments(path, stream)
            file = TdmsFile.open(stream)
            channels, dated = [], []
            for item in (item for group in file.groups() for item in group.channels()):
                if len(item) and item.dtype.kind in "fiuM":
                    name, unit = split_label(item.name)
                    name = f"{item.group_name}/{name}"
                    unit = bare_unit(str(item.properties.get("unit_string") or unit))
                    load = partial(_load, path, item)
                    channels.append(Channel(name, unit, len(item), load, _waveform_clock(item)))
                    dated += [name] * (item.dtype.kind == "M")
        # LabVIEW gives plain arrays a step of 1, so a time channel counts for more than that.
        timed = with_clocks(path, [replace(one, clock=None) for one in channels], dated)
        own = {one.name: one.clock for one in channels}
        yield Source(
            [replace(one, clock=one.clock or own[one.name]) for one in timed], {"format": _KIND}
        )


def _check_segments(path: Path, stream: IO[bytes]) -> None:
    """Say so if the last segment is incomplete, which the library only logs."""
    size, at = path.stat().st_size, 0
    while at + 28 <= size:
        stream.seek(at)
        lead = stream.read(28)
        at += 28 + struct.unpack_from(">Q" if lead[4] & 64 else "<Q", lead, 12)[0]
    stream.seek(0)
    if at != size:
        warn(f"{path} is cut short, as when a logger stops abruptly. Check the record's duration.")


def _waveform_clock(item: Any) -> Clock | None:
    properties = item.properties
    if "wf_increment" not in properties:
        return None
    offset, step = float(properties.get("wf_start_offset", 0)), float(properties["wf_increment"])
    clock = even_clock(offset, step, len(item), str(properties.get("wf_xunit_string") or "s"))
    start = properties.get("wf_start_time")
    # Relative waveforms carry LabVIEW's epoch, 1904, as their start.
    if not isinstance(start, np.datetime64) or start < np.datetime64("1905"):
        return clock
    first = since_first(np.array([start]))[1]
    return replace(
        clock, identity=(clock.identity, first), load=lambda: replace(clock.load(), start=first)
    )


def _load(path: Path, item: Any) -> Array:
    with reading(path, _KIND):
        return np.asarray(item[:])
