"""Runs the shards of a training stage: on this machine's threads, or on a cluster.

On a cluster, what all shards have in common is written once to the shared folder, from which
workers map it, and results come back through files. So little passes through the scheduler.
"""

import contextlib
import functools
import itertools
import mmap
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

from _fastsmt.support.threads import map_in_order
from fastsmt._support.files import file_errors
from fastsmt._support.workspace import SCRATCH_PREFIX, current_workspace

Shard = TypeVar("Shard")
Result = TypeVar("Result")

_SHARDS_A_TASK = 64  # about a second's work
_ALIGNMENT = 64


def map_shards(
    work: Callable[[Shard], Result], shards: Iterable[Shard], threads: int
) -> Generator[Result, None, None]:
    """Yield `work(shard)` for each shard, in order. All of them must pickle."""
    workspace = current_workspace()
    if workspace is None or workspace.executor is None:
        yield from map_in_order(work, shards, threads)
        return
    from fastsmt._support.cluster import map_on

    shards = iter(shards)
    batches = iter(lambda: list(itertools.islice(shards, _SHARDS_A_TASK)), [])
    with _Parcel.write(workspace.folder(), work).until_done() as common:
        for parcel in map_on(workspace.executor, functools.partial(_run, common), batches):
            with parcel.until_done():
                results = parcel.read(mapped=False)
            yield from results


def _run(common: "_Parcel", shards: list[Any]) -> "_Parcel":
    """One task, on a worker."""
    work = common.read(mapped=True)
    return _Parcel.write(os.path.dirname(common.path), [work(shard) for shard in shards])


class _Parcel(NamedTuple):
    """A pickled object, whose arrays lie in a file."""

    pickled: bytes
    path: str
    places: list[slice]

    @classmethod
    def write(cls, folder: str, value: object) -> "_Parcel":
        import pickle

        buffers: list[pickle.PickleBuffer] = []
        pickled = pickle.dumps(value, 5, buffer_callback=buffers.append)
        path, places = os.path.join(folder, SCRATCH_PREFIX + os.urandom(8).hex()), []
        with file_errors(path), open(path, "xb") as file:
            for buffer in buffers:
                start = file.tell()
                places.append(slice(start, start + file.write(buffer.raw())))
                file.write(bytes(-file.tell() % _ALIGNMENT))
            file.write(b"\0")  # an empty file cannot be mapped
        return cls(pickled, path, places)

    def read(self, *, mapped: bool) -> Any:
        import pickle

        with file_errors(self.path), open(self.path, "rb") as file:
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if mapped else file.read()
        return pickle.loads(self.pickled, buffers=[memoryview(data)[at] for at in self.places])

    @contextlib.contextmanager
    def until_done(self) -> Iterator["_Parcel"]:
        try:
            yield self
        finally:
            with contextlib.suppress(OSError):  # the folder is removed in the end
                os.unlink(self.path)
