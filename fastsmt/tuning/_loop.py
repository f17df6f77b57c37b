"""The tuning loop: decode, merge the n-best lists into the pool, optimise, and decode again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_choice, check_integer, check_number, check_seed, progress
from fastsmt.decoding._api import MAX_NBEST
from fastsmt.metrics._api import Metric, prepare_metric
from fastsmt.tuning._optimizer import Optimizer
from fastsmt.tuning._pool import NBestLists, NBestPool, Weights
from fastsmt.tuning._registry import DEFAULT_OPTIMIZER, OPTIMIZERS, check_suits

# A round that decodes this much worse than the best, as a share of that score, has collapsed.
_COLLAPSE = 0.03
# A brief search can be unlucky, so it takes this many that find nothing to end the loop.
_ATTEMPTS = 3
# When no more than this share of a round's hypotheses is new, the next would have the same pool.
_FEW_NEW = 0.05


@dataclass(frozen=True)
class Round:
    """One decoding of the tuning set."""

    weights: Weights  # the dense ones, as decoded with
    score: float  # of the decoder's best translations
    new_hypotheses: int


@dataclass(frozen=True)
class TuningResult:
    """The weights of the round that decoded best, its score, and every round."""

    weights: Weights
    score: float
    rounds: list[Round]
    sparse_weights: dict[str, float]  # those that are not 0


def tune_weights(
    decode: Callable[[Weights, int, dict[str, float]], NBestLists],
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
    min_gain: float = 0.05,
    patience: int = 4,
    seed: int = 0,
    threads: int = 1,
) -> TuningResult:
    """Tune weights for `decode(weights, n, sparse_weights)`, whose lists have the best first.

    It ends when a round brings next to nothing new, after `max_rounds`, or when the weights have
    settled: the optimiser promises less than `min_gain` points, or `patience` rounds in a row have
    not delivered that much over the best round.
    """
    check_integer("nbest", nbest, 1, MAX_NBEST)
    check_integer("max_rounds", max_rounds, 1)
    check_number("min_gain", min_gain, 0)
    check_integer("patience", patience, 1)
    if not isinstance(optimizer, Optimizer):
        optimizer = OPTIMIZERS[check_choice("optimizer", optimizer, OPTIMIZERS)].between_rounds()
    prepared = prepare_metric(
        metric, references, tokenizer=tokenizer, lowercase=lowercase, threads=threads
    )
    sparse = dict(sparse_weights or {})
    random = np.random.default_rng(check_seed(seed))
    history = _History(prepared, optimizer, len(weights), list(sparse), min_gain, random, threads)
    start = np.array([*weights, *sparse.values()], np.float64)
    proposal: Weights | None = history.rescaled(start)
    rounds: list[Round] = []
    with progress("tuning", None, "rounds") as advance:
        while proposal is not None:
            dense, sparse = history.split(proposal)
            lists = decode(dense.copy(), nbest, sparse)
            score, new = history.learn(proposal, lists)
            settled = new <= _FEW_NEW * len(lists.text) or history.idle_rounds >= patience
            goes_on = not settled and len(rounds) + 1 < max_rounds
            proposal = history.propose() if goes_on else None
            rounds.append(Round(dense, score, new))
            advance(1)
    dense, sparse = history.split(history.best.weights)
    return TuningResult(dense, history.best.score, rounds, sparse)


class _Trial(NamedTuple):
    weights: Weights  # the dense ones, then one for each of the sparse names known at the time
    score: float


@dataclass
class _History:
    """What the rounds so far have shown, and which weights to try next.

    Weights that look good on the pool can decode terribly, since the pool lacks the bad
    translations that they favour. Such a round's lists are merged, which teaches the optimiser
    that much, but the search goes on from the weights before it, and with shorter strides.
    """

    metric: Metric
    optimizer: Optimizer
    dense_count: int
    sparse_names: list[str]
    min_gain: float
    random: "np.random.Generator"
    threads: int
    pool: NBestPool = field(init=False)  # from the first round on
    started: bool = False
    stride: float = 1.0  # the share of the way to the optimiser's weights that is taken
    idle_rounds: int = 0  # since one last gained `min_gain`

    def learn(self, weights: Weights, lists: NBestLists) -> tuple[float, int]:
        """Take in a round's lists; return its score and the number of new hypotheses."""
        if self.started:
            new = self.pool._merge_lists(lists)
            self._judge(trial := _Trial(weights, self._score_firsts(lists)))
        else:
            self.started = True
            self.pool = NBestPool._from_lists(self.metric, lists, self.threads, self.sparse_names)
            new = len(self.pool)
            self.best = self.origin = trial = _Trial(weights, self._score_firsts(lists))
        self.sparse_names = self.pool.sparse_names
        check_suits(type(self.optimizer), self.pool)
        return trial.score, new

    def propose(self) -> Weights | None:
        """The weights to decode with next, or None if the pool promises too little."""
        origin = self.origin.weights
        origin = np.pad(origin, (0, self.dense_count + len(self.sparse_names) - len(origin)))
        attempts = _ATTEMPTS if self.optimizer.seeks_pool_score else 1
        for seed in self.random.integers(2**63, size=attempts).tolist():
            found = self.optimizer.optimize(self.pool, origin, seed=seed, threads=self.threads)
            if self._is_worth_decoding(found):
                return self.rescaled(origin + self.stride * (self.rescaled(found) - origin))
        return None

    def rescaled(self, weights: Weights) -> Weights:
        """The dense weights alone set the scale, which the decoder's thresholds depend on."""
        if self.optimizer.keeps_scale:
            return weights
        return weights / float(np.abs(weights[: self.dense_count]).sum() or 1)

    def split(self, weights: Weights) -> tuple[Weights, dict[str, float]]:
        """The dense weights, and by name the sparse ones that are not 0."""
        named = zip(self.sparse_names, weights[self.dense_count :].tolist(), strict=False)
        return weights[: self.dense_count], {name: weight for name, weight in named if weight}

    def _judge(self, trial: _Trial) -> None:
        gain = self._gain(trial.score, self.best)
        if gain < -_COLLAPSE * self.best.score:
            self.stride /= 2
            return
        self.stride = min(2 * self.stride, 1.0)
        self.idle_rounds = 0 if gain >= self.min_gain else self.idle_rounds + 1
        if gain > 0:
            self.best = trial
        self.origin = self.best if self.optimizer.seeks_pool_score else trial

    def _is_worth_decoding(self, weights: Weights) -> bool:
        promise = self._gain(self.pool.score(weights), self.origin)
        if self.optimizer.seeks_pool_score:
            return promise >= self.min_gain
        # The others may give up some of the pool's score on their way, and end by standing still.
        return abs(promise) >= self.min_gain or not self.idle_rounds

    def _gain(self, score: float, over: _Trial) -> float:
        return self.metric.formula.direction * (score - over.score)

    def _score_firsts(self, lists: NBestLists) -> float:
        counts = self.metric.count_corpus(lists.text.take(lists.offsets[:-1]), self.threads)
        return self.metric.formula.score_sum(counts)
