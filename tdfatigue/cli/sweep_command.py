"""The command that runs many cases of one scenario."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from tdfatigue.cli.messages import progress_display, reporting
from tdfatigue.cli.options import Force, Scenario, Scheduler, Settings, Workers, overrides
from tdfatigue.errors import InputError

app = typer.Typer()


@app.command()
def sweep(
    scenario: Scenario,
    over: Annotated[
        list[str] | None,
        Option(metavar="KEY=A,B,C", help="Run each value. Repeat it for all the combinations."),
    ] = None,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="INPUT=AMOUNT",
            help="Move damping, natural_frequency, speed, scf, wave_height or a key down and up, "
            "as in damping=30%. Repeat it to rank the inputs.",
        ),
    ] = None,
    settings: Settings = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Default: NAME-sweep beside NAME.toml.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    force: Force = False,
) -> None:
    """Run a scenario with other values, into a table and a plot."""
    with reporting() as warnings:
        if bool(over) == bool(vary):
            raise InputError(
                "give either --over KEY=A,B,C for a table of values, or --vary INPUT=AMOUNT to "
                "rank inputs by their effect on life."
            )
        from tdfatigue.results.summary import as_text
        from tdfatigue.scenario.override_text import read_pairs
        from tdfatigue.study import cases, folder, sensitivity, sweeping

        out, fixed = out or scenario.parent / f"{scenario.stem}-sweep", overrides(settings)
        with progress_display() as progress:
            options = cases.Options(
                out=out, workers=workers, scheduler=scheduler, progress=progress, force=force
            )
            if over:
                found = sweeping.run_sweep(scenario, read_pairs("--over", over), fixed, options)
            else:
                found = sensitivity.run_sensitivity(scenario, _amounts(vary or []), fixed, options)
        print(as_text(found.summary))
        print(f"Table: {out / (folder.TABLE if over else folder.RANKING)}")
        print(f"Plot: {out / folder.PLOT}")
        warnings += found.warnings


def _amounts(texts: list[str]) -> dict[str, str]:
    amounts: dict[str, str] = {}
    for text in texts:
        name, equals, amount = map(str.strip, text.rpartition("="))
        if not equals:
            raise InputError(f"--vary {text}: state its amount too, as in damping=30%.")
        if name in amounts:
            raise InputError(f"--vary {text}: this input is given twice. Give it once.")
        amounts[name] = amount
    return amounts
