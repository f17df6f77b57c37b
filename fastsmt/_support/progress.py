"""Progress bars. They show only on a terminal, and only where a caller has turned them on."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar

_wanted: ContextVar[bool] = ContextVar("progress", default=False)


@contextlib.contextmanager
def showing_progress(wanted: bool) -> Iterator[None]:
    """Turn the bars on or off for the work that this thread does inside the block."""
    token = _wanted.set(wanted)
    try:
        yield
    finally:
        _wanted.reset(token)


def tell(text: str) -> None:
    """A line of news where progress is wanted, on a terminal or not."""
    if _wanted.get():
        print(text, file=sys.stderr)


@contextlib.contextmanager
def progress(
    label: str, total: int | None, unit: str, *, wanted: bool = True
) -> Iterator[Callable[[int], object]]:
    """A bar for one piece of work. Call what it yields with each further amount done."""
    if not (wanted and _wanted.get() and sys.stderr.isatty()):
        yield lambda amount: None
        return
    from tqdm import tqdm

    with tqdm(desc=label, total=total, unit=f" {unit}", leave=False, delay=0.2) as bar:
        yield bar.update
