"""Maps work over records or blocks, on threads or on Dask, and resumes from the store."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, Protocol, TypeVar

import numpy as np

from tdfatigue.buffers import keep_freed_memory
from tdfatigue.errors import Alike, InputError, Problems, collect_warnings, warn
from tdfatigue.simulation.job import Job, Record, Tallies
from tdfatigue.simulation.parcels import OTHER_VERSION
from tdfatigue.simulation.store import RecordStore, code_fingerprint, fingerprint

Shared = TypeVar("Shared")
Block = TypeVar("Block")
Result = TypeVar("Result")
Work = Callable[[Job, Record], Tallies]
# Is called with a label, the number of records or blocks done, and their total
Progress = Callable[[str, int, int], None]


class Workers(Protocol):
    """Threads of this process, or a `Cluster`."""

    @property
    def ahead(self) -> int:
        """How many records to queue at a time."""

    def share(self, shared: object) -> Any:
        """Send something to the workers once. Returns its handle, for `submit`."""

    def submit(self, task: Callable[..., Result], handle: Any, *rest: object) -> Future[Result]:
        """Have a worker call `task` with what was shared, and then the other arguments."""

    def wait(self, future: Future[Any], what: str) -> None:
        """Return once the task has ended. Raises an InputError if the workers cannot end it."""


@dataclass(frozen=True)
class Runner:
    """The workers that count records, and the store that keeps what they finish."""

    workers: Workers
    is_remote: bool
    store: RecordStore | None
    progress: Progress | None

    def map(self, work: Work, job: Job, records: Sequence[Record], label: str) -> Iterator[Tallies]:
        """The tallies in the order of `records`, so that sums never depend on the workers.

        A bad record stops the results but not the work: the others are finished and stored, and
        then all the bad ones are reported together.
        """
        code, handle = code_fingerprint(), self.workers.share(job)
        keys = self.keys(work, job, records)
        queue: deque[tuple[str, Future[Tallies] | Tallies]] = deque()
        waiting, problems = iter(records), Problems()
        for done, record in enumerate(records, 1):
            while len(queue) < self.workers.ahead and (later := next(waiting, None)):
                key = next(keys)
                stored = self.store and self.store.get(key)
                queue.append((key, stored or self.workers.submit(_task, handle, work, later, code)))
            (key, outcome), place = queue[0], f"{label}, {record}"
            if isinstance(outcome, Future):
                try:
                    self.workers.wait(outcome, place)
                except (InputError, KeyboardInterrupt):
                    self._keep_finished(queue)
                    raise
            queue.popleft()
            tallies = None
            with problems.gather(place):
                tallies = outcome.result() if isinstance(outcome, Future) else outcome
            if tallies and self.store and isinstance(outcome, Future):
                self.store.put(key, tallies)
            if self.progress:
                self.progress(label, done, len(records))
            if tallies and not problems.found:
                for message in tallies["warnings"].tolist():
                    warn(message)
                yield tallies
        problems.raise_any()

    def keys(self, work: Work, job: Job, records: Sequence[Record]) -> Iterator[str]:
        """The key of each record in the store."""
        job_key = fingerprint(code_fingerprint(), work.__qualname__, job) if self.store else ""
        return (fingerprint(job_key, record) if self.store else "" for record in records)

    def _keep_finished(self, queue: Iterable[tuple[str, Future[Tallies] | Tallies]]) -> None:
        """Store the records that were finished ahead of their turn."""
        for key, outcome in queue:
            if self.store and isinstance(outcome, Future) and _has_succeeded(outcome):
                self.store.put(key, outcome.result())

    def map_blocks(
        self,
        work: Callable[[Shared, Block], Result],
        shared: Shared,
        blocks: Iterator[Block],
        count: int,
        label: str,
    ) -> Iterator[Result]:
        """The results of `count` blocks in their order. They are quick, and so are not stored."""
        if count == 1:
            yield work(shared, next(blocks))
            return
        handle, code = self.workers.share(shared), code_fingerprint() if self.is_remote else None
        futures = (self.workers.submit(_block_task, handle, work, one, code) for one in blocks)
        # A block may carry megabytes of a stress field, so fewer are queued than records are.
        queue = deque(islice(futures, max(self.workers.ahead // 4, 1) + 2))
        for done in range(1, count + 1):
            self.workers.wait(queue[0], f"{label}, block {done} of {count}")
            result, warnings = queue.popleft().result()
            queue.extend(islice(futures, 1))
            for warning in warnings:
                warn(warning)
            if self.progress:
                self.progress(label, done, count)
            yield result


def _has_succeeded(future: Future[Any]) -> bool:
    return future.done() and not future.cancelled() and future.exception() is None


def _block_task(
    shared: Shared, work: Callable[[Shared, Block], Result], block: Block, code: str | None
) -> tuple[Result, list[str | Alike]]:
    if code:
        _require_same_code(code)
    with collect_warnings() as warnings, np.errstate(all="ignore"):
        return work(shared, block), list(warnings.raised.values())


def _require_same_code(code: str) -> None:
    if code != code_fingerprint():
        raise InputError(OTHER_VERSION)


def _task(job: Job, work: Work, record: Record, code: str) -> Tallies:
    _require_same_code(code)
    try:
        with collect_warnings() as messages:
            return work(job, record) | {"warnings": np.array(messages, dtype=str)}
    except MemoryError:
        raise InputError("there is not enough memory for it. Use fewer workers.") from None


@dataclass(frozen=True)
class _Threads:
    executor: Executor
    ahead: int

    def share(self, shared: object) -> object:
        return shared

    def submit(self, task: Callable[..., Result], handle: Any, *rest: object) -> Future[Result]:
        return self.executor.submit(task, handle, *rest)

    def wait(self, future: Future[Any], what: str) -> None:
        future.exception()


@contextmanager
def open_runner(
    workers: int | None = None,
    scheduler: str | None = None,
    store: RecordStore | None = None,
    progress: Progress | None = None,
) -> Iterator[Runner]:
    """A runner on so many threads (by default all cores), or on the Dask cluster at `scheduler`."""
    from threadpoolctl import threadpool_limits

    if workers is not None and not 1 <= workers <= 1024:
        raise InputError(f"workers is {workers}; give a number from 1 to 1024.")
    keep_freed_memory()
    with ExitStack() as stack:
        # Our threads already fill the cores, and a sum split over BLAS threads could round apart.
        stack.enter_context(threadpool_limits(1, "blas"))
        if scheduler:
            from tdfatigue.simulation.cluster import open_cluster

            keeps_records = store is not None and not store.is_temporary
            cluster = stack.enter_context(open_cluster(scheduler, keeps_records=keeps_records))
            yield Runner(cluster, True, store, progress)
        else:
            workers = workers or _cores()
            executor = ThreadPoolExecutor(workers)
            stack.callback(executor.shutdown, cancel_futures=True)
            yield Runner(_Threads(executor, 4 * workers), False, store, progress)


def _cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
