"""What a gauge's count comes to, under the keys of the results."""

from collections.abc import Mapping
from dataclasses import asdict

import numpy as np

from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.fatigue.cycles import join_cycles
from tdfatigue.monitor.history import History
from tdfatigue.monitor.request import Gauge
from tdfatigue.monitor.stream import Stream
from tdfatigue.response.hull_vibration import estimate_vibration
from tdfatigue.results.plain import Content
from tdfatigue.results.plots import exceedance_plot

_SPECTRUM_KEYS = ("frequency_hz", "density_per_hz")


def about_gauge(name: str, gauge: Gauge, unit: str) -> Content:
    """The keys that say what was counted, and how."""
    return {
        "channel": name,
        "unit": unit,
        "scale": gauge.scale,
        "youngs_modulus_gpa": gauge.youngs_modulus_gpa,
        "curve": gauge.curve and gauge.curve.name,
    }


def stream_totals(streams: Mapping[str, Stream], periods: Mapping[int, Content]) -> Content:
    """Each stream's sums and those of the periods, under keys that end with the stream's own."""
    content: Content = {}
    for ending, stream in streams.items():
        # Both equivalent ranges are for the same number of cycles, so that they compare.
        totals = stream.finish(content.get("cycle_count"))
        content |= {key + ending: value for key, value in totals.items()}
        by_period = stream.by_period()
        for label, period in periods.items():
            damage, largest = by_period.get(label, (0.0, 0.0))
            period |= {f"damage{ending}": damage} if "damage" in totals else {}
            period |= {} if ending else {"max_range": largest}
    for values in (content, *periods.values()) if "damage_low_pass" in content else ():
        whole = values["damage"]
        values["vibration_share"] = 1 - values["damage_low_pass"] / whole if whole else None
    return content


def gauge_totals(history: History) -> dict[str, Content]:
    """End the count of every gauge. The history can take no more files after this."""
    for track in history.tracks.values():
        track.end(history.periods)
    labels = {
        label
        for track in history.tracks.values()
        for label in (*track.streams[""].by_period(), *track.usable_s)
    }
    described = history.periods.described(labels, history.clock)
    return {name: _of_gauge(history, name, described) for name in history.tracks}


def _of_gauge(history: History, name: str, described: dict[int, tuple[Content, float]]) -> Content:
    track, clock, request = history.tracks[name], history.clock, history.request
    periods = {label: dict(content) for label, (content, _) in described.items()}
    usable_s = sum(track.usable_s.values())
    content = about_gauge(name, track.gauge, track.unit) | {
        "samples": track.samples,
        "duration_s": track.duration_s if clock.is_timed else None,
        "usable_s": usable_s if clock.is_timed else None,
        "coverage": _share(usable_s, clock.elapsed_s),
        "residue": request.residue,
        **stream_totals(track.streams, periods),
    }
    for label, period in periods.items():
        own_s = track.usable_s.get(label, 0.0)
        period |= {"elapsed_s": described[label][1], "usable_s": own_s} if clock.is_timed else {}
        period["coverage"] = _share(own_s, described[label][1])
    if track.uncleaned:
        uncleaned = track.uncleaned.finish()
        content |= {f"{k}_uncleaned": uncleaned[k] for k in ("max_range", "damage") if k in content}
    if not track.samples:
        # No damage must not be read into no data.
        content |= {key: None for key in ("damage", "damage_low_pass") if key in content}
    content |= {"periods": list(periods.values()), "missing_samples": track.missing_samples}
    content |= track.faults.finish(f"'{name}'", clock)
    content |= {"worst_events": track.events.rows(clock), "doubts": []}
    content |= {"hull_vibration": asdict(estimate_vibration(track.spectrum))}
    return content | ({"estimators": track.estimates} if request.estimators else {})


def _share(usable_s: float, elapsed_s: float) -> float | None:
    # Rounding must not make an unbroken record look broken.
    return min(round(usable_s / elapsed_s, 9), 1.0) if elapsed_s > 0 else None


def gauge_plots(history: History) -> Content:
    """The data for the figures of each gauge's spectrum and worst event."""
    plots: Content = {}
    for name, track in history.tracks.items():
        plots[name] = track.events.plot()
        if spectrum := track.spectrum.density():
            plots[name]["spectrum"] = dict(zip(_SPECTRUM_KEYS, spectrum, strict=True))
    return plots


def exceedance(streams: Mapping[str, Stream], curve: SNCurve | None) -> Content:
    """The data for the figure of the cycles that exceed each range, which must have been kept."""
    if not streams[""].max_range:
        return {}
    ranges, exceeding = streams[""].max_range * np.geomspace(1e-3, 1.2, 300), {}
    for name, stream in zip(("total", "rigid"), streams.values(), strict=False):
        cycles = join_cycles(stream.kept)
        counts, _ = np.histogram(cycles.range, [*ranges, np.inf], weights=cycles.count)
        exceeding[name] = np.cumsum(counts[::-1])[::-1]
    return exceedance_plot(exceeding, [(1.0, curve)] if curve else [], ranges)
