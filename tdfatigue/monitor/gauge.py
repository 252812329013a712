"""Keeps note of a gauge's spikes and flat-lined stretches, across files."""

from tdfatigue.constants import Array
from tdfatigue.errors import warn
from tdfatigue.formats.series import Series, mean_step_s
from tdfatigue.response.faults import FLAT_SAMPLES, equal_runs, shortest_flat_line
from tdfatigue.response.spikes import find_spikes
from tdfatigue.results.plain import Content

_LISTED = 100


class Gauge:
    """The signs of a faulty gauge. A flat-lined stretch may go on from one file to the next."""

    def __init__(self) -> None:
        self._counts = {"spike": 0, "flat": 0}
        self._listed: dict[str, list[Content]] = {"spike": [], "flat": []}
        self._run: Content | None = None
        self._least = float(FLAT_SAMPLES)

    def inspect(self, series: Series, values: Array, follows: bool) -> None:
        def place(index: int) -> Content:
            time_s = None if series.time_s is None else float(series.time_s[index])
            value = float(values[index])
            return {"file": series.path.name, "sample": index, "time_s": time_s, "value": value}

        if series.time_s is not None and len(series) > 1:
            self._least = shortest_flat_line(mean_step_s(series))
        for index in find_spikes(values).tolist():
            self._note("spike", place(index))
        for index, length in equal_runs(values, self._least):
            if self._run and follows and index == 0 and values[0] == self._run["value"]:
                self._run["samples"] += length
            else:
                self._end_run()
                self._run = place(index) | {"samples": length}

    def finish(self) -> Content:
        """The counts, and the first hundred of each kind."""
        self._end_run()
        for kind, what in (("spike", "spike(s)"), ("flat", "flat-lined stretch(es)")):
            if self._counts[kind]:
                first = self._listed[kind][0]
                when = "" if first["time_s"] is None else f" ({first['time_s']:g} s)"
                warn(
                    f"Found {self._counts[kind]} {what}, the first in {first['file']} at sample "
                    f"{first['sample']}{when}. They are counted as they are; check the gauge."
                )
        return {
            "spike_count": self._counts["spike"],
            "spikes": self._listed["spike"],
            "flat_stretch_count": self._counts["flat"],
            "flat_stretches": self._listed["flat"],
        }

    def _end_run(self) -> None:
        if self._run and self._run["samples"] >= self._least:
            self._note("flat", self._run)
        self._run = None

    def _note(self, kind: str, place: Content) -> None:
        self._counts[kind] += 1
        if len(self._listed[kind]) < _LISTED:
            self._listed[kind].append(place)
