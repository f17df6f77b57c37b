from _fastsmt.decoding.scoring import OptionSource
from _fastsmt.phrases.compact_table import CompactTable
from _fastsmt.phrases.suffix_array import SampledTable
from _fastsmt.phrases.table import FrozenTable
from _fastsmt.text.vocabulary import Vocabulary

class TableSource(OptionSource):
    def __init__(
        self,
        table: FrozenTable,
        vocabulary: Vocabulary,
        limit: int,
        file: int = -1,
        offset: int = 0,
    ) -> None: ...

class SampledSource(OptionSource):
    def __init__(self, table: SampledTable, vocabulary: Vocabulary, limit: int) -> None: ...

class CompactSource(OptionSource):
    def __init__(self, table: CompactTable, vocabulary: Vocabulary, limit: int) -> None: ...
