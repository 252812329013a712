"""A scenario with its files read and its defaults filled in: all that an assessment needs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from tdfatigue.constants import SECONDS_PER_YEAR, Array
from tdfatigue.fatigue.corrections import CycleCorrection
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.fatigue.low_cycle import LowCycleModel
from tdfatigue.fatigue.principal import Sector
from tdfatigue.fatigue.stress_spectrum import StressSpectrum
from tdfatigue.rules import SOCIETIES, Society, kr
from tdfatigue.scenario import keys
from tdfatigue.scenario.inputs import Inputs
from tdfatigue.scenario.response import Response, StressRecipe, Weights
from tdfatigue.sea.climate import Climate


@dataclass(frozen=True)
class RecordFile:
    path: Path
    checksum: str


@dataclass(frozen=True)
class ImportedRecord:
    """A row of records.csv. `sea_state` is an index into the climate."""

    sea_state: int
    file: RecordFile
    rigid_file: RecordFile | None
    start_s: float | None
    end_s: float | None
    reading: keys.Records
    sea_pressure: dict[str, keys.SeaPressure]


@dataclass(frozen=True, eq=False)
class SlowMotion:
    """The low-frequency part of a channel in one sea state.

    `record` is its times and values, and `checksum` that of the file which holds them.
    """

    spectrum: StressSpectrum
    record: tuple[Array, Array] | None = None
    checksum: str = ""


@dataclass(frozen=True, eq=False)
class Condition:
    """A loading condition. `responses` ascend in Hs; with records alone there are none.

    `low_frequency` has, for each channel, an entry for each sea state of the climate.
    """

    name: str
    time_fraction: float
    responses: tuple[Response, ...]
    records: tuple[ImportedRecord, ...]
    low_frequency: dict[str, list[SlowMotion]]
    given: keys.Condition

    @property
    def low_pass_hz(self) -> float | None:
        """By default 90 % of the hull's natural frequency (KR 2/302.2)."""
        natural_hz = self.given.natural_frequency_hz
        return self.given.low_pass_hz or (natural_hz and kr.CUTOFF_SHARE * natural_hz)

    @property
    def rigid_reference(self) -> str | None:
        """Where the rigid twin of a record comes from."""
        if self.records[0].rigid_file if self.records else self.responses[0].has_rigid_run:
            return "rigid-run"
        if not self.records and self.responses[0].rigid:
            return "unamplified"
        return "low-pass" if self.low_pass_hz else None

    @property
    def scales_with_hs(self) -> bool:
        """Whether the response to a sea with no swell is in proportion to its height."""
        return not (self.low_frequency or any(r.whipping or r.nonlinear for r in self.responses))

    def response_index(self, hs_m: Array | float) -> Array:
        return np.searchsorted([response.above_hs_m for response in self.responses[1:]], hs_m)


@dataclass(frozen=True, eq=False)
class Detail:
    """A weighted sum of channels, and the S-N curves with the share of the life spent on each.

    `weights` give the hot-spot stress, and `factors` multiply it before a curve is entered. For a
    principal stress, `components` are the weights of the normal, parallel and shear stress, and
    the worst direction within `sector_deg` counts; `weights` then only show the long-term worst.

    Where a standard leaves two ways to read the stress, the scenario's detail becomes two of these
    with one `name`. Each has its `reading`, and the greater damage governs.

    `improvement_factor` is the weld improvement for which the detail can qualify, and
    `foreign_credits` names each relief that the society's own text does not give.
    `users_own_data` names the curves and factors that the society would have to accept.
    """

    name: str
    weights: Weights
    curves: tuple[tuple[float, SNCurve], ...]
    factors: dict[str, float]
    design_fatigue_factor: float
    given: keys.Detail
    correction: CycleCorrection | None = None
    improvement_factor: float = 1.0
    low_cycle: LowCycleModel | None = None
    nominal_stress_factor: float = 1.0
    foreign_credits: tuple[str, ...] = ()
    users_own_data: tuple[str, ...] = ()
    reading: str = ""
    components: tuple[Weights, ...] = ()
    sector_deg: Sector | None = None
    principal_direction_deg: float | None = None

    @property
    def factor(self) -> float:
        return math.prod(self.factors.values())

    @property
    def low_cycle_factor(self) -> float:
        """What turns the stress into a hot-spot stress for the low-cycle curve."""
        return self.factors.get("net_scantlings", 1.0) * self.nominal_stress_factor

    @property
    def steepest_slope(self) -> float:
        return max(slope for _, curve in self.curves for slope in curve.slopes)

    @cached_property
    def recipe(self) -> StressRecipe:
        return StressRecipe.of(self.components or [self.weights], self.sector_deg)

    @property
    def channels(self) -> list[str]:
        """Every channel that the detail names, even with no weight."""
        return list(add_weights((1, part) for part in (self.weights, *self.components)))


def used_channels(details: Iterable[Detail]) -> list[str]:
    """Each channel that any of these details takes, in the order of first use."""
    return list(dict.fromkeys(name for detail in details for name in detail.channels))


def add_weights(terms: Iterable[tuple[float, Weights]]) -> Weights:
    total: Weights = {}
    for factor, weights in terms:
        for name, weight in weights.items():
            total[name] = total.get(name, 0.0) + float(factor * weight)
    return total


@dataclass(frozen=True, eq=False)
class Service:
    """A stretch of the life: the design life itself, or a phase before it."""

    name: str
    years: float
    at_sea_fraction: float
    climate: Climate
    conditions: tuple[Condition, ...]

    def exposure_s(self, condition: Condition) -> Array:
        """The seconds spent in each sea state in this condition."""
        share = self.at_sea_fraction * condition.time_fraction
        return self.years * SECONDS_PER_YEAR * share * self.climate.probability


@dataclass(frozen=True, eq=False)
class Loading:
    """A repeating sequence of loading states, each held from its `start_s` to the next.

    `shares[i]` blends the conditions' static stresses; the waves act as in the largest share.
    The life begins `first_s` into the sequence.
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
    """What a whole life is counted over. `hindcast` has an index into `climate` per step."""

    step_s: float
    steps: int
    seeds: int
    loading: Loading
    service: Service
    hindcast: Array | None


@dataclass(frozen=True, eq=False)
class Model:
    given: keys.Scenario
    text: str
    inputs: Inputs
    method: str | None
    service: Service
    phases: tuple[Service, ...]
    details: tuple[Detail, ...]
    history: History | None

    @property
    def society(self) -> Society:
        return SOCIETIES[self.given.rules]

    @property
    def screening_model(self) -> bool:
        """Whether any load comes from the closed-form hull, the single mode or the wedge."""
        conditions = [c.given for part in (self.service, *self.phases) for c in part.conditions]
        return any(given.hull or given.whipping or given.amplify for given in conditions)
