"""A thread that does some jobs, one after another, beside the main work."""

import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from _fastsmt.support.arrays import prepare_thread
from _fastsmt.support.threads import STOP, starting_threads
from fastsmt._support.progress import showing_progress

Result = TypeVar("Result")


class Lane:
    """Leaving the block drops the jobs that wait, and stops the running one at its next chunk."""

    def __init__(self) -> None:
        self._executor = ThreadPoolExecutor(1, initializer=prepare_thread)
        self._stop = threading.Event()
        self._jobs: list[Future[Any]] = []

    def __enter__(self) -> "Lane":
        return self

    def __exit__(self, *details: object) -> None:
        self._stop.set()
        self._executor.shutdown(cancel_futures=True)

    def start(self, job: Callable[[], Result]) -> Callable[[], Result]:
        """Queue a job, in the caller's context. Return what waits for its result."""
        with starting_threads():
            future = self._executor.submit(contextvars.copy_context().run, self._run, job)
        self._jobs.append(future)
        return future.result

    def check(self) -> None:
        """Raise the error of any job that has failed."""
        for job in self._jobs.copy():
            if job.done():
                job.result()

    def wait(self) -> None:
        while self._jobs:
            self._jobs.pop(0).result()

    def _run(self, job: Callable[[], Result]) -> Result:
        STOP.set(self._stop)
        with showing_progress(False):  # the main work has the terminal
            return job()
