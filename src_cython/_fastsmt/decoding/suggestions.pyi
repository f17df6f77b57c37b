from collections.abc import Callable

from numpy.typing import ArrayLike

from _fastsmt.decoding.scoring import Constraints
from _fastsmt.phrases.table import FrozenTable
from _fastsmt.text.lines import Lines

class Suggestions(Constraints):
    def __init__(
        self,
        lines: Lines,
        spans: ArrayLike,
        targets: Lines,
        scores: ArrayLike,
        walls: ArrayLike,
        *,
        exclusive: bool,
        place: Callable[[int], str],
        table: FrozenTable | None = None,
    ) -> None: ...
