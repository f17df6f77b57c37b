"""The compiled networks, against plain numpy."""

import os
import subprocess
import sys
from random import Random

import numpy as np
import pytest

from _fastsmt.alignment.links import Links
from _fastsmt.neural.learning import Learner
from _fastsmt.support.errors import ModelError
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.decoding import Decoder
from fastsmt.model._features._neural import Neural
from fastsmt.neural._api import NeuralModel, train_neural_model
from fastsmt.neural._tasks import FARTHEST, LEXICAL, ORDER, UNLINKED, WORDS, make_examples
from fastsmt.phrases import PhraseTable


def corpus_of(sentences, vocabulary=None):
    return Corpus.encode(Lines.from_strings(sentences), vocabulary)


def links_of(pairs):
    positions = np.array([link for pair in pairs for link in sorted(pair)], np.int32)
    return Links(positions.reshape(-1, 2), np.cumsum([0, *map(len, pairs)]))


def scores_of(network, tokens):
    sums = network.inputs[tokens].reshape(len(tokens), -1) @ network.layer
    gates, values = np.hsplit(sums, 2)
    return (gates.clip(0) * values) @ network.outputs.T + network.biases


def ambiguous_pairs(count):
    """`bank` is `shore` if `river` follows within three words, which are otherwise left out."""
    random = Random(0)
    for _ in range(count):
        cue, gap = random.choice(["river", "money"]), random.choices("pqrs", k=random.randrange(3))
        target = "shore" if cue == "river" else "vault"
        yield " ".join(["bank", *gap, cue]), f"{target} {cue}", [(0, 0), (len(gap) + 1, 1)]


def train(threads=1, count=150):
    sources, targets, links = zip(*ambiguous_pairs(count), strict=True)
    return train_neural_model(corpus_of(sources), corpus_of(targets), links_of(links), 0, threads)


@pytest.fixture(scope="module")
def model():
    return train()


def test_examples_have_positions_jumps_and_left_out_words():
    source, target = corpus_of(["a b c"]), corpus_of(["x y z"])
    examples = make_examples(source, target, links_of([[(2, 0), (0, 2), (2, 2)]]))
    assert examples[WORDS].tokens(np.arange(3))[:, 5].tolist() == [2, 2, 0]
    assert examples[ORDER].labels.tolist() == [FARTHEST + 3, UNLINKED, FARTHEST - 2, FARTHEST + 3]
    assert examples[LEXICAL].labels.tolist() == [2, 4, 0]  # 4 is no word


def test_a_step_follows_the_gradient_of_the_loss():
    random = np.random.default_rng(0)
    shapes = (9, 16), (64, 128), (5, 64), (5,)
    arrays = [random.normal(0, 0.3, shape).astype(np.float32) for shape in shapes]
    tokens, labels = (
        random.integers(9, size=(7, 4), dtype=np.int32),
        np.int32([0, 1, 2, 3, 4, 0, 1]),
    )
    inputs, layer, outputs, biases = (each.astype(np.float64) for each in arrays)

    def losses(layer):
        gates, values = np.hsplit(inputs[tokens].reshape(7, -1) @ layer, 2)
        scores = (gates.clip(0) * values) @ outputs.T + biases
        log_sums = np.log(np.exp(scores).sum(axis=1))
        near = log_sums.clip(-2, 2)  # further off, the penalty grows in a straight line
        penalty = 0.1 * (near * (2 * log_sums - near)).sum()
        return (log_sums - scores[np.arange(7), labels]).sum(), penalty

    pieces = [np.int32([[row, -1, -1] for row in range(size)]) for size in (9, 5)]
    plain = np.zeros(5, np.float32), np.ones(1 << 16, np.float32)
    learner = Learner(
        arrays[0], pieces[0], arrays[1], arrays[2], pieces[1], arrays[3], *plain, 0.1, 0
    )
    assert learner.learn(tokens, labels, 1, 0) == pytest.approx(losses(layer)[0], rel=1e-3)
    for place in zip(random.integers(64, size=20), random.integers(128, size=20), strict=True):
        nudge = np.zeros_like(layer)
        nudge[place] = 1e-6
        slope = (sum(losses(layer + nudge)) - sum(losses(layer - nudge))) / 2e-6
        step = -0.1 * slope / np.sqrt(0.099 + 0.01 * slope**2)  # Adam's first
        assert arrays[1][place] - layer[place] == pytest.approx(step, abs=3e-3)


def test_scores_are_nearly_normalised(model):
    sources, targets, links = zip(*ambiguous_pairs(150), strict=True)
    examples = make_examples(corpus_of(sources), corpus_of(targets), links_of(links))
    for network in model.networks:
        scores = scores_of(network, examples[network.task].tokens(np.arange(300)))
        assert np.abs(np.log(np.exp(scores).sum(axis=1))).mean() < 0.3


def decoder_with(model):
    lines = ["bank ||| shore ||| 1 ||| 0-0", "bank ||| vault ||| 1 ||| 0-0", "p ||| shore ||| 1"]
    lines += [f"q {cue} ||| {cue} ||| 1 ||| 1-0" for cue in ("river", "money")]
    lines += ["p q ||| vault river ||| 1 ||| 0-1 1-0 1-1", "river ||| river ||| 1 ||| 0-0"]
    decoder = Decoder(PhraseTable.read(lines))
    decoder._use_features([*decoder._features, Neural(part=model)])
    return decoder


def test_a_word_beyond_the_phrase_decides(model):
    decoder = decoder_with(model)
    assert decoder.translate("bank q river") == "shore river"
    assert decoder.translate("bank q money") == "vault money"


def test_the_search_scores_as_training_would(model):
    decoder, source = decoder_with(model), "p q bank river p q river"
    hypotheses = decoder.nbest(source, 60, beam=200)
    assert len(hypotheses) > 10
    for each in hypotheses:
        sides = corpus_of([source], model.sources), corpus_of([each.text], model.targets)
        examples, expected = make_examples(*sides, links_of([each.links])), np.zeros((3, 2))
        for network in model.networks:
            own = examples[network.task]
            rows = np.arange(len(own.labels))
            expected[network.task] += (
                scores_of(network, own.tokens(rows))[rows, own.labels].sum(),
                1,
            )
        assert each.features["Neural0"] == pytest.approx(expected[:, 0] / expected[:, 1], abs=1e-2)
        terms = (term for part in decoder._features for term in part.weighted_values(each.features))
        assert each.score == pytest.approx(sum(terms), abs=1e-3)


def digest(model):
    return sum(
        array.view(np.uint32).sum(dtype=np.uint64).item()
        for each in model.networks
        for array in each[1:]
    )


def test_threads_and_vector_instructions_change_no_bit():
    program = (
        f"import runpy; m = runpy.run_path({__file__!r}); print(m['digest'](m['train'](3, 20)))"
    )
    plain = os.environ | {"FASTSMT_PLAIN_CPU": "1"}
    assert int(subprocess.check_output([sys.executable, "-c", program], env=plain)) == digest(
        train(1, 20)
    )


@pytest.mark.parametrize("name", ["inputs", "layer", "outputs", "biases"])
def test_an_array_of_the_wrong_size_is_refused(model, name):
    first = model.networks[0]
    cut = first._replace(**{name: getattr(first, name)[:-1]})
    with pytest.raises(ModelError, match="damaged"):
        decoder_with(NeuralModel([cut], model.sources, model.targets))
