"""Working through blocks of lines, here or on a cluster."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from _fastsmt.text.lines import Lines

if TYPE_CHECKING:
    from fastsmt._support._api import Workers

Result = TypeVar("Result")
Block: TypeAlias = tuple[Lines, int]  # some lines, and the number of the first

_TASK_LINES = 64  # enough to outweigh the few milliseconds that Dask spends on a task


def map_blocks(
    work: Callable[[Block], Iterable[Result]], blocks: Iterable[Block], workers: "Workers | None"
) -> Iterator[Result]:
    """Yield the results of `work` for all the lines, in order. For workers, it must pickle."""
    if workers is None:
        return (result for block in blocks for result in work(block))
    tasks = (
        (lines.take(range(start, min(start + _TASK_LINES, len(lines)))), first + start)
        for lines, first in blocks
        for start in range(0, len(lines), _TASK_LINES)
    )
    return workers.map(work, tasks)
