"""report.html: one page that needs nothing else."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from importlib.resources import files
from typing import Any

from tdfatigue.report import terms, verdicts
from tdfatigue.report.conventions import assumptions
from tdfatigue.report.figures import figures, svg

_LEADING_DETAILS = 10
_RETRACED_DETAILS = 20
_LEADING_SEA_STATES = 20
_SEA_STATE_COLUMNS = {
    "condition": "Condition",
    "hs_m": "Hs (m)",
    "period_s": "Period (s)",
    "heading_deg": "Heading (deg)",
    "probability": "p",
    "standard_deviation_mpa": "Deviation (MPa)",
    "crossing_rate_hz": "f0 (Hz)",
    "damage": "Damage",
    "d_nl_spr": "D_NL-SPR",
    "d_nl_rgd": "D_NL-RGD",
    "d_l_rgd": "D_L-RGD",
    "rigid_damage": "Rigid damage",
}


def render_page(results: Mapping[str, Any]) -> str:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["shown"] = terms.shown
    template = files("tdfatigue.report").joinpath("page.html").read_text(encoding="utf-8")
    details = list(results["details"].items())
    return environment.from_string(template).render(
        results=results,
        heading=terms.heading(results),
        verdicts=verdicts,
        details=details,
        leading=_LEADING_DETAILS,
        retraced=[
            (name, list(_steps(results, values))) for name, values in details[:_RETRACED_DETAILS]
        ],
        sea_states=_leading_sea_states(results),
        flatten=terms.flatten,
        assumptions=assumptions(results),
        figures={
            name: b64encode(svg(figure)).decode() for name, figure in figures(results).items()
        },
    )


def _steps(
    results: Mapping[str, Any], detail: Mapping[str, Any]
) -> Iterator[tuple[str, list[tuple[terms.Term, Any]]]]:
    """Titled groups of explained values: the detail's own, then each condition's."""
    yield "", list(terms.explained(detail, terms.own_terms(results, of_condition=False)))
    own = terms.own_terms(results, of_condition=True)
    for name in detail["conditions"]:
        yield f"Condition: {name}", list(terms.explained(terms.condition_values(detail, name), own))


def _leading_sea_states(results: Mapping[str, Any]) -> tuple[list[str], list[list[Any]]]:
    """Column titles and rows, for the governing detail."""
    table = results["sea_states"][results["governing_detail"]]
    keys = [key for key in _SEA_STATE_COLUMNS if key in table]
    counted = table.get("d_nl_spr", table["damage"])
    order = sorted(range(len(counted)), key=lambda i: (counted[i] is None, -table["damage"][i]))
    titles = _SEA_STATE_COLUMNS | ({"damage": "D, spectral"} if "d_nl_spr" in table else {})
    rows = [[table[key][row] for key in keys] for row in order[:_LEADING_SEA_STATES]]
    return [titles[key] for key in keys], rows
