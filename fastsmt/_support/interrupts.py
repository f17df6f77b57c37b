"""Ending a command soon after Ctrl-C, whatever it is doing.

Work comes in short chunks, so KeyboardInterrupt mostly unwinds a command at once. But one step can
be as long as its input makes it, such as a sort or the edit distance of a huge line. A thread then
ends the process, which is safe because no output is ever changed in place.
"""

import contextlib
import io
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator

from fastsmt._start_up import INTERRUPTED, exit_at_once

_SECONDS_TO_UNWIND = 0.5

_temporary: list[str] = []


@contextlib.contextmanager
def temporary(path: str) -> Iterator[None]:
    """Mark a file or folder to be deleted if the process is ended before the block can tidy up."""
    _temporary.append(path)
    try:
        yield
    finally:
        _temporary.remove(path)


def run_as_process(command: Callable[[], int]) -> int:
    """Run the process's one command, and return its exit status.

    This takes over Ctrl-C for the rest of the process, unless someone else has.
    """
    if signal.getsignal(signal.SIGINT) not in (signal.default_int_handler, exit_at_once):
        return command()
    try:
        try:
            _take_over()
            status = command()
        finally:
            if signal.getsignal(signal.SIGINT) is _unwind:
                signal.signal(signal.SIGINT, _end_process)  # nothing is left to catch an exception
    except BaseException:
        if not was_interrupted():
            raise
    if not was_interrupted():
        return status
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # which, unlike a handler, lasts through shutdown
    try:
        sys.stdout.flush()
    except OSError:  # the same Ctrl-C has ended the reader
        discard_output()
    return INTERRUPTED


def was_interrupted() -> bool:
    """Whether Ctrl-C came, even if a library has dropped it or made some other error of it."""
    return signal.getsignal(signal.SIGINT) is _ignore


def discard_output() -> None:
    """Keep Python from flushing standard output, as it exits, to a reader that has gone."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Interrupt(KeyboardInterrupt):
    """If a plain one passes through `exec`, Python ends by the signal even though it was caught."""


def _take_over() -> None:
    # Off the main thread, or with no room for another, Ctrl-C just waits for the chunk to end.
    with contextlib.suppress(ValueError, RuntimeError, OSError):
        signal.signal(signal.SIGINT, _unwind)
        # Python's handlers wait for the main thread, but the byte in this pipe is written at once.
        reader, writer = os.pipe()
        if sys.platform != "win32":
            os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
        threading.Thread(target=_watch, args=[reader], daemon=True).start()


def _unwind(*details: object) -> None:
    signal.signal(signal.SIGINT, _ignore)  # a second Ctrl-C must not cut the tidying short
    # Finalisers, threads and libraries would report whatever the interruption breaks.
    sys.stderr = io.StringIO()
    if disable_logging := getattr(sys.modules.get("logging"), "disable", None):
        with contextlib.suppress(Exception):  # it may be half imported
            disable_logging()
    raise _Interrupt


def _ignore(*details: object) -> None:
    pass


def _watch(reader: int) -> None:
    while (received := os.read(reader, 1)) and received[0] != signal.SIGINT:
        pass
    if received:
        time.sleep(_SECONDS_TO_UNWIND)
        _end_process()


def _end_process(*details: object) -> None:
    try:
        for path in _temporary.copy():
            _delete(path)
    finally:
        exit_at_once()


def _delete(path: str) -> None:
    import shutil

    shutil.rmtree(path, ignore_errors=True)
    with contextlib.suppress(OSError):
        os.unlink(path)
