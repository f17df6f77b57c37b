"""Exact line search: sweep once over the breakpoints of every sentence's envelope (Och 2003)."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from _fastsmt.metrics.formula cimport Formula
from _fastsmt.support.arrays cimport copy_to_array
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.capacity cimport refill
from _fastsmt.tuning.envelope cimport Envelope, find_envelope
from _fastsmt.tuning.pool cimport Pool, PoolView, add_model_scores, counts_of

# Breakpoints that are equal on paper differ by rounding, and no real weights lie between them.
# These widths suit weights and directions whose largest values are of the order of 1.
cdef double NARROWEST = 1e-9
cdef double NARROWEST_RELATIVE = 3e-7
cdef double FARTHEST = 1e30

cdef enum:
    RADIX = 256            # a digit is a byte
    PREFETCH_DISTANCE = 8


cdef struct Breakpoint:    # where one sentence's best hypothesis changes
    float step
    uint32_t sentence
    int64_t hypothesis     # the best from here on


cdef struct Interval:      # steps over which no sentence's best hypothesis changes
    double low
    double high
    double merit           # the metric's score, negated if lower is better


@cython.final
cdef class LineSearch:
    """The working memory for line searches over a pool. Each thread needs its own."""

    cdef Pool pool
    cdef Envelope envelope
    cdef vector[double] slopes             # of one sentence
    cdef vector[Breakpoint] breakpoints
    cdef vector[Breakpoint] spare          # for sorting
    cdef vector[int64_t] chosen            # each sentence's best hypothesis where the sweep stands
    cdef vector[double] totals             # their summed counts

    def __cinit__(self, Pool pool not None):
        self.pool = pool

    def best_step(self, scores, direction, double least=-INFINITY, double most=INFINITY):
        """The step from `least` to `most` that the metric likes best, and its score there.

        `scores` are the hypotheses' model scores at step 0.
        """
        cdef Formula formula = self.pool.formula
        cdef Interval best
        self.prepare(scores, direction)
        with nogil:
            best = self.sweep(formula, least, most)
        return middle_of(best), formula.direction * best.merit

    def error_curve(self, scores, direction):
        """Every breakpoint's step, and the metric's score before each and after the last."""
        cdef Formula formula = self.pool.formula
        cdef vector[double] steps, levels
        cdef size_t index
        self.prepare(scores, direction)
        with nogil:
            levels.push_back(formula.score(self.totals.data()))
            for index in range(self.breakpoints.size()):
                self.cross(&self.breakpoints[index])
                steps.push_back(self.breakpoints[index].step)
                levels.push_back(formula.score(self.totals.data()))
        return (
            copy_to_array(steps.data(), steps.size(), "float64"),
            copy_to_array(levels.data(), levels.size(), "float64"),
        )

    cdef int prepare(self, const double[::1] scores, object direction) except -1:
        """Sort the breakpoints, and stand before the first."""
        cdef const double* along = self.pool.weight_data(direction)
        if scores.shape[0] != self.pool.view.size:
            raise IndexError("expected one score for each hypothesis")
        with nogil:
            self.collect_breakpoints(&scores[0], along)
            sort_by_step(&self.breakpoints, &self.spare)
            self.sum_chosen_counts()
        return 0

    cdef int collect_breakpoints(
        self, const double* scores, const double* direction
    ) except -1 nogil:
        """Also choose the hypotheses that are best before the first breakpoint."""
        cdef const PoolView* pool = &self.pool.view
        cdef int64_t sentence, start, count
        self.breakpoints.clear()
        self.chosen.clear()
        for sentence in range(pool.sentence_count):
            start = pool.offsets[sentence]
            count = pool.offsets[sentence + 1] - start
            if <int64_t>self.slopes.size() < count:
                self.slopes.resize(count)
            memset(self.slopes.data(), 0, count * sizeof(double))
            add_model_scores(pool, direction, start, start + count, self.slopes.data())
            find_envelope(&self.envelope, self.slopes.data(), scores + start, count)
            self.chosen.push_back(start + self.envelope.lines[0].hypothesis)
            self.add_breakpoints(sentence, start)
        return 0

    cdef inline int add_breakpoints(self, int64_t sentence, int64_t start) except -1 nogil:
        cdef size_t index
        cdef float step
        for index in range(1, self.envelope.lines.size()):
            step = <float>min(max(self.envelope.lines[index].start, -FARTHEST), FARTHEST)
            self.breakpoints.push_back(
                Breakpoint(step, <uint32_t>sentence, start + self.envelope.lines[index].hypothesis)
            )
        return 0

    cdef int sum_chosen_counts(self) except -1 nogil:
        cdef const PoolView* pool = &self.pool.view
        cdef Py_ssize_t sentence, column
        refill(self.totals, pool.width, 0)
        for sentence in range(pool.sentence_count):
            for column in range(pool.width):
                self.totals[column] += counts_of(pool, self.chosen[sentence])[column]
        return 0

    cdef inline void cross(self, const Breakpoint* breakpoint) noexcept nogil:
        cdef const PoolView* pool = &self.pool.view
        cdef const double* before = counts_of(pool, self.chosen[breakpoint.sentence])
        cdef const double* after = counts_of(pool, breakpoint.hypothesis)
        cdef double* totals = self.totals.data()
        cdef Py_ssize_t column
        for column in range(pool.width):
            totals[column] += after[column] - before[column]
        self.chosen[breakpoint.sentence] = breakpoint.hypothesis

    cdef Interval sweep(self, Formula formula, double least, double most) noexcept nogil:
        """The best interval; of equals, the nearest to step 0."""
        cdef Interval best = Interval(-INFINITY, INFINITY, -INFINITY), here = best
        here.low = least
        cdef size_t count = self.breakpoints.size(), index
        for index in range(count + 1):
            here.high = min(<double>self.breakpoints[index].step, most) if index < count else most
            if is_wide_enough(here):
                here.merit = formula.direction * formula.score(self.totals.data())
                if is_better(here, best):
                    best = here
            if index + PREFETCH_DISTANCE < count:
                prefetch_counts(
                    &self.pool.view, self.breakpoints[index + PREFETCH_DISTANCE].hypothesis
                )
            if index < count:
                self.cross(&self.breakpoints[index])
            here.low = max(here.high, least)
        return best


cdef inline void prefetch_counts(const PoolView* pool, int64_t hypothesis) noexcept nogil:
    prefetch(counts_of(pool, hypothesis))
    prefetch(counts_of(pool, hypothesis) + pool.width - 1)


cdef inline double distance_from_zero(Interval interval) noexcept nogil:
    return max(interval.low, -interval.high, 0.0)


cdef inline bint is_wide_enough(Interval interval) noexcept nogil:
    cdef double narrowest = NARROWEST + NARROWEST_RELATIVE * distance_from_zero(interval)
    return interval.high - interval.low > narrowest


cdef inline bint is_better(Interval interval, Interval other) noexcept nogil:
    if interval.merit != other.merit:
        return interval.merit > other.merit
    return distance_from_zero(interval) < distance_from_zero(other)


cdef double middle_of(Interval interval) noexcept nogil:
    """An unbounded interval has no middle: stay at 0, or go a little way past its one end."""
    if interval.low == -INFINITY:
        if interval.high == INFINITY:
            return 0
        return min(interval.high - 0.1 * max(fabs(interval.high), 1.0), 0.0)
    if interval.high == INFINITY:
        return max(interval.low + 0.1 * max(fabs(interval.low), 1.0), 0.0)
    return (interval.low + interval.high) / 2


cdef inline int digit_of(float step, int shift) noexcept nogil:
    """One digit of an unsigned number that sorts as `step` does."""
    cdef uint32_t bits = 0
    step += <float>0  # -0 becomes 0
    memcpy(&bits, &step, sizeof(bits))
    bits ^= (<uint32_t>0 - (bits >> 31)) | (<uint32_t>1 << 31)
    return (bits >> shift) & (RADIX - 1)


cdef int sort_by_step(vector[Breakpoint]* breakpoints, vector[Breakpoint]* spare) except -1 nogil:
    """A radix sort. It is stable, so a sentence's breakpoints stay in order even if they tie."""
    cdef size_t[RADIX + 1] starts
    cdef size_t count = breakpoints.size(), index
    cdef const Breakpoint* unsorted
    cdef int shift, digit
    spare.resize(count)
    for shift in range(0, 32, 8):
        unsorted = breakpoints.data()
        memset(starts, 0, sizeof(starts))
        for index in range(count):
            starts[digit_of(unsorted[index].step, shift) + 1] += 1
        for digit in range(RADIX):
            starts[digit + 1] += starts[digit]
        for index in range(count):
            digit = digit_of(unsorted[index].step, shift)
            spare.data()[starts[digit]] = unsorted[index]
            starts[digit] += 1
        breakpoints.swap(spare[0])
    return 0
