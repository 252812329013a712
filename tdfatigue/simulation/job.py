"""The unit of work: one record, and what all records of a condition share."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tdfatigue.constants import Array
from tdfatigue.response.synthesis import sample_count
from tdfatigue.scenario.model import Condition, Detail, ImportedRecord, Simulation, SlowMotion
from tdfatigue.scenario.response import Response
from tdfatigue.sea.state import SeaState

# A record is counted whole and as its rigid twin. With whipping, both are also counted without.
TOTAL, RIGID = "total", "rigid"
UNSLAMMED = {TOTAL: "total-unslammed", RIGID: "rigid-unslammed"}

Tallies = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Job:
    """With `in_blocks`, each record's damage is also split by time, to judge its scatter."""

    details: tuple[Detail, ...]
    responses: tuple[Response, ...]
    low_pass_hz: float | None
    variants: tuple[str, ...]
    simulation: Simulation
    in_blocks: bool = False

    @classmethod
    def of(cls, details: tuple[Detail, ...], condition: Condition, simulation: Simulation) -> "Job":
        variants = (TOTAL, RIGID) if condition.rigid_reference else (TOTAL,)
        slammed = tuple(UNSLAMMED.values()) if any(r.whipping for r in condition.responses) else ()
        # Settings that only choose the records are reset, so that changing them keeps the others.
        used = {"duration_s", "time_step_s", "seed", "components", "residue", "gate_mpa"}
        settings = Simulation(**{name: getattr(simulation, name) for name in used})
        responses = () if condition.records else condition.responses
        return cls(details, responses, condition.low_pass_hz, variants + slammed, settings)

    @property
    def samples(self) -> int:
        return sample_count(self.simulation.duration_s, self.simulation.time_step_s)


@dataclass(frozen=True, eq=False)
class Record:
    """One realisation of `sea`, imported or else synthesised at the speed `response`.

    With its waves taken each of `scales` times, it stands for a sea state of that `probability`
    and with that entry of `slow`.
    """

    sea: SeaState
    realisation: int
    scales: Array
    probability: Array
    response: int = 0
    imported: ImportedRecord | None = None
    slow: dict[str, list[SlowMotion]] = field(default_factory=dict)

    def member(self, index: int) -> "Record":
        """As the record of one of its sea states."""
        slow = {name: [motions[index]] for name, motions in self.slow.items()}
        return replace(
            self, scales=self.scales[[index]], probability=self.probability[[index]], slow=slow
        )

    def __str__(self) -> str:
        if self.imported:
            return f"{self.imported.file.path.name} ({self.sea})"
        sea = replace(self.sea, hs_m=self.sea.hs_m * self.scales.max())
        shared = " (and lower)" if len(self.scales) > 1 else ""
        return f"realisation {self.realisation + 1} of {sea}{shared}"


class Stress(NamedTuple):
    """Hot-spot stress in MPa of the job's detail number `detail`, over one unbroken stretch.

    Times each of `scales`, it is that of the record's sea states `members`. A synthesised
    stress is a sum of so many wave `components`. An imported one has `still_shares`: for each
    of the job's channels, the share of this stretch in which it is flat, and that in which it is
    clipped.
    """

    detail: int
    variant: str
    values: Array
    time_step_s: float
    members: slice
    scales: Array
    components: int = 0
    still_shares: Array | None = None
