"""The optimisers that minimise a smooth loss with L-BFGS."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from _fastsmt.tuning.gradients import expect_counts, gain_gradient, softmax, sum_features
from fastsmt._support._api import check_integer, check_number, progress
from fastsmt.tuning._coordinates import climb_coordinates
from fastsmt.tuning._lbfgs import Vector, descend
from fastsmt.tuning._learner import Learner, Problem
from fastsmt.tuning._optimizer import setting
from fastsmt.tuning._pool import Weights

# From the weights to a loss, summed over sentences, and its derivative by each.
Loss: TypeAlias = Callable[[Vector], tuple[float, Vector]]

_DRAWS_A_CHUNK = 2**18


@dataclass(frozen=True, kw_only=True)
class _Smooth(Learner):
    """Minimises one loss after another, each from the weights that the last one led to."""

    stages: int = setting(4, low=1)  # losses
    iterations: int = setting(50, low=1)  # of L-BFGS, at most, in a stage
    # The pull of dense weights to where they started, and of sparse ones to 0.
    l2: float = setting(0.1, low=0, high=1e12)

    def minimize(self, problem: Problem, loss: Loss, weights: Weights) -> Weights:
        objective = Objective(problem, loss, self.l2)
        point, low, high = map(objective.point_of, (weights, problem.low, problem.high))
        with progress("L-BFGS", None, "steps") as advance:
            for lower in islice(descend(objective, point, low, high), self.iterations):
                point = lower
                advance(1)
        return objective.weights_at(point)


class Objective:
    """A loss and its regulariser, as a function of the free weights, measured in their units."""

    def __init__(self, problem: Problem, loss: Loss, l2: float) -> None:
        self.problem = problem
        self.loss = loss
        self.l2 = l2
        self.free = np.flatnonzero(problem.units)
        self.units = problem.units[self.free]
        self.center = self.point_of(problem.start) * (self.free < problem.pool.features.shape[1])

    def __call__(self, point: Vector) -> tuple[float, Vector]:
        """The value and the gradient."""
        offset = point - self.center
        value, derivatives = self.loss(self.weights_at(point))
        gradient = derivatives[self.free] * self.units
        return value + self.l2 / 2 * float((offset**2).sum()), gradient + self.l2 * offset

    def point_of(self, weights: Weights) -> Vector:
        point: Vector = weights[self.free] / self.units
        return point

    def weights_at(self, point: Vector) -> Weights:
        weights = self.problem.start.copy()
        weights[self.free] = point * self.units
        return weights


@dataclass(frozen=True, kw_only=True)
class Risk(_Smooth):
    """Minimum risk (Smith and Eisner 2006): the best corpus score of the expected counts.

    Exact line searches lead. The regulariser pulls towards where they end, so it can be strong
    without holding back a weight that has far to go.

    A hypothesis's probability goes with exp(gamma * model score). Gamma rises by equal factors
    over the stages, so that the loss turns from a smooth one into nearly the metric itself.
    """

    # At 1, the starting weights' best is e times as likely as the 7th.
    first_gamma: float = setting(0.25, low=1e-6, high=1e6)
    last_gamma: float = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("last_gamma", self.last_gamma, self.first_gamma, 1e6)

    @classmethod
    def between_rounds(cls) -> "Risk":
        return cls(stages=1, iterations=12, l2=3.0, last_gamma=1.0, sparse_scale=1.5)

    @classmethod
    def between_thorough_rounds(cls) -> "Risk":
        return _ThoroughRisk(stages=2, iterations=15, l2=1.0, first_gamma=0.5, last_gamma=1.0)

    def learn(self, problem: Problem) -> Weights:
        problem = problem.starting_at(climb_coordinates(problem))
        weights = problem.start
        for gamma in np.geomspace(self.last_gamma, self.first_gamma, self.stages)[::-1]:
            weights = self.minimize(problem, risk_loss(problem, gamma), weights)
        return weights


class _ThoroughRisk(Risk):
    least_gain = 0.05


def risk_loss(problem: Problem, gamma: float) -> Loss:
    pool, probabilities = problem.pool, np.empty(len(problem.pool.features))
    # Measured from the start, so that L-BFGS's relative tolerance is one of the gain.
    first_merit = problem.metric.merit(problem.totals)

    def risk(weights: Weights) -> tuple[float, Vector]:
        sum_of = problem.sum_over_sentences
        totals = sum_of(partial(expect_counts, pool, gamma * weights, probabilities))
        gradient = sum_of(partial(gain_gradient, pool, probabilities, problem.metric.slope(totals)))
        loss = first_merit - problem.metric.merit(totals)
        return loss / problem.gain_spread, gradient * (-gamma / problem.gain_spread)

    return risk


def through_scores(problem: Problem, loss: Loss) -> Loss:
    """A loss of the weights, from one of the hypotheses' model scores."""

    def of_weights(weights: Weights) -> tuple[float, Vector]:
        value, derivatives = loss(problem.pool.model_scores(weights))
        return value, sum_features(problem.pool, derivatives)

    return of_weights


@dataclass(frozen=True, kw_only=True)
class _Supervised(_Smooth):
    """Learns from what each hypothesis adds to the corpus's score.

    That depends on the other sentences' choices: length is worth more when they are short. So
    each stage takes the mean of the metric's slopes at the choices of all the weights so far.
    """

    def learn(self, problem: Problem) -> Weights:
        weights, slopes = problem.start, []
        for _ in range(self.stages):
            slopes.append(problem.metric.slope(problem.totals_at(weights)))
            gains = problem.gains(np.mean(slopes, axis=0)) / problem.gain_spread
            weights = self.minimize(problem, self.loss(problem, gains), weights)
        return weights

    @abstractmethod
    def loss(self, problem: Problem, gains: Vector) -> Loss:
        """The loss for hypotheses with these gains, whose spread in a sentence is about 1."""


@dataclass(frozen=True, kw_only=True)
class Maxent(_Supervised):
    """Maximum conditional likelihood of each sentence's best hypotheses (Och and Ney 2002).

    The best are those within `tolerance` of the metric's favourite, and their probabilities add.
    """

    tolerance: float = setting(0.5, low=0)  # in standard deviations of the metric within a sentence

    @classmethod
    def between_rounds(cls) -> "Maxent":
        return cls(stages=3, iterations=8, l2=1.0)

    def loss(self, problem: Problem, gains: Vector) -> Loss:
        tops = gains[problem.pool.best_rows(gains)].repeat(problem.sizes)
        handicaps = np.where(gains >= tops - self.tolerance, 0, -np.inf)

        def negative_log_likelihood(scores: Vector) -> tuple[float, Vector]:
            probabilities, of_all = softmax(problem.pool, scores)
            among_best, of_best = softmax(problem.pool, scores + handicaps)
            return of_all - of_best, probabilities - among_best

        return through_scores(problem, negative_log_likelihood)


@dataclass(frozen=True, kw_only=True)
class Pro(_Supervised):
    """Pairwise ranking (Hopkins and May 2011).

    Logistic regression learns which hypothesis of a pair the metric prefers. Of `samples` random
    pairs a sentence, it takes the `pairs` that differ most.
    """

    samples: int = setting(5000, low=1, high=_DRAWS_A_CHUNK)
    pairs: int = 50

    def __post_init__(self) -> None:
        super().__post_init__()
        check_integer("pairs", self.pairs, 1, self.samples)

    @classmethod
    def between_rounds(cls) -> "Pro":
        return cls(stages=3, iterations=8, l2=1.0, samples=500)

    def loss(self, problem: Problem, gains: Vector) -> Loss:
        chunks = -(-len(problem.sizes) * self.samples // _DRAWS_A_CHUNK)
        parts = np.array_split(np.arange(len(problem.sizes)), chunks)
        better, worse = np.hstack([self._draw_pairs(problem, gains, part) for part in parts])

        def logistic_loss(scores: Vector) -> tuple[float, Vector]:
            margins = scores[better] - scores[worse]
            losses = np.logaddexp(0, -margins)
            errors = -np.expm1(-losses) / self.pairs
            pushes = [np.bincount(rows, errors, len(scores)) for rows in (worse, better)]
            return float(losses.sum()) / self.pairs, np.subtract(*pushes, dtype=np.float64)

        return through_scores(problem, logistic_loss)

    def _draw_pairs(
        self, problem: Problem, gains: Vector, sentences: NDArray[np.intp]
    ) -> NDArray[np.int64]:
        """A row of better hypotheses, above a row of worse ones."""
        draws = problem.random.random((2, len(sentences), self.samples))
        rows = (draws * problem.sizes[sentences, None]).astype(np.int64)
        rows += problem.pool.offsets[sentences, None]
        gaps = np.abs(gains[rows[0]] - gains[rows[1]])
        widest = np.argpartition(-gaps, self.pairs - 1)[None, :, : self.pairs]
        pairs = np.take_along_axis(rows, widest, axis=2).reshape(2, -1)
        leads = gains[pairs[0]] - gains[pairs[1]]
        return np.hstack([pairs[:, leads > 0], pairs[::-1, leads < 0]])
