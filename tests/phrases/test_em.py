import itertools
import math
from collections import Counter
from random import Random

import pytest

import fastsmt
from _fastsmt.text.corpus import Corpus
from fastsmt.alignment._links import read_links
from fastsmt.phrases import PhraseTable, _em
from fastsmt.phrases._extract import extract_table
from fastsmt.text._reader import read_parallel


def random_corpus(seed, size=25):
    random = Random(seed)
    corpus = []
    for _ in range(size):
        source = random.choices("abc", k=random.randint(1, 5))
        target = random.choices("XYZ", k=random.randint(1, 7))
        links = {
            (i, random.randrange(len(target)))
            for i in range(len(source))
            for _ in range(random.choice([0, 1, 1, 1, 1, 2]))
        }
        corpus.append((source, target, sorted(links)))
    return corpus


def estimated(corpus, longest=3, tight=False, threads=1, **options):
    texts = ([" ".join(pair[side]) for pair in corpus] for side in (0, 1))
    source, target = map(Corpus.encode, read_parallel(*texts))
    links = read_links([pair[2] for pair in corpus], source, target)
    limits = {"max_phrase_length": longest, "tight": tight, "threads": threads}
    table = extract_table(source, target, links, **limits)
    return PhraseTable(table), _em.estimate_by_em(table, source, target, links, **limits, **options)


def consistent_spans(source, target, links, longest, tight):
    def spans(words):
        ends = itertools.combinations(range(len(words) + 1), 2)
        return [range(start, stop) for start, stop in ends if stop - start <= longest]

    for left, right in itertools.product(spans(source), spans(target)):
        inside = [(i, j) for i, j in links if i in left or j in right]
        if inside and all(i in left and j in right for i, j in inside):
            sources, targets = map(set, zip(*inside, strict=True))
            if not tight or ({left[0], left[-1]} <= sources and {right[0], right[-1]} <= targets):
                yield left, right


def tilings(spans, start, stop):
    if start == stop:
        yield []
    for left, right in spans:
        if left.start == start:
            yield from ([(left, right), *rest] for rest in tilings(spans, left.stop, stop))


def enumerate_segmentations(corpus, longest, tight):
    """How often each pair is extracted, and every segmentation of every sentence pair."""
    extracted, sentences = Counter(), []
    for source, target, links in corpus:
        pairs = {
            (left, right): (" ".join(source[i] for i in left), " ".join(target[j] for j in right))
            for left, right in consistent_spans(source, target, links, longest, tight)
        }
        extracted.update(pairs.values())
        sentences.append(
            [
                [pairs[spans] for spans in tiling]
                for tiling in tilings(pairs, 0, len(source))
                if sorted(j for _, right in tiling for j in right) == list(range(len(target)))
            ]
        )
    return extracted, sentences


def probabilities(counts):
    sources, targets = Counter(), Counter()
    for (source, target), count in counts.items():
        sources[source] += count
        targets[target] += count
    return {(s, t): (n / targets[t], n / sources[s]) for (s, t), n in counts.items() if n > 1e-9}


def expected_counts(segmentations, model):
    def weight(pair):
        unseen = math.exp(-5 * len(" ".join(pair).split()))
        return math.sqrt(math.prod(model[pair])) if pair in model else unseen

    weights = [math.prod(map(weight, each)) for each in segmentations]
    counts = Counter()
    for segmentation, own in zip(segmentations, weights, strict=True):
        for pair in segmentation:
            counts[pair] += own / sum(weights)
    return counts, math.log(sum(weights)) if weights else 0


@pytest.mark.parametrize("leave_one_out", [False, True])
@pytest.mark.parametrize(("longest", "tight"), [(2, False), (3, False), (7, False), (4, True)])
@pytest.mark.parametrize("seed", range(4))
def test_equals_enumeration(seed, longest, tight, leave_one_out):
    corpus = random_corpus(seed)
    extracted, sentences = enumerate_segmentations(corpus, longest, tight)
    assert any(sentences)
    counts, own, likelihoods = Counter(set(extracted)), [Counter()] * len(corpus), []
    for _ in range(3):
        models = [probabilities(counts - each if leave_one_out else counts) for each in own]
        own, logs = zip(*map(expected_counts, sentences, models), strict=True)
        counts = sum(own, Counter())
        likelihoods.append(sum(logs))
    counts += {pair: _em.FLOOR * count for pair, count in extracted.items()}

    table, found = estimated(corpus, longest, tight, leave_one_out=leave_one_out, iterations=3)
    assert found == pytest.approx(likelihoods, rel=1e-4, abs=1e-4)
    assert len(table) == len(extracted)
    for (source, target), wanted in probabilities(counts).items():
        (pair,) = (each for each in table.lookup(source) if each.target == target)
        assert pair.scores[::2] == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_plain_likelihood_never_falls(seed):
    _, likelihoods = estimated(random_corpus(seed, 200), leave_one_out=False, iterations=40)
    assert likelihoods[-1] > likelihoods[0] + 1
    assert all(after >= before - 1e-6 for before, after in itertools.pairwise(likelihoods))


def test_same_bytes_at_any_thread_count():
    corpus = random_corpus(0, 3000)
    one, three = (estimated(corpus, threads=n, leave_one_out=True)[0] for n in (1, 3))
    assert one._table.to_arrays()["cells"].tobytes() == three._table.to_arrays()["cells"].tobytes()


@pytest.mark.parametrize(
    "order",
    [[*range(0, 40, 2), *range(1, 40, 2)], range(70)],
    ids=["too many states", "too many unlinked words"],
)
def test_a_pair_beyond_the_limits_keeps_relative_frequencies(order):
    links = [(i, 2 * j) for i, j in enumerate(order)]
    corpus = [(["a"] * len(order), ["X", "Y"] * len(order), links)]
    table, likelihoods = estimated(corpus, leave_one_out=True)
    assert set(likelihoods) == {0}
    pairs = table.lookup("a")
    assert len(pairs) == 4
    for pair in pairs:
        assert pair.scores[2] == pytest.approx(pair.counts[2] / pair.counts[1], rel=1e-5)


def test_each_estimator_reaches_the_model():
    sources, targets, links = zip(*random_corpus(0, 100), strict=True)
    texts = list(map(" ".join, sources)), list(map(" ".join, targets))
    options = {"alignment": links, "recipe": "moses", "tune": False}
    with pytest.warns(fastsmt.InputWarning):  # too few words for the language model's discounts
        models = [fastsmt.train(*texts, estimator=name, **options) for name in _em.ESTIMATORS]
    assert len({model.nbest("a b c", n=1)[0].score for model in models}) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimator": "gibbs"}, "em-plain"),
        ({"estimator": "em", "table": "suffix-array"}, "--estimator em.*--table suffix-array"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(fastsmt.Error, match=message):
        fastsmt.train(["a"], ["X"], **options)
