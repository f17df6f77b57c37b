"""The optimisers that learn from one sentence at a time."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from _fastsmt.tuning.online import MiraLearner, OnlineLearner, PerceptronLearner
from fastsmt._support._api import progress
from fastsmt.tuning._learner import Learner, Problem
from fastsmt.tuning._optimizer import setting
from fastsmt.tuning._pool import Weights

_SENTENCES_A_CHUNK = 1024


@dataclass(frozen=True, kw_only=True)
class _Online(Learner):
    """Visits the sentences in random order, and keeps the epoch whose mean weights score best."""

    refuses = ("bounds",)
    least_gain = 0.05  # their steps are short, so their gains come slowly
    kernel: ClassVar[type[OnlineLearner]]

    epochs: int = setting(60, low=1)  # passes over the pool
    rate: float = setting(0.01, low=0, high=1e6)  # the size of a step
    # The share of the background corpus that outlasts a sentence.
    decay: float = setting(0.99, low=0, high=0.999999)

    def learn(self, problem: Problem) -> Weights:
        learner = self._start(problem)
        best, best_merit = problem.start, -np.inf
        with progress(type(self).__name__.lower(), self.epochs, "epochs") as advance:
            for _ in range(self.epochs):
                order = problem.random.permutation(np.arange(len(problem.sizes), dtype=np.int64))
                for start in range(0, len(order), _SENTENCES_A_CHUNK):
                    learner.visit(order[start : start + _SENTENCES_A_CHUNK])
                weights = learner.average()
                merit = problem.metric.merit(problem.totals_at(weights))
                if merit >= best_merit:
                    best, best_merit = weights, merit
                advance(1)
        return best

    def _start(self, problem: Problem) -> OnlineLearner:
        share = 1 / ((1 - self.decay) * len(problem.sizes))  # the background's size, in corpora
        return self.kernel(
            problem.pool,
            problem.start,
            problem.units,
            self.decay * share * problem.totals,
            rate=self.rate,
            decay=self.decay,
            gain_scale=problem.pool.formula.direction * share / problem.gain_spread,
        )


@dataclass(frozen=True, kw_only=True)
class Perceptron(_Online):
    """The averaged perceptron (Collins 2002).

    Wherever the model does not choose the metric's favourite hypothesis, the weights take a step
    of size `rate` from its choice towards that one.
    """

    kernel = PerceptronLearner

    @classmethod
    def between_rounds(cls) -> "Perceptron":
        return cls(epochs=10, rate=0.001)


@dataclass(frozen=True, kw_only=True)
class Mira(_Online):
    """Batch k-best MIRA (Cherry and Foster 2012).

    Of the hypotheses that the model likes, a good one (hope) should lead a bad one (fear) by as
    much as the metric prefers it. `rate` is the paper's C, the longest step towards that. Nothing
    pulls sparse weights back to 0, so with those the tuning set's score overstates the gain.
    """

    kernel = MiraLearner

    @classmethod
    def between_rounds(cls) -> "Mira":
        return cls(epochs=15)
