"""Telling how the work goes on: with bars on a terminal, or by calling a caller's function."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import NamedTuple, TypeAlias

from _fastsmt.support.errors import ArgumentTypeError
from fastsmt._support.checks import check_flag


class Progress(NamedTuple):
    """What the `progress` function of `train` or `tune` is called with. It never changes.

    - `stage`: as in training's summary, such as "word links", "phrase table" or "tuning".
    - `step`: a piece of that stage, such as "extracting phrases", or "" for the stage as a whole.
    - `done` and `total`: how much of the step is done, out of how much. `total` is None where it
      is not known. A stage as a whole has 0 of 1 done as it starts, and 1 of 1 as it ends.
    - `unit`: what those count, such as "words".
    """

    stage: str
    step: str
    done: int
    total: int | None
    unit: str


ProgressChoice: TypeAlias = bool | Callable[[Progress], object]


class _Stopped(BaseException):
    """Unwinds the work as Ctrl-C does, so that nothing takes the function's error for its own."""


class _Listener:
    """Calls a function from any thread, one call at a time, until it raises."""

    def __init__(self, function: Callable[[Progress], object]) -> None:
        self.error: BaseException | None = None
        self._function, self._calling = function, threading.Lock()

    def report(self, news: Progress) -> None:
        with self._calling, _using(_Audience()):  # the function may itself use fastsmt
            if self.error is None:
                try:
                    self._function(news)
                except BaseException as error:
                    self.error = error
            if self.error is not None:
                raise _Stopped


class _Audience(NamedTuple):
    bars: bool = False
    listener: _Listener | None = None
    stage: str = ""


_audience: ContextVar[_Audience] = ContextVar("progress", default=_Audience())  # noqa: B039


@contextlib.contextmanager
def _using(audience: _Audience) -> Iterator[None]:
    token = _audience.set(audience)
    try:
        yield
    finally:
        _audience.reset(token)


@contextlib.contextmanager
def showing_progress(wanted: ProgressChoice) -> Iterator[None]:
    """Show bars, call a function, or do neither, for the work that this thread does in the block.

    What the function raises comes out of the block as it was raised.
    """
    if not callable(wanted):
        try:
            bars = check_flag("progress", wanted)
        except ArgumentTypeError:
            raise ArgumentTypeError(
                f"progress must be True, False or a function, not {wanted!r}"
            ) from None
        with _using(_Audience(bars)):
            yield
        return
    listener = _Listener(wanted)
    with contextlib.suppress(_Stopped), _using(_Audience(listener=listener)):
        yield
    if listener.error is not None:
        raise listener.error


def without_bars() -> contextlib.AbstractContextManager[None]:
    """For work that is started beside the main work, which has the terminal."""
    return _using(_audience.get()._replace(bars=False))


@contextlib.contextmanager
def progress_stage(stage: str) -> Iterator[None]:
    """Name the stage that the steps inside the block belong to."""
    audience = _audience.get()._replace(stage=stage)
    with _using(audience):
        advance = _reporter(audience, "", 1, "stages")
        yield
        advance(1)


def tell(text: str) -> None:
    """A line of news where bars are wanted, on a terminal or not."""
    if _audience.get().bars:
        print(text, file=sys.stderr)


@contextlib.contextmanager
def progress(
    label: str, total: int | None, unit: str, *, wanted: bool = True
) -> Iterator[Callable[[int], object]]:
    """One step of the work. Call what it yields with each further amount done."""
    audience = _audience.get()
    if not (wanted and audience.bars and sys.stderr.isatty()):
        yield _reporter(audience, label, total, unit)
        return
    from tqdm import tqdm

    with tqdm(desc=label, total=total, unit=f" {unit}", leave=False, delay=0.2) as bar:
        yield bar.update


def _reporter(
    audience: _Audience, step: str, total: int | None, unit: str
) -> Callable[[int], object]:
    """Tell the listener, if any, that a step starts. Return what tells it of each advance."""
    if (listener := audience.listener) is None:
        return lambda amount: None
    done = 0

    def advance(amount: int) -> None:
        nonlocal done
        done += int(amount)
        whole = None if total is None else int(total)
        listener.report(Progress(audience.stage, step, done, whole, unit))

    advance(0)
    return advance
