"""What the cases of any study show together: one table, and each warning and doubt once."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from tdfatigue.assess.verdict import Doubt
from tdfatigue.errors import warn
from tdfatigue.fatigue.curves import SNCurve
from tdfatigue.formats.writers import csv_bytes
from tdfatigue.results.blocks import Block
from tdfatigue.scenario.overrides import as_text, parse_overrides, recorded
from tdfatigue.study.cases import Case
from tdfatigue.study.folder import TABLE, WARNINGS
from tdfatigue.study.outcome import MOST_DETAILS, Outcome

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, list[Any]]


class Findings(NamedTuple):
    """A finished study: its main `table`, and its `summary` and `warnings` for the terminal."""

    table: Columns
    summary: list[Block]
    warnings: list[str]

    def for_python(self) -> "pd.DataFrame":
        """The table. The warnings are also issued, as few users look at a DataFrame's attrs."""
        import pandas as pd

        for message in self.warnings:
            warn(message)
        frame = pd.DataFrame(self.table)
        frame.attrs["warnings"] = self.warnings
        return frame


def column_of(key: str) -> str:
    """The column of an overridden key. The list `detail` must not pass for the details' names."""
    return "[[detail]]" if key == "detail" else key


def cell_of(value: object) -> object:
    """A key's value in a table: a number or a word as it is, and anything else as text."""
    value = value.name if isinstance(value, SNCurve) else recorded(value)
    return value if isinstance(value, str | int | float) else as_text(value)


def fixed_labels(overrides: Mapping[str, object] | None) -> dict[str, object]:
    """The cells of the overrides that hold in every case."""
    return {column_of(one.spelling): cell_of(one.value) for one in parse_overrides(overrides)}


def fixed_in_words(labels: Mapping[str, object], swept: Sequence[str] = ()) -> Iterator[str]:
    if fixed := [f"{key} = {as_text(one)}" for key, one in labels.items() if key not in swept]:
        yield f"In every case: {'; '.join(fixed)}"


def caveat(row: Mapping[str, Any]) -> str:
    """What follows the name of an input that does not have its whole effect."""
    if not row["note"]:
        return ""
    return " (does not act)" if math.isnan(row["span"]) else " (in part)"


def table_of_cases(cases: Sequence[Case], outcomes: Sequence[Outcome]) -> Columns:
    """A row for each case and detail."""
    table: Columns = {}
    for number, (case, outcome) in enumerate(zip(cases, outcomes, strict=True), 1):
        count = len(outcome.columns["detail"])
        whole = {"case_verdict": outcome.verdict, "screening_model": outcome.screening_model}
        own = {key: [value] * count for key, value in {"case": number, **case.labels}.items()}
        own |= {key: values.tolist() for key, values in outcome.columns.items()}
        for key, values in (own | {key: [one] * count for key, one in whole.items()}).items():
            table.setdefault(key, []).extend(values)
    return table


def common_files(table: Columns, outcomes: Sequence[Outcome], more: list[str]) -> dict[str, bytes]:
    """The table of cases, and every warning and doubt in full. `more` are on the whole study."""
    cases_of: dict[str, list[int]] = {message: [*range(1, len(outcomes) + 1)] for message in more}
    for number, outcome in enumerate(outcomes, 1):
        doubts = [f"Doubt ({one.kind}). {one.message}" for one in outcome.doubts]
        for message in (*doubts, *outcome.warnings):
            cases_of.setdefault(message, []).append(number)
    notes = {"cases": list(map(_numbered, cases_of.values())), "warning": list(cases_of)}
    return {TABLE: as_csv(table), WARNINGS: csv_bytes(notes)}


def as_csv(table: Columns) -> bytes:
    """As in a run's tables, a number that is not finite is an empty cell."""

    def cell(value: object) -> object:
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return csv_bytes({key: list(map(cell, values)) for key, values in table.items()})


def warnings_of_cases(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Each warning once. Those of different cases that differ only in their numbers are one."""
    alike: dict[tuple[str, int], dict[int, str]] = {}
    for number, outcome in enumerate(outcomes, 1):
        seen = Counter[str]()
        for message in outcome.warnings:
            # A number in quotes is part of a name.
            wording = re.sub(r"('[^']*')|[\d.,e+-]*\d", r"\1", message)
            seen[wording] += 1
            alike.setdefault((wording, seen[wording]), {})[number] = message
    for by_case in alike.values():
        first = next(iter(by_case.values()))
        same = [number for number, message in by_case.items() if message == first]
        others = [number for number, message in by_case.items() if message != first]
        where = "" if len(same) == len(outcomes) else f"In {_numbered(same)}: "
        yield where + first + (f" The like holds in {_numbered(others)}." if others else "")


def warnings_of_study(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """What the table leaves out, and where the cases could not meet the same waves."""
    if (count := max(one.detail_count for one in outcomes)) > MOST_DETAILS:
        yield (
            f"The table has each case's {MOST_DETAILS:,} worst details, of {count:,}. Its column "
            "case_verdict is on them all, and `run --set` gives them all."
        )
    for name in dict.fromkeys(name for one in outcomes for name in one.waves):
        counting = [one for one in outcomes if name in one.waves]
        if len({one.waves[name] for one in counting}) > 1:
            yield (
                f"Condition '{name}': the cases do not all meet the same random waves, as they "
                "differ in seed, spreading, the RAOs' band or the number of wave components. A "
                "difference within the sampling error may be chance."
            )
        elif len({one.streams[name] for one in counting}) > 1:
            yield (
                f"Condition '{name}': the cases count different sea states, or different numbers "
                "of records. Those that they share have the same waves, but a difference within "
                "the sampling error may be chance."
            )


def verdicts_in_words(outcomes: Sequence[Outcome]) -> Iterator[Block]:
    """Each kind of doubt once, and then the cases that have each verdict."""
    doubts: dict[tuple[str, str | None], list[tuple[int, Doubt]]] = {}
    for number, outcome in enumerate(outcomes, 1):
        for doubt in outcome.doubts:
            doubts.setdefault((doubt.kind, doubt.accepted), []).append((number, doubt))
    for (kind, accepted), found in doubts.items():
        number, doubt = found[0]
        which = f"In case {number}: " if found[1:] else ""
        yield f"DOUBT ({kind}) in {_numbered(n for n, _ in found)}. {which}{doubt.message}"
        yield f"  To settle it: {doubt.cure}" if accepted is None else f"  Accepted: {accepted}"
        yield ""
    for verdict in ("pass", "withheld", "fail"):
        if numbers := [n for n, one in enumerate(outcomes, 1) if one.verdict == verdict]:
            yield f"{verdict.upper()}: {_numbered(numbers)}"


def _numbered(cases: Iterable[int]) -> str:
    """Such as "cases 1 to 4, 7"."""
    numbers = list(cases)
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    spans = (f"{run[0]} to {run[-1]}" if run[2:] else ", ".join(map(str, run)) for run in runs)
    return f"case{'s' * (len(numbers) > 1)} {', '.join(spans)}"
