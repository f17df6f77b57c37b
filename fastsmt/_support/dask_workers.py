"""Asking a Dask client about its workers.

A worker pauses when it holds 80% of its memory limit. It then finishes the tasks that are running,
but starts no more, and the scheduler leaves the tasks that it was given waiting there.
"""

import contextlib
from collections.abc import Sequence
from typing import Any, NamedTuple

from fastsmt._support import worker_cache
from fastsmt._support.memory import format_size

_ANSWER_SECONDS = 5.0  # a worker that is swapping may never answer


class PausedWorker(NamedTuple):
    address: str
    memory: int  # bytes
    limit: int

    def __str__(self) -> str:
        used, limit = format_size(self.memory), format_size(self.limit)
        return f"the one at {self.address} holds {used} of its {limit}"


class Survey(NamedTuple):
    threads: int  # of the workers that start tasks
    paused: Sequence[PausedWorker] = ()
    finishing: frozenset[str] = frozenset()  # the keys of the tasks that run on paused workers
    stranded: frozenset[str] = frozenset()  # and of those that wait there


def survey(client: Any) -> Survey:
    """Count the threads at work. Paused workers also release what we keep on them."""

    def running_tasks(dask_worker: Any) -> list[str]:  # nested, so that Dask sends its code
        worker_cache.release()
        return [task.key for task in dask_worker.state.executing]

    workers = client.sync(client.scheduler.identity)["workers"]
    threads = sum(each["nthreads"] for each in workers.values() if each["status"] == "running")
    paused = [
        PausedWorker(address, each["metrics"].get("memory", 0), each["memory_limit"] or 0)
        for address, each in workers.items()
        if each["status"] == "paused"
    ]
    if not paused:
        return Survey(threads)
    addresses = [each.address for each in paused]
    given = client.processing()
    finishing = frozenset().union(*_run_on(client, running_tasks, addresses).values())
    stranded = frozenset().union(*(given.get(each, ()) for each in addresses)) - finishing
    return Survey(threads, paused, finishing, stranded)


def release_workers(client: Any) -> None:
    """Leave nothing of ours in the workers' memory."""
    if client.status == "running":
        _run_on(client, worker_cache.release, None)


def _run_on(client: Any, function: Any, addresses: Sequence[str] | None) -> dict[str, Any]:
    """The answers by address, without the workers that fail. It is empty if one is too slow."""
    import asyncio  # slow to import

    answers: dict[str, Any] = {}
    with contextlib.suppress(OSError, asyncio.TimeoutError):
        answers = client.sync(
            client.run,
            function,
            workers=addresses,
            on_error="ignore",
            callback_timeout=_ANSWER_SECONDS,
        )
    return answers
