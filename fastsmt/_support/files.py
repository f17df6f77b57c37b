"""Writing files so that nobody ever sees half of one."""

import contextlib
import errno
import os
import re
import sys
import time
from collections.abc import Iterator
from typing import BinaryIO, cast

from _fastsmt.support.errors import ArgumentTypeError, Error, FileError, MissingFileError
from fastsmt._support.checks import PathLike
from fastsmt._support.interrupts import temporary

PARTIAL_SUFFIX = ".partial"

_SECONDS_TO_LOCK = 2  # an empty file this young may be one that its writer has yet to lock

# Seconds to wait, try after try, for a file to be closed. Only Windows minds that it is open.
_PAUSES = (0.01, 0.03, 0.1, 0.3, 1.0) if sys.platform == "win32" else ()


def is_closed_pipe(error: BaseException) -> bool:
    """Windows reports writing to one as an invalid argument, with no name of a file."""
    if sys.platform == "win32" and type(error) is OSError and error.filename is None:
        return error.errno == errno.EINVAL and getattr(error, "winerror", None) is None
    return isinstance(error, BrokenPipeError)


@contextlib.contextmanager
def file_errors(path: PathLike) -> Iterator[None]:
    """Turn the operating system's errors into ours, with the name of the file."""
    try:
        yield
    except (Error, BrokenPipeError):
        raise
    except OSError as error:
        if is_closed_pipe(error):
            raise BrokenPipeError(errno.EPIPE, "the reader has gone") from None
        if error.errno == errno.ENOMEM:  # as from mapping a file
            raise MemoryError(f"no room for {os.fspath(path)}") from None
        kind = MissingFileError if isinstance(error, FileNotFoundError) else FileError
        raise kind(f"{os.fspath(path)}: {error.strerror or error}") from None
    except UnicodeEncodeError as error:
        if not error.object.endswith(os.path.basename(path)):  # some other text than the name
            raise
        raise FileError(f"{os.fspath(path)!a} cannot be a file's name on this system") from None


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole and on the disk."""
    final = os.path.realpath(path)
    partial = f"{final}.{os.urandom(4).hex()}{PARTIAL_SUFFIX}"
    with file_errors(path), temporary(partial), contextlib.ExitStack() as claim:
        _remove_abandoned(final)
        try:
            with open(partial, "xb") as file:
                claim.enter_context(locked(file.fileno()))
                yield file
                file.flush()
                os.fsync(file.fileno())
            _replace(partial, final)
        finally:
            with contextlib.suppress(OSError):
                os.unlink(partial)


@contextlib.contextmanager
def open_output(path: PathLike | None, *, compress: bool = True) -> Iterator[BinaryIO]:
    """Where results go: standard output for None or `-`, and gzip for a name ending in `.gz`.

    A caller that does its own compressing passes `compress=False`.
    """
    if path is None or os.fspath(path) == "-":
        with file_errors("standard output"):
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
    elif _is_stream(path):
        with file_errors(path), open(path, "ab") as stream:
            yield stream
    elif compress and os.fspath(path).endswith(".gz"):
        import gzip

        # With no name and no time in the header, equal contents give equal bytes.
        with replacing(path) as file, gzip.GzipFile("", "wb", 1, file, mtime=0) as packed:
            yield cast(BinaryIO, packed)
    else:
        with replacing(path) as file:
            yield file


def is_partial_name(name: str, final: str) -> bool:
    """Whether `replacing` gives this name to the file `final` until it is whole."""
    pattern = rf"{re.escape(final)}\.[0-9a-f]{{8}}{re.escape(PARTIAL_SUFFIX)}"
    return name.endswith(PARTIAL_SUFFIX) and re.fullmatch(pattern, name) is not None


@contextlib.contextmanager
def locked(file: str | int, *, wait: bool = True) -> Iterator[bool | None]:
    """Lock a file for the block, or until the process dies. Yield whether that worked.

    That is None on Windows, and on file systems that have no locks.
    """
    held = None
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):
                descriptor = _open_for_locking(file)
                stack.callback(os.close, descriptor)
                try:
                    fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                    stack.callback(fcntl.flock, descriptor, fcntl.LOCK_UN)  # a fork may share it
                    held = True
                except BlockingIOError:
                    held = False
        yield held


def sync_folder(folder: str) -> None:
    """Put the renames so far on the disk, so that a power cut cannot undo them out of order."""
    with contextlib.suppress(OSError):  # Windows and some file systems cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def check_writable(folder: str) -> None:
    """Refuse a folder that can be neither made nor written to."""
    nearest = os.path.abspath(folder)
    while not os.path.lexists(nearest) and nearest != os.path.dirname(nearest):
        nearest = os.path.dirname(nearest)
    if not os.path.isdir(nearest):
        raise FileError(f"cannot write to {folder}: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise FileError(f"cannot write to {folder}: no permission to change {nearest}")


def folder_name(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise ArgumentTypeError(f"expected the name of a folder, not a {type(path).__name__}")
    name = os.fsdecode(path)
    if name in ("", "-") or "\0" in name:
        raise FileError(f"expected the name of a folder, not {name!r}")
    return name


def _open_for_locking(file: str | int) -> int:
    if isinstance(file, int):
        return os.dup(file)  # on SMB, a lock through another opening would bar our own writes
    return os.open(file, os.O_RDWR)  # as NFS requires


def _remove_abandoned(final: str) -> None:
    """Delete what killed processes left of this file. Those that live have locked theirs."""
    folder, name = os.path.split(final)
    with contextlib.suppress(OSError):
        for other in os.listdir(folder):
            if is_partial_name(other, name):
                _remove_if_abandoned(os.path.join(folder, other))


def _remove_if_abandoned(partial: str) -> None:
    with contextlib.suppress(OSError):
        status = os.stat(partial)
        if not status.st_size and time.time() - status.st_mtime < _SECONDS_TO_LOCK:
            return
        with locked(partial, wait=False) as free:
            if free or sys.platform == "win32":  # which refuses to delete an open file
                os.unlink(partial)


def _replace(partial: str, final: str) -> None:
    """Rename, outwaiting a brief reader such as a virus scanner or a model being loaded."""
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            return os.replace(partial, final)
        time.sleep(pause)
    try:
        os.replace(partial, final)
    except PermissionError as error:
        if _PAUSES:
            error.strerror = "in use or read-only: close whatever has it open, or give another name"
        raise


def _is_stream(path: PathLike) -> bool:
    """Whether `path` is a pipe, a device or an open descriptor, which must not be replaced."""
    named_descriptor = os.fspath(path).startswith(("/dev/std", "/dev/fd/"))
    return named_descriptor or (os.path.exists(path) and not os.path.isfile(path))
