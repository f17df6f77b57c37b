"""Choosing the features that only pay where many target words are rare.

That is so if at least 5% of the target's tokens are words that were seen once, as in a small corpus
or a language with many forms of each word. The model then gets `letter-match`. If the source also
has a fifth more tokens than the target, it gets `omissions` too. Above two million target tokens it
gets neither, since `letter-match` is trained in memory.
"""

import numpy as np

from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines

FOR_RARE_WORDS = frozenset({"letter-match", "omissions"})

_LEAST_SEEN_ONCE = 0.05
_LEAST_SURPLUS = 1.2
_MOST_TOKENS = 2_000_000


def choose_features(source: Lines, target: Lines) -> frozenset[str]:
    """Those of `FOR_RARE_WORDS` that suit these tokenised pairs."""
    if (tokens := int(target.count_tokens().sum())) > _MOST_TOKENS:
        return frozenset()
    if (np.bincount(Corpus.encode(target).words) == 1).sum() < _LEAST_SEEN_ONCE * tokens:
        return frozenset()
    has_surplus = source.count_tokens().sum() >= _LEAST_SURPLUS * tokens
    return FOR_RARE_WORDS if has_surplus else FOR_RARE_WORDS - {"omissions"}
