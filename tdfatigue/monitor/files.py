"""The user's files as a list, and that list in the order of their own time stamps."""

import glob
import math
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from tdfatigue.errors import InputError, collect_warnings
from tdfatigue.formats.names import is_pattern, natural_key
from tdfatigue.formats.series import Series
from tdfatigue.formats.series.gauges import GaugeFile
from tdfatigue.formats.series.reading import open_recording
from tdfatigue.formats.sources import InMemory, Source, as_source, is_frame
from tdfatigue.monitor.request import Request


def listed_sources(files: Any) -> list[Source]:
    """One input or several, as a list. Several objects are numbered, to tell them apart."""
    holds_numbers = getattr(getattr(files, "dtype", None), "kind", "") in ("f", "i", "u")
    is_one = isinstance(files, str | Series) or is_frame(files) or holds_numbers
    if is_one or not np.iterable(files):
        return _expanded(as_source(files))
    sources = [
        InMemory(f"{type(one.value).__name__} {number}", one.value)
        if isinstance(one, InMemory)
        else one
        for number, one in enumerate(map(as_source, files), 1)
    ]
    if not sources:
        raise InputError("there is no file to count.")
    return [file for source in sources for file in _expanded(source)]


def _expanded(source: Source) -> list[Source]:
    """The files that a pattern such as logs/*.csv fits, with hour2 before hour10."""
    if isinstance(source, InMemory) or not is_pattern(str(source)) or source.exists():
        return [source]
    found = glob.glob(str(source).replace("[", "[[]"), recursive=True)  # noqa: PTH207
    found.sort(key=natural_key)
    if not (paths := list[Source](path for path in map(Path, found) if path.is_file())):
        raise InputError(f"no file fits the pattern {source}. Check the folder and the extension.")
    return paths


class Starts:
    """When each file begins. That takes a reading of its time, and so is found only on demand."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._known: dict[Source, tuple[float, bool]] = {}

    def in_order(self, sources: list[Source]) -> list[Source]:
        """The files by their first stamps, or as listed if their clocks do not tell.

        Those that cannot be read come first, so that their faults show before the gaps they leave.
        """
        for source in sources:
            self._known[source] = self._known.get(source) or self._start_of(source)
        starts = [self._known[one] for one in sources]
        undated = [start_s for start_s, is_dated in starts if start_s > -math.inf and not is_dated]
        if len(set(undated)) < len(undated):
            return sources
        return sorted(sources, key=lambda source: self._known[source][0])

    def _start_of(self, source: Source) -> tuple[float, bool]:
        """The first time in seconds, and whether that is since a common date."""
        reading = self._request.reading
        with suppress(InputError), collect_warnings(), open_recording(source, reading.sheet) as one:
            file = GaugeFile(source, one, reading)
            for name in filter(one.matching, self._request.names_in(one, [])):
                piece = file.pieces(one.channel(name))[0]
                first_s = 0.0 if piece.time_s is None else float(piece.time_s[0])
                since_s = (piece.start - datetime(2000, 1, 1)).total_seconds() if piece.start else 0
                return since_s + first_s, piece.start is not None
        return -math.inf, False
