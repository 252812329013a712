"""The results that every assessment has for each detail, found for a block at a time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tdfatigue.assess.assessment import Assessment, Damage
from tdfatigue.assess.checks.grid_error import GridError, grid_error
from tdfatigue.assess.checks.uncertainty import Errors, estimate_errors
from tdfatigue.assess.design_step import DesignStep, WeldImprovement, design_step, weld_improvement
from tdfatigue.assess.quantities import (
    ABSENT,
    included,
    join_blocks,
    objects,
    only_where,
    quantity,
    take_rows,
)
from tdfatigue.constants import Array
from tdfatigue.scenario.detail_arrays import Details, numbers, rows_by_key


@dataclass(frozen=True, kw_only=True)
class RuleFactors:
    """The factors on a detail's stress before its S-N curve is entered, where they apply."""

    thickness: Array = quantity(
        "thickness",
        formula="max(1, t / t_ref)^n; t_ref is 22 mm, or 25 for DNV curves",
        clause="ABS App. 2; KR 2/103",
    )
    material: Array = quantity("material", formula="k_h, or as given", clause="ABS App. 2; IRS 7.2")
    mean_stress: Array = quantity(
        "mean stress",
        formula="0.85 + 0.3 mean / S_R within 0.7 to 1, or as given",
        clause="ABS App. 2",
    )
    net_scantlings: Array = quantity("net scantlings", formula="0.95", clause="BKI 7/C")


@dataclass(frozen=True, kw_only=True)
class DetailInputs:
    given: Array = quantity("The detail's keys in the scenario or its table", shown_in="files")
    curves: Array = quantity("Share of the life on curve", shown_in="report")
    weights: Array = quantity(
        "Weight",
        formula="MPa per unit of the channel; 1e-6 scf / Z for a modulus",
        shown_in="report",
    )
    scf: Array = quantity(
        "Stress concentration factor",
        formula="in the weights; not on mean or static stresses given",
        shown_in="report",
    )
    factors: RuleFactors = quantity("Factor on stress")
    principal_direction_deg: Array = quantity(
        "Principal direction",
        "deg",
        formula="from the weld's normal: as given, or else the most stressed over the life",
        clause="IRS A.3.4",
    )


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Where a standard leaves two ways to read a detail's stress, both are assessed."""

    reading: Array = quantity(
        "Reading of the stress that governs",
        formula="the greater damage: normal or parallel, linear or quadratic",
        clause="IRS A.3.4; A.3.6",
        kind="text",
    )
    reading_damages: Array = quantity("Damage by reading")


@dataclass(frozen=True, kw_only=True)
class DetailResults:
    """All but the verdict. `grid` is the grid error as a share of the wave damage alone."""

    design_fatigue_factor: Array = quantity(
        "Design fatigue factor", formula="passes if damage x factor <= 1", shown_in="report"
    )
    improvement: WeldImprovement = included()
    assessed: Damage = included()
    design: DesignStep = included()
    inputs: DetailInputs = included()
    errors: Errors | None = included(optional=True)
    readings: Reading | None = included(optional=True)
    grid: GridError | None


def detail_results(assessment: Assessment[Any], details: Details) -> DetailResults:
    """The results of all the details, with a row for each reading of each."""
    blocks = details.blocks(max(len(one.sea_states) for one in assessment.model.climates))
    results = join_blocks([_block_results(assessment, block) for block in blocks])
    errors = estimate_errors(assessment.bases, details, results.assessed, results.grid)
    return replace(results, errors=errors)


def _block_results(assessment: Assessment[Any], details: Details) -> DetailResults:
    model, damage, screenings = assessment.model, assessment.damage(details), assessment.screenings
    improvement = weld_improvement(model, details, damage)
    return DetailResults(
        design_fatigue_factor=numbers(detail.design_fatigue_factor for detail in details),
        improvement=improvement,
        design=design_step(model, details, damage, assessment.damage),
        assessed=assessment.results(details.with_life_factor(improvement.credit)),
        inputs=_inputs(details),
        grid=grid_error(screenings, model.climates, details) if screenings else None,
    )


def _inputs(details: Details) -> DetailInputs:
    factors = {
        name: objects(detail.factors.get(name, ABSENT) for detail in details)
        for name in RuleFactors.__dataclass_fields__
    }
    return DetailInputs(
        given=objects(detail.as_written for detail in details),
        curves=objects({curve.name: share for share, curve in d.curves} for d in details),
        weights=objects(detail.weights for detail in details),
        scf=numbers(detail.scf for detail in details),
        factors=RuleFactors(**factors),
        principal_direction_deg=objects(
            detail.principal_direction_deg if detail.is_principal_stress else ABSENT
            for detail in details
        ),
    )


def governing_rows(details: Details, damage: Array) -> Array:
    """For each row, the row of the same detail's reading with the greatest damage."""
    return _first_of_each_detail(details, -np.where(np.isfinite(damage), damage, np.inf))


def _first_of_each_detail(details: Details, order: Array) -> Array:
    """For each row, the row of the same detail's reading that is lowest in `order`."""
    _, detail = np.unique([one.name for one in details], return_inverse=True)
    rows = np.lexsort((order, detail))
    return np.asarray(rows[np.searchsorted(detail[rows], detail)])


def with_both_readings(details: Details, results: DetailResults) -> DetailResults:
    """Show each detail's readings side by side, and give it the design step that serves both."""
    has_two = np.array([bool(detail.reading) for detail in details])
    damage, factor = results.assessed.damage, results.design.stress_factor
    damages = np.full(len(details), ABSENT)
    for _, rows in rows_by_key(detail.name for detail in details) if has_two.any() else ():
        if len(rows) > 1:
            descending = rows[np.argsort(-damage[rows], kind="stable")]
            damages[rows] = {details.members[row].reading: damage[row] for row in descending}
    strictest = _first_of_each_detail(details, factor)
    return replace(
        results,
        design=take_rows(results.design, np.where(factor > 0, strictest, details.rows)),
        readings=Reading(
            reading=only_where(has_two, objects(detail.reading for detail in details)),
            reading_damages=damages,
        ),
    )
