"""The operation sequence model: an n-gram model of how pairs are put together.

It follows Durrani et al. 2011 and 2013.

A linked pair is a sequence of operations: generate a minimal unit, generate source or target words
alone, insert a gap, jump back, jump forward. A 5-gram model scores them across phrase boundaries. A
unit that is split on either side is generated a run at a time.

Hierarchical reordering (Galley and Manning 2008) gains nothing steady beside it, and is not
offered.
"""

from _fastsmt.alignment.links import Links
from _fastsmt.phrases.operation_corpus import OperationWriter
from _fastsmt.support.threads import run_chunks
from _fastsmt.text.corpus import Corpus
from fastsmt._support._api import release, spill
from fastsmt.lm import LanguageModel
from fastsmt.lm._api import estimate_further_ngrams

ORDER = 5
_PAIRS_A_CHUNK = 8192


def operations_of(source: Corpus, target: Corpus, links: Links) -> Corpus:
    """Each pair's operations. `_fastsmt/phrases/operations.pxd` says how they are spelled."""
    writer = OperationWriter()
    run_chunks(lambda *run: writer.add(source, target, links, *run), len(source), _PAIRS_A_CHUNK, 1)
    return writer.finish()


def train_operation_model(
    source: Corpus,
    target: Corpus,
    links: Links,
    threads: int,
    *,
    order: int = ORDER,
    compact: bool = False,
) -> LanguageModel:
    """Its order is never below the usual one."""
    made = operations_of(source, target, links)
    operations = Corpus(spill(made.words), made.offsets, made.vocabulary)
    del made
    release(links.positions)
    return LanguageModel(
        estimate_further_ngrams(operations, max(order, ORDER), threads, compact=compact)
    )
