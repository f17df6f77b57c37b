"""The one scheduler: all work that runs on another thread is a job of a `Scheduler`.

Work is cut into chunks whose size does not depend on the number of threads, each chunk runs one
`nogil` block, and results come back in chunk order. So the thread count never changes a result.
"""

import atexit
import mmap
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from functools import partial
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any, Generic, TypeVar
from weakref import WeakSet

Item = TypeVar("Item")
Result = TypeVar("Result")

# Chunks started ahead of the one awaited, for each thread: enough to ride out uneven chunks.
_AHEAD = 4
_ROOM_FOR_A_THREAD = 16 << 20  # twice the usual stack

# Only the main thread gets Ctrl-C. A scheduler's threads are stopped through this.
_stop: ContextVar[Event | None] = ContextVar("stop", default=None)


class Job(Generic[Result]):
    """A call that a scheduler makes."""

    def __init__(self, work: Callable[[], Result]) -> None:
        self._work: Callable[[], Result] | None = work
        self._error: BaseException | None = None
        self._done = Event()

    def is_done(self) -> bool:
        return self._done.is_set()

    def result(self) -> Result:
        """Wait for the call to end. Return what it returned, or raise what it raised."""
        self._done.wait()
        if self._error is not None:
            raise self._error
        return self._result

    def _run(self, stop: Event) -> None:
        work, self._work = self._work, None  # what it refers to may be large
        try:
            if stop.is_set() or work is None:
                raise KeyboardInterrupt
            self._result = work()
        except BaseException as error:
            self._error = error
        self._done.set()


class Scheduler:
    """Runs jobs on up to `threads` threads of its own, starting them in the order given.

    Leaving the block drops the jobs that wait, and stops the running ones at their next chunk.
    """

    def __init__(self, threads: int) -> None:
        self._most_threads = threads
        self._threads: list[Thread] = []
        self._waiting: SimpleQueue[Job[Any] | None] = SimpleQueue()  # None ends a thread
        self._stop = Event()
        _open.add(self)

    def __enter__(self) -> "Scheduler":
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def close(self) -> None:
        self._stop.set()
        for _ in range(len(self._threads) + 1):  # Ctrl-C may have come as one more was starting
            self._waiting.put(None)
        for thread in self._threads:
            thread.join()

    def submit(self, work: Callable[[], Result]) -> Job[Result]:
        if len(self._threads) < self._most_threads:
            from _fastsmt.support.arrays import prepare_thread  # which imports numpy

            self._threads.append(_start_thread(partial(self._serve, prepare_thread)))
        self._waiting.put(job := Job(work))
        return job

    def _serve(self, prepare_thread: Callable[[], object]) -> None:
        prepare_thread()
        _stop.set(self._stop)
        while job := self._waiting.get():
            job._run(self._stop)
            del job  # or its result would live until the next job comes


_open: WeakSet[Scheduler] = WeakSet()


@atexit.register
def _close_all() -> None:
    """A `map_in_order` that nobody read to its end must not work on while Python shuts down."""
    for scheduler in list(_open):
        scheduler.close()


def check_room(size: int, purpose: str) -> None:
    """Raise MemoryError now, before code that would hang if it could not map `size` bytes."""
    try:
        mmap.mmap(-1, size).close()
    except OSError:
        raise MemoryError(f"no room for {purpose}") from None


def _start_thread(target: Callable[[], None]) -> Thread:
    """Python raises RuntimeError without room for the stack, and hangs with room for only that."""
    check_room(_ROOM_FOR_A_THREAD, "another thread")
    try:
        (thread := Thread(target=target, daemon=True)).start()
    except RuntimeError as error:
        if not str(error).startswith(("can't start new thread", "can't allocate")):
            raise
        raise MemoryError("no room for another thread") from None
    return thread


def until_stopped(items: Iterable[Item]) -> Iterator[Item]:
    """The items, or KeyboardInterrupt once this thread has been told to stop."""
    stop = _stop.get()
    for item in items:
        if stop is not None and stop.is_set():
            raise KeyboardInterrupt
        yield item


def map_in_order(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Result]:
    """Yield `work(item)` for each item, in order, holding only a few results at a time.

    The first exception, Ctrl-C included, cancels the chunks that have not started.
    """
    items = until_stopped(items)
    if threads <= 1:
        yield from map(work, items)
        return
    pending: deque[Job[Result]] = deque()
    with Scheduler(threads) as scheduler:
        for item in items:
            pending.append(scheduler.submit(partial(work, item)))
            if len(pending) >= _AHEAD * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def map_chunks(
    work: Callable[[int, int], Result], count: int, chunk_size: int, threads: int
) -> Iterator[Result]:
    """Yield `work(start, stop)` for each run of `chunk_size` items out of `count`, in order."""
    starts = range(0, count, chunk_size)
    return map_in_order(
        lambda start: work(start, min(start + chunk_size, count)), starts, min(threads, len(starts))
    )


def run_chunks(
    work: Callable[[int, int], Result], count: int, chunk_size: int, threads: int
) -> list[Result]:
    """All that `map_chunks` would yield, and the same exception.

    Nothing has to be handed over early, so each thread, the caller's too, just takes the next
    chunk. That keeps them busy even when the whole call lasts a few milliseconds.
    """
    starts = range(0, count, chunk_size)
    helpers = min(threads, len(starts)) - 1
    if helpers <= 0:
        return list(map_chunks(work, count, chunk_size, 1))
    untaken = iter(starts)
    results: dict[int, Result] = {}
    errors: dict[int, BaseException] = {}

    def take_chunks() -> None:
        mine = until_stopped(untaken)
        while not errors and (start := next(mine, None)) is not None:
            try:
                results[start] = work(start, min(start + chunk_size, count))
            except BaseException as error:
                errors[start] = error

    with Scheduler(helpers) as scheduler:
        jobs = [scheduler.submit(take_chunks) for _ in range(helpers)]
        take_chunks()
        for job in jobs:
            job.result()
    if errors:
        raise errors[min(errors)]
    return [results[start] for start in starts]
