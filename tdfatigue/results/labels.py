"""Stored results beside their declarations, which say what each of them means."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from tdfatigue.assess import ASSESSMENTS
from tdfatigue.assess.assessment import ConditionDamage
from tdfatigue.assess.judgement import JudgedDetails
from tdfatigue.assess.quantities import Declaration, Quantity, declared
from tdfatigue.wording import percentage, printable

Declarations = Mapping[str, Declaration]


def detail_declarations(results: Mapping[str, Any]) -> Declarations:
    """The keys that a detail can have in this kind of assessment."""
    return declared(JudgedDetails) | declared(ASSESSMENTS[results["assessment"]].result_type)


def condition_declarations(results: Mapping[str, Any]) -> Declarations:
    """The keys that a detail can have for each loading condition."""
    return declared(detail_declarations(results)["conditions"].nested or ConditionDamage)


def labelled(
    values: Mapping[str, Any], declarations: Declarations, in_summary: bool = False
) -> Iterator[tuple[Quantity, Any]]:
    """Each value that the report lists, or only those of the summary, with its declaration."""
    for key, value in values.items():
        meaning, nested, is_collection = declarations[key]
        if meaning.shown_in == "files" or (in_summary and meaning.shown_in != "summary"):
            continue
        if not isinstance(value, Mapping):
            yield meaning, percentage(value) if meaning.kind == "share" else value
            continue
        for name, item in value.items():
            if nested and is_collection:
                for inner, one in labelled(item, declared(nested), in_summary):
                    yield replace(inner, label=f"{inner.label} ({name})"), one
            elif nested:
                for inner, one in labelled({name: item}, declared(nested), in_summary):
                    yield replace(inner, label=f"{meaning.label}: {inner.label}"), one
            else:
                yield replace(meaning, label=f"{meaning.label}: {name}"), item


def condition_values(detail: Mapping[str, Any], name: str) -> dict[str, Any]:
    """A condition's values, less those that a single condition would only repeat."""
    values, several = detail["conditions"][name], len(detail["conditions"]) > 1
    return {key: values[key] for key in values if several or key == "damage" or key not in detail}


def heading(results: Mapping[str, Any]) -> str:
    """What was done, such as "Linear-springing assessment, direct method, KR rules"."""
    method = f", {results['method']} method" if results["method"] else ""
    kind = ASSESSMENTS[results["assessment"]].title
    model = " (screening model)" if results["screening_model"] else ""
    return f"{kind} assessment{method}, {results['rules'].upper()} rules{model}"


def stress_unit(results: Mapping[str, Any]) -> str:
    """The unit of the counted ranges. It is MPa, unless a channel was counted with no S-N curve."""
    if "details" in results or results["curve"]:
        return "MPa"
    return printable(results["unit"]) if results["unit"] and results["scale"] == 1 else "as counted"
