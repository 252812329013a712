"""The command line. Commands import what they need when they run, so that --help is quick."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from tdfatigue.cli import (
    compare_command,
    record_commands,
    scenario_commands,
    sweep_command,
    transfer_commands,
)
from tdfatigue.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"max_content_width": 100},
)
app.add_typer(scenario_commands.app)
app.add_typer(sweep_command.app)
app.add_typer(compare_command.app)
app.add_typer(record_commands.app)
app.add_typer(transfer_commands.app)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tdfatigue {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Time-domain fatigue of ships and FPSOs.

    Exit status is 0 when the job ran, also if a detail fails, and 2 for bad input.
    """


def main() -> None:
    # BLAS threads are of no use here, and starting them takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page cannot encode every name.
            stream.reconfigure(errors="backslashreplace")
    # Imports make many objects and no garbage; looking for it takes a tenth of a short run.
    gc.set_threshold(200_000)
    try:
        app(prog_name="tdfatigue")
    finally:
        gc.freeze()
