"""The list of a gauge's faults, with what was done about each."""

from dataclasses import dataclass

from tdfatigue.errors import warn
from tdfatigue.monitor.chunk import Chunk
from tdfatigue.monitor.clock import Clock
from tdfatigue.monitor.inspection import DROPOUT, FLAT, SOUND, SPIKE
from tdfatigue.results.plain import Content

_NAMES = {SPIKE: "spike", FLAT: "flat", DROPOUT: "dropout"}
# For each kind: the faults that the results list in full, and under their keys of the first release
MOST_LISTED, _LISTED_BRIEFLY = 5000, 100


# A sample's file, its number, its time in that file if it has one, and its value
Place = tuple[str, int, float | None, float]
_PLACE_KEYS = ("file", "sample", "time_s", "value")


@dataclass
class Fault:
    """Consecutive samples of one kind. A gap in time has none, and its `place` is the next one."""

    kind: int
    place: Place
    start_s: float
    duration_s: float
    samples: int
    action: str = ""


class FaultLog:
    """A fault that runs on from one file into the next is one fault."""

    def __init__(self, cleans: bool, is_timed: bool) -> None:
        self._cleans, self._is_timed = cleans, is_timed
        self._listed: list[Fault] = []
        self._counts = dict.fromkeys(_NAMES, 0)
        # By kind and action: the number of faults, their samples and their seconds
        self._totals: dict[tuple[int, str], tuple[int, int, float]] = {}
        self._spikes: list[Place] = []
        # The faults since the last sound sample, whose action is yet to be decided
        self._hole: list[Fault] = []
        self._end_s: float | None = None

    def note(self, chunk: Chunk, kind: int) -> None:
        """Take the next run, which may be sound."""
        if self._end_s is not None and not chunk.follows:
            gap_s = chunk.start_s - self._end_s - chunk.step_s
            if gap_s > chunk.step_s / 2:
                self._extend(DROPOUT, chunk, self._end_s + chunk.step_s, gap_s, 0)
        if kind != SOUND:
            duration_s = chunk.end_s - chunk.start_s + chunk.step_s
            self._extend(kind, chunk, chunk.start_s, duration_s, len(chunk))
        if kind == SPIKE:
            listed = range(min(len(chunk), _LISTED_BRIEFLY - len(self._spikes)))
            self._spikes += [self._place(chunk.part(index, index + 1)) for index in listed]
        self._end_s = chunk.end_s

    def close_hole(self, is_bridged: bool) -> None:
        for fault in self._hole:
            fault.action = "bridged" if is_bridged else "left out"
            if fault.kind != DROPOUT and not self._cleans:
                fault.action = "counted"
            elif fault.kind == SPIKE:
                fault.action = "removed"
            count, samples, duration_s = self._totals.get((fault.kind, fault.action), (0, 0, 0.0))
            totals = count + 1, samples + fault.samples, duration_s + fault.duration_s
            self._totals[fault.kind, fault.action] = totals
            self._counts[fault.kind] += 1
            if self._counts[fault.kind] <= MOST_LISTED:
                self._listed.append(fault)
        self._hole = []

    def finish(self, gauge: str, clock: Clock) -> Content:
        """The results' keys on faults. `gauge` is what the warnings call it."""
        self.close_hole(is_bridged=False)
        totals = sorted(self._totals.items())
        spikes = [dict(zip(_PLACE_KEYS, place, strict=True)) for place in self._spikes]
        flats = [
            dict(zip(_PLACE_KEYS, fault.place, strict=True), samples=fault.samples)
            for fault in [one for one in self._listed if one.kind == FLAT][:_LISTED_BRIEFLY]
        ]
        spike_count = sum(samples for (kind, _), (_, samples, _) in totals if kind == SPIKE)
        if not self._cleans:
            _warn_of_counted(gauge, spike_count, "spike(s)", spikes)
            _warn_of_counted(gauge, self._counts[FLAT], "flat-lined stretch(es)", flats)
        if max(self._counts.values()) > MOST_LISTED:
            warn(
                f"Of each kind of fault, only a gauge's first {MOST_LISTED:,} are listed. The "
                "totals have them all."
            )
        return {
            "spike_count": spike_count,
            "spikes": spikes,
            "flat_stretch_count": self._counts[FLAT],
            "flat_stretches": flats,
            "fault_totals": [
                {"fault": _NAMES[kind], "action": action, "count": count}
                | {"duration_s": duration_s if self._is_timed else None}
                for (kind, action), (count, _, duration_s) in totals
            ],
            "faults": [self._row(fault, clock) for fault in self._listed],
        }

    def _extend(
        self, kind: int, chunk: Chunk, start_s: float, duration_s: float, samples: int
    ) -> None:
        if self._hole and self._hole[-1].kind == kind:
            self._hole[-1].duration_s += duration_s
            self._hole[-1].samples += samples
        else:
            self._hole.append(Fault(kind, self._place(chunk), start_s, duration_s, samples))

    def _place(self, chunk: Chunk) -> Place:
        time_s = float(chunk.time_s[0]) if self._is_timed else None
        return chunk.file, chunk.first_sample, time_s, float(chunk.values[0])

    def _row(self, fault: Fault, clock: Clock) -> Content:
        file, sample, _, value = fault.place
        return {
            "fault": _NAMES[fault.kind],
            "action": fault.action,
            "file": file,
            "sample": sample,
            **clock.moment(fault.start_s),
            "duration_s": fault.duration_s if self._is_timed else None,
            "value": None if fault.kind == DROPOUT else value,
        }


def _warn_of_counted(gauge: str, count: int, what: str, listed: list[Content]) -> None:
    if count:
        first = listed[0]
        when = "" if first["time_s"] is None else f" ({first['time_s']:g} s)"
        warn(
            f"Found {count} {what} in {gauge}, the first in {first['file']} at sample "
            f"{first['sample']}{when}. They are counted as they are; check the gauge, or give "
            "--clean to remove them."
        )
