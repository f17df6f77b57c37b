"""Files that are mapped into memory, and the arrays that lie in them."""

import mmap
import os
import sys
import weakref
from typing import Any, BinaryIO, cast

import numpy as np
from numpy.typing import NDArray

from _fastsmt.support.errors import MissingFileError, ModelError
from fastsmt._support.checks import PathLike
from fastsmt._support.files import file_errors


class MappedFile(mmap.mmap):
    """A mapped file that can also be read in the ordinary way. It is pickled by name."""

    handle: int  # the system's own number for the open file
    path: str
    state: tuple[int, ...]  # as much of its `file_state` as must stay the same

    def is_in_place(self) -> bool:
        """Whether its name still leads to these contents."""
        return _has_state(self.path, self.state)

    def __reduce__(self) -> tuple[Any, ...]:
        return _map_again, (self.path, self.state)

    def __deepcopy__(self, memo: object) -> "MappedFile":
        return self


def map_file(file: BinaryIO, *, unique_name: bool = False) -> MappedFile:
    """With a `unique_name`, which no other contents ever get, a copy on another machine will do."""
    mapping = MappedFile(file.fileno(), 0, access=mmap.ACCESS_READ)
    mapping.path = os.path.realpath(file.name)
    mapping.state = file_state(file.fileno())[: 1 if unique_name else None]
    mapping.handle = descriptor = os.dup(file.fileno())
    weakref.finalize(mapping, os.close, descriptor)
    if sys.platform == "win32":
        import msvcrt

        mapping.handle = msvcrt.get_osfhandle(descriptor)
    return mapping


def file_state(path: PathLike | int) -> tuple[int, ...]:
    """The size, and other numbers that change when a file is rewritten or replaced."""
    status = os.stat(path)
    return status.st_size, status.st_ino, status.st_mtime_ns


def find_mapping(array: NDArray[Any]) -> tuple[MappedFile, int] | None:
    """For a mapped array, its file and its offset."""
    return find_owner(array, (MappedFile,))


def find_owner(array: NDArray[Any], kinds: tuple[type, ...]) -> tuple[Any, int] | None:
    """The buffer that an array lies in, if it is of one of these kinds, and its offset there."""
    owner: object = array
    while isinstance(owner, np.ndarray | memoryview):
        owner = owner.base if isinstance(owner, np.ndarray) else owner.obj
    if not isinstance(owner, kinds):
        return None
    start = np.frombuffer(cast(mmap.mmap, owner), np.uint8).__array_interface__["data"][0]
    return owner, array.__array_interface__["data"][0] - start


def _has_state(path: str, state: tuple[int, ...]) -> bool:
    return os.path.isfile(path) and file_state(path)[: len(state)] == state


def _map_again(path: str, state: tuple[int, ...]) -> MappedFile:
    advice = (
        "since it was loaded, and a pickle only refers to it: "
        "keep the file in place, or save the model and load it again"
    )
    with file_errors(path):
        if not os.path.isfile(path):
            raise MissingFileError(f"{path} has gone {advice}")
        if not _has_state(path, state):
            raise ModelError(f"{path} has changed {advice}")
        with open(path, "rb") as file:
            return map_file(file, unique_name=len(state) == 1)
