"""What the two trainers have in common."""

from collections.abc import Callable

from machine.translation import Trainer, TrainStats
from machine.utils import ProgressStatus

from fastsmt._support._api import Progress


class Training(Trainer):
    def __init__(self) -> None:
        self._stats = TrainStats()

    @property
    def stats(self) -> TrainStats:
        """`train_corpus_size` counts the rows that have two sides."""
        return self._stats

    def train(
        self,
        progress: Callable[[ProgressStatus], None] | None = None,
        check_canceled: Callable[[], None] | None = None,
    ) -> None:
        """Train, calling the two functions as it goes. To cancel, raise from either."""
        steps = dict[str, None]()

        def report(event: Progress) -> None:
            if check_canceled is not None:
                check_canceled()
            if progress is not None and (name := event.stage or event.step) not in steps:
                progress(ProgressStatus(len(steps), message=name))
                steps[name] = None

        report(Progress("reading", "", 0, 1, ""))
        self._train(report)
        if progress is not None:
            progress(ProgressStatus(len(steps), percent_completed=1.0))

    def _train(self, report: Callable[[Progress], None]) -> None:
        raise NotImplementedError
