"""The sensitivity of life: each input goes down and up by a stated amount, one at a time."""

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tdfatigue.errors import InputError, Problems, require_type
from tdfatigue.results.blocks import Block, Table
from tdfatigue.results.verdicts import verdict_word
from tdfatigue.scenario.key_paths import parse_key
from tdfatigue.scenario.model import Reach
from tdfatigue.scenario.overrides import Move
from tdfatigue.simulation.runner import Progress
from tdfatigue.study import findings
from tdfatigue.study.cases import Case, CheckedCases, Options, Scenario
from tdfatigue.study.folder import PLOT, RANKING, TABLE, WARNINGS
from tdfatigue.study.outcome import Outcome
from tdfatigue.wording import number_shown, percentage

if TYPE_CHECKING:
    import pandas as pd


def _in_every_phase(*keys: str) -> tuple[str, ...]:
    return (*keys, *(f"phase.*.{key}" for key in keys))


# The inputs that have a name, each with all the keys that hold it
_INPUTS = {
    "damping": _in_every_phase("condition.*.damping_ratio"),
    "natural_frequency": _in_every_phase("condition.*.natural_frequency_hz"),
    "speed": _in_every_phase("condition.*.speed_m_s", "condition.*.heavy_weather.*.speed_m_s"),
    "scf": ("detail.*.scf", "detail.*.stiffener.scf"),
    "wave_height": _in_every_phase("climate.hs_factor"),
}
_AMOUNT = re.compile(r"(?:\+/?-|±)?\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(%?)", re.I | re.ASCII)
_SIDES = ("down", "up")


class _Input(NamedTuple):
    name: str
    amount: str
    keys: tuple[str, ...]
    moves: tuple[Move, Move]  # down, and up


def sensitivity(
    scenario: Scenario,
    vary: Mapping[str, str | float],
    *,
    overrides: Mapping[str, object] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    force: bool = False,
) -> "pd.DataFrame":
    """Rank inputs by their effect on the governing life, as in `{"damping": "30%", "scf": 0.1}`.

    An input is damping, natural_frequency, speed, scf, wave_height, or any key that holds a
    number. An amount with % is a share of the input's own value, and any other is in its unit.
    The table has a row for each input. The other arguments are those of `sweep`.
    """
    options = Options(out=out, workers=workers, scheduler=scheduler, progress=progress, force=force)
    return run_sensitivity(scenario, vary, overrides, options).for_python()


def run_sensitivity(
    scenario: Scenario,
    vary: Mapping[str, str | float],
    overrides: Mapping[str, object] | None,
    options: Options,
) -> findings.Findings:
    inputs, fixed, settings = _inputs(vary), findings.fixed_labels(overrides), overrides or {}
    cases = [Case({"input": "", "direction": "as given", "amount": ""} | fixed, settings)]
    for one in inputs:
        for side, move in zip(_SIDES, one.moves, strict=True):
            labels: dict[str, object] = {"input": one.name, "direction": side, "amount": one.amount}
            cases.append(Case(labels | fixed, settings, dict.fromkeys(one.keys, move)))
    with CheckedCases(scenario, cases, options) as checked:
        notes = _checked_notes(inputs, checked.reach[1::2])
        with checked.computed([TABLE, RANKING, PLOT, WARNINGS]) as (outcomes, folder):
            rows = _ranked(inputs, notes, outcomes)
            ranking = {key: [row[key] for row in rows] for key in rows[0]}
            own = [f"The input {row['input']} {row['note']}." for row in rows if row["note"]]
            own += findings.warnings_of_study(outcomes)
            if folder:
                from tdfatigue.study.figures import sensitivity_plot

                files = {PLOT: sensitivity_plot(rows, outcomes[0], fixed)}
                files[RANKING], table = (
                    findings.as_csv(ranking),
                    findings.table_of_cases(cases, outcomes),
                )
                folder.publish(files | findings.common_files(table, outcomes, own))
    summary = [*findings.fixed_in_words(fixed), *_summary(rows, outcomes)]
    summary += findings.verdicts_in_words(outcomes)
    return findings.Findings(ranking, summary, [*own, *findings.warnings_of_cases(outcomes)])


def _inputs(vary: Mapping[str, str | float]) -> list[_Input]:
    require_type("vary", vary, Mapping, 'a dict such as {"damping": "30%"}')
    if not vary:
        raise InputError("vary is empty. Give an input and its amount.")
    problems, inputs = Problems(), []
    for name, amount in vary.items():
        with problems.gather(f"--vary {name}={amount}"):
            inputs.append(_input(name, str(amount).strip()))
    problems.raise_any()
    return inputs


def _input(name: str, amount: str) -> _Input:
    try:
        if name not in _INPUTS and not parse_key(name).may_be_number:
            raise InputError("this key holds no number. Give its values with --over.")
    except InputError as error:
        raise InputError(f"{error} The inputs with a name are {', '.join(_INPUTS)}.") from None
    match = _AMOUNT.fullmatch(amount)
    size, is_share = (float(match[1]), bool(match[2])) if match else (0.0, False)
    if not 0 < size < (100 if is_share else math.inf):
        raise InputError(
            "give one amount above zero, by which the input goes both down and up: a share of its "
            "value under 100%, such as 10%, or a number in its unit, such as 0.5."
        )
    if name == "wave_height" and not is_share:
        raise InputError("all wave heights are scaled alike, so give a share, such as 5%.")
    down, up = (Move(1 + one / 100) if is_share else Move(step=one) for one in (-size, size))
    return _Input(name, f"{size:g}{'%' * is_share}", _INPUTS.get(name, (name,)), (down, up))


def _checked_notes(inputs: Sequence[_Input], reaches: Sequence[dict[str, Reach]]) -> list[str]:
    """For each input, where it falls short. One that can act nowhere is refused."""
    problems, notes = Problems(), []
    for one, reach in zip(inputs, reaches, strict=True):
        reasons = "; ".join(dict.fromkeys(note for key in one.keys for note in reach[key].notes))
        if not any(reach[key].acts for key in one.keys):
            problems.found.append(
                f"--vary {one.name}={one.amount}: this input cannot act here, as "
                f"{reasons or 'the scenario does not have it'}. Leave it out. To see what it does "
                "to a solver's results, solve again and give those files with --over."
            )
        notes.append(reasons and f"has only a part of its effect: {reasons}")
    problems.raise_any()
    return notes


def _ranked(
    inputs: Sequence[_Input], notes: Sequence[str], outcomes: Sequence[Outcome]
) -> list[dict[str, Any]]:
    """The input with the widest span of lives comes first, and any that did nothing come last."""
    given, rows = outcomes[0], []
    for number, (one, note) in enumerate(zip(inputs, notes, strict=True)):
        sides = dict(zip(_SIDES, outcomes[2 * number + 1 :], strict=False))
        ratios = {side: _life_ratio(outcome, given) for side, outcome in sides.items()}
        if all(outcome.digest == given.digest for outcome in sides.values()):
            note = "changes no damage at all, so it does not act here, and its effect is unknown"
            ratios = dict.fromkeys(_SIDES, math.nan)
        lives = np.array([1.0, *ratios.values()])
        with np.errstate(all="ignore"):
            row = {
                "input": one.name,
                "amount": one.amount,
                "span": float(lives.max() / lives.min()),
            }
        row |= {f"life_ratio_{side}": ratio for side, ratio in ratios.items()}
        for ending, outcome in {"": given, **{f"_{s}": one for s, one in sides.items()}}.items():
            row |= {key + ending: outcome.governing(key) for key in ("life_years", "detail")}
            row[f"verdict{ending}"] = outcome.verdict
        cases = {f"case_{side}": 2 * number + n for n, side in enumerate(_SIDES, 2)}
        error = given.governing("sampling_error")
        rows.append(row | cases | {"sampling_error": error, "note": note})
    return sorted(rows, key=lambda row: math.inf if math.isnan(row["span"]) else -row["span"])


def _life_ratio(outcome: Outcome, given: Outcome) -> float:
    """Each life is over its design fatigue factor, so that another detail takes over smoothly."""
    own, base = (
        one.columns["life_years"][0] * one.columns["damage_limit"][0] for one in (outcome, given)
    )
    with np.errstate(all="ignore"):
        return float(own / base)


def _summary(rows: Sequence[dict[str, Any]], outcomes: Sequence[Outcome]) -> Iterator[Block]:
    def cells(number: int, label: str, ratio: float) -> list[object]:
        outcome = outcomes[number - 1]
        life, word = outcome.governing("life_years"), verdict_word({"verdict": outcome.verdict})
        change = "-" if math.isnan(ratio) else f"{100 * (ratio - 1):+.1f} %"
        return [
            number,
            label,
            outcome.governing("detail"),
            number_shown(life),
            change,
            word,
        ]

    lines = [cells(1, "as given", math.nan)]
    for row in rows:
        for side, sign in zip(_SIDES, "-+", strict=True):
            label = f"{row['input']} {sign}{row['amount']}{findings.caveat(row)}"
            lines.append(cells(row[f"case_{side}"], label, row[f"life_ratio_{side}"]))
    yield Table(["Case", "Input", "Detail", "Life (years)", "Change", "Verdict"], lines)
    if len({one.governing("damage_limit") for one in outcomes}) > 1:
        yield from ("The change is that of the life over its design fatigue factor.", "")
    if (error := outcomes[0].governing("sampling_error")) > 0:
        yield (
            f"The life as given has a sampling error of {percentage(error)}. A smaller change may "
            "be chance, unless the input only scales the stress."
        )
        yield ""
