"""N-gram precisions that keep their counts."""

import fractions
from collections.abc import Sequence

from _fastsmt.metrics.object_ngrams import clipped_matches
from fastsmt._support._api import check_integer
from fastsmt.compat.nltk._sentences import Tokens


class Fraction(fractions.Fraction):
    """Matches over n-grams. It is never reduced, because smoothing needs both counts."""

    __slots__ = ()
    _numerator: int
    _denominator: int

    def __new__(cls, numerator: int, denominator: int) -> "Fraction":
        self = super().__new__(cls, numerator, denominator)
        self._numerator, self._denominator = numerator, denominator
        return self

    def __eq__(self, other: object) -> bool:
        # The base class compares term by term, which is right only for reduced fractions.
        return fractions.Fraction(self.numerator, self.denominator) == other

    __hash__ = fractions.Fraction.__hash__


def ngram_total(hypothesis: Tokens, n: int) -> int:
    """The denominator of a precision. NLTK counts one n-gram in a sentence too short for any."""
    return max(1, len(hypothesis) - n + 1)


def modified_precision(references: Sequence[Tokens], hypothesis: Tokens, n: int) -> Fraction:
    """The share of the hypothesis's n-grams that match, as a fraction that is not reduced.

    An n-gram matches at most as often as any one reference has it.
    """
    n = check_integer("n", n, 1)
    matches = clipped_matches(references, hypothesis, n)[-1] if n <= len(hypothesis) else 0
    return Fraction(matches, ngram_total(hypothesis, n))
