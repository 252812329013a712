"""Writes result-keys.md from the declarations of the result types. `make manual` runs it."""

from collections.abc import Collection, Iterator
from pathlib import Path

from tdfatigue.assess import ASSESSMENTS
from tdfatigue.assess.assessment import SeaStateDamage
from tdfatigue.assess.judgement import JudgedDetails
from tdfatigue.assess.quantities import declared
from tdfatigue.results.content import Run

PAGE = Path(__file__).with_name("result-keys.md")

INTRODUCTION = """\
<!-- Written by `make manual` from the result types. Change those, and not this page. -->
# Result keys

These are the keys of [results.json](results.md), and so the columns of its tables. A dot leads
into a nested key, and `*` stands for each name or list item. A key that does not apply to a run or
a detail is left out. The errors are shares of the damage.
"""


def rows(result_type: type, path: str = "") -> Iterator[str]:
    """A row for each key of a result type, and of the types nested in it."""
    for key, (meaning, nested, is_collection) in declared(result_type).items():
        yield f"| `{path}{key}` | {meaning.heading} | {meaning.formula} | {meaning.clause} |"
        if nested:
            yield from rows(nested, f"{path}{key}.{'*.' if is_collection else ''}")


def section(title: str, result_type: type, listed: Collection[str] = ()) -> list[str]:
    """The rows that are not already `listed`, under a heading; or nothing if there are none."""
    own = [row for row in rows(result_type) if row not in listed]
    header = ["| Key | Meaning and unit | Formula | Clause |", "| --- | --- | --- | --- |"]
    return [title, "", *header, *own, ""] if own else []


def page() -> str:
    details = section("## Every detail", JudgedDetails)
    sea_states = section("## The sea-state table", SeaStateDamage)
    lines = [INTRODUCTION, *section("## The whole run", Run), *details, *sea_states]
    for kind in ASSESSMENTS.values():
        lines += section(f"## {kind.title} assessment", kind.result_type, details)
        lines += section("Its sea-state table also has:", kind.sea_state_type, sea_states)
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
