"""Reading a recorded series from any format: its channels, time window, units and scale."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NoReturn

from tdfatigue import limits
from tdfatigue.arrays import joined
from tdfatigue.constants import Array
from tdfatigue.errors import InputError, located, quoted, require_positive, warn
from tdfatigue.formats.catalogue import SERIES, TABLE, recognised, refuse_sheet
from tdfatigue.formats.counted.recognition import AlreadyCounted, counted_names
from tdfatigue.formats.series.channels import Channel, Recording
from tdfatigue.formats.series.missing import Declared, between_missing
from tdfatigue.formats.series.record import Record, Series, recording_of
from tdfatigue.formats.series.stated import unapplied, with_statements
from tdfatigue.formats.series.table import recording_in_table
from tdfatigue.formats.series.window import Piece, timed_pieces
from tdfatigue.formats.sources import InMemory, Source, as_source
from tdfatigue.formats.text import PathLike, reading
from tdfatigue.formats.units import convert_unit, require_youngs_modulus


def read_series(
    path: PathLike | Source,
    *,
    channels: Sequence[str] | None = None,
    units: Mapping[str, str] | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    time_step_s: float | None = None,
    froude_scale: float | None = None,
    density_ratio: float = 1.0,
    sheet: str | None = None,
    missing_values: Sequence[float] = (),
    real_values: Sequence[float] = (),
    youngs_modulus_gpa: float | None = None,
) -> Series:
    """Read a record that has no gap and no step backwards between `start_s` and `end_s`.

    `path` is a file, a DataFrame or a `Series`. `channels` restricts what is loaded. `units`
    gives the unit of channels that state none, and `time_step_s` the step of a record with no
    time. The window includes its ends; it and the step are in the record's own time.
    `froude_scale` is the ship's length over the model's, and `density_ratio` is the density of
    the sea over that of the tank's water. `youngs_modulus_gpa` turns channels of strain into MPa.

    A channel is refused if the window holds a missing sample: NaN, a blank, or one of
    `missing_values`. So it is for what looks like a mark for one, such as -9999, unless that is
    among `real_values`. Both lists are in the file's own unit.
    """
    pieces = read_pieces(**locals(), cut_at_missing=False)  # All else is the same.
    require_one_piece([one.facts for one in pieces])
    return pieces[0]


def read_pieces(
    path: PathLike | Source,
    *,
    channels: Sequence[str] | None = None,
    units: Mapping[str, str] | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    time_step_s: float | None = None,
    froude_scale: float | None = None,
    density_ratio: float = 1.0,
    sheet: str | None = None,
    missing_values: Sequence[float] = (),
    real_values: Sequence[float] = (),
    youngs_modulus_gpa: float | None = None,
    cut_at_missing: bool = True,
) -> list[Series]:
    """As `read_series`, but cut into a series at each gap, repeated time and step backwards.

    It is also cut wherever one of the `channels` that are named has a missing sample.
    """
    source, units = as_source(path), units or {}
    declared = Declared.of(missing_values, real_values)
    if youngs_modulus_gpa is not None:
        require_youngs_modulus(youngs_modulus_gpa)
    require_froude_scaling(froude_scale, density_ratio)
    for unit in units.values():
        convert_unit(unit)
    with open_recording(source, sheet) as recording:
        chosen = chosen_channels(recording, channels)
        require_size(recording, chosen)
        pieces = timed_pieces(recording, chosen[0], start_s, end_s, time_step_s)
        loaders = {one: loader(source, recording, one) for one in chosen}
    given_units = {recording.channel(name): unit for name, unit in units.items()}
    path, names = Path(recording.name), [one.name for one in chosen if one.listed or channels]
    scaling = given_units, froude_scale, density_ratio, youngs_modulus_gpa
    record = Record(recording, loaders, range(chosen[0].size), *scaling, declared)
    if channels and cut_at_missing:
        pieces = sound_pieces(record, pieces)
        record = replace(record, marks_judged=True)
    series = []
    for piece in (one.at_full_scale(froude_scale) for one in pieces):
        own, facts = replace(record, rows=piece.rows), recording.facts | piece.facts
        series.append(Series(path, names, piece.time_s, piece.step_s, piece.start, facts, own))
    return series


def require_froude_scaling(froude_scale: float | None, density_ratio: float) -> None:
    if froude_scale is not None:
        require_positive(density_ratio=density_ratio, froude_scale=froude_scale)
        if froude_scale < 1:
            warn(f"The Froude scale is {froude_scale:g}; for a model at 1:65, it is 65.")
    elif density_ratio != 1.0:
        raise InputError("density_ratio is part of Froude scaling. Give froude_scale with it.")


def require_size(recording: Recording, channels: Sequence[Channel]) -> None:
    """Refuse channels that are too large to be held in memory together."""
    with located(recording.name):
        limits.SAMPLES.check(max(one.size for one in channels))
        limits.ARRAY_BYTES.check(8 * sum(one.size for one in channels))


def loader(source: Source, recording: Recording, channel: Channel) -> Callable[[], Array]:
    """A function that gives a channel's values, also once its file is closed."""
    load = cache(channel.load)
    # A table's cells and an object's arrays stay at hand, but a binary file is about to close.
    closes = isinstance(source, Path) and not recording.place_of_row
    if closes and len(load()) != channel.size:
        raise InputError(f"{source} holds less data than it declares. Export it again.")
    return load


def sound_pieces(record: Record, pieces: list[Piece]) -> list[Piece]:
    """The pieces, cut wherever one of the record's channels has a missing sample."""
    parts = [replace(record, rows=piece.rows) for piece in pieces]
    samples = {one: joined([part.sound(one) for part in parts]) for one in record.loaders}
    return between_missing(record.recording, pieces, samples)


def require_one_piece(facts: Sequence[Mapping[str, str]]) -> None:
    """Refuse a record that is broken. `facts` are those of each of its pieces."""
    if len(facts) > 1:
        raise InputError(
            f"{facts[1]['break']}, so the record is in {len(facts)} pieces. Choose a "
            "window within one (--start and --end, or start_s and end_s), or count them "
            "separately with --pieces / pieces = true."
        )


@contextmanager
def open_recording(source: Source, sheet: str | None) -> Iterator[Recording]:
    """The channels of an input in any format. A file stays open until the block ends."""
    if isinstance(source, InMemory) and isinstance(source.value, Series):
        refuse_sheet(source, sheet)
        yield recording_of(source.value, source.name)
        return
    with recognised(source, SERIES, sheet) as found, ExitStack() as open_files:
        if found.holds == TABLE:
            recording = recording_in_table(found.read(source, sheet, ()))
        else:
            with reading(source, found.name):
                recording = found.read(source, open_files)
        recording = replace(recording, channels=with_statements(recording))
        channels = _without_counted(recording, is_table=found.holds == TABLE)
        facts = {"format": found.name, **recording.facts, **unapplied(channels)}
        yield replace(recording, channels=channels, facts=facts)


def _without_counted(recording: Recording, is_table: bool) -> list[Channel]:
    """The channels, of which any that list counted cycles refuse to be loaded as a series."""
    names = counted_names([one.name for one in recording.channels])
    counted = [one for one in recording.channels if one.name in names]
    if not any(one.clock for one in counted):
        # A table without time has been judged already, by its values too.
        if counted and not is_table:
            raise AlreadyCounted.of(recording.name)
        return recording.channels

    def refuse() -> NoReturn:
        raise InputError(
            f"{recording.name}: {quoted(names)} seem to list cycles that are already counted. If "
            "they do, remove the time. If they are signals, rename them."
        )

    return [replace(one, load=refuse) if one in counted else one for one in recording.channels]


def chosen_channels(recording: Recording, wanted: Sequence[str] | None) -> list[Channel]:
    """The channels to load: those wanted, or else all that are on the commonest time base."""
    file, offered = recording.name, recording.channels
    if not any(one.listed for one in offered):
        cure = "Check that it is the right file, and that it was exported in full"
        if "not read" in recording.facts:
            cure = f"Not read: {recording.facts['not read']}"
        raise InputError(f"{file} holds no channel of numbers apart from time. {cure}.")
    if wanted:
        wanted = [wanted] if isinstance(wanted, str) else wanted
        chosen = list(dict.fromkeys(map(recording.channel, wanted)))
        for other in (one for one in chosen if one.time_base != chosen[0].time_base):
            raise InputError(
                f"{file}: '{chosen[0].name}' and '{other.name}' are not sampled at the same "
                "times, so they cannot be read together. Export them on one time base."
            )
        return chosen
    counts = Counter(one.time_base for one in offered if one.listed)
    best = max(offered, key=lambda one: (bool(one.clock), counts[one.time_base], one.size))
    others = [one.name for one in offered if one.time_base != best.time_base]
    if others:
        warn(
            f"{file} has several time bases. Only that of '{best.name}' was read, which leaves "
            f"out {len(others)} channel(s), such as '{others[0]}'. Name the channel you want."
        )
    return [one for one in offered if one.time_base == best.time_base]
