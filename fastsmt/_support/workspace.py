"""What a training run may use: so much memory, a folder, and perhaps other machines.

None of this changes a result, so it is not handed from function to function. The stages find it
here, and outside a run they work in memory.
"""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # slow to import
    from concurrent.futures import Executor

SCRATCH_PREFIX = "scratch-"  # of whatever in the folder is of no use to a later run


@dataclasses.dataclass
class Workspace:
    memory: int  # bytes
    folder: Callable[[], str]  # makes it on first use
    executor: "Executor | None" = None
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
