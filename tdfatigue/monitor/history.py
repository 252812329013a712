"""Files that follow each other, read one at a time and handed to each of their gauges."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from tdfatigue.errors import FEW_ALIKE, Alike, InputError, collect_warnings, located, warn
from tdfatigue.formats.counted.recognition import AlreadyCounted
from tdfatigue.formats.series.channels import Recording
from tdfatigue.formats.series.gauges import GaugeFile, Signal
from tdfatigue.formats.series.reading import open_recording, require_size
from tdfatigue.formats.series.window import Piece
from tdfatigue.formats.sources import Source
from tdfatigue.formats.units import spelling
from tdfatigue.monitor.clock import Clock, times_s
from tdfatigue.monitor.periods import Periods
from tdfatigue.monitor.request import Gauge, Request
from tdfatigue.monitor.track import Track
from tdfatigue.response.filters import check_cutoff


@dataclass(frozen=True)
class Skipped:
    """A file that was not counted: for one `channel`, or for all if that is None."""

    file: str
    channel: str | None
    reason: str


class WrongSetting(InputError):
    """A fault of the user's settings, which skipping files must not hide."""


class History:
    """All that is known of the files so far. It can be stored, and go on with more files later."""

    def __init__(self, request: Request) -> None:
        self.request, self.file_count = request, 0
        self.clock, self.periods = Clock(request), Periods(request.period_s)
        self.tracks: dict[str, Track] = {}
        self.skipped: list[Skipped] = []
        # The warnings by their topics, each with its message for the first few files
        self.notices: dict[str, dict[str, str]] = {}

    def add(self, source: Source) -> None:
        """Count one more file. If it is broken, no gauge's count has taken any of it."""
        with self._noting(source):
            signals: dict[str, tuple[Gauge, Signal]] = {}
            with self._skipping(source, None):
                signals = self._read(source)
            if signals:
                self._count(Path(source.name), signals)
        self.file_count += 1

    def repeat_warnings(self) -> None:
        for topic, messages in self.notices.items():
            warn(Alike(topic, "files", messages) if messages else topic)

    def _read(self, source: Source) -> dict[str, tuple[Gauge, Signal]]:
        signals = {}
        with open_recording(source, self.request.reading.sheet) as recording:
            names = self.request.names_in(recording, list(self.tracks))
            if channels := [one for name in names for one in recording.matching(name)]:
                require_size(recording, channels)
            if not self.tracks:
                with _as_setting(is_new=True):
                    self.request.check_rows(recording)
            file = GaugeFile(source, recording, self.request.reading)
            for name in names:
                with self._skipping(source, name):
                    signals[name] = self._signal(file, recording, name)
        self._merge_skipped(str(source), len(names))
        return signals

    def _signal(self, file: GaugeFile, recording: Recording, name: str) -> tuple[Gauge, Signal]:
        request, track, short = self.request, self.tracks.get(name), Path(recording.name).name
        channel = recording.channel(name)
        with _as_setting(is_new=not track):
            gauge = (
                track.gauge
                if track
                else request.gauge(channel.name, lambda row: recording.matching(row) == [channel])
            )
        signal = file.signal(channel, gauge.unit, gauge.youngs_modulus_gpa, gauge.scale)
        if track and spelling(signal.unit) != spelling(track.unit):
            raise InputError(
                f"'{name}' is in '{signal.unit}' in {short}, but in '{track.unit}' before it. "
                "State a missing unit with --unit."
            )
        longest = max(signal.pieces, key=lambda piece: len(piece.rows))
        # Neither file is broken, and skipping one kind would lose sound data.
        with _as_setting(is_new=True):
            self.clock.require_same_kind(short, longest)
        with _as_setting(is_new=not track):
            gauge.scaling.check(short, name, signal.stated_unit, signal.unit)
            if request.duration_s:
                raise InputError(
                    f"{short} is a series, which has its own time. --duration-s / duration_s is "
                    "for cycles that are already counted; leave it out."
                )
            needs_time = request.low_pass_hz or request.period_s or request.cleans
            if longest.time_s is None and (needs_time or request.needs_damage):
                raise InputError(f"{short} has no time column; give the time step.")
            if request.low_pass_hz is not None and len(longest.rows) > 1:
                with located(short):
                    check_cutoff(self.clock.step_s(longest), request.low_pass_hz)
        return gauge, signal

    def _count(self, file: Path, signals: dict[str, tuple[Gauge, Signal]]) -> None:
        with _as_setting(is_new=True):
            self.request.require_few_enough(len(signals.keys() | self.tracks.keys()))
        longest = max((signal.pieces for _, signal in signals.values()), key=_length_s)
        self.periods.add_file(self.file_count, file.name, *self.clock.advance(file.name, longest))
        for name, (gauge, signal) in signals.items():
            if name not in self.tracks:
                self.tracks[name] = Track(gauge, signal.unit, self.request, self.clock.is_timed)
            self.tracks[name].add(file, self.file_count, signal, self.clock, self.periods)

    @contextmanager
    def _skipping(self, source: Source, channel: str | None) -> Iterator[None]:
        """List a file, or its part for one channel, as skipped if it is broken and may be."""
        try:
            yield
        except WrongSetting:
            raise
        except InputError as error:
            begins_histograms = isinstance(error, AlreadyCounted) and not self.tracks
            if begins_histograms or not self.request.skip_broken:
                raise
            self.skipped.append(Skipped(str(source), channel, " ".join(error.problems)))

    def _merge_skipped(self, file: str, gauge_count: int) -> None:
        """A fault that all the gauges share, as one of the time is, is listed once."""
        own = [one for one in self.skipped[-gauge_count:] if one.file == file]
        if len(own) == gauge_count and len({one.reason for one in own}) == 1:
            self.skipped[-gauge_count:] = [replace(own[0], channel=None)]

    @contextmanager
    def _noting(self, source: Source) -> Iterator[None]:
        """Keep the warnings raised inside, so that a thousand files do not give a thousand."""
        name = source.name
        with collect_warnings() as raised:
            yield
        for message in raised:
            if name not in message:
                self.notices.setdefault(message, {})
                continue
            # Messages are alike if they differ only in the file and in numbers outside quotes.
            general = message.replace(str(source), "").replace(name, "")
            topic = re.sub(r"('[^']*')|\([^)]*\)|[\d.,]+", r"\1", general)
            messages = self.notices.setdefault(topic, {})
            messages.setdefault(str(source), message if len(messages) < FEW_ALIKE else "")


@contextmanager
def _as_setting(is_new: bool) -> Iterator[None]:
    """At a gauge's first file, the fault lies with the settings. Later, it lies with the file."""
    try:
        yield
    except InputError as error:
        raise WrongSetting(*error.problems) if is_new else error from None


def _length_s(pieces: list[Piece]) -> float:
    return sum(float(time_s[-1] - time_s[0]) for time_s in map(times_s, pieces))
