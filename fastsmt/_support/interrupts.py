"""Ending a command soon after Ctrl-C, whatever it is doing.

Work comes in short chunks, so KeyboardInterrupt mostly unwinds a command at once. But one step can
be as long as its input makes it, such as a sort or the edit distance of a huge line. A thread then
ends the process, which is safe because no output is ever changed in place.
"""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator

INTERRUPTED = 130  # the exit status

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


def stop_promptly() -> None:
    """Take over Ctrl-C for the rest of the process, unless someone else has."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        return
    # Off the main thread, or with no room for another, Ctrl-C just waits for the chunk to end.
    with contextlib.suppress(ValueError, RuntimeError, OSError):
        signal.signal(signal.SIGINT, _unwind)
        # Python's handlers wait for the main thread, but the byte in this pipe is written at once.
        reader, writer = os.pipe()
        if sys.platform != "win32":
            os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
        threading.Thread(target=_watch, args=[reader], daemon=True).start()


def was_interrupted() -> bool:
    """Whether Ctrl-C came, even if a library has made some other error of it."""
    return signal.getsignal(signal.SIGINT) is _ignore


def _unwind(*details: object) -> None:
    signal.signal(signal.SIGINT, _ignore)  # a second Ctrl-C must not cut the tidying short
    sys.unraisablehook = _ignore
    raise KeyboardInterrupt


def _ignore(*details: object) -> None:
    pass


def _watch(reader: int) -> None:
    while (received := os.read(reader, 1)) and received[0] != signal.SIGINT:
        pass
    if received:
        time.sleep(_SECONDS_TO_UNWIND)
        for path in _temporary.copy():
            _delete(path)
        os._exit(INTERRUPTED)


def _delete(path: str) -> None:
    import shutil

    shutil.rmtree(path, ignore_errors=True)
    with contextlib.suppress(OSError):
        os.unlink(path)
