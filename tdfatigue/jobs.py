"""The jobs on a scenario: run it, check it, or plan its sea states."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

# Loaded here, at the top of the call stack, NumPy starts a third faster than deep in an import.
import numpy  # noqa: F401

from tdfatigue.assess import scenario_needs
from tdfatigue.errors import Problems, collect_warnings
from tdfatigue.formats.series import Series, mean_step_s
from tdfatigue.response.filters import check_cutoff
from tdfatigue.scenario.detail import Detail, used_channels
from tdfatigue.scenario.loading import load_scenario
from tdfatigue.scenario.model import Condition
from tdfatigue.simulation.imported import read_record
from tdfatigue.simulation.runner import Progress, open_runner

if TYPE_CHECKING:
    from tdfatigue.results.results import Results


def run(
    scenario: str | os.PathLike[str] | Mapping[str, object],
    *,
    overrides: Mapping[str, object] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    force: bool = False,
) -> "Results":
    """Assess a scenario: a TOML file, or a mapping with the same keys.

    Wherever a key names a file, a mapping may hold a TransferFunction, a Series or a DataFrame.
    `overrides` gives keys other values, as in `{"detail.deck.scf": 1.3}`.

    With `out`, the results are written to that folder, and a later run resumes from it. They
    replace only unedited earlier results, or with `force` any file of their names but an input.

    Records are counted by `workers` threads (all cores by default), or on the Dask cluster at
    `scheduler`. `progress` is called with a label, the records or blocks done, and their total.
    """
    with collect_warnings() as warnings, ExitStack() as stack:
        source = Path(scenario) if isinstance(scenario, str | os.PathLike) else scenario
        model = load_scenario(source, scenario_needs(), progress=progress, overrides=overrides)
        folder = None
        for field in model.fields:
            stack.callback(field.source.close)
        # These load only now, so that a scenario's errors come at once.
        from tdfatigue.assess.judgement import judge
        from tdfatigue.report.folder import OutputFolder
        from tdfatigue.results.content import gather_results
        from tdfatigue.results.storage import possible_files

        if out is not None:
            opened = OutputFolder.open(Path(out), model.input_paths, force, possible_files(model))
            folder = stack.enter_context(opened)
        with open_runner(workers, scheduler, folder.store if folder else None, progress) as runner:
            results = gather_results(judge(model, runner), warnings)
        if folder:
            folder.publish(results)
    return results


def check(scenario: Path, overrides: Mapping[str, object] | None = None) -> None:
    """Read every input, records too, and raise all the problems together."""

    def read_records(
        conditions: Sequence[Condition], details: Sequence[Detail], problems: Problems
    ) -> None:
        for condition in conditions:
            for record in condition.records:
                for file in filter(None, (record.file, record.rigid_file)):
                    with problems.gather(f"condition[{condition.name}].records"):
                        for piece in read_record(record, file, details):
                            _check_piece(piece, condition, details)

    load_scenario(scenario, scenario_needs(), inspect=read_records, overrides=overrides)


def _check_piece(piece: Series, condition: Condition, details: Sequence[Detail]) -> None:
    problems = Problems()
    for name in used_channels(details):
        with problems.gather():
            piece[name]
    if condition.rigid_reference == "low-pass" and condition.low_pass_hz:
        with problems.gather(piece.path.name):
            check_cutoff(mean_step_s(piece), condition.low_pass_hz)
    problems.raise_any()


def plan(
    scenario: Path, out: Path, force: bool = False, overrides: Mapping[str, object] | None = None
) -> list[tuple[str, Path, int, str]]:
    """Write each condition's plan. Returns its name, records.csv, runs and mirroring's saving."""
    from tdfatigue.assess.planning import plan_tables
    from tdfatigue.report.plan_folder import PlanFolders

    model = load_scenario(scenario, scenario_needs(), with_records=False, overrides=overrides)
    # Of a user's name, only letters and digits reach a path, and always after a number.
    names = [
        "-".join([str(number), *re.findall("[A-Za-z0-9]+", condition.name)])[:40]
        for number, condition in enumerate(model.service.conditions, 1)
    ]
    places = [out / name for name in names] if len(names) > 1 else [out]
    folders = PlanFolders(places, scenario, model.input_paths, force)
    with open_runner() as runner:
        plans = list(plan_tables(model, runner))
    folders.write(plans)
    return [
        (planned.condition.name, listed, len(planned.waves), planned.saving)
        for planned, listed in zip(plans, folders.lists, strict=True)
    ]
