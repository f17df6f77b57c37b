"""The lock on a folder, which one writer holds at a time, and which dies with its process.

It is taken on a file in the folder, since neither Windows nor NFS can lock a folder itself.
"""

import contextlib
import os
import sys
import time
from collections.abc import Iterator

from fastsmt._support._api import file_errors, locked

LOCK_NAME = ".lock"

_SECONDS_BETWEEN_TRIES = 0.02


@contextlib.contextmanager
def locked_folder(folder: str, *, wait: bool = True) -> Iterator[bool]:
    """Yield False if another has the lock. A file system that has no locks lets everyone in."""
    path = os.path.join(folder, LOCK_NAME)
    while True:
        with contextlib.ExitStack() as stack:
            with file_errors(folder):
                descriptor = _open(path)
            if sys.platform == "win32":  # where only the last to close the file can delete it
                stack.callback(_delete, path)
            stack.callback(os.close, descriptor)
            if stack.enter_context(_hold(descriptor, wait)) is False:
                yield False
                return
            if _is_named(path, descriptor):  # and not deleted by the writer that we waited for
                stack.callback(_delete, path)
                yield True
                return


def _open(path: str) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        if not os.path.exists(path):
            raise
        return os.open(path, os.O_RDONLY)  # another user made it


def _is_named(path: str, descriptor: int) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.fstat(descriptor))
    except FileNotFoundError:
        return False


def _delete(path: str) -> None:
    with contextlib.suppress(OSError):
        os.unlink(path)


@contextlib.contextmanager
def _hold(descriptor: int, wait: bool) -> Iterator[bool | None]:
    if sys.platform != "win32":
        with locked(descriptor, wait=wait) as held:
            yield held
    else:
        import msvcrt

        while True:
            with contextlib.suppress(PermissionError):  # its own waiting gives up after 10 s
                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
                break
            if not wait:
                yield False
                return
            time.sleep(_SECONDS_BETWEEN_TRIES)
        try:
            yield True
        finally:
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
