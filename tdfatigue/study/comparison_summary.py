"""A comparison for the terminal: the runs, their different inputs, and the details that matter."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from tdfatigue.results import labels, verdicts
from tdfatigue.results.blocks import Block, Table
from tdfatigue.study.compared_run import ComparedRun, doubt_kind
from tdfatigue.study.comparison import Comparison
from tdfatigue.study.differences import Difference, shown_value
from tdfatigue.study.differences_in_keys import KeyPath
from tdfatigue.wording import number_shown

_MOST_DETAILS, _OF_EACH_SORT = 20, 4
# By kind of input: the most that are listed, and what the rest are called
_MOST_INPUTS = {
    "version": (1, ""),
    "key": (60, "keys"),
    "file": (20, "files"),
    "row": (20, "changes in the table of details"),
}
_ALL_INPUTS = 'In Python, tf.compare(..., table="inputs") gives them all.'
# So many later runs fit beside the first in 80 columns. More runs get more tables.
_RUNS_IN_A_TABLE = 2


def comparison_summary(comparison: Comparison) -> Iterator[Block]:
    for run in comparison.runs:
        yield from _of_run(run)
    later = comparison.later
    groups = [later[at : at + _RUNS_IN_A_TABLE] for at in range(0, len(later), _RUNS_IN_A_TABLE)]
    yield from _inputs(comparison, groups)
    rows = _listed_rows(comparison)
    for group in groups:
        yield _damages(comparison, [comparison.base, *group], rows)
    if left_out := len(comparison.details) - len(rows):
        yield (
            f"These are the governing and the most changed details; {left_out:,} more are left "
            "out. --out FILE.csv writes them all."
        )
        yield ""
    yield "Life in years, and verdict:"
    for group in groups:
        yield _verdicts(comparison, [comparison.base, *group], rows)
    yield from (_tally(comparison, run) for run in later)
    if any(_sampling(comparison, run, row) for run in later for row in rows):
        yield (
            '"Within" and "beyond" set the difference in damage against its 95 % sampling '
            "interval. Chance alone puts about 1 in 20 beyond it, or fewer."
        )
    for caveat in comparison.caveats():
        yield from ("", f"Note: {caveat}")


def _of_run(run: ComparedRun) -> Iterator[str]:
    results = run.results
    yield f"Run {run.number}: {run.label}"
    yield f"  {labels.heading(results)}"
    earlier = "" if run.is_checked else f"In version {results['version']}, without today's checks: "
    yield f"  {earlier}{verdicts.headline(results)}"
    if doubts := results.get("doubts"):
        yield f"  Doubts: {', '.join(map(doubt_kind, doubts))}"
    if "notation" in results:
        yield f"  {earlier}{verdicts.notation_sentence(results)}"
    yield ""


def _inputs(comparison: Comparison, groups: Sequence[Sequence[ComparedRun]]) -> Iterator[Block]:
    if not comparison.differences:
        yield from ("The scenario keys, the input files and the version are the same.", "")
    for group in groups:
        rows, rest, runs = [], [], [comparison.base, *group]
        found = [one for one in comparison.differences if any(map(one.sets_apart, group))]
        for kind, (most, plural) in _MOST_INPUTS.items():
            own = _input_rows([one for one in found if one.kind == kind], runs)
            rows += own[:most]
            if own[most:]:
                rest += [f"... and {len(own) - most:,} more {plural}. {_ALL_INPUTS}", ""]
        if rows:
            yield Table(["Input that differs", *(f"Run {run.number}" for run in runs)], rows)
        yield from rest


def _input_rows(differences: Sequence[Difference], runs: Sequence[ComparedRun]) -> list[list[str]]:
    """One change to many rows of a table is listed once, so that it does not bury the others."""
    alike: dict[tuple[KeyPath, tuple[str, ...]], list[Difference]] = {}
    for one in differences:
        values = tuple(shown_value(one.values[run.number - 1]) for run in runs)
        alike.setdefault((one.path[2:] if one.kind == "row" else one.path, values), []).append(one)
    rows = []
    for (_, values), (first, *others) in alike.items():
        name = f"file {first.name}" if first.kind == "file" else first.name
        rows.append([f"{name} and {len(others):,} more alike" if others else name, *values])
    return rows


def _listed_rows(comparison: Comparison) -> list[int]:
    """All of a few details. Of many, each run's governing ones, and the most changed."""
    details, base = comparison.details, comparison.base
    if len(details) <= _MOST_DETAILS:
        return list(range(len(details)))
    leading = [name for run in comparison.runs for name in run.details.index[:_OF_EACH_SORT]]
    rows = set(details.index[details["detail"].isin(leading)])
    for run in comparison.later:
        old, new = comparison.column("damage", base), comparison.column("damage", run)
        changed, step = comparison.has_changed(run), (new - old).abs()
        with np.errstate(divide="ignore"):
            factor = np.abs(np.log(comparison.column("ratio", run)))
        sorts = (
            step[changed],
            factor[changed],
            new[_has_other_verdict(comparison, run)],
            old[new.isna()],
            new[old.isna()],
        )
        rows.update(row for sizes in sorts for row in sizes.dropna().nlargest(_OF_EACH_SORT).index)
    return sorted(rows)


def _has_other_verdict(comparison: Comparison, run: ComparedRun) -> "pd.Series[bool]":
    # A verdict of the first release is followed by its version.
    old, new = (
        comparison.column("verdict", one).str.replace(" .*", "", regex=True)
        for one in (comparison.base, run)
    )
    return (old != new).fillna(False).astype(bool)


def _damages(comparison: Comparison, runs: Sequence[ComparedRun], rows: list[int]) -> Table:
    columns = {"Detail": comparison.details["detail"][rows].tolist()}
    for run in runs:
        damages = comparison.column("damage", run)[rows]
        columns[f"Damage {run.number}"] = [number_shown(one, "overflow") for one in damages]
        if run is not comparison.base:
            columns[f"Ratio {run.number}/1"] = [_ratio(comparison, run, row) for row in rows]
    return Table(list(columns), list(zip(*columns.values(), strict=True)))


def _verdicts(comparison: Comparison, runs: Sequence[ComparedRun], rows: list[int]) -> Table:
    names = comparison.details["detail"][rows].tolist()
    columns = {"Detail": names}
    for run in runs:
        lives = comparison.column("life_years", run)[rows]
        columns[f"Life {run.number}"] = [number_shown(one) for one in lives]
        columns[f"Verdict {run.number}"] = [_verdict(run, name) for name in names]
    return Table(list(columns), list(zip(*columns.values(), strict=True)))


def _ratio(comparison: Comparison, run: ComparedRun, row: int) -> str:
    ratio = comparison.column("ratio", run)[row]
    number = f"{ratio:.3f}" if 0.1 <= ratio < 10 else number_shown(ratio)
    return number + _sampling(comparison, run, row)


def _sampling(comparison: Comparison, run: ComparedRun, row: int) -> str:
    within = comparison.column("within_interval", run)[row]
    if pd.isna(within) or comparison.column("ratio", run)[row] == 1:
        return ""
    return " within" if within else " beyond"


def _verdict(run: ComparedRun, name: str) -> str:
    if name not in run.details.index:
        return "not in run"
    verdict, doubts, screened_only = (
        run.details[key][name] for key in ("verdict", "doubts", "screened_only")
    )
    word, *version = verdict.split()
    remarks = [*([] if pd.isna(doubts) else [doubts]), *["screened only"] * bool(screened_only)]
    words = " ".join([word if word == "pass" else word.upper(), *version])
    return f"{words} ({', '.join(remarks)})" if remarks else words


def _tally(comparison: Comparison, run: ComparedRun) -> str:
    """All the details in one paragraph, those that the tables leave out too."""
    old, new = comparison.column("damage", comparison.base), comparison.column("damage", run)
    changed, in_both = comparison.has_changed(run), old.notna() & new.notna()
    start = f"Run {run.number} against run 1"
    if not in_both.any():
        return f"{start}: they have no detail of the same name."
    counts = {
        "with more damage": changed & (new > old),
        "with less damage": changed & (new < old),
        "with the same damage": in_both & ~changed,
        "with another verdict": _has_other_verdict(comparison, run),
        "only in run 1": old.notna() & new.isna(),
        f"only in run {run.number}": old.isna() & new.notna(),
    }
    found = [(int(some.sum()), words) for words, some in counts.items() if some.any()]
    parts = (f"{count:,} detail{'s' * (count > 1)} {words}" for count, words in found)
    return f"{start}: {'; '.join(parts)}."
