"""The operation sequence model: sequences replay, and the decoder scores them as training would."""

import math
from random import Random

import numpy as np
import pytest

import fastsmt
from _fastsmt.alignment.links import Links
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.decoding import Decoder
from fastsmt.lm import LanguageModel
from fastsmt.model._features import FEATURES
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._operations import operations_of, train_operation_model

GAP = object()


def linked_corpus(pairs):
    sides = [Corpus.encode(Lines.from_strings(" ".join(pair[k]) for pair in pairs)) for k in (0, 1)]
    links = [link for *_, each in pairs for link in sorted(each)]
    offsets = np.cumsum([0, *(len(each) for *_, each in pairs)], dtype=np.int64)
    return *sides, Links(np.array(links, np.int32).reshape(-1, 2), offsets)


def operations(source, target, links):
    corpus = operations_of(*linked_corpus([(source, target, links)]))
    return [corpus.vocabulary[operation] for operation in corpus.words]


def replay(sequence):
    source, target, at = [], [], 0
    for operation in sequence:
        if operation == "forward":
            at = len(source)
        elif operation == "gap":
            source.insert(at, GAP)
            at += 1
        elif "\t" not in operation:
            at = [i for i, word in enumerate(source) if word is GAP][-int(operation.split()[1])]
            del source[at]
        else:
            source_words, target_words = map(str.split, operation.split("\t"))
            source[at:at] = source_words
            at += len(source_words)
            target += target_words
    return source, target


def test_a_verb_moves_forward():
    links = [(0, 0), (1, 1), (3, 3), (4, 2), (4, 4)]
    assert operations(list("abcde"), list("vwxyz"), links) == [
        *["a\tv", "b\tw", "c\t", "gap", "e\tx", "back 1", "d\ty", "\tz"]
    ]


@pytest.mark.parametrize("seed", range(100))
def test_a_sequence_replays_to_its_pair(seed):
    random = Random(seed)
    source, target = ([f"{side}{i}" for i in range(random.choice([1, 3, 9, 90]))] for side in "st")
    count = random.randint(0, len(source) + len(target))
    links = {(random.randrange(len(source)), random.randrange(len(target))) for _ in range(count)}
    assert replay(operations(source, target, links)) == (source, target)


def random_pair(random):
    """Every source word is linked: an unlinked one is placed by the word before, not by phrase."""
    source = random.choices("abc", k=random.randint(2, 6))
    target = random.choices("xyz", k=len(source) + random.randint(-1, 1))
    nearby = (i + random.choice([-1, 0, 0, 0, 1]) for i in range(len(source)))
    return source, target, {(i, min(max(j, 0), len(target) - 1)) for i, j in enumerate(nearby)}


def log_probability(model, sequence):
    """Operations have spaces in them, so they are scored under other names."""
    table = model._table
    arrays = model._to_stored()
    names = type(table.vocabulary).from_words(map(str, range(len(table.vocabulary))))
    prefix = next(name for name in arrays.arrays if name.endswith("spellings"))[: -len("spellings")]
    renamed = LanguageModel._from_stored(
        arrays._replace(arrays=arrays.arrays | names.to_arrays(prefix))
    )
    return math.log(10) * renamed.score(
        " ".join(str(table.vocabulary.find(each)) for each in sequence)
    )


@pytest.mark.parametrize("seed", range(15))
def test_the_running_score_equals_that_of_the_finished_derivation(seed):
    random = Random(seed)
    pairs = [random_pair(random) for _ in range(12)]
    model = train_operation_model(*linked_corpus(pairs), 1)
    sources, targets, links = zip(*pairs, strict=True)
    table = PhraseTable.extract(map(" ".join, sources), map(" ".join, targets), map(sorted, links))
    with pytest.warns(fastsmt.InputWarning):
        lm = LanguageModel.train(["x y z", "z z x"], order=2)
    decoder = Decoder(table, [lm] * (seed % 2), table_limit=3)
    decoder._use_features([*decoder._features, FEATURES["osm"](part=model)])
    decoder.weights = {"OpSequenceModel0": [random.uniform(-0.1, 0.3) for _ in range(4)]}
    words = random.choices("abcq", [3, 3, 3, 1], k=5)
    hypotheses = decoder.nbest(" ".join(words), 200, beam=10**5)
    assert decoder.nbest(" ".join(words), 1, beam=10**5)[0].score == hypotheses[0].score
    for hypothesis in hypotheses:
        sequence = operations(words, hypothesis.text.split(), hypothesis.links)
        expected = [
            log_probability(model, sequence),
            -sequence.count("gap"),
            -sum(each.endswith("\t") for each in sequence),
            -sum(each.startswith("\t") for each in sequence),
        ]
        assert hypothesis.features["OpSequenceModel0"] == pytest.approx(expected, abs=1e-3)
        total = sum(
            np.dot(decoder.weights[name], each) for name, each in hypothesis.features.items()
        )
        assert hypothesis.score == pytest.approx(total, abs=1e-3)
