"""Tasks on an executor, such as Dask's, which repeats those of a worker that dies."""

import contextlib
import os
import pickle
import time
from collections import deque
from collections.abc import Callable, Container, Generator, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from _fastsmt.support.errors import ArgumentTypeError, ClusterError, Error, InputError
from fastsmt._support.dask_workers import Survey, release_workers, survey
from fastsmt._support.extras import needing_extra
from fastsmt._version import __version__

if TYPE_CHECKING:  # slow to import
    from concurrent.futures import Executor, Future

Item = TypeVar("Item")
Result = TypeVar("Result")

_AHEAD = 4  # tasks in flight for each worker thread: enough to ride out uneven ones
_CONNECT_SECONDS = 10.0
_CENSUS_SECONDS = 1.0  # between counts of the workers, which may come and go
_DESERTED_SECONDS = 60.0  # the longest wait for a cluster with no worker at work to get one


@contextlib.contextmanager
def open_executor(cluster: "str | Executor") -> "Iterator[Executor]":
    """An executor for the address of a Dask scheduler. An executor passes through."""
    from concurrent.futures import Executor

    if isinstance(cluster, str):
        with _dask_client(cluster) as client:
            _check_versions(client)
            yield client.get_executor(pure=False)
            release_workers(client)
    elif isinstance(cluster, Executor):
        yield cluster
        if client := _client_of(cluster):
            release_workers(client)
    else:
        raise ArgumentTypeError(
            "cluster must be a Dask scheduler's address, or an executor such as "
            f"client.get_executor(), not a {type(cluster).__name__}"
        )


def map_on(
    executor: "Executor", function: Callable[[Item], Result], items: Iterable[Item]
) -> Generator[Result, None, None]:
    """Yield `function(item)` for each item, in order, with only a few tasks a worker in flight.

    The function and the items must pickle, and paths in them must be absolute. A task may run
    twice, even at the same time. An exception, Ctrl-C included, cancels the tasks that are left.
    """
    # As bytes, they are not searched by Dask for tasks, nor opened on its scheduler.
    pickled = pickle.dumps(function)
    tasks = _Tasks(executor)
    try:
        for item in items:
            tasks.submit(pickled, pickle.dumps(item))
            while tasks.pending and (tasks.pending[0].future.done() or tasks.is_full()):
                yield tasks.next_result()
        while tasks.pending:
            yield tasks.next_result()
    finally:
        tasks.cancel()


class _Task(NamedTuple):
    function: bytes
    item: bytes
    key: str  # Dask's name for it
    future: "Future[Any]"


class _Tasks:
    """The tasks in flight. It watches the workers, so that we never wait for ever on none."""

    def __init__(self, executor: "Executor") -> None:
        self.pending: deque[_Task] = deque()
        self._executor, self._client = executor, _client_of(executor)
        self._counted = self._last_seen = time.monotonic()
        self._threads = 1
        with _plain_failures(executor):
            self._count_workers()

    def is_full(self) -> bool:
        return len(self.pending) >= _AHEAD * self._threads

    def submit(self, function: bytes, item: bytes) -> None:
        with _plain_failures(self._executor):
            self.pending.append(self._start(function, item))

    def next_result(self) -> Any:
        from concurrent.futures import wait

        with _plain_failures(self._executor):
            while not wait([self.pending[0].future], _CENSUS_SECONDS).done:
                self._count_workers()
            self._last_seen = time.monotonic()
            result = self.pending.popleft().future.result()
            if self._last_seen - self._counted >= _CENSUS_SECONDS:
                self._count_workers()
            return result

    def cancel(self) -> None:
        for task in reversed(self.pending):
            with contextlib.suppress(Exception):  # the scheduler may be what failed
                task.future.cancel()

    def _start(self, function: bytes, item: bytes) -> _Task:
        key = f"fastsmt-{os.urandom(16).hex()}"
        submit: Callable[..., Future[Any]] = self._executor.submit
        options = {"key": key} if self._client else {}
        return _Task(function, item, key, submit(_run, __version__, function, item, **options))

    def _count_workers(self) -> None:
        if self._client:
            found = survey(self._client)
        else:  # executors have no public way to tell their size
            found = Survey(getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1)
        self._counted = time.monotonic()
        if found.threads:
            self._threads, self._last_seen = found.threads, self._counted
            self._start_again(found.stranded)
        elif found.finishing:
            self._last_seen = self._counted
        elif self._counted - self._last_seen > _DESERTED_SECONDS:
            raise ClusterError(_why_deserted(found))

    def _start_again(self, keys: Container[str]) -> None:
        for index, task in enumerate(self.pending.copy()):
            if task.key in keys and task.future.cancel():
                self.pending[index] = self._start(task.function, task.item)


def _why_deserted(found: Survey) -> str:
    if not found.paused:
        return (
            f"the cluster has had no workers for {_DESERTED_SECONDS:g} s: "
            "start some with `dask worker ADDRESS`"
        )
    return (
        f"every worker has been paused for lack of memory for {_DESERTED_SECONDS:g} s "
        f"({found.paused[0]}): start them again with a higher `dask worker --memory-limit`, "
        "or with fewer workers on each machine"
    )


def _client_of(executor: "Executor") -> Any:
    """The Dask client behind an executor, or None."""
    return getattr(executor, "_client", None)


class _TaskError(Exception):
    """Carries what a task raised, to tell it from a failure of the cluster itself."""


def _run(version: str, function: bytes, item: bytes) -> Any:
    """One task, on a worker."""
    import socket

    worker = f"the worker on {socket.gethostname()}"
    try:
        _check_version(worker, __version__, version)  # it may have joined after we connected
        return pickle.loads(function)(pickle.loads(item))
    except FileNotFoundError as error:
        advice = "every worker must have the same files, and any saved model, under the same paths"
        unseen = ClusterError(f"{worker} cannot see the shared files ({error}): {advice}")
        raise _TaskError(unseen) from None
    except (Error, OSError, MemoryError) as error:
        raise _TaskError(error) from None


@contextlib.contextmanager
def _plain_failures(executor: "Executor") -> Iterator[None]:
    from concurrent.futures import BrokenExecutor, CancelledError

    try:
        yield
    except _TaskError as error:
        raise error.args[0] from None
    except Error:
        raise
    except Exception as error:
        if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
            raise ClusterError(
                "a task keeps killing the workers that run it, most likely for lack of memory: "
                "see their logs, and give them more memory or fewer threads"
            ) from None
        client = _client_of(executor)
        if isinstance(error, CancelledError | OSError) or (client and client.status != "running"):
            raise ClusterError("lost the cluster: see whether its scheduler still runs") from None
        raise


@contextlib.contextmanager
def _dask_client(address: str) -> Iterator[Any]:
    if not address.strip():
        raise InputError("the cluster's address is empty: give one such as tcp://HOST:8786")
    with needing_extra("cluster", "a cluster"):
        from distributed import Client
    with _silenced("distributed", "distributed.client", "tornado.application"):
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise ClusterError(
                f"no Dask scheduler answers at {address}: start one with `dask scheduler`"
            ) from None
        except (ValueError, TypeError, RuntimeError, OverflowError) as error:
            raise InputError(
                f"cannot use {address!r} as a scheduler's address, like tcp://HOST:8786 ({error})"
            ) from None
        try:
            yield client
        finally:
            with contextlib.suppress(OSError):
                client.close()


@contextlib.contextmanager
def _silenced(*names: str) -> Iterator[None]:
    """Dask logs tracebacks for failures that we report in a sentence."""
    import logging

    with contextlib.ExitStack() as stack:
        for logger in map(logging.getLogger, names):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield


def _check_versions(client: Any) -> None:
    def installed() -> str | None:  # nested, so that Dask sends its code and not its name
        try:
            from fastsmt._version import __version__
        except ImportError:
            return None
        return __version__

    with _plain_failures(client.get_executor()):
        _check_version("the scheduler", client.run_on_scheduler(installed), __version__)
        for address, version in client.run(installed, on_error="ignore").items():
            _check_version(f"the worker at {address}", version, __version__)


def _check_version(who: str, found: str | None, wanted: str) -> None:
    if found != wanted:
        has = f"fastsmt {found}" if found else "no fastsmt"
        raise ClusterError(f"{who} has {has}: install fastsmt {wanted} there, as it is here")
