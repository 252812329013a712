"""Series in National Instruments' TDMS files."""

import struct
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from tdfatigue.errors import InputError, warn
from tdfatigue.formats.names import bare_unit, split_label
from tdfatigue.formats.series.channels import Channel, Clock, Recording, even_clock, with_clocks
from tdfatigue.formats.tables.stamps import array_stamps
from tdfatigue.formats.text import reading


def read(path: Path, open_files: ExitStack) -> Recording:
    try:
        from nptdms import TdmsFile
    except ImportError:
        raise InputError(f"{path}: reading TDMS needs npTDMS. Run: pip install npTDMS") from None
    stream = open_files.enter_context(path.open("rb"))
    _warn_if_cut_short(path, stream)
    channels, dated, waveform_clocks = [], [], {}
    for item in (item for group in TdmsFile.open(stream).groups() for item in group.channels()):
        if len(item) and item.dtype.kind in "fiuM":
            name, unit = split_label(item.name)
            name = f"{item.group_name}/{name}"
            unit = bare_unit(str(item.properties.get("unit_string") or unit))
            channels.append(Channel(name, unit, len(item), reading(path, "TDMS")(item.read_data)))
            waveform_clocks[name] = _waveform_clock(item)
            dated += [name] if item.dtype.kind == "M" else []
    # LabVIEW gives plain arrays a step of 1, so a time channel counts for more than that.
    timed = with_clocks(str(path), channels, dated)
    timed = [replace(one, clock=one.clock or waveform_clocks[one.name]) for one in timed]
    return Recording(str(path), timed)


def _warn_if_cut_short(path: Path, stream: IO[bytes]) -> None:
    """Say so if the last segment is incomplete, which the library only logs."""
    size, position = path.stat().st_size, 0
    while position + 28 <= size:
        stream.seek(position)
        lead = stream.read(28)
        position += 28 + struct.unpack_from(">Q" if lead[4] & 64 else "<Q", lead, 12)[0]
    stream.seek(0)
    if position != size:
        warn(f"{path} is cut short, as when a logger stops abruptly. Check the record's duration.")


def _waveform_clock(item: Any) -> Clock | None:
    """The start and step that a LabVIEW waveform carries, if the channel is one."""
    properties = item.properties
    if "wf_increment" not in properties:
        return None
    offset, step = float(properties.get("wf_start_offset", 0)), float(properties["wf_increment"])
    clock = even_clock(offset, step, len(item), str(properties.get("wf_xunit_string") or "s"))
    start = properties.get("wf_start_time")
    # Relative waveforms carry LabVIEW's epoch, 1904, as their start.
    if not isinstance(start, np.datetime64) or start < np.datetime64("1905"):
        return clock
    first = array_stamps(np.array([start]), "time", "").start
    return replace(
        clock, identity=(clock.identity, first), load=lambda: replace(clock.load(), start=first)
    )
