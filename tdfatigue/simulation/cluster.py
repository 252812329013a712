"""A Dask cluster as a runner's workers, watched so that its loss ends the run with a message.

A call to Dask may wait for ever on a scheduler that is frozen, or that has no workers. So the
client lives on a thread of its own, and the run waits for a task and for the watch together.
"""

import asyncio
import logging
import pickle
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, TypeVar

from tdfatigue.errors import InputError
from tdfatigue.simulation.parcels import Parcel, run_task

Result = TypeVar("Result")

_CONNECT_S, _CLOSE_S, _WATCH_STEP_S = 10, 2, 0.5
# Dask's own patience with a connection: 30 s, unless the user has set another.
_GRACE_SETTING = "distributed.comm.timeouts.connect"


@contextmanager
def open_cluster(address: str, keeps_records: bool) -> Iterator["Cluster"]:
    """Connect to the scheduler at `address`. `keeps_records` says whether the run can resume."""
    try:
        import_module("distributed")
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "dask[distributed]".') from None
    cluster = Cluster(address, keeps_records)
    try:
        cluster.connect()
        yield cluster
    finally:
        cluster.close()


class Cluster:
    """The `Workers` of a Dask scheduler. The coroutines all run on the client's thread."""

    def __init__(self, address: str, keeps_records: bool) -> None:
        dask = import_module("dask")
        self._distributed = import_module("distributed")
        self._pack = import_module("distributed.protocol.pickle").dumps
        self._address, self._keeps_records = address, keeps_records
        # How long the scheduler may be silent, and how long work may wait for any worker at all
        grace_s = dask.utils.parse_timedelta(dask.config.get(_GRACE_SETTING))
        self.longest_silence_s = self.longest_idle_s = grace_s
        self._worker_threads = self._unfinished_tasks = 0
        self._connected: Future[None] = Future()
        self._loss: Future[str] = Future()
        self._closing = asyncio.Event()
        self._loop = asyncio.SelectorEventLoop()
        self._thread = threading.Thread(target=self._serve, name="Dask client", daemon=True)

    def connect(self) -> None:
        self._thread.start()
        _wait_for_any(self._connected)
        try:
            self._connected.result()
        except Exception as error:
            reason = str(error) or f"nothing was heard for {_CONNECT_S} s"
            raise InputError(
                f"no Dask scheduler answers at {self._address} ({reason}). Check the address, and "
                "that the scheduler is running."
            ) from None

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join(2 * _CLOSE_S)

    @property
    def ahead(self) -> int:
        return 32 + 8 * self._worker_threads

    def share(self, shared: object) -> Future[Any]:
        parcel = Parcel(self._pack(shared))
        return asyncio.run_coroutine_threadsafe(self._share(parcel), self._loop)

    def submit(self, task: Callable[..., Result], handle: Any, *rest: object) -> Future[Result]:
        call = Parcel(self._pack((task, *rest)))
        return asyncio.run_coroutine_threadsafe(self._run(handle, call), self._loop)

    def wait(self, future: Future[Any], what: str) -> None:
        _wait_for_any(future, self._loss)
        if not future.done():
            raise self._error(self._loss.result())
        if isinstance(error := future.exception(), _ClusterError):
            raise self._error(self._explain(error.__cause__, what))

    def _explain(self, failure: BaseException | None, what: str) -> str:
        if isinstance(failure, self._distributed.KilledWorker):
            return (
                f"{what}: one Dask worker after another died while it held this work, most often "
                "for lack of memory. See the workers' logs, and give each more memory or fewer "
                "threads."
            )
        is_cut_off = isinstance(failure, OSError | CancelledError | asyncio.CancelledError)
        if is_cut_off or self._client.status != "running":
            return self._broken_connection()
        return (
            f"the Dask cluster at {self._address} cannot run the work ({_innermost(failure)}). "
            "Install the same versions of tdfatigue and Dask for its scheduler and workers as here."
        )

    def _error(self, cause_and_cure: str) -> InputError:
        if self._keeps_records:
            return InputError(f"{cause_and_cure} Then run again: the finished records are kept.")
        return InputError(
            f"{cause_and_cure} Then run again. Finished records are kept only if you give `out`."
        )

    def _serve(self) -> None:
        with _without_this_threads_log(), asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._keep_client())

    async def _keep_client(self) -> None:
        watch = asyncio.create_task(self._connect_and_watch())
        await self._closing.wait()
        watch.cancel()
        if hasattr(self, "_client"):
            with suppress(Exception):
                await asyncio.wait_for(self._client.close(), _CLOSE_S)
            # Otherwise Dask would try again, when the client is collected or Python exits.
            self._client.status = "closed"

    async def _connect_and_watch(self) -> None:
        try:
            self._client = self._distributed.Client(
                self._address, timeout=_CONNECT_S, set_as_default=False, asynchronous=True
            )
            async with asyncio.timeout(_CONNECT_S + 1):
                await self._client
                await self._count_worker_threads()
        except Exception as error:
            return self._connected.set_exception(error)
        self._connected.set_result(None)
        try:
            self._loss.set_result(await self._watch())
        except Exception as error:
            # Unwatched, the run could wait for ever.
            self._loss.set_exception(error)

    async def _watch(self) -> str:
        """Return what has gone wrong, once something has.

        Time is counted in steps and not by the clock, as this computer may sleep or be paused.
        """
        silent_s = idle_s = 0.0
        answer = asyncio.create_task(self._count_worker_threads())
        while silent_s < self.longest_silence_s and idle_s < self.longest_idle_s:
            await asyncio.sleep(_WATCH_STEP_S)
            if self._client.status != "running" or (answer.done() and answer.exception()):
                return self._broken_connection()
            if answer.done():
                is_idle = self._unfinished_tasks and not self._worker_threads
                silent_s, idle_s = 0, idle_s + _WATCH_STEP_S if is_idle else 0
                answer = asyncio.create_task(self._count_worker_threads())
            else:
                silent_s += _WATCH_STEP_S
        if silent_s >= self.longest_silence_s:
            return (
                f"the Dask scheduler at {self._address} has not answered for {silent_s:g} s. "
                "Check the network, or restart it."
            )
        return (
            f"the Dask scheduler at {self._address} has no workers, and none has come in "
            f"{idle_s:g} s. They have died, are paused for lack of memory, or were never started. "
            "Start one."
        )

    async def _count_worker_threads(self) -> None:
        workers = (await self._client.scheduler.identity())["workers"].values()
        self._worker_threads = sum(one["nthreads"] for one in workers if _is_at_work(one))

    def _broken_connection(self) -> str:
        return (
            f"the Dask scheduler at {self._address} has stopped or restarted, or the connection to "
            "it is lost. See that it is running, with its workers."
        )

    async def _share(self, parcel: Parcel) -> Any:
        # As a task, not scattered data, it outlives the worker that held it. And a worker that
        # lacks tdfatigue can report that, where it would die of being sent one of our functions.
        # Dask's advice against a large task is for its programmer, and would alarm our user.
        warnings.filterwarnings("ignore", "Sending large graph")
        return self._client.submit(pickle.loads, pickle.dumps(parcel), pure=False)

    async def _run(self, handle: Future[Any], call: Parcel) -> Any:
        self._unfinished_tasks += 1
        try:
            shared = await asyncio.wrap_future(handle)
            result, error = await self._client.submit(run_task, shared, call, pure=False)
        except (Exception, asyncio.CancelledError) as failure:
            raise _ClusterError from failure
        finally:
            self._unfinished_tasks -= 1
        if error:
            raise error
        return result


class _ClusterError(Exception):
    """Dask has failed a task, for the reason in `__cause__`."""


def _innermost(error: BaseException | None) -> str:
    while error and error.__cause__:
        error = error.__cause__
    return " ".join(str(error).split()) or type(error).__name__


def _is_at_work(worker: Mapping[str, Any]) -> bool:
    """A worker that is short of memory pauses: it ends the task in hand, and takes no other."""
    is_busy = worker["metrics"].get("task_counts", {}).get("executing")
    return bool(worker["status"] == "running" or is_busy)


def _wait_for_any(*futures: Future[Any]) -> None:
    # On Windows, Ctrl-C is noticed only between waits.
    while not wait(futures, 0.2, FIRST_COMPLETED).done:
        pass


@contextmanager
def _without_this_threads_log() -> Iterator[None]:
    """Dask logs tracebacks of what our messages say. A user's own clients keep their log."""
    thread = threading.current_thread()

    def is_of_another_thread(_: logging.LogRecord) -> bool:
        return threading.current_thread() is not thread

    names = list(logging.root.manager.loggerDict)
    dasks = ("distributed", "tornado", "asyncio")
    loggers = [logging.getLogger(name) for name in names if name.startswith(dasks)]
    for logger in loggers:
        logger.addFilter(is_of_another_thread)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(is_of_another_thread)
