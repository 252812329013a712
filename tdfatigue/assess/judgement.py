"""The way from a model to its verdict, which is the same for every assessment."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tdfatigue.assess import ASSESSMENTS
from tdfatigue.assess.amplification import Amplification, find_amplification
from tdfatigue.assess.assessment import Assessment, Basis
from tdfatigue.assess.checks.all_checks import check_details
from tdfatigue.assess.checks.concerns import Concerns, meaningless
from tdfatigue.assess.checks.recount import Recount, SecondCounts, recount
from tdfatigue.assess.detail_results import (
    DetailResults,
    detail_results,
    governing_rows,
    with_both_readings,
)
from tdfatigue.assess.notation import Notation, class_notation
from tdfatigue.assess.preparation import prepare
from tdfatigue.assess.quantities import included, join_blocks, quantity, take_rows
from tdfatigue.assess.screened_only import ScreenedOnly
from tdfatigue.assess.selection import select_for_counting
from tdfatigue.assess.verdict import Doubt, Findings, list_doubts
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
    counted: Array | None = quantity(
        "Whether it was rainflow counted, and not screened only", shown_in="files", optional=True
    )
    screening_damage: Array | None = quantity(
        "Screening damage", formula="the closed form, with no credit for a weld", optional=True
    )


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """`parts` has the assessed details with their results, and then any that were screened only.

    `model` has them all, and the `assessment` only the first part. `leading` is that part as the
    assessment has it, and `worst` is the governing detail's worst condition.
    """

    model: Model
    assessment: Assessment[Any]
    leading: Details
    parts: list[tuple[Details, JudgedDetails]]
    amplification: Amplification | None
    doubts: list[Doubt]
    notation: Notation | None
    worst: Basis
    recount: Recount | None


# A number that overflows stays in its detail's row, and becomes a doubt about that detail.
@np.errstate(all="ignore")
def judge(model: Model, runner: Runner, second_counts: SecondCounts | None = None) -> Judgement:
    """Assess a model, check what comes out, and give each detail its verdict."""
    model = prepare(model, runner)
    selection = select_for_counting(model, runner)
    assessed_model = selection.counted_model() if selection else model
    assessment = ASSESSMENTS[model.assessment](assessed_model, runner)
    first = _findings(assessment, runner, "details")
    by_condition, leading = first.results.assessed.conditions, first.details
    worst = max(assessment.bases, key=lambda one: by_condition[one.condition.name].damage[0])
    again = recount(worst.counted, leading.rows[0], second_counts) if worst.counted else None
    if again and not again.agrees:
        finding = f"fatpack's damage differs by {100 * again.relative_difference:.2g} %"
        doubted = meaningless("recount", np.full(len(leading), True), finding)
        first = replace(first, concerns=join_blocks([first.concerns, doubted]))

    parts, amplification, screening_damages = [first], None, []
    if selection:
        # From here on, each detail is as the whole model has it.
        parts = [replace(first, details=selection.counted.at(leading.rows))]
        screened = selection.closed_form.results(parts[0].details)
        amplification = find_amplification(selection, assessment, first, screened)
        screening_damages = [screened.damage]
        if amplification.screened_details:
            rest = _findings(
                ScreenedOnly(selection, amplification, runner), runner, "screened only"
            )
            parts.append(replace(rest, details=selection.screened_only.at(rest.details.rows)))
            screening_damages.append(rest.results.improvement.unimproved)

    notation = class_notation(model, assessment, parts)
    judged = [
        _judged(model, parts, number, notation, screening_damages) for number in range(len(parts))
    ]
    return Judgement(
        model=model,
        assessment=assessment,
        leading=leading,
        parts=[(part.details, one) for part, one in zip(parts, judged, strict=True)],
        amplification=amplification,
        doubts=list_doubts(parts, model.accepted_doubts),
        notation=notation,
        worst=worst,
        recount=again,
    )


def _findings(assessment: Assessment[Any], runner: Runner, label: str) -> Findings:
    """The results and concerns of each detail's governing reading, in order of rank."""
    readings = assessment.model.details
    results = detail_results(assessment, runner, label)
    governing = governing_rows(readings, results.assessed.damage)
    rows = _ranked(readings, results.assessed.damage, governing)
    concerns: Concerns = check_details(assessment, readings, results, governing)
    place = np.zeros(len(readings), int)
    place[rows] = np.arange(len(rows))
    results = take_rows(with_both_readings(readings, results), rows)
    return Findings(readings.at(rows), results, concerns.at_rows(place))


def _judged(
    model: Model,
    parts: list[Findings],
    number: int,
    notation: Notation | None,
    screening_damages: list[Array],
) -> JudgedDetails:
    part, ahead = parts[number], sum(len(one.details) for one in parts[:number])
    verdicts = part.verdicts(model.accepted_doubts)
    return JudgedDetails(
        passes=verdicts == "pass",
        results=part.results,
        verdict=verdicts,
        rank=ahead + np.arange(len(verdicts)) + 1,
        notation=notation.by_detail[number] if notation else None,
        counted=np.full(len(verdicts), number == 0) if screening_damages else None,
        screening_damage=screening_damages[number] if screening_damages else None,
    )


def _ranked(readings: Details, damage: Array, governing: Array) -> Array:
    """The governing rows, most damaged first, and last any that has no damage to show."""
    rows = np.flatnonzero(governing == readings.rows)
    usage = damage[rows] / readings.damage_limit[rows]
    if not np.isfinite(damage[rows]).any():
        raise InputError(
            f"detail[{readings.names[0]}] has no finite damage, because a number "
            "overflowed. Check its weights, its S-N curve and the units of its channels."
        )
    return rows[np.argsort(np.where(np.isfinite(damage[rows]), -usage, np.inf), kind="stable")]
