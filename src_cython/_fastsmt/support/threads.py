"""The one thread runner.

Work is cut into chunks whose size does not depend on the number of threads, each chunk runs one
`nogil` block, and results come back in chunk order. So the thread count never changes a result.
"""

import contextlib
import mmap
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from threading import Event, Thread
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Only the main thread gets Ctrl-C. Another that runs chunks is stopped through this.
STOP: ContextVar[Event | None] = ContextVar("stop", default=None)

# Chunks started ahead of the one awaited, for each thread: enough to ride out uneven chunks.
_AHEAD = 4
_ROOM_FOR_A_THREAD = 16 << 20  # twice the usual stack


def check_room(size: int, purpose: str) -> None:
    """Raise MemoryError now, before code that would hang if it could not map `size` bytes."""
    try:
        mmap.mmap(-1, size).close()
    except OSError:
        raise MemoryError(f"no room for {purpose}") from None


@contextlib.contextmanager
def starting_threads() -> Iterator[None]:
    """Raise MemoryError if the block has no room to start a thread.

    Python raises RuntimeError without room for the stack, and hangs with room for only that.
    """
    check_room(_ROOM_FOR_A_THREAD, "another thread")
    try:
        yield
    except RuntimeError as error:
        if not str(error).startswith(("can't start new thread", "can't allocate")):
            raise
        raise MemoryError("no room for another thread") from None


def until_stopped(items: Iterable[Item]) -> Iterator[Item]:
    """The items, or KeyboardInterrupt once this thread has been told to stop."""
    stop = STOP.get()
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
    from concurrent.futures import Future, ThreadPoolExecutor  # slow to import

    from _fastsmt.support.arrays import prepare_thread

    pending: deque[Future[Result]] = deque()
    executor = ThreadPoolExecutor(threads, initializer=prepare_thread)
    try:
        for number, item in enumerate(items):
            with starting_threads() if number < threads else contextlib.nullcontext():
                pending.append(executor.submit(work, item))
            if len(pending) >= _AHEAD * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        executor.shutdown(cancel_futures=True)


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
    helper_count = min(threads, len(starts)) - 1
    if helper_count <= 0:
        return list(map_chunks(work, count, chunk_size, 1))
    from _fastsmt.support.arrays import prepare_thread

    untaken, ending = iter(starts), Event()
    results: dict[int, Result] = {}
    errors: dict[int, BaseException] = {}

    def take_chunks() -> None:
        prepare_thread()
        mine = until_stopped(untaken)
        while not ending.is_set() and (start := next(mine, None)) is not None:
            try:
                results[start] = work(start, min(start + chunk_size, count))
            except BaseException as error:
                errors[start] = error
                ending.set()

    helpers = []
    try:
        for _ in range(helper_count):
            with starting_threads():
                (helper := Thread(target=take_chunks)).start()
            helpers.append(helper)
        take_chunks()
    finally:
        ending.set()
        for helper in helpers:
            helper.join()
    if errors:
        raise errors[min(errors)]
    return [results[start] for start in starts]
