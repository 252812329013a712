"""Errors, warnings and progress, all on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import typer

from tdfatigue.errors import InputError, collect_warnings
from tdfatigue.wording import printable

_MOST_WARNINGS = 30


@contextmanager
def reporting() -> Iterator[list[str]]:
    """Print the warnings collected inside, or added to the list; on bad input, exit with 2."""
    problems: tuple[str, ...] = ()
    with collect_warnings() as warnings:
        try:
            yield warnings
        except InputError as error:
            problems = error.problems
        except KeyboardInterrupt:
            print("Interrupted. Earlier results and finished records are kept.", file=sys.stderr)
            raise typer.Exit(130) from None
    sys.stdout.flush()
    for message in warnings[:_MOST_WARNINGS]:
        print(f"Warning: {printable(message)}", file=sys.stderr)
    if len(warnings) > _MOST_WARNINGS:
        print(f"... and {len(warnings) - _MOST_WARNINGS} more warnings.", file=sys.stderr)
    for problem in problems:
        print(f"Error: {printable(problem)}", file=sys.stderr)
    if problems:
        raise typer.Exit(2)


@contextmanager
def progress_display() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal; in a log, a line for each quarter of a long batch, or for its end."""
    if not sys.stderr.isatty():

        def log(label: str, done: int, total: int) -> None:
            if done == total or (total >= 400 and done % -(-total // 4) == 0):
                print(f"{printable(label)}: {done} of {total} done", file=sys.stderr, flush=True)

        yield log
        return

    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as display:
        task = display.add_task("screening", total=None)

        def advance(label: str, done: int, total: int) -> None:
            if done == 1:
                display.reset(task, total=total, description=printable(label))
            display.update(task, completed=done)

        yield advance
