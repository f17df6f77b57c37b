"""The one way onto a cluster, for training, tuning and translating.

Little passes through the scheduler. Arrays that are mapped from a file travel as its name. Other
large arrays are written once to a folder that the workers share, and they map them from there.

When something fails:

- A worker dies: Dask runs its tasks on the others.
- One task keeps killing workers: An error, once Dask gives up on it. Lack of memory is the usual
  cause.
- A worker pauses for lack of memory: It lets go of the model and caches that it holds, and the
  tasks that wait on it go to the others.
- Every worker stays paused: An error after 60 s, which gives a worker's memory and its limit.
- There are no workers: An error after 60 s.
- The scheduler does not answer, or dies: An error within about 10 s.
- A worker has another version, or cannot see the model: An error that names its machine.
- Ctrl-C: The tasks that have not started are cancelled.
"""

import contextlib
import functools
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from fastsmt._support.executors import map_on, open_executor
from fastsmt._support.files import file_errors
from fastsmt._support.interrupts import temporary
from fastsmt._support.mapping import map_file
from fastsmt._support.worker_cache import kept

if TYPE_CHECKING:  # slow to import
    from concurrent.futures import Executor

Cluster: TypeAlias = "str | Executor"
Task = TypeVar("Task")
Value = TypeVar("Value")

SCRATCH_PREFIX = "scratch-"  # of the files in a work folder that are of no use to a later run

_LARGEST_SENT = 4096  # bytes of an array that is put in the pickle itself
_ALIGNMENT = 64


class Workers(NamedTuple):
    """Other processes that see our files."""

    executor: "Executor"
    folder: Callable[[], str]  # which they share with us; made on first use

    def map(
        self, work: Callable[[Task], Iterable[Value]], tasks: Iterable[Task]
    ) -> Generator[Value, None, None]:
        """Yield all that `work` yields for each task, in order. All of them must pickle."""
        with _Parcel.pack(work, self.folder).until_done() as common:
            parcels = map_on(self.executor, functools.partial(_run, common), tasks)
            with contextlib.closing(parcels):
                for parcel in parcels:
                    with parcel.until_done():
                        results = parcel.unpack(mapped=False)
                    yield from results

    @contextlib.contextmanager
    def shared(self, value: Value) -> Iterator[Value]:
        """A copy whose arrays the workers can map, for a value that several `map`s will send."""
        with _Parcel.pack(value, self.folder).until_done() as parcel:
            yield parcel.unpack(mapped=True)


@contextlib.contextmanager
def connect(
    cluster: "Cluster | None", folder: Callable[[], str] | None = None
) -> Iterator[Workers | None]:
    """The workers at a Dask scheduler's address, or those of an executor, if either is given.

    They share `folder`, or else the system's folder for temporary files.
    """
    if cluster is None:
        yield None
        return
    with open_executor(cluster) as executor, contextlib.ExitStack() as stack:
        own = functools.cache(lambda: stack.enter_context(_temporary_folder()))
        yield Workers(executor, folder or own)


@contextlib.contextmanager
def _temporary_folder() -> Iterator[str]:
    import tempfile  # slow to import

    with file_errors(tempfile.gettempdir()):
        made = tempfile.TemporaryDirectory(prefix="fastsmt-copy-", ignore_cleanup_errors=True)
    with made as folder, temporary(folder):
        yield os.path.abspath(folder)


class _Parcel(NamedTuple):
    """A pickled object. Its large arrays, if it has any, lie in a file."""

    pickled: bytes
    path: str = ""
    places: tuple[tuple[int, int], ...] = ()

    @classmethod
    def pack(cls, value: object, folder: Callable[[], str] | None) -> "_Parcel":
        import pickle

        large: list[memoryview] = []

        def is_sent(buffer: pickle.PickleBuffer) -> bool:
            if folder is None or buffer.raw().nbytes <= _LARGEST_SENT:
                return True
            large.append(buffer.raw())
            return False

        pickled = pickle.dumps(value, 5, buffer_callback=is_sent)
        if folder is None or not large:
            return cls(pickled)
        path, places = os.path.join(folder(), SCRATCH_PREFIX + os.urandom(8).hex()), []
        with file_errors(path), open(path, "xb") as file:
            for array in large:
                start = file.tell()
                places.append((start, start + file.write(array)))
                file.write(bytes(-file.tell() % _ALIGNMENT))
        return cls(pickled, path, tuple(places))

    def unpack(self, *, mapped: bool) -> Any:
        import pickle

        data = memoryview(b"")
        if self.path:
            with file_errors(self.path), open(self.path, "rb") as file:
                data = memoryview(map_file(file, unique_name=True) if mapped else file.read())
        return pickle.loads(self.pickled, buffers=[data[start:end] for start, end in self.places])

    @contextlib.contextmanager
    def until_done(self) -> Iterator["_Parcel"]:
        try:
            yield self
        finally:
            with contextlib.suppress(OSError):  # it has no file, or that goes with the folder
                os.unlink(self.path)


# The rest runs on the workers. The threads of one share the work, and so a model and its caches.


def _run(common: _Parcel, task: object) -> _Parcel:
    work = kept(common, functools.partial(common.unpack, mapped=True))
    folder = functools.partial(os.path.dirname, common.path) if common.path else None
    return _Parcel.pack(list(work(task)), folder)
