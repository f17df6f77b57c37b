"""What the optimisers that take sparse features share: a view of the pool that has no scales."""

import copy
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from _fastsmt.metrics.formula import Formula
from _fastsmt.support.threads import map_in_order, run_chunks
from _fastsmt.tuning.gradients import mean_lead, mean_spread
from _fastsmt.tuning.pool import Pool
from fastsmt.tuning._lbfgs import Vector
from fastsmt.tuning._mert import Mert
from fastsmt.tuning._optimizer import Optimizer, setting
from fastsmt.tuning._pool import NBestPool, Weights

# The model's scale is how far the best hypothesis leads the one this many places lower: the many
# poor ones do not count.
_RIVAL = 5
_HYPOTHESES_A_CHUNK = 1 << 13
_RESAMPLES = 64
# The metric's slope is measured over this share of a count.
_NUDGE = 1e-5


@dataclass(frozen=True, kw_only=True)
class Learner(Optimizer):
    """An optimiser that follows gradients or margins, and so can tune thousands of weights.

    Its settings mean the same whatever the scale of the weights, of each dense feature and of
    the metric. The weights of features that never differ within a sentence keep their share.
    """

    takes_sparse = True
    seeks_pool_score = False

    # How freely a sparse weight moves, where a dense one's is 1.
    sparse_scale: float = setting(0.5, low=0, high=1e6)

    def optimize(self, pool: NBestPool, weights: Weights, *, seed: int, threads: int) -> Weights:
        low, high = self.limits(weights)
        weights = weights.clip(low, high)
        problem = Problem(pool._arrays, weights, (low, high), self.sparse_scale, seed, threads)
        if not problem.gain_spread and problem.units.any() and not pool.sparse_names:
            # Where nothing matches yet the metric has no slope, but a line search needs none.
            search = Mert(restarts=0, frozen=self.frozen, bounds=self.bounds)
            weights = search.optimize(pool, weights, seed=seed, threads=threads)
            problem = Problem(pool._arrays, weights, (low, high), self.sparse_scale, seed, threads)
        if not problem.gain_spread or not problem.units.any():
            return weights
        found = self.learn(problem) / problem.scale
        moved = problem.units > 0
        if not self.keeps_scale:
            dense = np.flatnonzero(moved[: pool.features.shape[1]])
            before, after = np.abs(weights[dense]).sum(), np.abs(found[dense]).sum()
            found *= before / after if before and after else 1
        return np.where(moved, found.clip(low, high), weights)

    @abstractmethod
    def learn(self, problem: "Problem") -> Weights:
        """Better weights than `problem.start`, on its scale."""


class Problem:
    """A pool with starting weights, and the natural unit of everything in it."""

    def __init__(
        self,
        pool: Pool,
        weights: Weights,
        limits: tuple[Weights, Weights],
        sparse_scale: float,
        seed: int,
        threads: int = 1,
    ) -> None:
        self.pool, self.threads = pool, threads
        self.sizes = np.diff(pool.offsets)
        self.random = np.random.default_rng(seed)
        scores = pool.model_scores(weights)
        self.scale = 1 / (mean_lead(pool, scores, _RIVAL) or 1)
        self.start = self.scale * weights
        self.low, self.high = self.scale * limits[0], self.scale * limits[1]
        # A change of one unit moves the model scores about as much, whichever weight it is made to.
        spreads = np.array(list(map_in_order(partial(mean_spread, pool), pool.features.T, threads)))
        dense_units = np.divide(1, spreads, out=np.zeros(len(spreads)), where=spreads > 0)
        self.units = np.concatenate([dense_units, np.full(pool.sparse.width, sparse_scale)])
        self.units[self.low == self.high] = 0
        chosen = pool.counts[pool.best_rows(scores)]
        self.totals: Vector = chosen.sum(axis=0)
        self.metric = SmoothMetric(pool.formula, chosen, self.random)
        # How far the corpus's score moves with one sentence's choice of hypothesis.
        self.gain_spread = mean_spread(
            pool, self.gains(self.metric.slope(self.totals)).astype(np.float32)
        )

    def starting_at(self, weights: Weights) -> "Problem":
        """The same problem, in the same units, from other weights on its scale."""
        moved = copy.copy(self)
        moved.start, moved.totals = weights, self.totals_at(weights)
        return moved

    def gains(self, slope: Vector) -> Vector:
        """What each hypothesis adds to the corpus's merit, to first order."""
        gains: Vector = np.einsum("hc,c->h", self.pool.counts, slope)  # `@` would start threads
        return gains

    def totals_at(self, weights: Weights) -> Vector:
        """The summed counts of the hypotheses that `weights` choose."""
        rows = self.pool.best_rows(self.pool.model_scores(weights))
        totals: Vector = self.pool.counts[rows].sum(axis=0)
        return totals

    def sum_over_sentences(self, work: Callable[[int, int], Vector]) -> Vector:
        """The sum of `work(first, last)` over runs of sentences, which the threads share."""
        sentences = len(self.sizes)
        size = -(-sentences // -(-len(self.pool.features) // _HYPOTHESES_A_CHUNK))
        total: Vector = np.sum(run_chunks(work, sentences, size, self.threads), axis=0)
        return total


class SmoothMetric:
    """The merit (higher is better) to expect of summed counts on another corpus of the same size.

    It is the mean over bootstrap resamples. That rounds off corners, like that of BLEU's brevity
    penalty, where gradient methods would stall and the best length would be a knife's edge.
    """

    def __init__(self, formula: Formula, counts: Vector, random: np.random.Generator) -> None:
        self.formula = formula
        totals = counts.sum(axis=0)
        shares = counts / np.where(totals, totals, 1)
        draws = random.choice([-1.0, 1.0], (_RESAMPLES // 2, len(counts)))
        noise = np.einsum("rs,sc->rc", draws, shares - shares.mean(axis=0))
        self.ratios = np.exp(np.concatenate([noise, -noise]))

    def merit(self, totals: Vector) -> float:
        return float(self._merits(totals[None])[0])

    def slope(self, totals: Vector) -> Vector:
        """The derivative of the merit by each count. A formula gives only values."""
        nudges = _NUDGE * np.abs(totals)
        above, below = (self._merits(totals + sign * np.diag(nudges)) for sign in (1, -1))
        slope: Vector = (above - below) / np.where(nudges, 2 * nudges, 1)
        return slope

    def _merits(self, rows: Vector) -> Vector:
        scores = self.formula.score_rows((rows[:, None] * self.ratios).reshape(-1, rows.shape[1]))
        merits: Vector = self.formula.direction * scores.reshape(len(rows), -1).mean(axis=1)
        return merits
