"""The unit of work: one record, and what all records of a condition share."""

from dataclasses import dataclass, field

from tdfatigue.constants import Array
from tdfatigue.response.synthesis import sample_count
from tdfatigue.scenario import keys
from tdfatigue.scenario.model import Condition, Detail, ImportedRecord, Response, SlowMotion
from tdfatigue.sea.components import WaveComponents, draw_components
from tdfatigue.sea.state import SeaState

# A record is counted whole and as its rigid twin. With whipping, both are also counted without.
TOTAL, RIGID = "total", "rigid"
UNSLAMMED = {TOTAL: "total-unslammed", RIGID: "rigid-unslammed"}

Tallies = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Job:
    details: tuple[Detail, ...]
    responses: tuple[Response, ...]
    low_pass_hz: float | None
    variants: tuple[str, ...]
    simulation: keys.Simulation

    @classmethod
    def of(
        cls, details: tuple[Detail, ...], condition: Condition, simulation: keys.Simulation
    ) -> "Job":
        variants = (TOTAL, RIGID) if condition.rigid_reference else (TOTAL,)
        slammed = tuple(UNSLAMMED.values()) if condition.given.whipping else ()
        # Settings that only choose the records are reset, so that changing them keeps the others.
        used = {"duration_s", "time_step_s", "seed", "components", "residue", "gate_mpa"}
        settings = keys.Simulation(**simulation.model_dump(include=used))
        responses = () if condition.records else condition.responses
        return cls(details, responses, condition.low_pass_hz, variants + slammed, settings)

    @property
    def samples(self) -> int:
        return sample_count(self.simulation.duration_s, self.simulation.time_step_s)

    def waves(self, record: "Record") -> WaveComponents:
        omega, headings = self.responses[record.response].grid
        return draw_components(
            record.sea,
            (omega[0], omega[-1]),
            headings,
            seed=self.simulation.seed,
            realisation=record.realisation,
            count=self.simulation.components,
        )


@dataclass(frozen=True, eq=False)
class Record:
    """One realisation of `sea`, imported or else synthesised at the speed `response`.

    Times each of `scales`, it stands for a sea state of that `probability`.
    """

    sea: SeaState
    realisation: int
    scales: Array
    probability: Array
    response: int = 0
    imported: ImportedRecord | None = None
    slow: dict[str, SlowMotion] = field(default_factory=dict)

    def __str__(self) -> str:
        if self.imported:
            return f"record {self.imported.file.path.name} ({self.sea})"
        return f"realisation {self.realisation + 1} of {self.sea}"
