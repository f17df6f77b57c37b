"""Minimum Bayes risk: how well each hypothesis agrees with the rest of its n-best list."""

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.bleu import BleuFormula
from _fastsmt.metrics.consensus import expected_matches
from _fastsmt.support.threads import run_chunks
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines

_SENTENCES_A_CHUNK = 16


def consensus_bleu(
    text: Lines,
    offsets: NDArray[np.int64],
    scores: NDArray[np.float64],
    *,
    scale: float,
    threads: int,
) -> NDArray[np.float64]:
    """Each tokenised hypothesis's BLEU against its list's expected n-gram counts and length.

    Sentence i has the hypotheses from `offsets[i]` up to `offsets[i + 1]`, at least one. Their
    probabilities are in proportion to `exp(scale * score)`. The highest BLEU is the least risk.
    """

    def score_chunk(start: int, stop: int) -> NDArray[np.float64]:
        rows = np.arange(offsets[start], offsets[stop])
        corpus = Corpus.encode(text.take(rows))
        return _score_lists(corpus, offsets[start : stop + 1] - rows[0], scores[rows], scale)

    chunks = run_chunks(score_chunk, len(offsets) - 1, _SENTENCES_A_CHUNK, threads)
    return np.concatenate([np.empty(0), *chunks])


def _score_lists(
    corpus: Corpus, offsets: NDArray[np.int64], scores: NDArray[np.float64], scale: float
) -> NDArray[np.float64]:
    starts, sizes, lengths = offsets[:-1], np.diff(offsets), corpus.lengths
    with np.errstate(over="ignore"):
        odds = np.exp(scale * (scores - np.maximum.reduceat(scores, starts).repeat(sizes)))
    probabilities = odds / np.add.reduceat(odds, starts).repeat(sizes)
    expected_lengths = np.add.reduceat(probabilities * lengths, starts).repeat(sizes)
    matches = np.concatenate(
        [
            expected_matches(corpus, first, probabilities[first : first + size])
            for first, size in zip(starts, sizes, strict=True)
        ]
    )
    shorter = np.arange(matches.shape[1])
    totals = np.maximum(lengths[:, None] - shorter, 0)
    # BLEU+1 (Lin and Och 2004): smoothing only the zeros would rank no match above a tiny one.
    added = shorter > 0
    counts = np.column_stack([lengths, expected_lengths, matches + added, totals + added])
    return BleuFormula().score_rows(counts)
