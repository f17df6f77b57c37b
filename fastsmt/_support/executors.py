"""Tasks on an executor, such as Dask's, which repeats those of a worker that dies."""

import contextlib
import os
import pickle
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from _fastsmt.support.errors import (
    ArgumentTypeError,
    ClusterError,
    Error,
    InputError,
    MissingExtraError,
)
from fastsmt._version import __version__

if TYPE_CHECKING:  # slow to import
    from concurrent.futures import Executor, Future

Item = TypeVar("Item")
Result = TypeVar("Result")

_AHEAD = 4  # tasks in flight for each worker thread: enough to ride out uneven ones
_CONNECT_SECONDS = 10.0
_CENSUS_SECONDS = 1.0  # between counts of the workers, which may come and go
_DESERTED_SECONDS = 60.0  # the longest wait for a cluster without workers to get one


@contextlib.contextmanager
def open_executor(cluster: "str | Executor") -> "Iterator[Executor]":
    """An executor for the address of a Dask scheduler. An executor passes through."""
    from concurrent.futures import Executor

    if isinstance(cluster, str):
        with _dask_client(cluster) as client:
            _check_versions(client)
            yield client.get_executor(pure=False)
    elif isinstance(cluster, Executor):
        yield cluster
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
    workers = _Census(executor)
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            with _plain_failures(executor):
                pending.append(executor.submit(_run, __version__, pickled, pickle.dumps(item)))
            while pending and (pending[0].done() or len(pending) >= _AHEAD * workers.threads):
                yield workers.wait_for(pending[0])
                pending.popleft()
        while pending:
            yield workers.wait_for(pending[0])
            pending.popleft()
    finally:
        for future in reversed(pending):
            with contextlib.suppress(Exception):  # the scheduler may be what failed
                future.cancel()


class _Census:
    """Keeps count of an executor's threads, so that we never wait for ever on none."""

    def __init__(self, executor: "Executor") -> None:
        self.executor = executor
        self.counted = self.last_seen = time.monotonic()
        self.threads = 1
        with _plain_failures(executor):
            self._count()

    def wait_for(self, future: "Future[Result]") -> Result:
        from concurrent.futures import wait

        with _plain_failures(self.executor):
            while True:
                finished = wait([future], _CENSUS_SECONDS).done
                if finished:
                    self.last_seen = time.monotonic()
                if time.monotonic() - self.counted >= _CENSUS_SECONDS:
                    self._count()
                if finished:
                    return future.result()

    def _count(self) -> None:
        # Executors have no public way to tell their size.
        if client := getattr(self.executor, "_client", None):
            threads = sum(client.nthreads().values())
        else:
            threads = getattr(self.executor, "_max_workers", None) or os.cpu_count() or 1
        self.counted = time.monotonic()
        if threads:
            self.threads, self.last_seen = threads, self.counted
        elif self.counted - self.last_seen > _DESERTED_SECONDS:
            raise ClusterError(
                f"the cluster has had no workers for {_DESERTED_SECONDS:g} s: "
                "start some with `dask worker ADDRESS`"
            )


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
        client = getattr(executor, "_client", None)
        if isinstance(error, CancelledError | OSError) or (client and client.status != "running"):
            raise ClusterError("lost the cluster: see whether its scheduler still runs") from None
        raise


@contextlib.contextmanager
def _dask_client(address: str) -> Iterator[Any]:
    if not address.strip():
        raise InputError("the cluster's address is empty: give one such as tcp://HOST:8786")
    try:
        from distributed import Client
    except ImportError:
        raise MissingExtraError("a cluster needs Dask: pip install 'fastsmt[cluster]'") from None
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
