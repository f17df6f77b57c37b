import random
from collections import defaultdict

import numpy as np
import pytest
from scipy.special import digamma

from _fastsmt.alignment.model2 import Prior
from _fastsmt.alignment.occurrences import Occurrences
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.alignment._aligner import METHODS
from fastsmt.alignment._model2 import count_shapes

NULL = -1


def random_side(generator):
    sentences = [
        " ".join(generator.choices("abcdefghijkl", k=generator.randrange(9))) for _ in range(30)
    ]
    return Corpus.encode(Lines.from_strings(sentences))


def sentences(corpus):
    return [words.tolist() for words in np.split(corpus.words, corpus.offsets[1:-1])]


def distances(given_length, place):
    return abs(np.arange(1, given_length + 1) / given_length - place)


def diagonal(given_length, place, tension):
    weights = np.exp(-tension * distances(given_length, place))
    return weights / weights.sum()


def mean_distance(pairs, tension):
    places = [
        (len(given), (j + 1) / len(words)) for given, words in pairs for j in range(len(words))
    ]
    return np.mean([diagonal(*place, tension) @ distances(*place) for place in places])


def posteriors(pairs, table, tension, method):
    for given, words in pairs:
        null = method.null_probability or 1 / (len(given) + 1)
        for j, word in enumerate(words):
            prior = [null, *(1 - null) * diagonal(len(given), (j + 1) / len(words), tension)]
            joint = np.array(prior) * [table[other, word] for other in [NULL, *given]]
            yield given, word, j / len(words), joint / joint.sum()


def slow_em(pairs, method):
    table, tension = defaultdict(lambda: 1.0), method.tension
    weigh = (lambda count: np.exp(digamma(count))) if method.concentration else float
    for iteration in range(method.iterations):
        counts, totals, found = defaultdict(lambda: method.concentration), defaultdict(float), []
        for given, word, origin, posterior in posteriors(pairs, table, tension, method):
            found.append(posterior[1:] @ distances(len(given), origin))
            for other, share in zip([NULL, *given], posterior, strict=True):
                counts[other, word] += share
        for (other, _), count in counts.items():
            totals[other] += count
        table = {key: weigh(count) / weigh(totals[key[0]]) for key, count in counts.items()}
        for _ in range(8 if method.learn_tension and iteration else 0):
            step = 20 * (mean_distance(pairs, tension) - np.mean(found))
            tension = np.clip(tension + step, 0.1, 14)
    return table, tension


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["ibm1", "diagonal"])
def test_training_and_linking_equal_the_textbook_loops(name, seed):
    generator, method = random.Random(seed), METHODS[name]
    given, generated = random_side(generator), random_side(generator)
    pairs = [pair for pair in zip(sentences(given), sentences(generated), strict=True) if pair[0]]
    table, tension = slow_em(pairs, method)

    occurrences = Occurrences(given, generated)
    model = method.train_direction(occurrences, 1)
    rows = np.repeat(np.arange(len(generated.vocabulary)), np.diff(model.table.offsets))
    keys = zip(model.table.words.tolist(), rows.tolist(), strict=True)
    learned = dict(zip(keys, model.table.probabilities.tolist(), strict=True))
    assert learned == pytest.approx(table, rel=1e-2, abs=1e-5)
    assert model.tension == pytest.approx(tension, rel=1e-3)

    choices, _ = model.sweep(occurrences).choose(1)
    explained = np.repeat(given.lengths > 0, generated.lengths)
    assert (choices[~explained] == NULL).all()
    expected = posteriors(pairs, learned, model.tension, method)
    for choice, (*_, posterior) in zip(choices[explained], expected, strict=True):
        assert posterior[choice + 1] == pytest.approx(posterior.max())


@pytest.mark.parametrize("tension", [0.1, 4, 14])
def test_the_priors_mean_distance_equals_the_plain_sum(tension):
    generator = random.Random(0)
    given, generated = random_side(generator), random_side(generator)
    pairs = [pair for pair in zip(sentences(given), sentences(generated), strict=True) if pair[0]]
    found = Prior(tension, None, 8).mean_distance(count_shapes(given, generated))
    assert found == pytest.approx(mean_distance(pairs, tension))
