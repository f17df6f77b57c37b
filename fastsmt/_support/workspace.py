"""What a training run may use: so much memory, a folder, and perhaps other machines.

None of this changes a result, so it is not handed from function to function. The stages find it
here, and outside a run they work in memory.
"""

import contextlib
import dataclasses
import functools
import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

from _fastsmt.support.threads import map_in_order

if TYPE_CHECKING:
    from fastsmt._support.cluster import Workers

Shard = TypeVar("Shard")
Result = TypeVar("Result")

_SHARDS_A_TASK = 64  # about a second's work


@dataclasses.dataclass
class Workspace:
    memory: int  # bytes
    folder: Callable[[], str]  # makes it on first use
    workers: "Workers | None" = None
    spills: bool = False  # whether arrays that are not being worked on go to the disk


_current: ContextVar[Workspace | None] = ContextVar("workspace", default=None)


@contextlib.contextmanager
def working_in(workspace: Workspace) -> Iterator[Workspace]:
    """Give the workspace to the work that this thread does inside the block."""
    token = _current.set(workspace)
    try:
        yield workspace
    finally:
        _current.reset(token)


def current_workspace() -> Workspace | None:
    return _current.get()


def map_shards(
    work: Callable[[Shard], Result], shards: Iterable[Shard], threads: int
) -> Generator[Result, None, None]:
    """Yield `work(shard)` for each shard, in order: from the run's cluster, or from threads."""
    workspace, shards = current_workspace(), iter(shards)
    if workspace is None or workspace.workers is None:
        yield from map_in_order(work, shards, threads)
    else:
        tasks = iter(lambda: list(itertools.islice(shards, _SHARDS_A_TASK)), [])
        yield from workspace.workers.map(functools.partial(map, work), tasks)
