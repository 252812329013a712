"""Counting measured records: one file, or many as one history in bounded memory."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from tdfatigue.errors import InputError, collect_warnings, require_positive, warn
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.fatigue.cycles import join_cycles
from tdfatigue.fatigue.estimators import ONE_BAND, TWO_BAND
from tdfatigue.fatigue.stress_spectrum import StressSpectrum
from tdfatigue.formats.series import Series, evenly_sampled, mean_step_s, read_pieces, read_series
from tdfatigue.formats.series.record import stated_unit
from tdfatigue.formats.sources import InMemory, Source, as_source, is_frame
from tdfatigue.formats.text import PathLike
from tdfatigue.formats.units import convert_unit
from tdfatigue.monitor.clock import Clock, label_periods
from tdfatigue.monitor.gauge import Gauge
from tdfatigue.monitor.stream import Stream
from tdfatigue.response.filters import low_pass
from tdfatigue.results.plain import Content, plain
from tdfatigue.results.plots import exceedance_plot, matrix_plot, record_plots
from tdfatigue.results.results import FORMAT, Results
from tdfatigue.rules.curve_library import sn_curve

if TYPE_CHECKING:
    import pandas as pd

FileOrObject: TypeAlias = "PathLike | Series | pd.DataFrame"


def count_files(
    files: "FileOrObject | Iterable[FileOrObject]",
    *,
    channel: str | None = None,
    curve: str | Mapping[str, Any] | SNCurve | None = None,
    scale: float = 1.0,
    low_pass_hz: float | None = None,
    residue: str = "half",
    gate: float = 0.0,
    period_s: float | None = None,
    pieces: bool = False,
    estimators: bool = False,
    keep_cycles: bool = False,
    unit: str | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    time_step_s: float | None = None,
    froude_scale: float | None = None,
    density_ratio: float = 1.0,
    sheet: str | None = None,
) -> Results:
    """Count one channel of files that follow each other, as `tdfatigue count` does.

    A `Series` or a DataFrame may stand in place of any file. `scale` multiplies the channel once
    that is in MPa, N or N m. Damage is also given for each `period_s`, or else for each file.
    `keep_cycles` keeps the cycles and the data for figures, and so gives up the bound on memory.
    The last six arguments are those of `read_series`.
    """
    sources = _sources(files)
    if not sources:
        raise InputError("there is no file to count.")
    require_positive(scale=abs(scale), period_s=1 if period_s is None else period_s)
    found = None if curve is None else sn_curve(curve)
    if estimators and not found:
        raise InputError("the estimators need a curve.")
    reading = {"start_s": start_s, "end_s": end_s, "time_step_s": time_step_s, "sheet": sheet}
    reading |= {"froude_scale": froude_scale, "density_ratio": density_ratio}
    settings = reading | {"low_pass_hz": low_pass_hz, "gate": gate or None, "period_s": period_s}
    settings["density_ratio"] = froude_scale and density_ratio
    streams = {"": Stream(found, residue, gate, keep_cycles)}
    if low_pass_hz is not None:
        streams["_low_pass"] = Stream(found, residue, gate, keep_cycles, low_pass_hz)
    clock, gauge, estimates = Clock(pieces), Gauge(), defaultdict[str, float](float)
    periods: dict[int, Content] = {}
    samples, plots, widest = 0, {}, -1.0
    with collect_warnings() as warnings:
        for number, series, name in _pieces(sources, channel, unit, pieces, reading):
            values = series[name] * scale if scale != 1 else series[name]
            _warn_of_scale(sources[number], series, name, scale, found is not None)
            if series.time_s is None and (low_pass_hz or period_s or estimators):
                raise InputError(f"{series.path.name} has no time column; give the time step.")
            if not len(values):
                continue
            time_s, follows = clock.advance(series)
            gauge.inspect(series, values, follows)
            labels = label_periods(periods, series, time_s, number, period_s, clock.origin)
            timed = series.time_s is not None and len(series) > 1
            step_s = mean_step_s(series) if timed else None
            spectral = timed and (low_pass_hz or estimators or keep_cycles)
            even = evenly_sampled(series, values) if spectral else values
            for suffix, stream in streams.items():
                stream.feed(even if suffix else values, labels, step_s, follows, series.path.name)
            samples += len(values)
            if found and estimators and step_s:
                spectrum = StressSpectrum.from_record(even, step_s)
                for entry in (*ONE_BAND, *(TWO_BAND if low_pass_hz else ())):
                    span_s = step_s * (len(values) - 1)
                    estimates[entry] += spectrum.damage(found, span_s, entry, low_pass_hz)
            if keep_cycles and step_s and np.ptp(values) > widest:
                twin = low_pass(even, step_s, low_pass_hz) if low_pass_hz else None
                plots = record_plots(even, twin, step_s, low_pass_hz)
                plots["record"]["time_s"] += time_s[0]
                widest = np.ptp(values)
        content: Content = {
            "format": FORMAT,
            "channel": name,
            "unit": series.unit(name),
            "scale": scale,
            "samples": samples,
            "duration_s": clock.duration_s,
            "residue": residue,
            "curve": found and found.name,
            "settings": {key: value for key, value in settings.items() if value is not None},
        }
        for suffix, stream in streams.items():
            # Both equivalent ranges are for the same number of cycles, so that they compare.
            totals = stream.finish(content.get("cycle_count"))
            content |= {key + suffix: value for key, value in totals.items()}
            for label, period in periods.items() if found else ():
                period[f"damage{suffix}"] = stream.damage[label]
        content |= {"periods": list(periods.values()), **gauge.finish()}
    if estimators:
        content["estimators"] = dict(estimates)
    cycles = None
    if keep_cycles:
        cycles = join_cycles(streams[""].kept)
        plots |= matrix_plot(cycles) | _exceedance(streams, found)
        content["plots"] = plots
    return Results(plain(content | {"warnings": warnings}), cycles)


def _sources(files: Any) -> list[Source]:
    """One input or several, as a list. Several objects are numbered, to tell them apart."""
    holds_numbers = getattr(getattr(files, "dtype", None), "kind", "") in ("f", "i", "u")
    is_one = isinstance(files, str | Series) or is_frame(files) or holds_numbers
    if is_one or not np.iterable(files):
        return [as_source(files)]
    return [
        InMemory(f"{type(one.value).__name__} {number}", one.value)
        if isinstance(one, InMemory)
        else one
        for number, one in enumerate(map(as_source, files), 1)
    ]


def _pieces(
    files: list[Source], channel: str | None, unit: str | None, split: bool, reading: dict[str, Any]
) -> Iterator[tuple[int, Series, str]]:
    """The number of the file, an unbroken piece of it, and the channel's name."""
    first_unit = None
    for number, path in enumerate(files):
        if channel is None:
            names = read_pieces(path, **reading)[0].names
            if len(names) != 1:
                listed = ", ".join(names[:20]) + ", ..." * (len(names) > 20)
                raise InputError(
                    f"{path.name} has the channels {listed}; choose with --channel, or with "
                    "channel= in Python."
                )
            channel = names[0]
        options: dict[str, Any] = reading | {
            "channels": [channel],
            "units": {channel: unit} if unit else None,
        }
        for series in read_pieces(path, **options) if split else [read_series(path, **options)]:
            first_unit = series.unit(channel) if first_unit is None else first_unit
            if series.unit(channel) != first_unit:
                raise InputError(
                    f"'{channel}' is in '{series.unit(channel)}' in {path.name}, but in "
                    f"'{first_unit}' before it. State a missing unit with --unit."
                )
            yield number, series, str(channel)


def _warn_of_scale(
    source: Source, series: Series, name: str, scale: float, needs_stress: bool
) -> None:
    unit, stated = series.unit(name), stated_unit(series, name)
    # The user's own `Series` was converted when it was made, and only it knows from what.
    if isinstance(source, InMemory) and isinstance(source.value, Series):
        stated = stated if stated != unit else stated_unit(source.value, name)
    if needs_stress and scale == 1 and unit != "MPa":
        warn(
            f"'{name}' {f'is in {unit}' if unit else 'has no unit'}, and is taken as MPa. If it is "
            "no stress, give --scale: for a moment in N m, 1e-6 over the section modulus in m3."
        )
    if scale != 1 and convert_unit(stated)[0] != 1:
        warn(f"'{name}' is converted from {stated} to {unit} first, so the scale is per {unit}.")


def _exceedance(streams: dict[str, Stream], curve: SNCurve | None) -> Content:
    if not streams[""].max_range:
        return {}
    ranges, exceeding = streams[""].max_range * np.geomspace(1e-3, 1.2, 300), {}
    for name, stream in zip(("total", "rigid"), streams.values(), strict=False):
        cycles = join_cycles(stream.kept)
        counts, _ = np.histogram(cycles.range, [*ranges, np.inf], weights=cycles.count)
        exceeding[name] = np.cumsum(counts[::-1])[::-1]
    return exceedance_plot(exceeding, [(1.0, curve)] if curve else [], ranges)
