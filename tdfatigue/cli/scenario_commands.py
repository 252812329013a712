"""The commands that work on a scenario."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from tdfatigue.cli.messages import progress_display, reporting
from tdfatigue.cli.options import Force, Scenario, Scheduler, Settings, Workers, overrides
from tdfatigue.wording import printable

app = typer.Typer()


@app.command()
def run(
    scenario: Scenario,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Default: NAME-results beside NAME.toml.")
    ] = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    force: Force = False,
) -> None:
    """Assess a scenario and write its report."""
    with reporting() as warnings:
        from tdfatigue import jobs

        out = out or scenario.parent / f"{scenario.stem}-results"
        with progress_display() as progress:
            results = jobs.run(
                scenario,
                overrides=overrides(settings),
                out=out,
                workers=workers,
                scheduler=scheduler,
                progress=progress,
                force=force,
            )
        from tdfatigue.results.summary import as_text, summary

        print(as_text(summary(results)))
        print(f"Report: {out / 'report.html'}")
        warnings += results["warnings"]


@app.command()
def plan(
    scenario: Scenario,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Default: NAME-plan beside NAME.toml.")
    ] = None,
    settings: Settings = None,
    force: Force = False,
) -> None:
    """Write the sea states for an outside solver."""
    with reporting():
        from tdfatigue import jobs

        out = out or scenario.parent / f"{scenario.stem}-plan"
        written = jobs.plan(scenario, out, force, overrides(settings))
        for name, path, runs, saving in written:
            count = f"{runs} run{'s' * (runs != 1)}"
            print(f"Condition {printable(name)}: {count} to simulate, listed in {path}")
            if saving:
                print(f"  {printable(saving)}")
        print("Save each run under the name in its row, and set the condition's `records` key.")


@app.command()
def check(scenario: Scenario, settings: Settings = None) -> None:
    """List all the problems of a scenario."""
    with reporting():
        from tdfatigue import jobs

        jobs.check(scenario, overrides(settings))
        print(f"{scenario}: no errors.")


@app.command()
def new(
    example: Annotated[
        str,
        Argument(
            help="container-ship, spectral, linear-springing, elastic-barge, time-domain, "
            "side-longitudinal, box-girder, fpso, tanker-conversion or hull-monitoring."
        ),
    ],
    folder: Annotated[Path, Argument(metavar="DIR")],
    force: Force = False,
) -> None:
    """Copy a shipped scenario as a starting point."""
    with reporting():
        from tdfatigue.report.copying import copy_example

        copy_example(example, folder, force)
        print(f'Next: tdfatigue run "{folder / "scenario.toml"}"')
        for line in (folder / "scenario.toml").read_text("utf-8").splitlines():
            if line.startswith("# Then, in this folder"):
                print(line.removeprefix("# ").replace("this folder", "that folder"))
