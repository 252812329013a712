"""report.html: one page that needs nothing else."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from importlib.resources import files
from typing import Any

from tdfatigue.report import terms
from tdfatigue.report.conventions import assumptions
from tdfatigue.report.figures import figures, svg

_LEADING_DETAILS = 10
_RETRACED_DETAILS = 20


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
        verdict=terms.verdict(results),
        details=details,
        leading=_LEADING_DETAILS,
        retraced=[
            (name, list(_steps(results, values))) for name, values in details[:_RETRACED_DETAILS]
        ],
        assumptions=assumptions(results),
        figures={
            name: b64encode(svg(figure)).decode() for name, figure in figures(results).items()
        },
    )


def _steps(
    results: Mapping[str, Any], detail: Mapping[str, Any]
) -> Iterator[tuple[str, list[tuple[terms.Term, Any]]]]:
    """Titled groups of explained values: the detail's own, then each condition's."""
    own = terms.FPSO_TERMS if results["assessment"] == "fpso" else {}
    yield "", list(terms.explained(detail, own))
    for name, values in detail["conditions"].items():
        yield f"Condition: {name}", list(terms.explained(values, {}))
