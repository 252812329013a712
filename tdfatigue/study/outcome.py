"""What a study keeps of each case."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from tdfatigue.assess.checks.recount import SecondCounts
from tdfatigue.assess.judgement import JudgedDetails, Judgement, judge
from tdfatigue.assess.quantities import objects
from tdfatigue.assess.verdict import Doubt, overall_verdict
from tdfatigue.constants import Array
from tdfatigue.results.content import all_warnings
from tdfatigue.scenario.detail_arrays import Details
from tdfatigue.scenario.model import Model
from tdfatigue.sea.state import wave_systems
from tdfatigue.simulation.runner import Runner
from tdfatigue.simulation.store import fingerprint
from tdfatigue.simulation.waves import wave_grid

# Of a larger model, a case keeps only so many of the worst details.
MOST_DETAILS = 1000


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`columns` have a row for each of the worst details, in order of rank.

    `verdict` is on all the `detail_count` details, and `digest` is equal for cases in which they
    all come out the same. For each condition with synthesised records, `waves` has what decides
    their phases, and `streams` the periods and headings that were counted.
    """

    columns: dict[str, Array]
    verdict: str
    detail_count: int
    digest: str
    doubts: list[Doubt]
    warnings: list[str]
    screening_model: bool
    waves: dict[str, Hashable]
    streams: dict[str, Hashable]

    def governing(self, column: str) -> Any:
        """The governing detail's value in a column."""
        return self.columns[column][:1].tolist()[0]


@np.errstate(all="ignore")
def judge_case(
    model: Model, runner: Runner, second_counts: SecondCounts, warnings: list[str]
) -> Outcome:
    """`warnings` is the list in which the caller is collecting them."""
    judgement = judge(model, runner, second_counts)
    parts = [_columns(*part) for part in judgement.parts]
    every = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    columns = {key: values[:MOST_DETAILS].copy() for key, values in every.items()}
    for key, is_accepted in (("doubts", False), ("accepted_doubts", True)):
        some = [one for one in judgement.doubts if (one.accepted is not None) == is_accepted]
        columns[key] = _kinds_of_doubt(columns["detail"], some)
    waves, streams = _random_waves(judgement)
    return Outcome(
        columns=columns,
        verdict=overall_verdict(every["verdict"]),
        detail_count=len(every["verdict"]),
        digest=fingerprint(every["damage"], every["damage_limit"]),
        doubts=[replace(one, details=[]) for one in judgement.doubts],
        warnings=all_warnings(model, warnings),
        screening_model=model.screening_model,
        waves=waves,
        streams=streams,
    )


def _columns(details: Details, judged: JudgedDetails) -> dict[str, Array]:
    """They have the names that they have in a run's details.csv."""
    found, errors, none = judged.results.assessed, judged.results.errors, np.nan * judged.rank
    interval = getattr(found, "damage_interval", np.column_stack([none, none]))
    sampling_error = errors.sampling_error if errors else None
    return {
        "detail": details.names,
        "rank": judged.rank,
        "damage": found.damage,
        "life_years": found.life_years,
        "verdict": judged.verdict,
        "damage_limit": details.damage_limit,
        "sampling_error": none if sampling_error is None else sampling_error,
        "damage_interval.1": interval[:, 0],
        "damage_interval.2": interval[:, 1],
        "screened_only": np.full(len(details), False)
        if judged.counted is None
        else ~judged.counted,
    }


def _kinds_of_doubt(names: Array, doubts: list[Doubt]) -> Array:
    concerned = {doubt.kind: set(doubt.details) for doubt in doubts}
    return objects(
        " ".join(kind for kind in concerned if name in concerned[kind]) for name in names
    )


def _random_waves(judgement: Judgement) -> tuple[dict[str, Hashable], dict[str, Hashable]]:
    model = judgement.assessment.model
    waves: dict[str, Hashable] = {}
    streams: dict[str, Hashable] = {}
    for counted in (one.decisive_counts for one in judgement.assessment.bases):
        if counted and not counted.condition.records:
            job, name = counted.job, counted.condition.name
            seas = list(compress(model.service.climate.sea_states, counted.covered))
            grids = {wave_grid(one, job.details, 0) for one in job.responses}
            spreads = {tuple(one.spreading for one in wave_systems(sea)) for sea in seas}
            waves[name] = (
                job.simulation.seed,
                frozenset(grids),
                frozenset(counted.components),
                None if counted.lacks_spreading else frozenset(spreads),
            )
            streams[name] = frozenset(
                (band.stream, count)
                for band, count in zip(counted.bands, counted.record_counts, strict=True)
            )
    return waves, streams
