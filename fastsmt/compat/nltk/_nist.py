"""NIST with NLTK's rule for several references."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from _fastsmt.metrics.nist import NistFormula, NistReferences
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_integer
from fastsmt.compat.nltk._sentences import Tokens, check_corpus

# Columns of a row of counts.
_LENGTH, _REFERENCE_LENGTH, _BITS = range(3)


def sentence_nist(references: Sequence[Tokens], hypothesis: Tokens, n: int = 5) -> float:
    """`corpus_nist` for a single hypothesis."""
    return corpus_nist([references], [hypothesis], n)


def corpus_nist(
    list_of_references: Sequence[Sequence[Tokens]], hypotheses: Sequence[Tokens], n: int = 5
) -> float:
    """The NIST score of tokenised hypotheses, each with its own list of references.

    For each n-gram length up to `n`, a hypothesis counts against the reference that suits it best.
    """
    check_corpus(list_of_references, hypotheses)
    n = check_integer("n", n, 1)
    if max(map(len, hypotheses), default=0) < n:
        # The type that NLTK's callers catch.
        raise ZeroDivisionError(f"no hypothesis has {n} tokens; choose a smaller n")
    sizes = np.array([len(references) for references in list_of_references])
    owners = np.repeat(np.arange(len(sizes)), sizes)
    rows = _count_each_reference(list_of_references, hypotheses, owners, n)
    firsts = np.cumsum(sizes) - sizes
    counts = rows[firsts]
    counts[:, _REFERENCE_LENGTH] = 0
    for column in range(_BITS, _BITS + n):
        # The most bits win, and then the longest reference.
        best = np.lexsort((-rows[:, _REFERENCE_LENGTH], -rows[:, column], owners))[firsts]
        counts[:, column] = rows[best, column]
        counts[:, _REFERENCE_LENGTH] += rows[best, _REFERENCE_LENGTH]
    counts[:, _LENGTH] *= n  # both lengths are summed over the n-gram lengths
    return NistFormula(n).score_sum(counts)


def _count_each_reference(
    list_of_references: Sequence[Sequence[Tokens]],
    hypotheses: Sequence[Tokens],
    owners: NDArray[np.intp],
    order: int,
) -> NDArray[np.float64]:
    """A row of `Nist`'s counts for each reference, from the hypothesis that `owners` names."""
    names: dict[Hashable, str] = {}
    references = Corpus.encode(_spell((one for some in list_of_references for one in some), names))
    repeated = Corpus.encode(_spell(hypotheses, names).take(owners), references.vocabulary)
    chosen = np.arange(len(references), dtype=np.int64).reshape(-1, 1)
    return NistReferences(references, order).count(repeated, chosen)


def _spell(sentences: Iterable[Tokens], names: dict[Hashable, str]) -> Lines:
    """Text in which a numeral stands for each token, whatever its type or its spaces."""
    return Lines.from_strings(
        " ".join([names.get(token) or names.setdefault(token, str(len(names))) for token in tokens])
        for tokens in sentences
    )
