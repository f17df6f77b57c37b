"""Phrase probabilities by EM over segmentations, for a table that has just been extracted.

What is summed over. A segmentation of a training pair is a set of its extracted phrase pairs, in
any order, that covers every source word and every target word exactly once. Its weight is the
product, over those pairs, of the geometric mean of p(source | target) and p(target | source).
Nothing is charged for order or for the number of phrases. The likelihood is the product, over the
training pairs, of the summed weights of their segmentations; it is not normalised.

Both distributions start uniform over the extracted pairs. Each of four iterations collects expected
counts and renormalises them in both directions; under `em-plain` the likelihood never falls. The
sum is exact. Pairs that agree with the links and tile the source can only clash over unlinked
target words, so forward-backward runs over source positions, with the set of such words taken so
far as its state.

Leaving one out (Wuebker, Mauser and Ney 2010). A long pair that was seen once has probability 1,
and so takes its whole sentence. From the second iteration, `em` takes a sentence's own expected
counts away before it weighs that sentence's pairs. A pair that is left with no count weighs e^-5
for each of its source and target words.

Pairs with no segmentation add no expected counts. That happens when crossing links or unlinked
words need a phrase over `--max-phrase-length`, and with `--tight` when no pair holds some unlinked
word. The same goes for a pair with over 64 unlinked target words, or over 256 states at a position.

The floor. At the end, every pair gets 1% of its extracted count on top of its expected count. So no
pair is lost, and phrases that no segmentation uses keep their relative frequencies.

Only the two probabilities change. Lexical weights, reordering and the stored counts are those of
extraction, and Good-Turing smoothing and pruning go by those counts. EM needs the whole table, so
it cannot be combined with `--table suffix-array`.
"""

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
