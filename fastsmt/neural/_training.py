"""Training the networks, each on a thread of its own."""

import math
from collections import Counter
from collections.abc import Callable
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from _fastsmt.alignment.links import Links
from _fastsmt.neural.learning import Learner
from _fastsmt.support.threads import run_chunks, until_stopped
from _fastsmt.text.corpus import Corpus
from fastsmt._support._api import progress
from fastsmt.neural._model import Network, NeuralModel
from fastsmt.neural._plans import Plan, plan_networks
from fastsmt.neural._tasks import JUMPS, MARKS, ORDER, UNKNOWN, Examples, Ids, make_examples

_RIVALS = 512  # examples beyond a batch's own, whose labels it must tell its own from
_START, _END = 5, 3  # letters of a word that are pieces of it
_MOST_LETTERS = 500
_MASKS = 1 << 16
_BATCHES_A_BLOCK = 64


def train_neural_model(
    source: Corpus, target: Corpus, links: Links, seed: int, threads: int
) -> NeuralModel:
    plans = plan_networks(len(target.words), is_spelled(source))
    examples = make_examples(source, target, links)
    sources, targets = _split_words(source), _split_words(target)
    jumps = np.column_stack([np.arange(JUMPS), np.full((JUMPS, 2), -1)]).astype(np.int32)
    tokens = _stack([sources, targets, jumps])
    total = sum(_count_batches(examples[plan.task], plan) for plan in plans)
    with progress("training networks", total, "batches") as advance:

        def train(number: int, stop: int) -> Network:
            plan, random = plans[number], np.random.default_rng([seed, number])
            labels = jumps if plan.task == ORDER else targets
            return _train_network(examples[plan.task], tokens, labels, plan, random, advance)

        networks = run_chunks(train, len(plans), 1, threads)
    return NeuralModel(networks, source.vocabulary, target.vocabulary)


def _split_words(side: Corpus) -> Ids:
    """For each word and mark, the numbers of its three pieces, or -1.

    The words that were seen once share their first piece with the unknown word, and so train it.
    """
    words = [normalize("NFD", word.lower()) for word in side.vocabulary]
    start, end = (1, 1) if is_spelled(side) else (_START, _END)
    repeated = np.bincount(side.words, minlength=len(words)) > 1
    own = np.where(repeated, MARKS - 1 + repeated.cumsum(), UNKNOWN)
    columns = [np.append(own, np.arange(MARKS))[:, None]]
    for parts in ([word[:start] for word in words], [word[-end:] for word in words]):
        shared = (part for part, count in Counter(parts).items() if count > 1)
        numbers = {
            part: number for number, part in enumerate(shared, int(max(map(np.max, columns))) + 1)
        }
        columns.append(
            np.array([*(numbers.get(part, -1) for part in parts), *[-1] * MARKS])[:, None]
        )
    return np.hstack(columns).astype(np.int32)


def is_spelled(side: Corpus) -> bool:
    """Whether its tokens are letters or sounds."""
    size = len(side.vocabulary)
    return size <= _MOST_LETTERS and sum(map(len, side.vocabulary)) <= 3 * size


def _stack(tables: list[Ids]) -> Ids:
    """One after another, with their pieces numbered apart."""
    firsts = np.cumsum([0, *(each.max() + 1 for each in tables[:-1])])
    shifted = (np.where(each < 0, -1, each + at) for each, at in zip(tables, firsts, strict=True))
    return np.vstack(list(shifted)).astype(np.int32)


def _count_batches(examples: Examples, plan: Plan) -> int:
    return math.ceil(plan.epochs * len(examples.labels) / plan.batch)


def _train_network(
    examples: Examples,
    tokens: Ids,
    labels: Ids,
    plan: Plan,
    random: "np.random.Generator",
    advance: Callable[[int], object],
) -> Network:
    def noise(rows: int, columns: int, spread: float) -> NDArray[np.float32]:
        return (random.random((rows, columns), np.float32) - np.float32(0.5)) * np.float32(spread)

    width = plan.size * sum(length for _, length in examples.runs)
    inputs = noise(tokens.max() + 1, plan.size, 0.3)
    layer = noise(width, 2 * plan.units, 6 / math.sqrt(width))
    outputs = noise(labels.max() + 1, plan.units, 0.05)
    shares = (np.bincount(examples.labels, minlength=len(labels)) + 0.5) / (
        len(examples.labels) + 1
    )
    biases = np.log(shares).astype(np.float32)
    chances = np.log(-np.expm1(-shares * (plan.batch + _RIVALS))).astype(np.float32)
    masks = ((random.random(_MASKS) >= plan.dropout) / (1 - plan.dropout)).astype(np.float32)
    learner = Learner(
        inputs, tokens, layer, outputs, labels, biases, chances, masks, plan.penalty, plan.decay
    )
    count, order = _count_batches(examples, plan), np.zeros(0, np.int64)
    for first in until_stopped(range(0, count, _BATCHES_A_BLOCK)):
        size = min(_BATCHES_A_BLOCK, count - first)
        while len(order) < size * plan.batch:
            order = np.append(order, random.permutation(len(examples.labels)))
        chosen, order = np.split(order, [size * plan.batch])
        rivals = random.integers(len(examples.labels), size=(size, _RIVALS))
        answers = examples.labels[np.hstack([chosen.reshape(size, -1), rivals])]
        for at, batch in enumerate(examples.tokens(chosen).reshape(size, plan.batch, -1)):
            left = 1 - (first + at) / count
            learner.learn(batch, answers[at], plan.rate * left, plan.row_rate * left)
        advance(size)
    return Network(
        plan.task, _sum_pieces(inputs, tokens), layer, _sum_pieces(outputs, labels), biases
    )


def _sum_pieces(rows: NDArray[np.float32], pieces: Ids) -> NDArray[np.float32]:
    rows = np.vstack([rows, np.zeros_like(rows[:1])])  # for the pieces that are -1
    return rows[pieces[:, 0]] + rows[pieces[:, 1]] + rows[pieces[:, 2]]
