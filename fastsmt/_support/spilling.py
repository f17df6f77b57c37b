"""Moving arrays to the disk when memory is short.

A spilled array is mapped from a nameless file, so the kernels read it like any other, and the
file goes with it even if the process is killed. It takes memory only where it has been touched
since it was last released.
"""

import contextlib
import mmap
import sys
import weakref
from typing import IO, Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from fastsmt._support.cluster import SCRATCH_PREFIX
from fastsmt._support.files import file_errors
from fastsmt._support.mapping import MappedFile, find_owner
from fastsmt._support.memory import trim_heap
from fastsmt._support.workspace import Workspace, current_workspace

Scalar = TypeVar("Scalar", bound=np.generic)

_BLOCK_SIZE = 16 << 20  # small enough for Ctrl-C to be noticed soon
_LARGEST_PAGE = 2 << 20  # touching one byte can bring in this much
_SHARE_FOR_ONE_ARRAY = 0.5  # of the memory limit


class _SpillFile(mmap.mmap):
    """Shared with its file, so that changes outlast a release."""


_spilled: weakref.WeakSet[_SpillFile] = weakref.WeakSet()


def spill(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """An equal array on the disk if memory is short, or else the same one."""
    workspace = current_workspace()
    if workspace is None or not workspace.spills or find_owner(array, (_SpillFile, MappedFile)):
        return array
    with GrowingArray(array.dtype, array.size) as copy:
        copy.append(array)
        return copy.finish().reshape(array.shape)


def release(array: NDArray[Any]) -> None:
    """Give back the memory of a stretch of a mapped array. Other arrays are left alone."""
    if array.size and (found := find_owner(array, (_SpillFile, MappedFile))):
        mapping, offset = found
        _forget(mapping, offset - offset % _LARGEST_PAGE, array.nbytes + 2 * _LARGEST_PAGE)


def release_all() -> None:
    """Between two steps, give back the memory of every spilled array, and what has been freed."""
    workspace = current_workspace()
    if workspace is None or not workspace.spills:
        return
    for mapping in list(_spilled):
        _forget(mapping, 0, len(mapping))
    trim_heap()


class GrowingArray:
    """Up to `most` items, appended run by run: in memory, or in a file if they might not fit."""

    def __init__(self, dtype: DTypeLike, most: int) -> None:
        self.size = 0
        self._file: IO[bytes] | None = None
        workspace = current_workspace()
        if workspace and most * np.dtype(dtype).itemsize > _SHARE_FOR_ONE_ARRAY * workspace.memory:
            workspace.spills = True
        if workspace and workspace.spills:
            self._open(workspace)
        # Pages that are never written cost nothing, and the array never has to move.
        self._items = np.empty(0 if self._file else most, dtype)

    def __enter__(self) -> "GrowingArray":
        return self

    def __exit__(self, *details: object) -> None:
        if self._file:
            with contextlib.suppress(OSError):  # on a full disk, which has been reported
                self._file.close()

    def append(self, items: NDArray[Any]) -> None:
        items = items.reshape(-1)
        if self._file is None:
            self._items[self.size : self.size + len(items)] = items
        else:
            data = np.ascontiguousarray(items).view(np.uint8)
            with file_errors(self._folder):
                for start in range(0, len(data), _BLOCK_SIZE):
                    self._file.write(data[start : start + _BLOCK_SIZE].data)
        self.size += len(items)

    def finish(self) -> NDArray[Any]:
        if self._file is None or self.size == 0:
            self._items.resize(self.size, refcheck=False)
            return self._items
        with file_errors(self._folder):
            self._file.flush()
            mapping = _SpillFile(self._file.fileno(), 0)
        _spilled.add(mapping)
        return np.frombuffer(mapping, self._items.dtype)

    def _open(self, workspace: Workspace) -> None:
        import tempfile  # slow to import

        self._folder = workspace.folder()
        with file_errors(self._folder):
            self._file = tempfile.TemporaryFile(prefix=SCRATCH_PREFIX, dir=self._folder)  # noqa: SIM115


def _forget(mapping: mmap.mmap, start: int, size: int) -> None:
    if sys.platform != "win32":  # which trims a process by itself
        mapping.madvise(mmap.MADV_DONTNEED, start, size)
