"""Learning weights one sentence at a time: the averaged perceptron, and k-best MIRA."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from _fastsmt.metrics.formula cimport Formula
from _fastsmt.support.arrays cimport copy_to_array
from _fastsmt.support.capacity cimport refill
from _fastsmt.tuning.pool cimport Pool, PoolView, add_model_scores, add_sparse_values, counts_of


cdef struct Entry:
    int32_t column
    double value


cdef class OnlineLearner:
    """Moves the weights towards one hypothesis of a sentence and away from another.

    A hypothesis's gain is the score of a background corpus with that hypothesis added. The
    background is a decaying sum of the counts of the model's own choices (Chiang 2012), so if
    those grow too short, length gains more.
    """

    cdef Pool pool
    cdef Formula formula
    cdef double rate
    cdef double decay
    cdef double gain_scale                 # from the metric's points to the model's scores
    cdef vector[double] weights
    cdef vector[double] units              # a weight's steps go with the square of its unit
    cdef vector[double] corrections        # every change so far, times the visits before it
    cdef int64_t visits
    cdef vector[double] background
    cdef vector[double] totals             # the background and one hypothesis
    cdef vector[double] scores             # of the sentence at hand
    cdef vector[double] gains              # likewise
    cdef vector[Entry] difference          # between two hypotheses' features, each column once
    cdef vector[double] sparse_sums        # all 0, except while a difference is being taken

    def __cinit__(
        self, Pool pool not None, weights, units, background, *, rate, decay, gain_scale
    ):
        if not len(weights) == len(units) == pool.weight_count:
            raise IndexError("expected a weight and a unit for each feature")
        if len(background) != pool.view.width:
            raise IndexError("expected one row of counts")
        self.pool, self.formula = pool, pool.formula
        for weight, unit in zip(weights, units):
            self.weights.push_back(weight)
            self.units.push_back(unit)
        for count in background:
            self.background.push_back(count)
        self.rate, self.decay, self.gain_scale = rate, decay, gain_scale
        self.corrections.resize(pool.weight_count)
        self.totals.resize(pool.view.width)
        self.sparse_sums.resize(pool.view.sparse.width)

    def visit(self, const int64_t[::1] sentences not None):
        """Learn from each of these sentences in turn."""
        cdef const PoolView* pool = &self.pool.view
        cdef int64_t index, start
        with nogil:
            for index in range(sentences.shape[0]):
                if not 0 <= sentences[index] < pool.sentence_count:
                    raise IndexError("no such sentence")
                start = pool.offsets[sentences[index]]
                self.assess(start, pool.offsets[sentences[index] + 1])
                self.update(start)
                self.remember(start + self.highest(1, 0))
                self.visits += 1

    def average(self):
        """The mean of the weights after each visit so far."""
        weights = copy_to_array(self.weights.data(), self.weights.size(), "float64")
        corrections = copy_to_array(self.corrections.data(), self.corrections.size(), "float64")
        return weights - corrections / max(self.visits, 1)

    cdef int update(self, int64_t start) except -1 nogil:
        """Learn from the sentence at hand, whose first hypothesis is `start`."""
        return 0

    @cython.final
    cdef int assess(self, int64_t start, int64_t stop) except -1 nogil:
        cdef const PoolView* pool = &self.pool.view
        cdef const double* background = self.background.data()
        cdef double* totals = self.totals.data()
        cdef int64_t row, column
        refill(self.scores, stop - start, 0)
        self.gains.resize(stop - start)
        add_model_scores(pool, self.weights.data(), start, stop, self.scores.data())
        for row in range(start, stop):
            for column in range(pool.width):
                totals[column] = background[column] + counts_of(pool, row)[column]
            self.gains[row - start] = self.gain_scale * self.formula.score(totals)
        return 0

    @cython.final
    cdef void remember(self, int64_t row) noexcept nogil:
        cdef Py_ssize_t column
        for column in range(self.pool.view.width):
            self.background[column] += counts_of(&self.pool.view, row)[column]
            self.background[column] *= self.decay

    @cython.final
    cdef size_t highest(self, double score_share, double gain_share) noexcept nogil:
        """The first hypothesis at hand with the highest mix of model score and gain."""
        cdef double top = 0, mix
        cdef size_t best = 0, index
        for index in range(self.scores.size()):
            mix = score_share * self.scores[index] + gain_share * self.gains[index]
            if index == 0 or mix > top:
                top, best = mix, index
        return best

    @cython.final
    cdef double take_difference(self, int64_t good, int64_t bad) except -1 nogil:
        """Fill `difference`, and return its squared length, measured in the units."""
        cdef const PoolView* pool = &self.pool.view
        cdef const float* values
        cdef double length = 0, scaled
        cdef int32_t column
        cdef Entry entry
        self.difference.clear()
        for column in range(pool.feature_count):
            values = pool.features + column * pool.size
            self.difference.push_back(Entry(column, <double>values[good] - values[bad]))
        add_sparse_values(&pool.sparse, good, 1, self.sparse_sums.data())
        add_sparse_values(&pool.sparse, bad, -1, self.sparse_sums.data())
        self.collect_sparse_sums(good)
        self.collect_sparse_sums(bad)
        for entry in self.difference:
            scaled = entry.value * self.units[entry.column]
            length += scaled * scaled
        return length

    @cython.final
    cdef int collect_sparse_sums(self, int64_t row) except -1 nogil:
        cdef const PoolView* pool = &self.pool.view
        cdef int32_t feature
        cdef int64_t entry
        for entry in range(pool.sparse.offsets[row], pool.sparse.offsets[row + 1]):
            feature = pool.sparse.ids[entry]
            if self.sparse_sums[feature] != 0:
                self.difference.push_back(
                    Entry(<int32_t>pool.feature_count + feature, self.sparse_sums[feature])
                )
                self.sparse_sums[feature] = 0
        return 0

    @cython.final
    cdef void move(self, double step) noexcept nogil:
        """Take a step along `difference`."""
        cdef double change
        cdef Entry entry
        for entry in self.difference:
            change = step * entry.value * self.units[entry.column] * self.units[entry.column]
            self.weights[entry.column] += change
            self.corrections[entry.column] += change * self.visits


@cython.final
cdef class PerceptronLearner(OnlineLearner):
    """Steps of one size, from the model's choice towards the hypothesis that gains most."""

    cdef int update(self, int64_t start) except -1 nogil:
        cdef size_t oracle = self.highest(0, 1), chosen = self.highest(1, 0)
        if self.gains[oracle] > self.gains[chosen]:
            self.take_difference(start + oracle, start + chosen)
            self.move(self.rate)
        return 0


@cython.final
cdef class MiraLearner(OnlineLearner):
    """The least step, up to `rate`, that puts hope ahead of fear by as much as it gains more."""

    cdef int update(self, int64_t start) except -1 nogil:
        cdef size_t hope = self.highest(1, 1), fear = self.highest(1, -1)
        cdef double loss = (
            self.gains[hope] - self.gains[fear] - (self.scores[hope] - self.scores[fear])
        )
        cdef double length = self.take_difference(start + hope, start + fear)
        if loss > 0 and length > 0:
            self.move(min(self.rate, loss / length))
        return 0
