"""Phrase probabilities by EM over segmentations, for a table that has just been extracted."""

import functools

from _fastsmt.alignment.links import Links
from _fastsmt.phrases.linked_corpus import LinkedCorpus
from _fastsmt.phrases.segmenting import Candidates, Lattices
from _fastsmt.support.threads import map_in_order, run_chunks
from _fastsmt.text.corpus import Corpus
from fastsmt._support._api import progress
from fastsmt.phrases._layouts import Tree

DEFAULT_ESTIMATOR = "relative-frequency"
LEAVES_ONE_OUT = {"em": True, "em-plain": False}
ESTIMATORS = (DEFAULT_ESTIMATOR, *LEAVES_ONE_OUT)

ITERATIONS = 4
FLOOR = 0.01  # the share of its extracted count that a pair gets besides its expected count

_SENTENCES_A_CHUNK = 512
_WORDS_A_CHUNK = 16  # the first words are very frequent
_PAIRS_A_CHUNK = 1 << 18


def estimate_by_em(
    tree: Tree,
    source: Corpus,
    target: Corpus,
    links: Links,
    *,
    leave_one_out: bool,
    max_phrase_length: int,
    tight: bool,
    threads: int,
    iterations: int = ITERATIONS,
) -> list[float]:
    """Replace the relative frequencies of the table that was extracted from this corpus.

    Returns the log likelihood that each iteration began with.
    """
    likelihoods = []
    with progress("estimating phrases", iterations + 1, "passes") as advance:
        candidates = Candidates(tree.table, tree.pair_count)
        run_chunks(candidates.add_words, len(source.vocabulary), _WORDS_A_CHUNK, threads=1)
        corpus = LinkedCorpus(source, target, links)
        run_chunks(corpus.add_links, len(source), _SENTENCES_A_CHUNK, threads=1)
        build = functools.partial(
            Lattices, candidates, corpus, max_length=max_phrase_length, tight=tight
        )
        chunks = run_chunks(build, len(source), _SENTENCES_A_CHUNK, threads)
        advance(1)
        for iteration in range(iterations):
            # The uniform start holds no sentence's counts, so there is nothing to leave out.
            expect = functools.partial(Lattices.expect, leave_out=leave_one_out and iteration > 0)
            likelihoods.append(sum(map_in_order(expect, chunks, threads), 0.0))
            candidates.clear_counts()
            for chunk in chunks:
                candidates.add_expected(chunk)
            advance(1)
    add_floor = functools.partial(candidates.add_extracted, FLOOR)
    run_chunks(add_floor, tree.pair_count, _PAIRS_A_CHUNK, threads=1)
    run_chunks(candidates.write_scores, tree.pair_count, _PAIRS_A_CHUNK, threads)
    return likelihoods
