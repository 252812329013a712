"""Errors, warnings and progress, all on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

import typer

from tdfatigue.errors import InputError, collect_warnings
from tdfatigue.wording import printable

_MOST_WARNINGS = 30
_LOG_PAUSE_S = 5.0


@contextmanager
def reporting() -> Iterator[list[str]]:
    """Print the warnings collected inside, or added to the list; on bad input, exit with 2."""
    problems: tuple[str, ...] = ()
    with collect_warnings() as warnings:
        try:
            yield warnings
        except InputError as error:
            problems = error.problems
        except MemoryError:
            problems = ("there is too little free memory. Split the input, or use fewer workers.",)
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
def progress_display(logs_end: bool = True) -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal. A log gets a line at the end of a batch, and now and then in a long one.

    Both show the time that is left. Without `logs_end`, a short batch leaves no line in a log.
    """
    if not sys.stderr.isatty():
        started_s = logged_s = time.monotonic()

        def log(label: str, done: int, total: int) -> None:
            nonlocal started_s, logged_s
            now_s, line = time.monotonic(), f"{printable(label)}: {done} of {total} done"
            if done == 1:
                started_s = logged_s = now_s
            # The pauses grow with the time spent, so that a run of hours does not fill the log.
            is_due = logs_end and done == total
            if not is_due and now_s - logged_s < max(_LOG_PAUSE_S, (now_s - started_s) / 5):
                return
            if done < total:
                left_s = (now_s - started_s) / max(done - 1, 1) * (total - done)
                line += f", about {timedelta(seconds=round(left_s))} left"
            logged_s = now_s
            print(line, file=sys.stderr, flush=True)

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
        task = display.add_task("reading", total=None)

        def advance(label: str, done: int, total: int) -> None:
            if done == 1:
                display.reset(task, total=total, description=printable(label))
            display.update(task, completed=done)

        yield advance
