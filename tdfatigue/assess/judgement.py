"""The way from a model to its verdict, which is the same for every assessment."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tdfatigue.assess import ASSESSMENTS
from tdfatigue.assess.assessment import Assessment, Basis
from tdfatigue.assess.checks.all_checks import check_details
from tdfatigue.assess.checks.concerns import meaningless
from tdfatigue.assess.checks.recount import Recount, recount
from tdfatigue.assess.detail_results import (
    DetailResults,
    detail_results,
    governing_rows,
    with_both_readings,
)
from tdfatigue.assess.notation import Notation, class_notation
from tdfatigue.assess.preparation import prepare
from tdfatigue.assess.quantities import included, join_blocks, quantity, take_rows
from tdfatigue.assess.verdict import Doubt, detail_verdicts, list_doubts
from tdfatigue.constants import Array
from tdfatigue.errors import InputError
from tdfatigue.scenario.detail_arrays import Details
from tdfatigue.scenario.model import Model
from tdfatigue.simulation.runner import Runner


@dataclass(frozen=True, kw_only=True)
class JudgedDetails:
    """Each detail of the scenario once, from the most damaged for its limit to the least."""

    passes: Array = quantity("Whether the verdict is pass", shown_in="files")
    results: DetailResults = included()
    verdict: Array = quantity("Verdict: pass, fail or withheld", shown_in="files", kind="text")
    rank: Array = quantity("Rank, where 1 is the governing detail", shown_in="files")
    notation: Array | None = quantity(
        "Notation that this detail supports",
        formula="only where every demand is met and no doubt stands",
        clause="ABS 1/1; IRS 1.1.5; KR 1/102; BKI 1/A",
        shown_in="report",
        kind="text",
        optional=True,
    )


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """`details` are in the order of `judged`. `worst` is the first one's worst condition."""

    assessment: Assessment[Any]
    details: Details
    judged: JudgedDetails
    doubts: list[Doubt]
    notation: Notation | None
    worst: Basis
    recount: Recount | None


# A number that overflows stays in its detail's row, and becomes a doubt about that detail.
@np.errstate(all="ignore")
def judge(model: Model, runner: Runner) -> Judgement:
    """Assess a model, check what comes out, and give each detail its verdict."""
    model = prepare(model)
    assessment, readings = ASSESSMENTS[model.assessment](model, runner), Details.of(model.details)
    results = detail_results(assessment, readings)
    governing = governing_rows(readings, results.assessed.damage)
    rows = _ranked(readings, results.assessed.damage, governing)
    concerns = check_details(assessment, readings, results, governing)

    # From here on, a detail is its governing reading, and the details stand in order of rank.
    place = np.zeros(len(readings), int)
    place[rows] = np.arange(len(rows))
    details, concerns = Details.of(model.details, rows), concerns.at_rows(place)
    results = take_rows(with_both_readings(readings, results), rows)

    by_condition = results.assessed.conditions
    worst = max(assessment.bases, key=lambda one: by_condition[one.condition.name].damage[0])
    again = recount(worst.counted, rows[0]) if worst.counted else None
    if again and not again.agrees:
        finding = f"fatpack's damage differs by {100 * again.relative_difference:.2g} %"
        concerns = join_blocks(
            [concerns, meaningless("recount", np.full(len(rows), True), finding)]
        )

    verdicts = detail_verdicts(details, results.assessed.damage, concerns, model.accepted_doubts)
    notation = class_notation(assessment, details, results, concerns, verdicts)
    return Judgement(
        assessment=assessment,
        details=details,
        judged=JudgedDetails(
            passes=verdicts == "pass",
            results=results,
            verdict=verdicts,
            rank=np.arange(len(rows)) + 1,
            notation=notation.by_detail if notation else None,
        ),
        doubts=list_doubts(details, concerns, model.accepted_doubts),
        notation=notation,
        worst=worst,
        recount=again,
    )


def _ranked(readings: Details, damage: Array, governing: Array) -> Array:
    """The governing rows, most damaged first, and last any that has no damage to show."""
    rows = np.unique(governing)
    usage = damage[rows] / readings.damage_limit[rows]
    if not np.isfinite(damage[rows]).any():
        raise InputError(
            f"detail[{readings.members[0].name}] has no finite damage, because a number "
            "overflowed. Check its weights, its S-N curve and the units of its channels."
        )
    return rows[np.argsort(np.where(np.isfinite(damage[rows]), -usage, np.inf), kind="stable")]
