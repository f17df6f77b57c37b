"""Decoding on a cluster. Workers map a model's files, so only text, weights and results travel."""

import contextlib
import functools
import io
import os
import pickle
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from _fastsmt.text.lines import Lines
from fastsmt._support.checks import PathLike
from fastsmt._support.cluster import Cluster, connect, map_on
from fastsmt._support.files import file_errors
from fastsmt._support.interrupts import temporary
from fastsmt.decoding._features import KINDS
from fastsmt.model._data_files import DataFile, find_saved, load_part, write_part
from fastsmt.model._folder import Contents
from fastsmt.text._lines import numbered

if TYPE_CHECKING:
    from concurrent.futures import Executor

Result = TypeVar("Result")
Block = tuple[Lines, int]  # some lines, and the number of the first

# Gives the results for a block. It must pickle, and may refer to the model.
Work = Callable[[Lines, int], Iterable[Result]]

_TASK_LINES = 64  # enough to outweigh the few milliseconds that Dask spends on a task


class _Address(NamedTuple):
    """Where a worker finds one part of a model."""

    folder: str
    file: DataFile
    part_type: type


class Spreader(NamedTuple):
    """Workers, if there are any, and the files from which they can map one model."""

    executor: "Executor | None"
    addresses: dict[int, _Address | None]  # by the id of each part; None if decoding needs none

    def map(self, work: Work[Result], blocks: Iterable[Block]) -> Iterator[Result]:
        """Yield the results of `work` for all the lines, in order."""
        if self.executor is None:
            for block in blocks:
                yield from work(*block)
            return
        pickled = io.BytesIO()
        _Pickler(pickled, self.addresses).dump(work)
        task = functools.partial(_run, pickled.getvalue())
        with contextlib.closing(map_on(self.executor, task, _cut(blocks))) as tasks:
            for results in tasks:
                yield from results

    def threads(self, local: int) -> int:
        """The threads for one call of the work. A worker runs a task on each of its own."""
        return local if self.executor is None else 1


@contextlib.contextmanager
def spreading(
    contents: Contents, cluster: "Cluster | None", scratch: PathLike | None = None
) -> Iterator[Spreader]:
    """Connect to the cluster, if there is one.

    Parts that are not on disk are copied for the time being into `scratch`, by default the
    system's folder for temporary files.
    """
    with connect(cluster) as executor, contextlib.ExitStack() as stack:
        if executor is None:
            yield Spreader(None, {})
            return
        copies = functools.cache(lambda: stack.enter_context(_temporary_folder(scratch)))

        def locate(part: Any) -> _Address:
            folder, file = find_saved(part) or (copies(), write_part(copies(), part))
            return _Address(folder, file, type(part))

        addresses = {
            id(feature.part): locate(feature.part) if KINDS[feature.kind].translates else None
            for feature in contents.features
            if feature.part is not None
        }
        for tokenizer in contents.source_tokenizer, contents.target_tokenizer:
            addresses[id(tokenizer)] = locate(tokenizer)
        yield Spreader(executor, addresses)


def runs_of(blocks: Iterable[Lines], path: str) -> Iterator[Iterator[Block]]:
    """Number the blocks read from `path`, and group those that may be read ahead of the output.

    That is all of a file's. Whoever writes to a pipe may be waiting for an answer to each block.
    """
    if os.path.isfile("/dev/stdin" if path == "-" else path):
        return iter([numbered(blocks)])
    return (iter([block]) for block in numbered(blocks))


@contextlib.contextmanager
def _temporary_folder(scratch: PathLike | None) -> Iterator[str]:
    import tempfile  # slow to import

    parent = os.path.abspath(tempfile.gettempdir() if scratch is None else scratch)
    with file_errors(parent):
        os.makedirs(parent, exist_ok=True)
        made = tempfile.TemporaryDirectory("", "fastsmt-copy-", parent, ignore_cleanup_errors=True)
    with made as folder, temporary(folder):
        yield folder


def _cut(blocks: Iterable[Block]) -> Iterator[Block]:
    for lines, first in blocks:
        for start in range(0, len(lines), _TASK_LINES):
            yield lines.take(range(start, min(start + _TASK_LINES, len(lines)))), first + start


class _Pickler(pickle.Pickler):
    """Writes the address of each part in place of its contents."""

    def __init__(self, file: io.BytesIO, addresses: dict[int, _Address | None]) -> None:
        super().__init__(file)
        self._addresses = addresses

    def persistent_id(self, thing: object) -> tuple[_Address | None] | None:
        return (self._addresses[id(thing)],) if id(thing) in self._addresses else None


# The rest runs on the workers.

_opening = threading.Lock()  # the threads of a worker share one model, and its caches
_mapped: weakref.WeakValueDictionary[DataFile, Any] = weakref.WeakValueDictionary()


def _run(pickled: bytes, block: Block) -> list[Any]:
    with _opening:
        work = _open(pickled)
    return list(work(*block))


@functools.lru_cache(maxsize=2)  # the last round of tuning keeps the parts mapped for the next
def _open(pickled: bytes) -> Work[Any]:
    work: Work[Any] = _Unpickler(io.BytesIO(pickled)).load()
    return work


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, key: tuple[_Address | None]) -> Any:
        [address] = key
        if address is None:
            return None
        part = _mapped.get(address.file)
        if part is None:
            if not os.path.isfile(path := os.path.join(address.folder, address.file.name)):
                raise FileNotFoundError(f"{path}; save the model on the shared file system")
            part = _mapped[address.file] = load_part(*address)
        return part
