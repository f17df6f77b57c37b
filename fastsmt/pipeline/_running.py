"""Runs and times the stages of training, but for those that an earlier run finished.

With threads and memory to spare, the mostly serial stages run beside the others, as does the
writing of finished ones. That keeps the cores busy through each one's serial stretches.
"""

import contextlib
import contextvars
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

from _fastsmt.support.threads import Job, Scheduler
from fastsmt._store._api import Part, Storable
from fastsmt._support._api import Workspace, progress_stage, release_all, without_bars
from fastsmt.pipeline._checkpoints import Checkpoints

Result = TypeVar("Result")


class Runner:
    def __init__(self, checkpoints: Checkpoints, workspace: Workspace, threads: int) -> None:
        self.checkpoints, self.workspace, self.threads = checkpoints, workspace, threads
        self.seconds: dict[str, float] = {}  # by stage, in the order in which they were asked for
        self._runs: Counter[str] = Counter()
        self._learning, self._writing = Scheduler(1), Scheduler(1)
        self._writes: list[Job[None]] = []

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *details: object) -> None:
        with self._writing, self._learning:
            pass

    @contextlib.contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        self.seconds.setdefault(stage, 0)
        with progress_stage(stage):
            yield
        self.seconds[stage] += time.perf_counter() - started

    def part(self, stage: str, part_type: type[Part], learn: Callable[[int], Part]) -> Part:
        """What `learn(threads)` gives."""
        for write in filter(Job.is_done, self._writes.copy()):
            write.result()  # a full disk must stop the run now
        return self._part(stage, self._name(stage), part_type, partial(learn, self.threads))

    def part_aside(
        self, stage: str, part_type: type[Part], learn: Callable[[int], Part]
    ) -> Callable[[], Part]:
        """Start on a `part` beside the main work. Return what waits for it."""
        threads = max(1, self.threads // 2) if self._overlaps else self.threads
        job = partial(self._part, stage, self._name(stage), part_type, partial(learn, threads))
        if self._overlaps:
            return _start(self._learning, job).result
        part = job()
        return lambda: part

    def facts(self, stage: str, learn: Callable[[], Any]) -> Any:
        """The JSON values that `learn()` gives."""
        name = self._name(stage)
        with self.timing(stage):
            if (facts := self.checkpoints.find_facts(name)) is None:
                self.checkpoints.keep_facts(name, facts := learn())
            return facts

    def finish_writing(self) -> None:
        while self._writes:
            self._writes.pop(0).result()

    @property
    def _overlaps(self) -> bool:
        return self.threads > 1 and not self.workspace.spills

    def _part(
        self, stage: str, name: str, part_type: type[Part], learn: Callable[[], Part]
    ) -> Part:
        with self.timing(stage):
            if (found := self.checkpoints.find_part(name, part_type)) is not None:
                return found
            part = learn()
            if self.workspace.spills or self.workspace.workers:  # either needs it mapped
                self.checkpoints.keep_part(name, part)
                part = self.checkpoints.load_part(name, part_type)
                release_all()
            elif self.checkpoints.can_resume and self._overlaps:
                self._writes.append(_start(self._writing, partial(self._write_aside, name, part)))
            elif self.checkpoints.can_resume:
                self.checkpoints.keep_part(name, part)
            return part

    def _write_aside(self, name: str, part: Storable) -> None:
        with progress_stage("saving"):
            self.checkpoints.keep_part(name, part)

    def _name(self, stage: str) -> str:
        """A stage can run several times, and they are always asked for in the same order."""
        self.seconds.setdefault(stage, 0)
        self._runs[stage] += 1
        return stage if self._runs[stage] == 1 else f"{stage} ({self._runs[stage]})"


def _start(scheduler: Scheduler, work: Callable[[], Result]) -> Job[Result]:
    """In the caller's workspace, but without progress bars: the main work has the terminal."""
    with without_bars():
        return scheduler.submit(partial(contextvars.copy_context().run, work))
