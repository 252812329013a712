"""What the terminal shows of an assessment or a count."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tdfatigue.report import terms, verdicts

_LISTED_DETAILS = 12
# Inputs and finer points, which the report lists
_NOT_SUMMARISED = (
    *("weights", "curves", "scf", "design_fatigue_factor", "estimators", "offloading"),
    *("frequency_error", "heading_error", "band_error", "low_cycle_curve", "notation"),
)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Cells are plain text, so that brackets in a name are never taken for markup."""
    table = Table(box=box.SIMPLE_HEAD, show_header=any(header), show_edge=False, pad_edge=False)
    for name in header:
        table.add_column(Text(terms.shown(name)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(terms.shown(cell)) for cell in row))
    Console().print(table)
    print()


def _summarised(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key not in _NOT_SUMMARISED}


def print_assessment(results: Mapping[str, Any]) -> None:
    if results["title"]:
        print(terms.printable(results["title"]))
    print(terms.heading(results), end="\n\n")
    _print_doubts(results)
    details = list(results["details"].items())
    print_table(
        ["Detail", "Damage", "Life (years)", "Factor on stress", "Verdict"],
        (
            [
                name,
                values["damage"],
                verdicts.life_years(values),
                values["stress_factor"],
                verdicts.verdict_word(values),
            ]
            for name, values in details[:_LISTED_DETAILS]
        ),
    )
    if len(details) > _LISTED_DETAILS:
        print(f"... and {len(details) - _LISTED_DETAILS} less damaged details.\n")
    name, governing = details[0]
    own = terms.own_terms(results, of_condition=False)
    rows = terms.explained(_summarised(governing), own)
    print_table([name, ""], ((term.label, value) for term, value in rows))
    shares = [terms.condition_values(governing, name) for name in governing["conditions"]]
    columns = [
        {term.label: value for term, value in terms.explained(_summarised(values), {})}
        for values in shares
    ]
    labels = dict.fromkeys(label for column in columns for label in column)
    print_table(
        ["Condition", *governing["conditions"]],
        ([label, *(column.get(label) for column in columns)] for label in labels),
    )
    if recount := results["recount"]:
        word = "agrees" if recount["agrees"] else "DOES NOT AGREE"
        print(f"fatpack's recount {word}: relative difference {recount['relative_difference']:.1e}")
    if "notation" in results:
        _print_paragraph(verdicts.notation_sentence(results))
    print(verdicts.headline(results))


def _print_doubts(results: Mapping[str, Any]) -> None:
    for doubt in results.get("doubts", ()):
        _print_paragraph(f"DOUBT ({doubt['kind']}). {doubt['message']}")
        if doubt["accepted"] is None:
            _print_paragraph(f"To settle it: {doubt['cure']}", indent="  ")
        else:
            _print_paragraph(f"Accepted: {doubt['accepted']}", indent="  ")
        print()


def _print_paragraph(text: str, indent: str = "") -> None:
    lines = textwrap.wrap(
        terms.printable(text),
        max(Console().width - 1, 40),
        initial_indent=indent,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    print(*lines, sep="\n")


def print_count(results: Mapping[str, Any]) -> None:
    about = ("channel", "unit", "scale", "curve", "residue", "samples", "duration_s")
    print_table(
        ["", ""], [*((key, results[key] or None) for key in about), *results["settings"].items()]
    )
    columns = {"whole": ""} | (
        {"low-passed": "_low_pass"} if "max_range_low_pass" in results else {}
    )
    keys = [
        key for key in ("cycle_count", "max_range", "equivalent_range", "damage") if key in results
    ]
    print_table(
        ["", *columns], ([key, *(results[key + end] for end in columns.values())] for key in keys)
    )
    if "estimators" in results:
        print_table(["estimator", "damage"], results["estimators"].items())
    if len(results["periods"]) > 1 and "damage" in results:
        print_table(list(results["periods"][0]), (list(p.values()) for p in results["periods"]))
