"""The tuning loop: decode, merge the n-best lists into the pool, optimise, and decode again."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from _fastsmt.text.lines import Lines
from fastsmt._support.checks import check_choice, check_integer, check_number, check_seed
from fastsmt._support.progress import progress
from fastsmt.decoding._settings import MAX_NBEST
from fastsmt.metrics._metric import Metric
from fastsmt.metrics._registry import prepare_metric
from fastsmt.tuning._optimizer import Optimizer, normalized
from fastsmt.tuning._pool import NBestLists, NBestPool, Weights
from fastsmt.tuning._registry import OPTIMIZERS

# A round that decodes this much worse than the best, as a share of that score, has collapsed.
_COLLAPSE = 0.03
# A brief search can be unlucky, so it takes this many that find nothing to end the loop.
_ATTEMPTS = 3


@dataclass(frozen=True)
class Round:
    """One decoding of the tuning set, and the optimisation that followed it."""

    weights: Weights  # as decoded with
    score: float  # of the decoder's best translations
    new_hypotheses: int
    pool_size: int
    decode_seconds: float
    optimize_seconds: float  # with merging and counting


@dataclass(frozen=True)
class TuningResult:
    """The weights of the round that decoded best, its score, and every round."""

    weights: Weights
    score: float
    rounds: list[Round]


def tune_weights(
    decode: Callable[[Weights, int], NBestLists],
    references: list[Lines],
    weights: Weights,
    *,
    metric: str = "bleu",
    tokenizer: str | None = None,
    lowercase: bool = False,
    optimizer: str | Optimizer = "mert",
    nbest: int = 100,
    max_rounds: int = 25,
    min_gain: float = 0.05,
    patience: int = 4,
    seed: int = 0,
    threads: int = 1,
) -> TuningResult:
    """Tune `weights` for `decode(weights, n)`, which gives each sentence's hypotheses, best first.

    It ends when a round brings nothing new, after `max_rounds`, or when the weights have settled:
    the optimiser promises less than `min_gain` points over the best round, or `patience` rounds
    in a row have not delivered that much.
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
    search = _Search(prepared, optimizer, min_gain, check_seed(seed), threads)
    proposal: Weights | None = normalized(np.array(weights, np.float64))
    rounds: list[Round] = []
    with progress("tuning", None, "rounds") as advance:
        while proposal is not None:
            tried, started = proposal, time.perf_counter()
            lists = decode(tried.copy(), nbest)
            decoded = time.perf_counter()
            score, new = search.learn(tried, lists)
            goes_on = new and len(rounds) + 1 < max_rounds and search.idle_rounds < patience
            proposal = search.propose() if goes_on else None
            seconds = decoded - started, time.perf_counter() - decoded
            rounds.append(Round(tried, score, new, len(search.pool), *seconds))
            advance(1)
    return TuningResult(search.best_weights, search.best_score, rounds)


class _Search:
    """What the rounds so far have shown, and which weights to try next.

    Weights that look good on the pool can decode terribly, since the pool lacks the bad
    translations that they favour. Such a round's lists are merged, which teaches the optimiser
    that much, but the search goes on from the best weights, and with shorter strides.
    """

    def __init__(
        self, metric: Metric, optimizer: Optimizer, min_gain: float, seed: int, threads: int
    ) -> None:
        self.metric = metric
        self.optimizer = optimizer
        self.min_gain = min_gain
        self.random = np.random.default_rng(seed)
        self.threads = threads
        self.started = False
        self.stride = 1.0  # the share of the way to the optimiser's weights that is taken
        self.idle_rounds = 0  # since one last gained `min_gain`

    def learn(self, weights: Weights, lists: NBestLists) -> tuple[float, int]:
        """Take in a round's lists; return its score and the number of new hypotheses."""
        if not self.started:
            self.started = True
            self.pool = NBestPool._from_lists(self.metric, lists, self.threads)
            self.best_weights, self.best_score = weights, self._score_firsts(lists)
            return self.best_score, len(self.pool)
        new = self.pool._merge_lists(lists)
        score = self._score_firsts(lists)
        gain = self._gain(score)
        if gain < -_COLLAPSE * self.best_score:
            self.stride /= 2
        else:
            self.stride = min(2 * self.stride, 1.0)
            self.idle_rounds = 0 if gain >= self.min_gain else self.idle_rounds + 1
        if gain > 0:
            self.best_weights, self.best_score = weights, score
        return score, new

    def propose(self) -> Weights | None:
        """The weights to decode with next, or None if the pool promises too little."""
        best = self.best_weights
        for seed in self.random.integers(2**63, size=_ATTEMPTS).tolist():
            found = self.optimizer.optimize(self.pool, best, seed=seed, threads=self.threads)
            if self._gain(self.pool.score(found)) >= self.min_gain:
                return normalized(best + self.stride * (normalized(found) - best))
        return None

    def _gain(self, score: float) -> float:
        return self.metric.formula.direction * (score - self.best_score)

    def _score_firsts(self, lists: NBestLists) -> float:
        text, _, offsets = lists
        counts = self.metric.count_corpus(text.take(offsets[:-1]), self.threads)
        return self.metric.formula.score_sum(counts)
