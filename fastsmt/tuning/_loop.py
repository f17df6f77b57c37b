"""The tuning loop: decode, merge the n-best lists into the pool, optimise, and decode again.

Each round decodes 100-best lists, merges them into a pool, and optimises the weights on that pool.
The first round and the last have the model's beam, and the better of them is kept, so tuning never
lowers the score. The rounds between only fill the pool, and have a third of the beam, or 10 if that
is more. Weights are scaled so that their absolute values sum to 1. The same input and seed give the
same weights at any thread count.

A gain counts from 0.25 points on, since smaller ones seldom hold on other sentences. For `mira` and
`perceptron`, whose steps are short, it counts from 0.05, and for any optimiser from 2% of a low
score. The last round comes after the first of these:

- No more than 5% of a round's hypotheses are new.
- The optimiser promises no gain that counts.
- Two rounds in a row have brought none.
- There have been 24 rounds.

Weights that look good on the pool can decode terribly, because the pool lacks the bad translations
that they favour. A round that scores more than 3% below the best has collapsed: its lists are
merged, but the search goes on from the weights before it. Each further collapse in a row halves the
share of the optimiser's move that is taken, and any other round doubles it again, up to the whole
move.

Where `train` widens the search or finds BLEU low, and for `--recipe best`, a gain counts from 0.05
points.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_choice, check_integer, check_seed, progress
from fastsmt.decoding._api import MAX_NBEST
from fastsmt.metrics._api import Metric, prepare_metric
from fastsmt.tuning._optimizer import Optimizer
from fastsmt.tuning._pool import NBestLists, NBestPool, Weights
from fastsmt.tuning._registry import DEFAULT_OPTIMIZER, OPTIMIZERS, check_suits
from fastsmt.tuning._trust import are_unrelated, share_to_take

# From the dense weights, the lists' size, the sparse weights and whether a narrow beam will do, to
# lists that have the best hypothesis first.
Decode: TypeAlias = Callable[[Weights, int, dict[str, float], bool], NBestLists]

# A round that decodes this much worse than the best, as a share of that score, has collapsed.
_COLLAPSE = 0.03
# Where the score is low, a gain of this share counts, though it is below the optimiser's least.
_LEAST_RELATIVE_GAIN = 0.02
# Rounds in a row without a gain that counts, after which the loop ends.
_PATIENCE = 2
# A brief search can be unlucky, so it takes this many that find nothing to end the loop.
_ATTEMPTS = 3
# When no more than this share of a round's hypotheses is new, the next would have the same pool.
_FEW_NEW = 0.05
# Rounds that score within this share of the best are as good as it, for all that the set can tell.
_AS_GOOD = 0.015


@dataclass(frozen=True)
class Round:
    """One decoding of the tuning set."""

    weights: Weights  # the dense ones, as decoded with
    sparse_weights: dict[str, float]  # those that are not 0
    score: float  # of the decoder's best translations
    narrow: bool  # whether the beam was, which lowers the score a little


@dataclass(frozen=True)
class TuningResult:
    """The weights that were kept, their score at the full beam, and every round."""

    weights: Weights
    score: float
    rounds: list[Round]
    sparse_weights: dict[str, float]


def tune_weights(
    decode: Decode,
    references: list[Lines],
    weights: Weights,
    *,
    sparse_weights: Mapping[str, float] | None = None,
    metric: str = "bleu",
    tokenizer: str | None = None,
    lowercase: bool = False,
    optimizer: str | Optimizer = DEFAULT_OPTIMIZER,
    nbest: int = 100,
    max_rounds: int = 25,
    seed: int = 0,
    threads: int = 1,
    thorough: bool = False,
    wary: bool = False,
) -> TuningResult:
    """Tune weights for `decode`, in at most `max_rounds` rounds.

    The first round and the last have the full beam, and the better of them is kept, so tuning
    never lowers the score. The rounds between only fill the pool, and have a narrow one.
    If it is `wary`, a small set moves the weights only part of the way, which takes one more
    decoding, and a wrong set not at all. If it is `thorough` too, the last round's weights are
    averaged with those of the good rounds before it.
    """
    check_integer("nbest", nbest, 1, MAX_NBEST)
    check_integer("max_rounds", max_rounds, 1)
    if not isinstance(optimizer, Optimizer):
        chosen = OPTIMIZERS[check_choice("optimizer", optimizer, OPTIMIZERS)]
        optimizer = chosen.between_thorough_rounds() if thorough else chosen.between_rounds()
    prepared = prepare_metric(
        metric, references, tokenizer=tokenizer, lowercase=lowercase, threads=threads
    )
    sparse = dict(sparse_weights or {})
    random = np.random.default_rng(check_seed(seed))
    history = _History(prepared, optimizer, len(weights), list(sparse), random, threads)

    def decode_and_learn(proposal: Weights, *, narrow: bool) -> Round:
        dense, sparse = history.split(proposal)
        lists = decode(dense.copy(), nbest, sparse, narrow)
        return Round(dense, sparse, history.learn(proposal, lists), narrow)

    def score_in_full(dense: Weights, sparse: dict[str, float]) -> Round:
        score = history.score_firsts(decode(dense.copy(), 1, sparse, False))
        return Round(dense, sparse, score, narrow=False)

    def merit(finished: Round) -> float:
        return prepared.formula.direction * finished.score

    def averaged(last: Weights, earlier: list[Round]) -> Weights:
        top = max(map(merit, earlier), default=0)
        good = [each.weights for each in earlier if top - merit(each) <= _AS_GOOD * abs(top)]
        return history.rescaled(np.mean([last, *good], axis=0))

    averages = wary and thorough
    start = history.rescaled(np.array([*weights, *sparse.values()], np.float64))
    with progress("tuning", None, "rounds") as advance:
        rounds, ended = [decode_and_learn(start, narrow=False)], max_rounds == 1
        ended = ended or (wary and are_unrelated(history.first_translations, references))
        advance(1)
        while not ended:
            proposal, is_promising = history.propose()
            if ended := not is_promising or history.settled or len(rounds) + 1 == max_rounds:
                proposal = averaged(proposal, rounds[1:]) if averages else proposal
                rounds.append(score_in_full(*history.split(proposal)))
            else:
                rounds.append(decode_and_learn(proposal, narrow=True))
            advance(1)

        # If the last round went wrong, a narrow one's weights may be the best there are.
        at, best = max(enumerate(rounds), key=lambda numbered: merit(numbered[1]))
        margin = _AS_GOOD * abs(best.score) if averages else history.least_gain
        if best.narrow and merit(best) - merit(rounds[-1]) > margin:
            rounds[at] = score_in_full(best.weights, best.sparse_weights)
        kept = max((each for each in rounds if not each.narrow), key=merit)
        if wary and kept is not rounds[0] and (share := share_to_take(len(references[0]))) < 1:
            between = history.rescaled((1 - share) * rounds[0].weights + share * kept.weights)
            rounds.append(score_in_full(between, kept.sparse_weights))
            kept = max(rounds[-1], rounds[0], key=merit)
    return TuningResult(kept.weights, kept.score, rounds, kept.sparse_weights)


class _Trial(NamedTuple):
    weights: Weights  # the dense ones, then one for each of the sparse names known at the time
    score: float


@dataclass
class _History:
    """What the rounds so far have shown, and which weights to try next.

    Weights that look good on the pool can decode terribly, since the pool lacks the bad
    translations that they favour. Such a round's lists are merged, which teaches the optimiser
    that much, but the search goes on from the weights before it. If the next round collapses
    too, the strides get shorter.
    """

    metric: Metric
    optimizer: Optimizer
    dense_count: int
    sparse_names: list[str]
    random: "np.random.Generator"
    threads: int
    pool: NBestPool = field(init=False)  # from the first round on
    first_translations: Lines = field(init=False)  # that round's best
    started: bool = False
    stride: float = 1.0  # the share of the way to the optimiser's weights that is taken
    collapsed: bool = False  # the latest round
    idle_rounds: int = 0  # since one last gained `least_gain`
    settled: bool = False  # whether further lists would teach nothing

    @property
    def least_gain(self) -> float:
        return min(self.optimizer.least_gain, _LEAST_RELATIVE_GAIN * abs(self.best.score))

    def learn(self, weights: Weights, lists: NBestLists) -> float:
        """Take in a round's lists, and return its score."""
        if self.started:
            new = self.pool._merge_lists(lists)
            self._judge(trial := _Trial(weights, self.score_firsts(lists)))
            self.settled = new <= _FEW_NEW * len(lists.text) or self.idle_rounds >= _PATIENCE
        else:
            self.started, self.first_translations = True, lists.text.take(lists.offsets[:-1])
            self.pool = NBestPool._from_lists(self.metric, lists, self.threads, self.sparse_names)
            self.best = self.origin = trial = _Trial(weights, self.score_firsts(lists))
        self.sparse_names = self.pool.sparse_names
        check_suits(type(self.optimizer), self.pool)
        return trial.score

    def propose(self) -> tuple[Weights, bool]:
        """The weights to decode with next, and whether they are far enough off to need lists."""
        origin = self.origin.weights
        origin = np.pad(origin, (0, self.dense_count + len(self.sparse_names) - len(origin)))
        # Both sides are scored on the pool, so that a narrow beam's errors are no promise.
        before = self.pool.score(origin)
        attempts = _ATTEMPTS if self.optimizer.seeks_pool_score else 1
        for seed in self.random.integers(2**63, size=attempts).tolist():
            found = self.optimizer.optimize(self.pool, origin, seed=seed, threads=self.threads)
            # An optimiser with a loss of its own may give up some of the pool's score on its way.
            if is_promising := abs(self.pool.score(found) - before) > self.least_gain:
                break
        return self.rescaled(origin + self.stride * (self.rescaled(found) - origin)), is_promising

    def rescaled(self, weights: Weights) -> Weights:
        """The dense weights alone set the scale, which the decoder's thresholds depend on."""
        if self.optimizer.keeps_scale:
            return weights
        return weights / float(np.abs(weights[: self.dense_count]).sum() or 1)

    def split(self, weights: Weights) -> tuple[Weights, dict[str, float]]:
        """The dense weights, and by name the sparse ones that are not 0."""
        named = zip(self.sparse_names, weights[self.dense_count :].tolist(), strict=False)
        return weights[: self.dense_count], {name: weight for name, weight in named if weight}

    def score_firsts(self, lists: NBestLists) -> float:
        counts = self.metric.count_corpus(lists.text.take(lists.offsets[:-1]), self.threads)
        return self.metric.formula.score_sum(counts)

    def _judge(self, trial: _Trial) -> None:
        gain = self.metric.formula.direction * (trial.score - self.best.score)
        again = self.collapsed
        self.collapsed = -gain > max(_COLLAPSE * self.best.score, Optimizer.least_gain)
        if self.collapsed:
            self.stride /= 2 if again else 1
            return
        self.stride = min(2 * self.stride, 1.0)
        self.idle_rounds = 0 if gain > self.least_gain else self.idle_rounds + 1
        if gain > 0:
            self.best = trial
        self.origin = self.best if self.optimizer.seeks_pool_score else trial
