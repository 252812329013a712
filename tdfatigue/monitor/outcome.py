"""The results of a count, from a history of samples or from cycles that were already counted."""

from collections.abc import Mapping
from typing import NamedTuple

from tdfatigue.errors import InputError, quoted, warn, warn_of_each
from tdfatigue.fatigue.cycles import Cycles, join_cycles
from tdfatigue.monitor.doubts import doubt_projection, doubt_records, warn_if_short
from tdfatigue.monitor.histograms import Scaled, warn_of_classes
from tdfatigue.monitor.history import History
from tdfatigue.monitor.projection import Design, projection
from tdfatigue.monitor.request import Gauge, Request
from tdfatigue.monitor.stream import Stream
from tdfatigue.monitor.totals import (
    about_gauge,
    exceedance,
    gauge_plots,
    gauge_totals,
    stream_totals,
)
from tdfatigue.monitor.track import Track
from tdfatigue.results.plain import Content
from tdfatigue.results.plots import matrix_plot


class Outcome(NamedTuple):
    """Each gauge's results and settings by its name, and the keys that the gauges share.

    Cycles that were already counted have no `tracks`.
    """

    channels: dict[str, Content]
    gauges: dict[str, Gauge]
    shared: Content
    cycles: Cycles | None
    tracks: Mapping[str, Track]


def of_history(history: History) -> Outcome:
    _require_every_gauge(history)
    history.repeat_warnings()
    request, clock = history.request, history.clock
    channels = gauge_totals(history)
    _warn_of_losses(history, channels)
    doubt_records(channels, history)
    plots, cycles = {"gauges": gauge_plots(history)}, None
    for track in history.tracks.values() if request.keep_cycles else ():
        cycles = join_cycles(track.streams[""].kept)
        plots |= track.plots | matrix_plot(cycles) | exceedance(track.streams, track.gauge.curve)
    shared = {
        "file_count": history.file_count,
        "skipped_files": sorted(map(vars, history.skipped), key=lambda one: one["file"]),
        **clock.moment(clock.first_s),
        "elapsed_s": clock.elapsed_s if clock.is_timed else None,
        "plots": plots,
    }
    gauges = {name: track.gauge for name, track in history.tracks.items()}
    return Outcome(channels, gauges, shared, cycles, history.tracks)


def of_histograms(by_gauge: Mapping[str, list[Scaled]], request: Request) -> Outcome:
    channels, cycles, duration_s = {}, None, request.duration_s
    shared: Content = {"skipped_files": [], "elapsed_s": duration_s}
    for name, files in by_gauge.items():
        gauge = files[0].gauge
        streams = {"": Stream(gauge.curve, request.residue, request.gate, request.keep_cycles)}
        for number, one in enumerate(files):
            streams[""].add_counted(one.cycles(request.gate), number)
        warn_of_classes(files, gauge.curve, request.gate)
        periods: dict[int, Content] = {at: {"file": one.file} for at, one in enumerate(files)}
        channels[name] = about_gauge(name, gauge, files[0].unit) | {
            **{"samples": 0, "duration_s": duration_s, "usable_s": duration_s, "coverage": None},
            **{"residue": None, "already_counted": files[0].histogram.reading},
            **stream_totals(streams, periods),
            **{"periods": list(periods.values()), "missing_samples": 0},
            **{"spike_count": 0, "spikes": [], "flat_stretch_count": 0, "flat_stretches": []},
            **{"fault_totals": [], "faults": [], "worst_events": [], "doubts": []},
        }
        shared["file_count"] = len(files)
        if request.keep_cycles:
            cycles = join_cycles(streams[""].kept)
            has_means = all(one.histogram.mean is not None for one in files)
            matrix = matrix_plot(cycles) if has_means else {}
            shared["plots"] = matrix | exceedance(streams, gauge.curve)
    gauges = {name: files[0].gauge for name, files in by_gauge.items()}
    return Outcome(channels, gauges, shared, cycles, {})


def project(
    outcome: Outcome, request: Request, design_life_years: float, design: Design | None
) -> None:
    """Add each gauge's projected life to its results, and its comparison with the design."""
    elapsed_s = outcome.shared["elapsed_s"]
    if elapsed_s is None:
        cure = "the time step" if outcome.tracks else "the time that they cover, with --duration-s"
        raise InputError(f"a projected life needs a time, which these files lack. Give {cure}.")
    unmatched = []
    for name, gauge in outcome.channels.items():
        request.require_curve(name, outcome.gauges[name])
        gauge |= projection(gauge, elapsed_s, design_life_years)
        if name in outcome.tracks:
            doubt_projection(gauge, outcome.tracks[name], elapsed_s)
        if design and not design.compare(gauge, outcome.gauges[name].detail):
            unmatched.append(name)
    if design:
        warn_of_each("no detail", unmatched, lambda at: design.unmatched(unmatched[at]), "gauges")
    warn_if_short(max(gauge["usable_s"] for gauge in outcome.channels.values()))


def _require_every_gauge(history: History) -> None:
    """A gauge that no file has is a slip of the user's, and not a broken file."""
    for skipped in history.skipped:
        if not history.tracks or skipped.channel not in (None, *history.tracks):
            what = "anything" if skipped.channel is None else f"'{skipped.channel}'"
            raise InputError(f"no file has {what} that can be counted. {skipped.reason}")


def _warn_of_losses(history: History, channels: Mapping[str, Content]) -> None:
    """Say once what was skipped and cleaned. The results list each case."""
    if skipped := sorted(history.skipped, key=lambda one: one.file):
        files = {one.file for one in skipped}
        where = (
            "none of them" if history.clock.rests_on_listing else "only those between the others"
        )
        warn(
            f"{len(files):,} of {history.file_count:,} files were skipped, wholly or for some "
            f"gauges. If no gauge of a file was read, its time is not known, so the coverage and "
            f"the life used allow for {where}. The first: {skipped[0].reason}"
        )
    cleaned = [name for name, gauge in channels.items() if gauge["fault_totals"]]
    if history.request.cleans and cleaned:
        warn(
            f"Cleaning changed the records of {len(cleaned)} gauge(s), such as {quoted(cleaned)}. "
            "The results list each action, and the damage with and without them."
        )
