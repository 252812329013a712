"""Reasons why a gauge's damage, and so its projected life, may look better than it is."""

from collections.abc import Iterator, Mapping

import numpy as np

from tdfatigue.constants import SECONDS_PER_YEAR
from tdfatigue.errors import warn, warn_of_each
from tdfatigue.monitor.activity import side_by_side
from tdfatigue.monitor.cross_checks import gap_factors, quiet_blocks
from tdfatigue.monitor.history import History
from tdfatigue.monitor.track import Track
from tdfatigue.response.gauge_signs import are_more_than_chance
from tdfatigue.results.count_summary import moment
from tdfatigue.results.plain import Content
from tdfatigue.wording import duration, share

_LARGEST_GAP_FACTOR, _LARGEST_QUIET_SHARE, _LARGEST_FILLED_SHARE = 1.1, 0.1, 0.02
_LEAST_COVERAGE, _LARGEST_CUT_SHARE = 0.5, 0.05
_FEWEST_SAMPLES_PER_CYCLE, _SHORT_WAVE_S = 10, 6.0


def add_doubt(gauge: Content, kind: str, finding: str) -> None:
    """`finding` completes a sentence that begins with the gauge's name."""
    message = f"'{gauge['channel']}' {finding}"
    gauge["doubts"].append({"kind": kind, "message": message})
    alike = sum(one["kind"] == kind for one in gauge["doubts"])
    warn_of_each(f"{kind} {alike}", [gauge["channel"]], lambda _: message, "gauges")


@np.errstate(all="ignore")
def doubt_records(gauges: Mapping[str, Content], history: History) -> None:
    """Note the doubts that any count of these records has."""
    for name, gauge in gauges.items():
        for kind, finding in _findings(gauge, history.tracks[name], history.request.low_pass_hz):
            add_doubt(gauge, kind, finding)
    loading = side_by_side([track.activity for track in history.tracks.values()])
    checks = zip(gauges.values(), gap_factors(loading), quiet_blocks(loading), strict=True)
    for gauge, factor, (quiet_share, blocks) in checks:
        if factor > _LARGEST_GAP_FACTOR:
            add_doubt(
                gauge,
                "gaps-in-rough-weather",
                "was out in rougher weather than it worked in, to judge by the data round its gaps "
                f"and by any other gauges. Its true damage rate is about {factor:.2g} times the "
                "measured one.",
            )
        if quiet_share > _LARGEST_QUIET_SHARE:
            first = moment(history.clock.moment(float(loading.start_s[blocks[0]])))
            add_doubt(
                gauge,
                "quiet",
                f"is far quieter than usual for {duration(loading.length_s[blocks].sum())} in all, "
                f"first at {first}, while other gauges take {share(quiet_share)} of their loading. "
                "If it was dead or loose then, its coverage is too high and its damage too low.",
            )


def _findings(gauge: Content, track: Track, cutoff_hz: float | None) -> Iterator[tuple[str, str]]:
    if gauge["coverage"] == 0:
        yield "no-data", "has no usable data. Check the gauge and its wiring."
    if not np.isfinite(gauge.get("damage") or 0):
        yield "overflow", "has a damage too large for any number. Check its unit and its scale."
    at_peaks = (
        track.holes_at_peaks if are_more_than_chance(track.holes_at_peaks, track.holes) else 0
    )
    if track.clipped_peaks or at_peaks:
        how = "is cut off flat" if track.clipped_peaks > at_peaks else "has no samples"
        finding = (
            f"{how} at {max(track.clipped_peaks, at_peaks):,} of its peaks, as at the end of an "
            "amplifier's range. The largest cycles are then too small, and the damage too low."
        )
        yield "clipped", finding
    if track.filled_s > _LARGEST_FILLED_SHARE * track.duration_s:
        finding = (
            f"holds its last value or runs straight for {duration(track.filled_s)} in all. If that "
            "fills dropouts, its coverage is too high and its damage rate too low. Export it with "
            "them left blank."
        )
        yield "filled", finding
    natural_hz = gauge["hull_vibration"]["natural_frequency_hz"]
    if cutoff_hz and natural_hz and 1.1 * cutoff_hz > natural_hz:
        finding = (
            f"vibrates at {natural_hz:.3g} Hz, which a cut-off of {cutoff_hz:g} Hz does not take "
            "out. The vibration share is too low; choose a lower cut-off."
        )
        yield "cut-off", finding


def doubt_projection(gauge: Content, track: Track, elapsed_s: float) -> None:
    """Note the doubts that arise once a life is drawn from the count."""
    natural_hz = gauge["hull_vibration"]["natural_frequency_hz"]
    step_s, cycle_s = track.longest_step_s, 1 / natural_hz if natural_hz else _SHORT_WAVE_S
    if step_s * _FEWEST_SAMPLES_PER_CYCLE > cycle_s:
        add_doubt(
            gauge,
            "sampling-rate",
            f"has time steps of {step_s:.3g} s, which give {cycle_s / step_s:.2g} samples for a "
            f"cycle of {'its vibration' if natural_hz else 'a short wave'}. Peaks fall between "
            "them, so the damage of such cycles is too low by 5 % or more.",
        )
    uncut = track.uncut.finish()["damage"] if track.uncut else 0.0
    if (gauge["damage"] or 0.0) < (1 - _LARGEST_CUT_SHARE) * uncut:
        add_doubt(
            gauge,
            "cycles-left-out",
            f"has a damage of {uncut:.4g} if no cycle is left out, and not {gauge['damage']:.4g}. "
            "The difference comes from --gate, --residue or --pieces.",
        )
    if gauge["coverage"] and gauge["coverage"] < _LEAST_COVERAGE:
        add_doubt(
            gauge,
            "low-coverage",
            f"has data for only {duration(gauge['usable_s'])} of {duration(elapsed_s)}, so most of "
            "the life used is an estimate. If the history is not that long, a clock was wrong; "
            "check the periods' dates.",
        )


def warn_if_short(usable_s: float) -> None:
    """`usable_s` is that of the gauge with the most. A tenth of a year may be missing."""
    if usable_s < 0.9 * SECONDS_PER_YEAR:
        warn(
            f"The projection takes the whole life to be like these {duration(usable_s)} of data. "
            "Most damage comes from a few storms, so under a year of data can be far off."
        )
