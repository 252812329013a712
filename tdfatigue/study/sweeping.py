"""A sweep: every combination of some keys' values, in one table and one plot."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING

from tdfatigue import limits
from tdfatigue.errors import InputError, require_type
from tdfatigue.results.blocks import Block, Table
from tdfatigue.results.verdicts import verdict_word
from tdfatigue.scenario.overrides import as_text
from tdfatigue.scenario.python_input import plain_values
from tdfatigue.simulation.runner import Progress
from tdfatigue.study import findings
from tdfatigue.study.cases import Case, CheckedCases, Options, Scenario
from tdfatigue.study.folder import PLOT, TABLE, WARNINGS
from tdfatigue.study.outcome import Outcome
from tdfatigue.wording import number_shown

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS_SHOWN, _FEW_ROWS = 40, 20


def sweep(
    scenario: Scenario,
    over: Mapping[str, Iterable[object]],
    *,
    overrides: Mapping[str, object] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    force: bool = False,
) -> "pd.DataFrame":
    """Assess every combination of the values in `over`, such as `{"detail.*.scf": [1.2, 1.4]}`.

    The table has a row for each case and detail, with the numbers that `run` gives for that case.
    `overrides` hold in every case. With `out`, the table and a plot are written to that folder,
    and a later sweep reuses its records. The other arguments are those of `run`.
    """
    options = Options(out=out, workers=workers, scheduler=scheduler, progress=progress, force=force)
    return run_sweep(scenario, over, overrides, options).for_python()


def run_sweep(
    scenario: Scenario,
    over: Mapping[str, Iterable[object]],
    overrides: Mapping[str, object] | None,
    options: Options,
) -> findings.Findings:
    cases, keys = _combinations(over, overrides), [findings.column_of(key) for key in over]
    with (
        CheckedCases(scenario, cases, options) as checked,
        checked.computed([TABLE, PLOT, WARNINGS]) as (outcomes, folder),
    ):
        table = findings.table_of_cases(cases, outcomes)
        own = [*_idle_keys(keys, cases, outcomes), *findings.warnings_of_study(outcomes)]
        if folder:
            from tdfatigue.study.figures import sweep_plot

            plot = sweep_plot(keys, cases, outcomes)
            folder.publish({PLOT: plot} | findings.common_files(table, outcomes, own))
    summary = [*_summary(keys, cases, outcomes), *findings.verdicts_in_words(outcomes)]
    return findings.Findings(table, summary, [*own, *findings.warnings_of_cases(outcomes)])


def _combinations(
    over: Mapping[str, Iterable[object]], overrides: Mapping[str, object] | None
) -> list[Case]:
    """The last key changes fastest."""
    require_type("over", over, Mapping, 'a dict such as {"design_life_years": [20, 25]}')
    if not over:
        raise InputError("over is empty. Give a key and its values.")
    fixed = findings.fixed_labels(overrides)
    choices = {key: _choices(key, values) for key, values in over.items()}
    for key in over.keys() & (overrides or {}).keys():
        raise InputError(f"{key} is both swept and set. Give it once.")
    limits.CASES.check(math.prod(map(len, choices.values())))
    return [
        Case(
            {findings.column_of(key): label for key, (label, _) in zip(over, chosen, strict=True)}
            | fixed,
            {**(overrides or {}), **{k: one for k, (_, one) in zip(over, chosen, strict=True)}},
        )
        for chosen in product(*choices.values())
    ]


def _choices(key: str, values: Iterable[object]) -> list[tuple[object, object]]:
    """Each value after its cell in the table."""
    is_list = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
    if not is_list or getattr(values, "ndim", 1) == 0:
        raise InputError(f"over[{key!r}] is {values!r:.60}; give a list of values.")
    choices: list[tuple[object, object]] = []
    for number, value in enumerate(values, 1):
        limits.CASES.check(number)
        # Objects in place of files are told apart by their numbers.
        label = findings.cell_of(plain_values(value, f"{key}[{number}]"))
        if any(label == earlier for earlier, _ in choices):
            raise InputError(
                f"--over {key} has the value {as_text(label)} twice. Commas part the values, so a "
                "number needs a decimal point."
            )
        choices.append((label, value))
    if not choices:
        raise InputError(f"over[{key!r}] has no values. Give at least one.")
    return choices


def _idle_keys(
    keys: list[str], cases: Sequence[Case], outcomes: Sequence[Outcome]
) -> Iterator[str]:
    """A key whose values all give the same, whatever the other keys are."""
    for key in keys:
        digests: dict[tuple[object, ...], set[str]] = {}
        for case, outcome in zip(cases, outcomes, strict=True):
            others = tuple(case.labels[other] for other in keys if other != key)
            digests.setdefault(others, set()).add(outcome.digest)
        if len(digests) < len(cases) and all(len(found) == 1 for found in digests.values()):
            yield (
                f"Every value of {key} gives exactly the same damage. That key does not act here, "
                "which does not show that the ship is insensitive to it."
            )


def _summary(
    keys: list[str], cases: Sequence[Case], outcomes: Sequence[Outcome]
) -> Iterator[Block]:
    """Every detail where there are few. Else each case's governing one, and the case's verdict."""
    yield f"Swept: {'; '.join(keys)}"
    yield from (*findings.fixed_in_words(cases[0].labels, keys), "")
    is_whole = sum(one.detail_count for one in outcomes) <= _FEW_ROWS
    rows: list[list[object]] = []
    for number, (case, outcome) in enumerate(zip(cases, outcomes, strict=True), 1):
        labels = [number, *(as_text(case.labels[key]) for key in keys)]
        for row in range(len(outcome.columns["detail"]) if is_whole else 1):
            own = {key: values[row] for key, values in outcome.columns.items()}
            error = f" +-{100 * own['sampling_error']:.1f} %" if own["sampling_error"] > 0 else ""
            verdict = own["verdict"] if is_whole else outcome.verdict
            rows.append(
                [
                    *([""] * len(labels) if row else labels),
                    own["detail"],
                    number_shown(own["damage"]) + error,
                    number_shown(own["life_years"]),
                    verdict_word({"verdict": verdict, "counted": not own["screened_only"]}),
                ]
            )
    words = [key.rpartition(".")[2] for key in keys]
    swept = words if len(set(words)) == len(keys) else keys
    detail, verdict = ("Detail", "Verdict") if is_whole else ("Governing detail", "Case's verdict")
    header = ["Case", *swept, detail, "Damage", "Life (years)", verdict]
    yield Table(header, rows[:_MOST_ROWS_SHOWN])
    if more := len(rows[_MOST_ROWS_SHOWN:]):
        yield from (f"... and {more:,} more cases, which are in the table.", "")
