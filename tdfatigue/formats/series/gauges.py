"""Many gauges from one opening of a file, each with its own unit, time base and holes."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from tdfatigue.constants import Array
from tdfatigue.formats.series.channels import Channel, Recording
from tdfatigue.formats.series.missing import MISSING_SAMPLES, Declared
from tdfatigue.formats.series.reading import loader, require_one_piece, sound_pieces
from tdfatigue.formats.series.record import Record, Series, stated_unit
from tdfatigue.formats.series.window import Piece, timed_pieces
from tdfatigue.formats.sources import InMemory, Source
from tdfatigue.formats.tables.stamps import dates_written


@dataclass(frozen=True)
class Reading:
    """What `read_series` takes for a whole file, and what to do with `holes` in a record.

    Missing samples and breaks in the time are refused, or the record is `cut` at them, or the
    missing samples are `kept` as NaN.
    """

    start_s: float | None = None
    end_s: float | None = None
    time_step_s: float | None = None
    sheet: str | None = None
    froude_scale: float | None = None
    density_ratio: float = 1.0
    declared: Declared = field(default_factory=Declared)
    holes: Literal["refused", "cut", "kept"] = "refused"
    date_order: str | None = None


class Signal(NamedTuple):
    """One gauge of one file, converted from its `stated_unit` to `unit`.

    `pieces` are the unbroken stretches of its time, at full scale. Each of `parts` is a piece or
    a part of one, with its values.
    """

    unit: str
    stated_unit: str
    pieces: list[Piece]
    parts: list[tuple[Piece, Array]]
    missing_samples: int


class GaugeFile:
    """An open file. Each time base is judged once, however many gauges share it."""

    def __init__(self, source: Source, recording: Recording, reading: Reading) -> None:
        self._source, self._recording, self._reading = source, recording, reading
        self._pieces: dict[Hashable, list[Piece]] = {}

    def pieces(self, channel: Channel) -> list[Piece]:
        """The unbroken stretches of a channel's time, in the file's own time."""
        if channel.time_base not in self._pieces:
            reading = self._reading
            window = reading.start_s, reading.end_s, reading.time_step_s
            with dates_written(reading.date_order):
                pieces = timed_pieces(self._recording, channel, *window, reading.holes == "kept")
            self._pieces[channel.time_base] = pieces
        return self._pieces[channel.time_base]

    def signal(
        self, channel: Channel, unit: str | None, youngs_modulus_gpa: float | None, scale: float
    ) -> Signal:
        """Read a channel, and multiply it by `scale` once it is converted."""
        reading, pieces = self._reading, self.pieces(channel)
        if reading.holes == "refused":
            require_one_piece([one.facts for one in pieces])
        record = Record(
            self._recording,
            {channel: loader(self._source, self._recording, channel)},
            range(channel.size),
            {channel: unit} if unit else {},
            reading.froude_scale,
            reading.density_ratio,
            youngs_modulus_gpa,
            reading.declared,
        )
        factor, converted = record.conversion(channel)
        kept = pieces
        if reading.holes == "cut":
            kept, record = sound_pieces(record, pieces), replace(record, marks_judged=True)
        keeps_missing = reading.holes == "kept"
        parts = [
            (
                piece.at_full_scale(reading.froude_scale),
                replace(record, rows=piece.rows).scaled(channel, factor * scale, keeps_missing),
            )
            for piece in kept
        ]
        missing = int(kept[0].facts.get(MISSING_SAMPLES, 0))
        missing += sum(int(np.isnan(values).sum()) for _, values in parts if keeps_missing)
        pieces = [piece.at_full_scale(reading.froude_scale) for piece in pieces]
        return Signal(converted, self._stated(channel, unit, converted), pieces, parts, missing)

    def _stated(self, channel: Channel, given: str | None, converted: str) -> str:
        stated, source = given or channel.unit, self._source
        # The user's own `Series` was converted when it was made, and only it knows from what.
        if stated == converted and isinstance(source, InMemory) and type(source.value) is Series:
            return stated_unit(source.value, channel.name)
        return stated
