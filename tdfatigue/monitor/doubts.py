"""Reasons why a gauge's damage, and so its projected life, may look better than it is."""

from collections.abc import Iterator, Mapping

import numpy as np

from tdfatigue.constants import SECONDS_PER_YEAR, Array
from tdfatigue.errors import warn, warn_of_each
from tdfatigue.monitor.history import History
from tdfatigue.monitor.track import Track
from tdfatigue.results.plain import Content
from tdfatigue.wording import duration

# A period tells how rough it was if a gauge worked for this share of it.
_TELLING_COVERAGE = 0.2
_LARGEST_BIAS, _LARGEST_STRAIGHT_SHARE = 1.1, 0.02
# A gauge is quiet at this share of its usual ranges, while another has a third of its largest.
_QUIET_SHARE, _ACTIVE_SHARE = 0.1, 1 / 3
_FEWEST_SAMPLES_PER_CYCLE, _SHORT_WAVE_S = 10, 6.0


def add_doubt(gauge: Content, kind: str, finding: str) -> None:
    """`finding` completes a sentence that begins with the gauge's name."""
    message = f"'{gauge['channel']}' {finding}"
    gauge["doubts"].append({"kind": kind, "message": message})
    warn_of_each(f"{kind} {len(gauge['doubts'])}", [gauge["channel"]], lambda _: message, "gauges")


def doubt_records(gauges: Mapping[str, Content], history: History) -> None:
    """Note the doubts that any count of these records has."""
    for name, gauge in gauges.items():
        for kind, finding in _findings(gauge, history.tracks[name], history.request.low_pass_hz):
            add_doubt(gauge, kind, finding)
    _doubt_quiet_gauges(gauges)
    _doubt_gaps(gauges)


def _findings(gauge: Content, track: Track, cutoff_hz: float | None) -> Iterator[tuple[str, str]]:
    if gauge["coverage"] == 0:
        yield "no-data", "has no usable data. Check the gauge and its wiring."
    if track.clipped_peaks:
        finding = (
            f"is cut off flat at {track.clipped_peaks:,} of its peaks, as by the end of an "
            "amplifier's range. The largest cycles are then too small, and the damage too low."
        )
        yield "clipped", finding
    if track.straight_s > _LARGEST_STRAIGHT_SHARE * track.duration_s:
        finding = (
            f"runs along straight lines for {duration(track.straight_s)}. If those fill dropouts, "
            "its coverage is too high and its damage rate too low. Export it with them left blank."
        )
        yield "filled", finding
    natural_hz = gauge["hull_vibration"]["natural_frequency_hz"]
    if cutoff_hz and natural_hz and 1.1 * cutoff_hz > natural_hz:
        finding = (
            f"vibrates at {natural_hz:.3g} Hz, which a cut-off of {cutoff_hz:g} Hz does not take "
            "out. The vibration share is too low; choose a lower cut-off."
        )
        yield "cut-off", finding


def doubt_projection(gauge: Content, step_s: float) -> None:
    """Note the doubts that arise once a life is drawn from the count."""
    natural_hz = gauge["hull_vibration"]["natural_frequency_hz"]
    what, cycle_s = (
        ("its vibration", 1 / natural_hz) if natural_hz else ("a short wave", _SHORT_WAVE_S)
    )
    if step_s * _FEWEST_SAMPLES_PER_CYCLE > cycle_s:
        add_doubt(
            gauge,
            "sampling-rate",
            f"has a time step of {step_s:.3g} s, which gives {cycle_s / step_s:.2g} samples for a "
            f"cycle of {what}. Peaks fall between them, so the damage of such cycles is too low "
            "by 5 % or more.",
        )


def warn_if_short(elapsed_s: float) -> None:
    if elapsed_s < 0.95 * SECONDS_PER_YEAR:
        warn(
            f"The projection takes the whole life to be like these {duration(elapsed_s)}. Most "
            "damage comes from a few storms, so under a year of data can be far off."
        )


def _by_period(gauges: Mapping[str, Content], key: str) -> Array:
    """One of the periods' values, with a row for each gauge, and zero where it has none."""
    return np.array([[one.get(key) or 0.0 for one in g["periods"]] for g in gauges.values()], float)


def _doubt_gaps(gauges: Mapping[str, Content]) -> None:
    """Find the gauges that were out in weather which they or the others show to have been rough."""
    coverage, usable_s = _by_period(gauges, "coverage"), _by_period(gauges, "usable_s")
    damage = _by_period(gauges, "damage")
    telling: Array = (coverage >= _TELLING_COVERAGE) & (usable_s > 0) & damage.any(axis=1)[:, None]
    known = np.flatnonzero(telling.any(axis=0))
    with np.errstate(all="ignore"):
        # Each period's damage rate over the mean, as the gauges that worked in it tell
        mean_rates = damage.sum(axis=1) / usable_s.sum(axis=1)
        relative = np.where(telling, damage / usable_s / mean_rates[:, None], 0)
        roughness = (relative.sum(axis=0) / telling.sum(axis=0))[known]
        lengths_s = _by_period(gauges, "elapsed_s")[0, known]
        overall = roughness @ lengths_s / lengths_s.sum()
        biases = overall / (usable_s[:, known] @ roughness / usable_s[:, known].sum(axis=1))
    for gauge, bias in zip(gauges.values(), biases.tolist(), strict=True):
        if bias > _LARGEST_BIAS:
            add_doubt(
                gauge,
                "gaps-in-rough-weather",
                "was out when the weather was rougher than while it worked, to judge by the "
                f"damage of each period. Its true rate may be {bias:.3g} times the measured one.",
            )


def _doubt_quiet_gauges(gauges: Mapping[str, Content]) -> None:
    """Find the gauges that gave only noise while others were loaded, as a loose one does."""
    ranges, works = _by_period(gauges, "max_range"), _by_period(gauges, "coverage") > 0.5
    with np.errstate(all="ignore"):
        relative = np.nan_to_num(
            ranges * works / np.percentile(ranges, 90, axis=1)[:, None], posinf=0
        )
    for row, gauge in enumerate(gauges.values()) if len(gauges) > 1 else ():
        # The median keeps one gauge's spike from making all the others look quiet.
        others = np.sort(np.delete(relative, row, axis=0), axis=0)[::-1]
        loading = others[np.maximum((others > 0).sum(axis=0) - 1, 0) // 2, range(others.shape[1])]
        quiet = works[row] & (loading > _ACTIVE_SHARE) & (relative[row] < _QUIET_SHARE * loading)
        if quiet.any():
            first = gauge["periods"][int(quiet.argmax())]
            when = first.get("file") or first.get("start") or f"{first['start_s']:g} s"
            add_doubt(
                gauge,
                "quiet",
                f"is almost still in {quiet.sum():,} period(s), from {when}, while the others "
                "are loaded. If it was dead then, its coverage is too high and its damage too low.",
            )
