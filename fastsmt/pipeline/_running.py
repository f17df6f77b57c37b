"""Runs the stages of training, unless an earlier run finished them, and times them."""

import contextlib
import dataclasses
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from fastsmt.pipeline._checkpoints import Checkpoints

Part = TypeVar("Part")


@dataclasses.dataclass
class Runner:
    checkpoints: Checkpoints
    threads: int
    seconds: dict[str, float] = dataclasses.field(default_factory=dict)  # by stage
    _runs: dict[str, int] = dataclasses.field(default_factory=dict)

    @contextlib.contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.seconds[stage] = self.seconds.get(stage, 0) + time.perf_counter() - started

    def part(self, stage: str, part_type: type[Part], learn: Callable[[int], Part]) -> Part:
        """What `learn(threads)` gives."""
        with self.timing(stage):
            return self.checkpoints.part(self._name(stage), part_type, lambda: learn(self.threads))

    def facts(self, stage: str, learn: Callable[[], Any]) -> Any:
        """The JSON values that `learn()` gives."""
        with self.timing(stage):
            return self.checkpoints.facts(self._name(stage), learn)

    def _name(self, stage: str) -> str:
        """A stage can run several times, always in the same order."""
        self._runs[stage] = count = self._runs.get(stage, 0) + 1
        return stage if count == 1 else f"{stage} ({count})"
