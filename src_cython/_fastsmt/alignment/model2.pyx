"""The E step and the best links of IBM Model 2 with a diagonal prior (Dyer et al. 2013).

Word i of n stands at the place i / n, counted from 1. A link's prior probability falls as
exp(-tension * distance) with the distance between its two places. Model 1 has no tension.
"""

from libc.math cimport exp, fabs
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from _fastsmt.alignment.occurrences cimport Context, Occurrences, context_at
from _fastsmt.alignment.table cimport NULL_WORD, TableView, TranslationTable
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.capacity cimport refill

import numpy as np

from _fastsmt.support.errors import InputError
from _fastsmt.support.threads import map_in_order

# Of two words that never met in training. Linking takes no probability to be lower.
cdef float UNSEEN_PROBABILITY = 1e-9
LEAST_PROBABILITY = UNSEEN_PROBABILITY


cdef struct Place:
    double fraction        # i / n
    double rising          # exp(tension * fraction)
    double falling         # exp(-tension * fraction)


cdef struct Row:           # a table row spread out, so that NULL_WORD and given words index it
    float* probabilities
    double* counts


cdef struct Choice:        # for one generated token
    int32_t position       # the given word that best explains it, or NULL_WORD
    float probability      # of the token, summed over all its links


cdef struct Moments:       # of some places, each with a weight
    double mass            # the sum of the weights
    double moment          # the sum of weight * fraction


cdef class Prior:
    """Where links are expected in sentences of up to `longest` words.

    With a `null_probability` of None, the null word is as likely as an average real word.
    """

    cdef vector[Place] places      # those of each length in turn
    cdef int32_t longest
    cdef bint uniform_null
    cdef double null_odds
    cdef double tension

    def __cinit__(self, double tension, null_probability, int32_t longest):
        cdef int32_t length, position
        cdef Place place
        self.longest = longest
        self.tension = tension
        self.uniform_null = null_probability is None
        if not self.uniform_null:
            self.null_odds = null_probability / (1 - null_probability)
        for length in range(1, longest + 1):
            for position in range(length):
                place.fraction = (position + 1.0) / length
                place.rising = exp(tension * place.fraction)
                place.falling = 1 / place.rising
                self.places.push_back(place)

    def mean_distance(self, const int64_t[:, ::1] shapes):
        """The distance of a link from the diagonal, on average over a corpus's generated words.

        Each row of `shapes` is a given length, a generated length, and how many pairs have them.
        """
        cdef vector[Moments] before, after
        cdef double distance = 0, words = 0
        cdef int64_t given_length, length, pairs
        cdef Py_ssize_t row
        for row in range(shapes.shape[0]):
            given_length, length, pairs = shapes[row, 0], shapes[row, 1], shapes[row, 2]
            if not (0 < given_length <= self.longest and 0 < length <= self.longest):
                raise InputError("the prior does not cover a sentence's length")
            if row == 0 or given_length != shapes[row - 1, 0]:
                sum_moments(places_of(self, given_length), given_length, &before, &after)
            distance += pairs * summed_distance(places_of(self, length), length, before, after)
            words += pairs * length
        return distance / words


cdef inline const Place* places_of(Prior prior, int64_t length) noexcept nogil:
    return prior.places.data() + length * (length - 1) // 2


cdef inline double closeness(Place left, Place right) noexcept nogil:
    """exp(-tension * distance), without taking an exponential."""
    return min(left.rising * right.falling, left.falling * right.rising)


cdef inline double null_closeness(Prior prior, double total, int32_t length) noexcept nogil:
    """The null word's weight in the prior, beside the `total` of `length` real words."""
    return total / length if prior.uniform_null else total * prior.null_odds


cdef int sum_moments(
    const Place* places, int64_t length, vector[Moments]* before, vector[Moments]* after
) except -1 nogil:
    """For each cut of a sentence, sum the rising weights before it and the falling ones after."""
    cdef int64_t cut
    refill(before[0], length + 1, Moments(0, 0))
    refill(after[0], length + 1, Moments(0, 0))
    for cut in range(length):
        before[0][cut + 1] = with_weight(before[0][cut], places[cut].rising, places[cut].fraction)
    for cut in reversed(range(length)):
        after[0][cut] = with_weight(after[0][cut + 1], places[cut].falling, places[cut].fraction)
    return 0


cdef inline Moments with_weight(Moments moments, double weight, double fraction) noexcept nogil:
    moments.mass += weight
    moments.moment += weight * fraction
    return moments


cdef double summed_distance(
    const Place* places, int64_t length, const vector[Moments]& before, const vector[Moments]& after
) noexcept nogil:
    """The prior's expected distances for the words of a generated sentence, added up."""
    cdef double total = 0
    cdef int64_t position, cut, given_length = before.size() - 1
    cdef Place here
    for position in range(length):
        here = places[position]
        cut = <int64_t>(here.fraction * given_length)
        total += (
            here.falling * (here.fraction * before[cut].mass - before[cut].moment)
            + here.rising * (after[cut].moment - here.fraction * after[cut].mass)
        ) / (here.falling * before[cut].mass + here.rising * after[cut].mass)
    return total


cdef class Sweep:
    """A model applied to a corpus, one generated word after another."""

    cdef Occurrences occurrences
    cdef TranslationTable table
    cdef Prior prior
    cdef size_t row_size

    def __cinit__(
        self,
        Occurrences occurrences not None,
        TranslationTable table not None,
        Prior prior not None,
    ):
        if occurrences.longest > prior.longest:
            raise InputError("the prior does not cover the longest sentence")
        self.occurrences = occurrences
        self.table = table
        self.prior = prior
        self.row_size = max(occurrences.given_size, table.view.given_size) - NULL_WORD

    def expect(self, counts, threads):
        """Fill in each table entry's expected count; return the links' summed distance."""
        if len(counts) != len(self.table):
            raise InputError("expected one count for each entry of the translation table")
        cdef float* entries = <float*>array_data(counts, "float32")
        return sum(map_in_order(
            lambda chunk: self._expect_chunk(chunk.start, chunk.stop, entries),
            self.occurrences.chunks,
            threads,
        ))

    def choose(self, threads, bint literal=False):
        """Each generated token's best given position (-1 for none), and its probability.

        `literal` chooses as fast_align does: a probability may be below that of an unseen pair,
        the null word wins a tie, and its rounding decides between two words equally far away.
        """
        choices = np.full(len(self.occurrences.generated.words), NULL_WORD, np.int32)
        likelihoods = np.full(len(choices), UNSEEN_PROBABILITY, np.float32)
        cdef int32_t* positions = <int32_t*>array_data(choices, "int32")
        cdef float* sums = <float*>array_data(likelihoods, "float32")
        list(map_in_order(
            lambda chunk: self._choose_chunk(chunk.start, chunk.stop, positions, sums, literal),
            self.occurrences.chunks,
            threads,
        ))
        return choices, likelihoods

    cdef double _expect_chunk(self, int32_t start, int32_t stop, float* counts) except -1:
        cdef const TableView* table = &self.table.view
        cdef const int64_t* starts = self.occurrences.starts.data()
        cdef vector[float] probabilities
        cdef vector[double] row_counts, weights
        cdef double distance = 0
        cdef Context context
        cdef Row row
        cdef int32_t word
        cdef int64_t index
        with nogil:
            weights.resize(self.occurrences.longest)
            row_counts.resize(self.row_size)
            refill(probabilities, self.row_size, UNSEEN_PROBABILITY)
            row.counts = row_counts.data() - NULL_WORD
            row.probabilities = probabilities.data() - NULL_WORD
            for word in range(start, min(stop, table.rows)):
                spread_row(table, word, 0, row.probabilities)
                for index in range(starts[word], starts[word + 1]):
                    context = context_at(self.occurrences, index)
                    distance += count_links(context, self.prior, row, weights.data())
                move_counts(table, word, row, self.occurrences.strides[word], counts)
        return distance

    cdef int _choose_chunk(
        self, int32_t start, int32_t stop, int32_t* choices, float* likelihoods, bint literal
    ) except -1:
        cdef float least = 0 if literal else UNSEEN_PROBABILITY
        cdef const int64_t* starts = self.occurrences.starts.data()
        cdef vector[float] storage
        cdef float* probabilities
        cdef Context context
        cdef Choice choice
        cdef int32_t word
        cdef int64_t index
        with nogil:
            refill(storage, self.row_size, UNSEEN_PROBABILITY)
            probabilities = storage.data() - NULL_WORD
            for word in range(start, stop):
                if starts[word] == starts[word + 1]:
                    continue
                spread_row(&self.table.view, word, least, probabilities)
                for index in range(starts[word], starts[word + 1]):
                    context = context_at(self.occurrences, index)
                    choice = best_link(context, self.prior, probabilities, literal)
                    choices[context.token] = choice.position
                    likelihoods[context.token] = choice.probability
                clear_row(&self.table.view, word, probabilities)
        return 0


cdef void spread_row(
    const TableView* table, int32_t word, float least, float* probabilities
) noexcept nogil:
    cdef int64_t entry
    if word < table.rows:
        for entry in range(table.offsets[word], table.offsets[word + 1]):
            probabilities[table.words[entry]] = max(least, table.probabilities[entry])


cdef void clear_row(const TableView* table, int32_t word, float* probabilities) noexcept nogil:
    cdef int64_t entry
    if word < table.rows:
        for entry in range(table.offsets[word], table.offsets[word + 1]):
            probabilities[table.words[entry]] = UNSEEN_PROBABILITY


cdef void move_counts(
    const TableView* table, int32_t word, Row row, double scale, float* counts
) noexcept nogil:
    """Move a row's counts to their table entries, each multiplied by `scale`."""
    cdef int64_t entry
    for entry in range(table.offsets[word], table.offsets[word + 1]):
        counts[entry] = <float>(scale * row.counts[table.words[entry]])
        row.counts[table.words[entry]] = 0


cdef inline double count_links(
    Context context, Prior prior, Row row, double* weights
) noexcept nogil:
    """Share one occurrence among the given words by posterior; return its expected distance."""
    cdef const int32_t* words = context.given.words
    cdef const Place* places = places_of(prior, context.given.length)
    cdef Place here = places_of(prior, context.length)[context.position]
    # Measured from the word's start, as by fast_align, which keeps the learned tension lower.
    cdef double origin = <double>context.position / context.length
    cdef double prior_total = 0, total = 0, distance = 0, weight
    cdef Py_ssize_t position
    for position in range(context.given.length):
        weight = closeness(places[position], here)
        prior_total += weight
        weight *= row.probabilities[words[position]]
        total += weight
        distance += weight * fabs(places[position].fraction - origin)
        weights[position] = weight

    weight = null_closeness(prior, prior_total, context.given.length) * row.probabilities[NULL_WORD]
    cdef double scale = 1 / (total + weight)
    row.counts[NULL_WORD] += weight * scale
    for position in range(context.given.length):
        row.counts[words[position]] += weights[position] * scale
    return distance * scale


cdef inline Choice best_link(
    Context context, Prior prior, const float* probabilities, bint literal
) noexcept nogil:
    cdef const Place* places = places_of(prior, context.given.length)
    cdef Place here = places_of(prior, context.length)[context.position]
    cdef double prior_total = 0, total = 0, highest = 0, weight
    cdef int32_t position, best = NULL_WORD
    for position in range(context.given.length):
        if literal:
            weight = exp(-prior.tension * fabs(places[position].fraction - here.fraction))
        else:
            weight = closeness(places[position], here)
        prior_total += weight
        weight *= probabilities[context.given.words[position]]
        total += weight
        best = position if weight > highest else best
        highest = max(highest, weight)
    cdef double null_prior = null_closeness(prior, prior_total, context.given.length)
    weight = null_prior * probabilities[NULL_WORD]
    return Choice(
        best if highest > weight or (highest == weight and not literal) else NULL_WORD,
        <float>((total + weight) / (prior_total + null_prior)),
    )
