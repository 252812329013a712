"""report.html: one page that needs nothing else."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from typing import Any

from tdfatigue.assess import ASSESSMENTS
from tdfatigue.assess.quantities import Quantity, declared
from tdfatigue.report.conventions import assumptions
from tdfatigue.report.figures import figures, svg
from tdfatigue.report.templates import rendered
from tdfatigue.results import labels, verdicts
from tdfatigue.results.detail_columns import leading_details
from tdfatigue.results.tables import flatten
from tdfatigue.scenario.overrides import as_text

_LEADING_DETAILS = 10
_RETRACED_DETAILS = 20
# These keep the report of a larger model under 30 pages. The files beside it have everything.
_RETRACED_STEPS, _MOST_LISTED, _MOST_SCENARIO_CHARACTERS = 220, 60, 6000
_LEADING_SEA_STATES = 20
_SEA_STATE_COLUMNS = {
    "condition": "Condition",
    "hs_m": "Hs, m",
    "period_s": "Period, s",
    "heading_deg": "Heading, deg",
    "probability": "Probability",
}


def render_page(results: Mapping[str, Any]) -> str:
    details = list(leading_details(results).items())
    is_large = len(details) > _RETRACED_DETAILS
    return rendered(
        "page.html",
        results=results,
        heading=labels.heading(results),
        verdicts=verdicts,
        details=details,
        leading=_LEADING_DETAILS,
        retraced=_retraced(results, details, is_large),
        most_listed=_MOST_LISTED if is_large else None,
        scenario=_shortened(results["scenario"], is_large),
        overrides={key: as_text(value) for key, value in results.get("overrides", {}).items()},
        sea_states=_leading_sea_states(results),
        flatten=flatten,
        assumptions=assumptions(results),
        figures={
            name: b64encode(svg(figure)).decode() for name, figure in figures(results).items()
        },
    )


def _retraced(
    results: Mapping[str, Any], details: list[tuple[str, Any]], is_large: bool
) -> list[tuple[str, Any]]:
    """The steps of the leading details. Those that were screened only have no count to retrace."""
    retraced: list[tuple[str, Any]] = []
    step_count = 0
    for name, values in details[:_RETRACED_DETAILS]:
        groups = list(_steps(results, values))
        step_count += sum(len(steps) for _, steps in groups)
        if values.get("counted") is False or (
            is_large and retraced and step_count > _RETRACED_STEPS
        ):
            break
        retraced.append((name, groups))
    return retraced


def _shortened(scenario: str, is_large: bool) -> str:
    shown = scenario[:200_000]
    if is_large:
        shown = "".join(scenario[:_MOST_SCENARIO_CHARACTERS].splitlines(True)[: 2 * _MOST_LISTED])
    return shown if shown == scenario else f"{shown}\n... results.json has the rest."


def _steps(
    results: Mapping[str, Any], detail: Mapping[str, Any]
) -> Iterator[tuple[str, list[tuple[Quantity, Any]]]]:
    """The steps to a detail's damage, in titled groups: its own, then each condition's."""
    yield "", list(labels.labelled(detail, labels.detail_declarations(results)))
    declarations = labels.condition_declarations(results)
    for name in detail["conditions"]:
        values = labels.condition_values(detail, name)
        yield f"Condition: {name}", list(labels.labelled(values, declarations))


def _leading_sea_states(results: Mapping[str, Any]) -> tuple[list[str], list[list[Any]]]:
    """The column titles and the rows of the governing detail's most damaging sea states."""
    table = results["sea_states"][results["governing_detail"]]
    kind = ASSESSMENTS[results["assessment"]]
    titles = _SEA_STATE_COLUMNS | {
        key: kind.damage_name if key == "damage" else found.meaning.heading
        for key, found in declared(kind.sea_state_type).items()
        if key in table and found.meaning.shown_in != "files"
    }
    rows = [list(row) for row in zip(*(table[key] for key in titles), strict=True)]
    # Sea states with records have a value in every column, and come first.
    rows.sort(key=lambda row: (None in row, -(row[len(_SEA_STATE_COLUMNS)] or 0)))
    return list(titles.values()), rows[:_LEADING_SEA_STATES]
