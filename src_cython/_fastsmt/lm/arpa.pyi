from collections.abc import Iterable, Sequence

from _fastsmt.lm.ngrams import Listing, Ngrams, Run, Weights
from _fastsmt.lm.table import NgramTable
from _fastsmt.text.lines import Lines
from _fastsmt.text.vocabulary import Vocabulary

def collect_words(runs: Iterable[Run], escaped: bool) -> Vocabulary: ...
def parse_ngrams(run: Run, vocabulary: Vocabulary, name: str, escaped: bool) -> Listing: ...
def spell_words(vocabulary: Vocabulary) -> Lines: ...
def format_ngrams(
    table: NgramTable, spellings: Lines, length: int, start: int, stop: int
) -> bytes: ...
def format_counted(
    orders: Sequence[Ngrams],
    weights: Sequence[Weights],
    spellings: Lines,
    length: int,
    start: int,
    stop: int,
) -> bytes: ...
