import math
import random
from collections import Counter

import numpy as np
import pytest

from _fastsmt.text.lines import Lines
from fastsmt.metrics._consensus import consensus_bleu


def ngrams(words, length):
    return Counter(tuple(words[start : start + length]) for start in range(len(words) - length + 1))


def obvious(words, hypotheses, probabilities):
    if not words:
        return 0
    weighted = list(zip(hypotheses, probabilities, strict=True))
    product = 1
    for length in range(1, 5):
        counts = ngrams(words, length)
        matches = sum(
            min(count, sum(share * ngrams(other, length)[ngram] for other, share in weighted))
            for ngram, count in counts.items()
        )
        product *= (matches + (length > 1)) / (sum(counts.values()) + (length > 1))
    expected_length = sum(share * len(other) for other, share in weighted)
    return 100 * min(1, math.exp(1 - expected_length / len(words))) * product**0.25


@pytest.mark.parametrize(("scale", "threads"), [(0, 1), (0.5, 3), (4, 1)])
def test_it_equals_the_obvious_version(scale, threads):
    chance = random.Random(1)
    lists = [
        [chance.choices("abc", k=chance.randrange(9)) for _ in range(chance.randint(1, 6))]
        for _ in range(40)
    ]
    scores = [np.array([chance.gauss(-50, 1) for _ in each]) for each in lists]
    expected = []
    for hypotheses, values in zip(lists, scores, strict=True):
        odds = np.exp(scale * values)
        expected += [obvious(words, hypotheses, odds / odds.sum()) for words in hypotheses]
    text = Lines.from_strings(" ".join(words) for each in lists for words in each)
    offsets = np.cumsum([0, *map(len, lists)])
    found = consensus_bleu(text, offsets, np.concatenate(scores), scale=scale, threads=threads)
    assert found == pytest.approx(expected)
