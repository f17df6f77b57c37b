"""Confidence intervals and paired tests, by resampling the rows of counts of whole sentences.

A resample is a row of weights, one for each sentence, so a block of resamples is one matrix
product. Sums of whole counts are exact however the product is threaded. Fractions (NIST's bits,
mean lengths) may round differently from one BLAS to another. The random draws are
sacrebleu's for the same seed.
"""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.formula import Formula

Floats: TypeAlias = NDArray[np.float64]
# A string, so that numpy.random is not imported at start-up. A generator is drawn from as it is.
Seed: TypeAlias = "int | np.random.Generator | None"

_BLOCK_WEIGHTS = 1 << 19
# numpy draws booleans 32 at a time, so only blocks of such a size continue one another's stream.
_BLOCK_ROWS = 32
# Differences of scores that are this close are equal but for rounding.
_TIE = 1e-9


def bootstrap_scores(
    formula: Formula, systems: Sequence[Floats], *, samples: int, seed: Seed
) -> Floats:
    """Scores [system, sample] of corpora drawn with replacement, the same for every system."""
    generator = np.random.default_rng(seed)
    sentences = len(systems[0])
    scores = np.empty((len(systems), samples))
    for start, stop in _blocks(samples, sentences):
        weights = np.empty((stop - start, sentences))
        for row, drawn in enumerate(generator.integers(sentences, size=weights.shape)):
            weights[row] = np.bincount(drawn, minlength=sentences)
        for system, counts in enumerate(systems):
            scores[system, start:stop] = formula.score_rows(weights @ counts)
    return scores


def confidence_interval(scores: Floats) -> tuple[float, float]:
    """The ends of the middle 95% of one system's bootstrap scores."""
    ordered = np.sort(scores)
    tail = len(ordered) // 40
    return float(ordered[tail]), float(ordered[-1 - tail])


def bootstrap_differences(scores: Floats) -> Floats:
    """Chance differences [system after the first, sample] from the first system.

    They are the gaps between rows of `bootstrap_scores`, shifted to a mean of 0 (Noreen 1989).
    """
    gaps = np.abs(scores[1:] - scores[0])
    shifted: Floats = gaps - gaps.mean(axis=1, keepdims=True)
    return shifted


def randomized_differences(
    formula: Formula, systems: Sequence[Floats], *, samples: int, seed: Seed
) -> Floats:
    """Chance differences [system after the first, sample] from the first system.

    In each sample the two swap each sentence on the toss of a coin (Riezler and Maxwell 2005).
    """
    generator = np.random.default_rng(seed)
    baseline, *others = systems
    baseline_total = baseline.sum(axis=0)
    rivals = [(counts.sum(axis=0), baseline - counts) for counts in others]
    differences = np.empty((len(others), samples))
    for start, stop in _blocks(samples, len(baseline)):
        tosses = generator.integers(2, size=(stop - start, len(baseline)), dtype=bool)
        swaps = tosses.astype(np.float64)
        for system, (total, change) in enumerate(rivals):
            moved = swaps @ change
            gaps = formula.score_rows(total + moved) - formula.score_rows(baseline_total - moved)
            differences[system, start:stop] = np.abs(gaps)
    return differences


def p_value(chance: Floats, observed: float, *, count_ties: bool = True) -> float:
    """How often the `chance` differences are as large as the `observed` one, of either sign.

    sacrebleu does not count ties, and so finds that a system differs significantly from itself.
    """
    threshold = abs(observed) + (-_TIE if count_ties else _TIE)
    return (int(np.count_nonzero(chance > threshold)) + 1) / (len(chance) + 1)


def _blocks(samples: int, sentences: int) -> Iterator[tuple[int, int]]:
    rows = _BLOCK_ROWS * max(1, _BLOCK_WEIGHTS // (_BLOCK_ROWS * sentences))
    for start in range(0, samples, rows):
        yield start, min(start + rows, samples)
