import math
from collections import Counter
from itertools import pairwise
from random import Random

import pytest

from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.decoding import Decoder
from fastsmt.lm._classes import ClassModel, learn_classes
from fastsmt.model._features import FEATURES
from fastsmt.phrases import PhraseTable
from lm_oracles import random_sentences


def likelihood(sentences, classes):
    text = [None, *(each for line in sentences for each in (*map(classes.get, line.split()), None))]
    bigrams, totals = Counter(pairwise(text)).values(), Counter(text[1:]).values()
    return sum(n * math.log(n) for n in bigrams) - 2 * sum(n * math.log(n) for n in totals)


@pytest.mark.parametrize("seed", range(5))
def test_in_the_end_no_single_move_gains(seed):
    sentences = random_sentences(Random(seed), 60)
    corpus = Corpus.encode(Lines.from_strings(sentences))
    classes = dict(zip(corpus.vocabulary, learn_classes(corpus, 4, sweeps=30), strict=True))
    moved = (classes | {word: other} for word in classes for other in range(4))
    best = max(likelihood(sentences, each) for each in moved)
    assert likelihood(sentences, classes) == pytest.approx(best)


def test_the_feature_scores_the_words_classes():
    corpus = Corpus.encode(Lines.from_strings(random_sentences(Random(0), 200)))
    part = ClassModel._from_stored(ClassModel.train(corpus, 1)._to_stored())
    table = PhraseTable.read(["1 ||| a b ||| 1", "2 ||| c ||| 1", "2 ||| a a b ||| 1"])
    decoder = Decoder(table)
    decoder._use_features([*decoder._features, FEATURES["class-lm"](part=part)])
    for each in decoder.nbest("1 2 new 2 1", 20):
        classes = " ".join(str(part.classes[part.words.find(word)]) for word in each.text.split())
        expected = math.log(10) * part.model.score(classes)
        assert each.features["ClassLM0"] == pytest.approx([expected], abs=1e-3)
