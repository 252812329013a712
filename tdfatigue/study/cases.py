"""Runs the cases of a study: one scenario, each time with other overrides."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from weakref import WeakValueDictionary

from tdfatigue import limits
from tdfatigue.assess import scenario_needs
from tdfatigue.assess.checks.recount import SecondCounts
from tdfatigue.errors import Problems, Warnings, collect_warnings, located, warn
from tdfatigue.report.owned_folder import OwnedFolder
from tdfatigue.scenario.inputs import AlreadyRead
from tdfatigue.scenario.loading import load_scenario
from tdfatigue.scenario.model import Model, Reach
from tdfatigue.scenario.overrides import Move
from tdfatigue.scenario.response import Response
from tdfatigue.simulation.in_step import run_in_step
from tdfatigue.simulation.runner import Progress, Runner, open_runner
from tdfatigue.simulation.store import RecordStore, fingerprint
from tdfatigue.study.folder import STUDY_FILES
from tdfatigue.study.outcome import Outcome, judge_case

Scenario = str | os.PathLike[str] | Mapping[str, object]

# Cases that share their records are in memory together. These bound their number and their size.
_MOST_IN_STEP, _MOST_BYTES_IN_STEP = 100, 1e9
# A fault of the scenario itself would come again in every case.
_MOST_FAULTY_CASES = 3


@dataclass(frozen=True)
class Case:
    """`labels` are its cells in the table, by column. `moves` apply after the `overrides`."""

    labels: dict[str, object]
    overrides: Mapping[str, object]
    moves: Mapping[str, Move] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Options:
    """Where a study is computed and written. They are those of `run`."""

    out: str | os.PathLike[str] | None
    workers: int | None
    scheduler: str | None
    progress: Progress | None
    force: bool


class CheckedCases:
    """Cases whose scenarios have all been read. `reach` has that of each case's moves."""

    def __init__(self, scenario: Scenario, cases: Sequence[Case], options: Options) -> None:
        limits.CASES.check(len(cases))
        self._source = Path(scenario) if isinstance(scenario, str | os.PathLike) else scenario
        self._cases, self._options = cases, options
        self._already_read: AlreadyRead = {}
        self._second_counts: SecondCounts = {}
        self._responses = WeakValueDictionary[str, Response]()
        self._first_batch: list[tuple[Model, Warnings]] = []
        self._batch_size, self._inputs = _MOST_IN_STEP, set[Path]()
        self._stack, self._done = ExitStack(), 0
        self.reach: list[dict[str, Reach]] = []

    def __enter__(self) -> "CheckedCases":
        problems, faulty = Problems(), 0
        with self._stack:
            for case in self._cases:
                before = len(problems.found)
                with problems.gather():
                    self._take_in(*self._load(case))
                if (faulty := faulty + (len(problems.found) > before)) == _MOST_FAULTY_CASES:
                    break
            problems.raise_any()
            self._stack = self._stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _load(self, case: Case) -> tuple[Model, Warnings]:
        with collect_warnings() as warnings:
            model = load_scenario(
                self._source,
                scenario_needs(),
                progress=self._options.progress,
                overrides=case.overrides,
                moves=case.moves,
                already_read=self._already_read,
            )
        return self._with_shared_responses(model), warnings

    def _with_shared_responses(self, model: Model) -> Model:
        """What the closed forms work out of a response is remembered by its identity."""
        if model.fields:
            return model
        conditions = tuple(
            replace(
                one,
                responses=tuple(
                    self._responses.setdefault(fingerprint(r), r) for r in one.responses
                ),
            )
            for one in model.service.conditions
        )
        return replace(model, service=replace(model.service, conditions=conditions))

    def _take_in(self, model: Model, warnings: Warnings) -> None:
        for stress_field in model.fields:
            self._stack.callback(stress_field.source.close)
        self.reach.append(model.reach)
        self._inputs.update(model.input_paths)
        self._batch_size = min(
            self._batch_size, math.ceil(_MOST_BYTES_IN_STEP / _bytes_held(model))
        )
        self._first_batch = [*self._first_batch, (model, warnings)][: self._batch_size]

    @contextmanager
    def computed(self, files: Sequence[str]) -> Iterator[tuple[list[Outcome], OwnedFolder | None]]:
        """Each case's outcome, and any folder for these `files`, which stays locked meanwhile."""
        options, folder, outcomes = self._options, None, []
        with ExitStack() as stack:
            if options.out is None:
                store = RecordStore(
                    Path(stack.enter_context(TemporaryDirectory())), is_temporary=True
                )
            else:
                out = Path(options.out)
                folder = OwnedFolder(out, "sweep", STUDY_FILES, self._inputs, options.force)
                stack.enter_context(folder.open(files))
                store = RecordStore(folder.own("records"))
            with open_runner(options.workers, options.scheduler, store, options.progress) as runner:
                for first in range(0, len(self._cases), self._batch_size):
                    outcomes += run_in_step(self._tasks(first), runner)
            yield outcomes, folder
            store.prune()

    def _tasks(self, first: int) -> list[partial[Outcome]]:
        self._second_counts.clear()
        cases = self._cases[first : first + self._batch_size]
        loaded, self._first_batch = self._first_batch or list(map(self._load, cases)), []
        return [partial(self._judged, n, *one) for n, one in enumerate(loaded, first + 1)]

    def _judged(self, number: int, model: Model, earlier: Warnings, runner: Runner) -> Outcome:
        with collect_warnings() as warnings, located(f"case {number}"):
            for warning in earlier.raised.values():
                warn(warning)
            outcome = judge_case(model, runner, self._second_counts, warnings)
        if progress := self._options.progress:
            self._done += 1
            progress("cases", self._done, len(self._cases))
        return outcome


def _bytes_held(model: Model) -> float:
    """Roughly what a case holds while it waits. Most of that is the counted details' histograms."""
    count = len(model.details)
    by_band = min(15e6 * count, 300e6) if model.simulation.target_precision else 0
    return count * (2e3 if model.fields else 40e3) + by_band
