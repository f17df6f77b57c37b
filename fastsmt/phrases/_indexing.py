"""From a linked corpus to a table that extracts its pairs on demand.

It follows Callison-Burch, Bannard and Schroeder 2005, and Lopez 2007.

- At most 300 evenly spaced occurrences of a source phrase are read, so a translation is always the
  same. p(target | source) and the reordering scores come from that sample, and the counts are
  scaled up to the whole corpus.
- A target phrase's count is estimated from its number of occurrences and ten of them.
- Lexical weights come from the whole corpus, rounded to 1/2048 of a nat for each word.
- Good-Turing discounts, and the number of pairs that `inspect` shows, come from an even share of
  the source phrases.
- Of a phrase's pairs, three times the table limit are scored in full. They are chosen by count and
  lexical weight.
"""

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.phrases.suffix_array import SampledTable, pack_links
from _fastsmt.support.threads import run_chunks
from _fastsmt.text.corpus import Corpus
from fastsmt._store._api import Stored
from fastsmt.phrases._extract import DEFAULT_SIGMA, SMOOTHINGS, count_orientations, index_corpus
from fastsmt.phrases._layouts import KIND, SuffixArray
from fastsmt.phrases._refining import COUNTED, good_turing_shifts

SAMPLE_SIZE = 300  # beyond which Lopez (2008) found no gain

_SURVEYED_RANKS = 200_000
_RANKS_A_CHUNK = 4096


def index_table(
    source: Corpus,
    target: Corpus,
    links: Links,
    *,
    max_phrase_length: int = 7,
    tight: bool = False,
    reordering_smoothing: str = "constant",
    good_turing: bool = False,
    sample_size: int = SAMPLE_SIZE,
    threads: int = 1,
) -> SuffixArray:
    """A `sample_size` of 0 reads every occurrence."""
    corpus, *indexes = index_corpus(source, target, links, max_phrase_length, threads)
    orientations = count_orientations(corpus, len(source), max_phrase_length, tight, threads)
    arrays = pack_links(corpus)
    for name, side, index in zip(("source", "target"), (source, target), indexes, strict=True):
        arrays |= side.vocabulary.to_arrays(f"{name}_")
        arrays |= {f"{name}.{part}": getattr(index, part) for part in ("words", "order", "starts")}
    arrays["prior"] = DEFAULT_SIGMA * SMOOTHINGS[reordering_smoothing](lambda: orientations)
    arrays["shifts"] = np.zeros(0, np.float32)

    table = SampledTable(arrays, max_phrase_length, tight, sample_size)
    pairs = _survey(table, len(corpus.source_words), threads)
    if good_turing:
        arrays["shifts"] = good_turing_shifts(pairs)
    sampling = {"max_length": max_phrase_length, "tight": bool(tight), "sample_size": sample_size}
    counts = {"pairs": int(pairs.sum()), "occurrences": int(orientations[:3].sum())}
    return SuffixArray(Stored(KIND, {**counts, "sampling": sampling}, arrays))


def _survey(table: SampledTable, ranks: int, threads: int) -> NDArray[np.float64]:
    """Estimate the number of pairs with each small count, from an even share of the phrases."""
    step = max(ranks // _SURVEYED_RANKS, 1)
    chunks = run_chunks(
        lambda start, stop: table.count_pairs(start, stop, step, COUNTED),
        ranks // step,
        _RANKS_A_CHUNK,
        threads,
    )
    return step * sum(chunks, np.zeros(COUNTED))
