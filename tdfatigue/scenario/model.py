"""A scenario with its files read and its defaults filled in: all that an assessment needs."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tdfatigue.constants import SECONDS_PER_YEAR, Array
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.fatigue.stress_spectrum import StressSpectrum
from tdfatigue.formats.mesh import Mesh
from tdfatigue.formats.sources import Source
from tdfatigue.rules import Society
from tdfatigue.scenario.detail_arrays import Details
from tdfatigue.scenario.response import FieldStress, Response
from tdfatigue.sea.climate import Climate


@dataclass(frozen=True)
class Needs:
    """What an assessment reads of a scenario. Each assessment module declares one."""

    methods: tuple[str, ...] = ()  # the first is the default
    optional_keys: frozenset[str] = frozenset()  # those of `keys.OPTIONAL_KEYS` that it reads
    methods_that_count_every_sea_state: tuple[str | None, ...] = ()  # None if it has no methods
    rigid_reference: bool = False
    counts_dominant_sea_states: bool = False
    offloading: bool = False

    def method(self, chosen: str | None) -> str | None:
        """The method that the user chose, or the default; None if the assessment has none."""
        return (chosen or self.methods[0]) if self.methods else None


@dataclass(frozen=True)
class Simulation:
    """How records are synthesised and counted: the scenario's [simulation] table."""

    duration_s: float
    time_step_s: float
    realisations: int
    seed: int
    cumulative_contribution: float
    components: int
    residue: str
    gate_mpa: float
    target_precision: float | None
    most_realisations: int
    counted_details: int | None = None


class Offloading(NamedTuple):
    """An FPSO's number of loading cycles on site, and the two conditions at their ends."""

    cycles: float
    between: tuple[str, str]
    has_own_low_cycle_method: bool


class MeshOfDetails(NamedTuple):
    """The mesh, and the `owner` of each detail to which its cells were matched."""

    mesh: Mesh
    owners: Array


class Reach(NamedTuple):
    """Whether an override `acts` on the damage at all, and `notes` on where it falls short."""

    acts: bool
    notes: tuple[str, ...]


class Wetting(NamedTuple):
    """How a sea pressure `depth_m` below the waterline allows for the point coming dry."""

    depth_m: float
    method: str


class RecordFile(NamedTuple):
    """The file of a record, or the object that stands for it, and its SHA-256."""

    path: Source
    checksum: str


class ImportedRecord(NamedTuple):
    """A row of the list of records. `sea_state` is an index into the climate."""

    sea_state: int
    file: RecordFile
    rigid_file: RecordFile | None
    start_s: float | None
    end_s: float | None
    in_pieces: bool  # whether the stretches between gaps are counted separately
    options: dict[str, Any]  # the other keywords for `read_series`, such as the units
    sea_pressure: dict[str, Wetting]
    mirror_of: int | None = None  # the sea state that was simulated, if this is its mirror image
    negated: tuple[str, ...] = ()  # the channels that change their sign in the mirror


class Symmetry(NamedTuple):
    """The odd channels among those in use. Any `obstacle` says why records cannot be mirrored."""

    odd_channels: tuple[str, ...]
    obstacle: str | None


@dataclass(frozen=True, eq=False)
class SlowMotion:
    """The low-frequency part of a channel in one sea state (BKI 9/B)."""

    spectrum: StressSpectrum
    record: tuple[Array, Array] | None = None  # times in s, and values
    checksum: str = ""  # of the record's file


@dataclass(frozen=True, eq=False)
class Condition:
    """A loading condition: its transfer functions, its imported records, or both."""

    name: str
    time_fraction: float
    responses: tuple[Response, ...]  # one for each speed, in ascending Hs; none with records alone
    records: tuple[ImportedRecord, ...]
    has_short_crested_records: bool  # known while planning too, when `records` is empty
    mirrors_records: bool
    symmetry: Symmetry | None  # only where records are mirrored, or are being planned
    low_frequency: dict[str, list[SlowMotion]]  # by channel, then by sea state
    natural_frequency_hz: float | None
    damping_ratio: float | None
    low_pass_hz: float | None
    static_loads: dict[str, float]  # each channel's still-water value
    sea_pressure: dict[str, Wetting]
    cargo_channels: tuple[str, ...]  # tank, bulk and container loads
    cargo_densities_kg_m3: dict[str, float]  # tank and bulk loads

    @property
    def rigid_reference(self) -> str | None:
        """How a record without hull vibration is obtained, or None if there is no way."""
        if self.records[0].rigid_file if self.records else self.responses[0].has_rigid_run:
            return "rigid-run"
        if not self.records and self.responses[0].rigid:
            return "unamplified"
        return "low-pass" if self.low_pass_hz else None

    def response_index(self, hs_m: Array | float) -> Array:
        """Which of `responses` applies at each significant wave height."""
        return np.searchsorted([response.above_hs_m for response in self.responses[1:]], hs_m)


@dataclass(frozen=True, eq=False)
class Service:
    """A stretch of the ship's life: the design life itself, or a phase before it."""

    name: str
    years: float
    at_sea_fraction: float
    climate: Climate
    conditions: tuple[Condition, ...]
    hs_factor: float = 1.0  # by which the climate's wave heights have been multiplied

    def exposure_s(self, condition: Condition) -> Array:
        """The seconds spent in each sea state in this condition."""
        share = self.at_sea_fraction * condition.time_fraction
        return self.years * SECONDS_PER_YEAR * share * self.climate.probability


@dataclass(frozen=True, eq=False)
class Loading:
    """A repeating sequence of loading states, each held from its `start_s` to the next.

    `shares[i]` blends the conditions' static stresses in state i, and the waves act as they do in
    the condition with the largest share. The life begins `first_s` into the sequence.
    """

    start_s: Array
    shares: Array
    period_s: float
    first_s: float = 0.0

    @property
    def held_s(self) -> Array:
        return np.diff(self.start_s, append=self.period_s)


@dataclass(frozen=True, eq=False)
class History:
    """The sea states and loading states of a whole life, in steps of one sea state."""

    step_s: float
    steps: int
    seeds: int
    loading: Loading
    service: Service
    hindcast: Array | None  # for each step, an index into the service's climate


@dataclass(frozen=True, eq=False)
class Model:
    """The whole scenario. `service` is the design life, and `phases` are the service before it."""

    title: str | None
    assessment: str
    method: str | None
    rules: str
    society: Society
    estimator: str | None  # only if the user chose one
    design_speed_m_s: float | None
    common_structural_rules: bool
    accepted_doubts: dict[str, str]  # the user's reason, by kind of doubt
    combination: str | None
    simulation: Simulation
    offloading: Offloading | None
    scatter_name: str | None  # if the whole climate is one built-in scatter diagram
    screening_model: bool  # whether a load comes from the closed-form hull, the mode or the wedge
    service: Service
    phases: tuple[Service, ...]
    details: Details
    curves: tuple[SNCurve, ...]  # each that any detail of the scenario uses
    mesh: MeshOfDetails | None
    history: History | None
    checksums: dict[str, str]  # the SHA-256 of each input, by its name in the results
    input_paths: tuple[Path, ...]  # the inputs that are files
    text: str = ""  # the scenario in TOML, before any overrides
    overrides: dict[str, Any] = field(default_factory=dict)  # as results.json records them
    reach: dict[str, Reach] = field(default_factory=dict)  # of each override, by its key

    @property
    def climates(self) -> list[Climate]:
        """The wave climates of the design life and of the phases before it."""
        return [service.climate for service in (self.service, *self.phases)]

    @property
    def is_comparative(self) -> bool:
        """Whether the damage is a rigid one times the ratio of two counts, f_SPR2 (KR 3/203)."""
        return self.method in ("comparative", "head-sea")

    @property
    def fields(self) -> list[FieldStress]:
        """The stress fields of all the loading conditions, speeds and rigid runs."""
        conditions = [one for service in (self.service, *self.phases) for one in service.conditions]
        runs = (
            run for one in conditions for speed in one.responses for run in (speed, speed.rigid)
        )
        return list(dict.fromkeys(run.stress_field for run in runs if run and run.stress_field))
