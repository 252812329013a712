"""The command that sets runs side by side."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from tdfatigue.cli.messages import reporting
from tdfatigue.cli.options import Force

app = typer.Typer()


@app.command()
def compare(
    results: Annotated[
        list[Path],
        Argument(
            help="Two or more folders of results, or their results.json. The first is the base."
        ),
    ],
    out: Annotated[
        Path | None, Option(metavar="FILE.csv", help="Write a table of every detail.")
    ] = None,
    force: Force = False,
) -> None:
    """Show what differs between runs, and what it does to each detail."""
    with reporting():
        from tdfatigue.results.summary import as_text
        from tdfatigue.study.comparison import Comparison
        from tdfatigue.study.comparison_file import require_free, write_comparison
        from tdfatigue.study.comparison_summary import comparison_summary

        if out:
            require_free(out, results, force)
        comparison = Comparison(results)
        if out:
            write_comparison(out, comparison.details)
        print(as_text(comparison_summary(comparison)))
        if out:
            print(f"\nTable: {out}")
