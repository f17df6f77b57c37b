from collections.abc import Sequence

from _fastsmt.phrases.table import FrozenTable
from _fastsmt.text.vocabulary import Vocabulary

def sort_words(vocabulary: Vocabulary) -> list[int]: ...

class SourceBatch:
    pair_count: int

class TableFormatter:
    def __init__(
        self, table: FrozenTable, positions: Sequence[int], depends_on_target: bool
    ) -> None: ...
    def next_batch(self, pair_count: int) -> SourceBatch | None: ...
    def format(self, batch: SourceBatch) -> tuple[bytes, bytes]: ...
