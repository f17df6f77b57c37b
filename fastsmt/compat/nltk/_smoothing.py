"""The smoothing methods of Chen and Cherry (2014), as NLTK reads them."""

import math
import sys
import warnings
from collections.abc import Sequence
from typing import Any, TypeAlias

from fastsmt.compat.nltk._precision import Fraction, modified_precision
from fastsmt.compat.nltk._sentences import Tokens

# One for each n-gram length. They come as fractions, and smoothing turns some into floats.
Precisions: TypeAlias = list[Any]


class SmoothingFunction:
    """Give one of the methods to `sentence_bleu` or `corpus_bleu` as `smoothing_function`.

    `epsilon` is for method 1, `alpha` for method 6, and `k` for methods 4 and 7.
    """

    def __init__(self, epsilon: float = 0.1, alpha: float = 5, k: float = 5) -> None:
        self.epsilon = epsilon
        self.alpha = alpha
        self.k = k

    def method0(self, p_n: Precisions, *args: object, **kwargs: object) -> Precisions:
        """No smoothing: a precision of 0 becomes the least float, with a warning."""
        for n in _unmatched_lengths(p_n):
            # The first line is NLTK's, so that existing warning filters match.
            warnings.warn(
                f"\nThe hypothesis contains 0 counts of {n}-gram overlaps.\n"
                "That makes BLEU 0; use shorter n-grams or a SmoothingFunction.",
                stacklevel=1,
            )
        return [precision or sys.float_info.min for precision in p_n]

    def method1(self, p_n: Precisions, *args: object, **kwargs: object) -> Precisions:
        """Count `epsilon` matches where there are none."""
        return [precision or self.epsilon / precision.denominator for precision in p_n]

    def method2(self, p_n: Precisions, *args: object, **kwargs: object) -> Precisions:
        """Add one to both counts, except for unigrams (Lin and Och 2004)."""
        longer = [Fraction(each.numerator + 1, each.denominator + 1) for each in p_n[1:]]
        return [*p_n[:1], *longer]

    def method3(self, p_n: Precisions, *args: object, **kwargs: object) -> Precisions:
        """Count 1/2, 1/4, 1/8... of a match at the lengths that have none, as mteval does."""
        for halvings, n in enumerate(_unmatched_lengths(p_n), 1):
            p_n[n - 1] = 1 / (2**halvings * p_n[n - 1].denominator)
        return p_n

    def method4(
        self,
        p_n: Precisions,
        references: Sequence[Tokens],
        hypothesis: Tokens,
        hyp_len: int | None = None,
        *args: object,
        **kwargs: object,
    ) -> Precisions:
        """Method 3 with its counts scaled by ln(length) / `k`, so short sentences gain less."""
        length = hyp_len or len(hypothesis)
        if length > 1:
            for halvings, n in enumerate(_unmatched_lengths(p_n), 1):
                matches = 1 / (2**halvings * self.k / math.log(length))
                p_n[n - 1] = matches / p_n[n - 1].denominator
        return p_n

    def method5(
        self,
        p_n: Precisions,
        references: Sequence[Tokens],
        hypothesis: Tokens,
        hyp_len: int | None = None,
        *args: object,
        **kwargs: object,
    ) -> Precisions:
        """Average each precision with the smoothed one before it and the raw one after it."""
        # NLTK ends with 5-grams, however many precisions there are.
        following = [*p_n[1:], modified_precision(references, hypothesis, 5)]
        before = p_n[0] + 1
        for index, after in enumerate(following):
            p_n[index] = before = (before + p_n[index] + after) / 3
        return p_n

    def method6(
        self,
        p_n: Precisions,
        references: Sequence[Tokens],
        hypothesis: Tokens,
        hyp_len: int | None = None,
        *args: object,
        **kwargs: object,
    ) -> Precisions:
        """From trigrams on, mix in a prior drawn from the two lengths before (Gao and He 2013)."""
        if not p_n[2]:
            raise AssertionError("method6 needs a trigram that matches; choose another method")
        for index in range(2, len(p_n)):
            prior = p_n[index - 1] ** 2 / p_n[index - 2] if p_n[index - 2] else 0
            total = max(0, len(hypothesis) - index)
            p_n[index] = (p_n[index].numerator + self.alpha * prior) / (total + self.alpha)
        return p_n

    def method7(
        self,
        p_n: Precisions,
        references: Sequence[Tokens],
        hypothesis: Tokens,
        hyp_len: int | None = None,
        *args: object,
        **kwargs: object,
    ) -> Precisions:
        """Method 4, then method 5."""
        p_n = self.method4(p_n, references, hypothesis, hyp_len)
        return self.method5(p_n, references, hypothesis, hyp_len)


def _unmatched_lengths(precisions: Precisions) -> list[int]:
    return [n for n, precision in enumerate(precisions, 1) if not precision]
