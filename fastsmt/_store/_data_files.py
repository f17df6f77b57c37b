"""Data files, each of which holds one part and is named after its contents."""

import contextlib
import os
import re
import weakref
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from _fastsmt.support.errors import ModelError
from _fastsmt.support.threads import Scheduler, until_stopped
from fastsmt._store._array_file import open_array_file, serialize
from fastsmt._store._storable import Part, Storable, Stored
from fastsmt._support._api import (
    PARTIAL_SUFFIX,
    file_errors,
    file_state,
    progress,
    release,
    temporary,
)

_NAME = r"[a-z-]+\.[0-9a-f]{16}\.fastsmt"
_BLOCK_SIZE = 16 << 20  # small enough for Ctrl-C to be noticed soon


class DataFile(NamedTuple):
    """What a manifest says about one file."""

    name: str
    kind: str  # as in the file's own header
    size: int
    sha256: str


class _Origin(NamedTuple):
    """The file that a part last came from or went to."""

    file: DataFile
    state: tuple[int, ...]  # of the file at that time

    def is_in(self, folder: str) -> bool:
        try:
            return file_state(os.path.join(folder, self.file.name)) == self.state
        except OSError:
            return False


# Parts never change, so while that file is untouched they need no saving.
_origins: weakref.WeakKeyDictionary[Storable, _Origin] = weakref.WeakKeyDictionary()


def is_data_file_name(name: str) -> bool:
    """Whether `save_part` gives such names, to whole files or to those it is still writing."""
    return re.fullmatch(rf"{_NAME}({re.escape(PARTIAL_SUFFIX)})?", name) is not None


def save_part(folder: str, part: Storable, link_from: str | None = None) -> DataFile:
    """See that `folder` has a file for `part`. One that is in `link_from` may be shared."""
    if link_from and (origin := _origins.get(part)) and origin.is_in(link_from):
        _link(os.path.join(link_from, origin.file.name), os.path.join(folder, origin.file.name))
    if (origin := _origins.get(part)) and origin.is_in(folder):
        return origin.file
    with file_errors(folder):
        file = _write(folder, part._to_stored())
        _remember(part, folder, file)
    return file


def load_part(folder: str, file: DataFile, part_type: type[Part]) -> Part:
    """Map a file, having checked its size."""
    with open_array_file(_checked_path(folder, file), file.kind, unique_name=True) as stored:
        part = part_type._from_stored(stored)
        _remember(part, folder, file)
    return part


def verify_file(folder: str, file: DataFile) -> None:
    """Read a whole file, and compare its checksum."""
    import hashlib  # loading has no use for it

    path, digest = _checked_path(folder, file), hashlib.sha256()
    with file_errors(path), open(path, "rb") as data:
        while block := data.read(_BLOCK_SIZE):
            digest.update(block)
    if digest.hexdigest() != file.sha256:
        raise _damaged(path, "its checksum is wrong")


def _remember(part: Storable, folder: str, file: DataFile) -> None:
    state = file_state(os.path.join(folder, file.name))
    _origins[part] = _Origin(file, state)


def _link(existing: str, final: str) -> None:
    """Straight to the final name, since Windows cannot rename a file that is mapped."""
    with contextlib.suppress(OSError):  # the name is taken, or links cannot be made there
        os.link(existing, final)


def _write(folder: str, stored: Stored) -> DataFile:
    unfinished = os.path.join(folder, _name(stored, os.urandom(8).hex()) + PARTIAL_SUFFIX)
    try:
        with temporary(unfinished):
            size, checksum = _write_and_hash(unfinished, stored)
        file = DataFile(_name(stored, checksum), stored.kind, size, checksum)
        final = os.path.join(folder, file.name)
        try:
            os.replace(unfinished, final)
        except PermissionError:
            # Windows keeps a mapped file, which will do if it really has these contents.
            verify_file(folder, file)
        return file
    finally:
        with contextlib.suppress(OSError):
            os.unlink(unfinished)


def _write_and_hash(path: str, stored: Stored) -> tuple[int, str]:
    """Write on this thread while another hashes the same memory. Return the size and checksum."""
    import hashlib

    blocks = list(_blocks(stored))
    size, digest = sum(map(len, blocks)), hashlib.sha256()
    with Scheduler(1) as hasher:
        updates = [hasher.submit(partial(_pass_on, block, digest.update)) for block in blocks]
        with open(path, "xb") as file, progress(f"saving the {stored.kind}", size, "bytes") as done:
            for block in until_stopped(blocks):
                done(_pass_on(block, file.write))
            file.flush()
            os.fsync(file.fileno())
        for update in updates:
            update.result()
    return size, digest.hexdigest()


def _pass_on(block: memoryview, take: Callable[[memoryview], Any]) -> Any:
    """A block that is mapped from a file must not stay in memory, since all might not fit."""
    result = take(block)
    release(np.frombuffer(block, np.uint8))
    return result


def _blocks(stored: Stored) -> Iterator[memoryview]:
    for piece in serialize(stored):
        for start in range(0, len(piece), _BLOCK_SIZE):
            yield memoryview(piece)[start : start + _BLOCK_SIZE]


def _name(stored: Stored, digits: str) -> str:
    return f"{stored.kind.replace(' ', '-')}.{digits[:16]}.fastsmt"


def _checked_path(folder: str, file: DataFile) -> str:
    if not re.fullmatch(_NAME, file.name):
        raise ValueError(f"{file.name!r} is not the name of a data file")
    path = os.path.join(folder, file.name)
    if not os.path.isfile(path):
        raise _damaged(path, "missing")
    if (size := os.path.getsize(path)) != file.size:
        raise _damaged(path, f"has {size:,} bytes instead of {file.size:,}")
    return path


def _damaged(path: str, problem: str) -> ModelError:
    return ModelError(f"{path}: {problem}; copy the model again, or train it again")
