import math
from collections import Counter
from random import Random

import pytest
from scipy.stats import hypergeom

from fastsmt.decoding import Decoder
from fastsmt.model._features import FEATURES
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._refining import prune_by_significance, smooth_by_good_turing
from lm_oracles import random_sentences

SOURCES = [line for line in random_sentences(Random(0), 400, longest=6) if line]
PHRASES = {
    " ".join(words[start : start + size])
    for words in map(str.split, SOURCES)
    for start in range(len(words))
    for size in (1, 2, 3)
}


def extracted():
    random = Random(1)
    targets = [
        " ".join(word.upper() if random.random() < 0.8 else "X" for word in line.split())
        for line in SOURCES
    ]
    links = [[(i, i) for i in range(len(line.split()))] for line in SOURCES]
    return PhraseTable.extract(SOURCES, targets, links, max_phrase_length=3)


def pairs_of(table):
    return [pair for phrase in sorted(PHRASES) for pair in table.lookup(phrase)]


def significance(pair, total):
    target, source, both = pair.counts
    return -hypergeom.logsf(both - 1, int(total), int(source), int(target))


def test_good_turing_discounts_both_directions():
    table = extracted()
    before = pairs_of(table)
    seen = Counter(pair.counts[2] for pair in before)
    smooth_by_good_turing(table._layout, 2)
    for old, new in zip(before, pairs_of(table), strict=True):
        estimates = (
            (c + 1) * (seen[c + 1] + 0.1) / (c * (seen[c] + 0.1))
            for c in range(1, 11)
            if c >= old.counts[2]
        )
        kept = min([1, *estimates])
        factors = zip(old.scores, (kept, 1, kept, 1), strict=True)
        assert new.scores == pytest.approx([score * factor for score, factor in factors], rel=1e-4)


def test_pruning_keeps_the_significant_pairs_and_every_word():
    table = extracted()
    total = sum(pair.counts[2] for pair in pairs_of(table))
    assert table._layout.occurrences == total
    pruned = PhraseTable(prune_by_significance(table._layout, 2))
    assert len(pairs_of(pruned)) == len(pruned) < len(table) / 2
    for phrase in PHRASES:
        pairs = table.lookup(phrase)
        expected = [pair for pair in pairs if significance(pair, total) > math.log(total) + 0.01]
        if not expected and " " not in phrase:
            expected = [max(pairs, key=lambda pair: pair.counts[2])]
        assert pruned.lookup(phrase) == expected


def test_the_features_of_a_pair():
    table = PhraseTable.read(
        ["a b ||| x ||| 1 ||| 0-0 ||| 9 4 3", "a b ||| y z ||| 1 ||| 0-0 ||| 2 4 1"]
    )
    decoder = Decoder(table, table_limit=0)
    further = [FEATURES[kind]() for kind in ("counts", "length-ratio")]
    decoder._use_features([*decoder._features, *further, FEATURES["significance"](total=1000)])
    found = {each.text: each.features for each in decoder.nbest("a b", 2)}
    assert [found[text]["PairCounts0"] for text in ("x", "y z")] == [(1, 1, 0), (0, 0, 0)]
    assert found["x"]["LengthRatio0"] == pytest.approx([-math.log(3 / 2)])
    for pair in table.lookup("a b"):
        expected = math.log1p(significance(pair, 1000))
        assert found[pair.target]["Significance0"] == pytest.approx([expected], rel=1e-3)
