"""Runs and times the stages of training, but for those that an earlier run finished.

With threads and memory to spare, the mostly serial stages run beside the others, as does the
writing of finished ones. That keeps the cores busy through each one's serial stretches.
"""

import contextlib
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

from fastsmt._support.lane import Lane
from fastsmt._support.spilling import release_all
from fastsmt._support.workspace import Workspace
from fastsmt.pipeline._checkpoints import Checkpoints

Part = TypeVar("Part")


class Runner:
    def __init__(self, checkpoints: Checkpoints, workspace: Workspace, threads: int) -> None:
        self.checkpoints, self.workspace, self.threads = checkpoints, workspace, threads
        self.seconds: dict[str, float] = {}  # by stage
        self._runs: Counter[str] = Counter()
        self._learning, self._writing = Lane(), Lane()

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *details: object) -> None:
        with self._writing, self._learning:
            pass

    @contextlib.contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        self.seconds.setdefault(stage, 0)
        yield
        self.seconds[stage] += time.perf_counter() - started

    def part(self, stage: str, part_type: type[Part], learn: Callable[[int], Part]) -> Part:
        """What `learn(threads)` gives."""
        self._writing.check()
        return self._part(stage, self._name(stage), part_type, partial(learn, self.threads))

    def part_aside(
        self, stage: str, part_type: type[Part], learn: Callable[[int], Part]
    ) -> Callable[[], Part]:
        """Start on a `part` beside the main work. Return what waits for it."""
        threads = max(1, self.threads // 2) if self._overlaps else self.threads
        return self.aside(
            partial(self._part, stage, self._name(stage), part_type, partial(learn, threads))
        )

    def aside(self, job: Callable[[], Part]) -> Callable[[], Part]:
        if self._overlaps:
            return self._learning.start(job)
        result = job()
        return lambda: result

    def facts(self, stage: str, learn: Callable[[], Any]) -> Any:
        """The JSON values that `learn()` gives."""
        name = self._name(stage)
        with self.timing(stage):
            if (facts := self.checkpoints.find_facts(name)) is None:
                self.checkpoints.keep_facts(name, facts := learn())
            return facts

    def finish_writing(self) -> None:
        self._writing.wait()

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
            if self.workspace.spills:
                self.checkpoints.keep_part(name, part)
                part = self.checkpoints.load_part(name, part_type)
                release_all()
            elif self.checkpoints.can_resume and self._overlaps:
                self._writing.start(partial(self.checkpoints.keep_part, name, part))
            elif self.checkpoints.can_resume:
                self.checkpoints.keep_part(name, part)
            return part

    def _name(self, stage: str) -> str:
        """A stage can run several times, and they are always asked for in the same order."""
        self._runs[stage] += 1
        return stage if self._runs[stage] == 1 else f"{stage} ({self._runs[stage]})"
