"""Several assessments that advance in step, so that they can share the counting of their records.

Which records an assessment wants may depend on its S-N curves, and on those that it has counted.
So each runs as it would alone, until it asks for records. Once all have asked, those are counted
together into the store, and each goes on and finds them there. The threads only serve to hold an
assessment while it waits: no two ever run at once.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass
from threading import Semaphore, Thread
from typing import Generic, TypeVar

from tdfatigue.simulation.job import Job, Record, Tallies
from tdfatigue.simulation.record_count import count_record
from tdfatigue.simulation.runner import Runner, Work
from tdfatigue.simulation.together import Request, fill_store

Result = TypeVar("Result")


def run_in_step(tasks: Sequence[Callable[[Runner], Result]], runner: Runner) -> list[Result]:
    """The result of each task, which takes a runner. The one that is given must have a store."""
    turns = [_Turns(task, runner) for task in tasks]
    try:
        waiting = turns
        while waiting := [one for one in waiting if one.advance()]:
            fill_store([one.request for one in waiting], runner)
    finally:
        for one in turns:
            one.abandon()
    return [one.outcome.result() for one in turns]


@dataclass(frozen=True)
class _PausingRunner(Runner):
    pause: Callable[[Request], None]

    def map(self, work: Work, job: Job, records: Sequence[Record], label: str) -> Iterator[Tallies]:
        if work is not count_record:
            return super().map(work, job, records, label)
        self.pause((job, records, label))
        # The display has shown their counting already.
        return Runner(self.workers, self.is_remote, self.store, None).map(work, job, records, label)


class _Turns(Generic[Result]):
    """A task that runs only during `advance`."""

    request: Request

    def __init__(self, task: Callable[[Runner], Result], runner: Runner) -> None:
        self.outcome: Future[Result] = Future()
        self._resumed, self._paused, self._is_abandoned = Semaphore(0), Semaphore(0), False
        self._runner = runner
        own = _PausingRunner(
            runner.workers, runner.is_remote, runner.store, self._step, self._pause
        )
        self._thread = Thread(target=self._run, args=(task, own), daemon=True)
        self._thread.start()

    def advance(self) -> bool:
        """Run the task until it asks for records, and then return True, or else to its end."""
        self._resumed.release()
        # On Windows, Ctrl+C does not break into a wait that has no time limit.
        while not self._paused.acquire(timeout=0.2):
            pass
        if self.outcome.done() and (error := self.outcome.exception()):
            raise error
        return not self.outcome.done()

    def abandon(self) -> None:
        """End the task where it waits. One that is running ends after its next record or block."""
        self._is_abandoned = True
        self._resumed.release()
        self._thread.join(timeout=5)

    def _run(self, task: Callable[[Runner], Result], runner: Runner) -> None:
        try:
            self._wait_for_turn()
            self.outcome.set_result(task(runner))
        except BaseException as error:
            self.outcome.set_exception(error)
        self._paused.release()

    def _pause(self, request: Request) -> None:
        self.request = request
        self._paused.release()
        self._wait_for_turn()

    def _wait_for_turn(self) -> None:
        self._resumed.acquire()
        if self._is_abandoned:
            raise CancelledError

    def _step(self, label: str, done: int, total: int) -> None:
        if self._is_abandoned:
            raise CancelledError
        if self._runner.progress:
            self._runner.progress(label, done, total)
