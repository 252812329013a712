"""Timing, and the rows of the table."""

import os
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np


@dataclass(frozen=True)
class Row:
    """`met` is None where there is no target."""

    work: str
    measured: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        outcome = {None: "", True: "met", False: "MISSED"}[self.met]
        return f"| {self.work} | {self.measured} | {self.target} | {outcome} |"


def reference(name: str) -> Path:
    return Path(os.environ["TDFATIGUE_REFERENCE"]).resolve() / name


def fastest_s(calls: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The least time of each call. They take turns, so that a busy moment hits all alike."""
    # Freeing one large block makes the allocator keep its memory, which spares the peers their
    # page faults: they are timed at their best.
    np.ones(4_000_000).sum()
    best = dict.fromkeys(calls, np.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            # The second call of the pair finds its data in the cache.
            for _ in range(2 if best[name] < 0.05 else 1):
                start = time.perf_counter()
                call()
                best[name] = min(best[name], time.perf_counter() - start)
    return best


def require_agreement(what: str, ours: float, theirs: float, tolerance: float) -> None:
    if not abs(theirs - ours) <= tolerance * abs(ours):
        sys.exit(f"{what} disagree: {ours:.8g} against {theirs:.8g}, beyond {tolerance:g}.")


def command_cost(*arguments: object, status: int = 0) -> tuple[float, float]:
    """Wall time in seconds and peak resident memory in MB of a tdfatigue command, from start-up."""
    import psutil

    # An installed package has its bytecode.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    line = [sys.executable, "-m", "tdfatigue", *map(str, arguments)]
    with TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(line, stdout=output, stderr=output, env=environment)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(min(0.002 + (time.perf_counter() - start) / 200, 0.05))
        elapsed_s = time.perf_counter() - start
        if process.returncode != status:
            output.seek(0)
            sys.exit(f"{line} failed:\n{output.read().decode(errors='replace')}")
    return elapsed_s, peak / 1e6
