"""Word classes by the exchange algorithm (Kneser and Ney 1993).

Each word in turn moves to the class that most raises the likelihood of a class bigram model, which
is the sum of N log N over class bigrams, less twice that over classes.
"""

from libc.math cimport log
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.capacity cimport refill

cdef enum:
    TABULATED = 16384


cdef struct Neighbours:            # the words on one side of each word
    const int64_t* offsets
    const int32_t* words
    const int64_t* counts
    vector[int64_t] by_class       # scratch: those of one word, summed by class
    vector[int32_t] classes        # and which of those sums are not 0


cdef class Exchange:
    """Moves words between `count` classes. The last word and class are the sentence boundary."""

    cdef Neighbours[2] sides       # before and after
    cdef vector[int64_t] bigrams[2]    # by the neighbour's class, then by the word's
    cdef vector[int64_t] totals
    cdef vector[double] gains, entropies
    cdef int32_t* classes
    cdef int32_t count, width
    cdef tuple kept_alive

    def __cinit__(self, classes, int32_t count, before, after):
        """`classes` is changed in place. Each side is its (offsets, words, counts)."""
        cdef int32_t word, side
        cdef int64_t entry
        self.kept_alive = classes, before, after
        self.classes = <int32_t*>array_data(classes, "int32")
        self.count, self.width = count, count + 1
        refill(self.totals, self.width, 0)
        self.gains.resize(count)
        self.entropies.push_back(0)
        for entry in range(1, TABULATED):
            self.entropies.push_back(entry * log(<double>entry))
        for side, (offsets, words, counts) in enumerate([before, after]):
            self.sides[side].offsets = <const int64_t*>array_data(offsets, "int64")
            self.sides[side].words = <const int32_t*>array_data(words, "int32")
            self.sides[side].counts = <const int64_t*>array_data(counts, "int64")
            refill(self.sides[side].by_class, self.width, 0)
            refill(self.bigrams[side], self.width * self.width, 0)
        cdef Neighbours* left = &self.sides[0]
        for word in range(len(classes)):
            for entry in range(left.offsets[word], left.offsets[word + 1]):
                self.add(0, self.classes[left.words[entry]], self.classes[word], left.counts[entry])
                self.totals[self.classes[word]] += left.counts[entry]

    def sweep(self, words):
        """Give each of these words its best class, in order; return how many moved."""
        cdef const int32_t* order = <const int32_t*>array_data(words, "int32")
        cdef Py_ssize_t count = len(words), index, moved = 0
        with nogil:
            for index in range(count):
                moved += self.move(order[index])
        return moved

    cdef inline double entropy(self, int64_t count) noexcept nogil:
        return self.entropies[count] if count < TABULATED else count * log(<double>count)

    cdef inline double growth(self, int64_t count, int64_t more) noexcept nogil:
        return self.entropy(count + more) - self.entropy(count)

    cdef inline void add(
        self, int side, int32_t neighbour, int32_t own, int64_t count
    ) noexcept nogil:
        self.bigrams[side][neighbour * self.width + own] += count
        self.bigrams[1 - side][own * self.width + neighbour] += count

    cdef int64_t gather(self, int32_t word, int side, int64_t* repeats) except -1 nogil:
        """Sum a word's neighbours by class, but for itself; return its occurrences."""
        cdef Neighbours* near = &self.sides[side]
        cdef int64_t entry, total = 0
        cdef int32_t neighbour
        for neighbour in near.classes:
            near.by_class[neighbour] = 0
        near.classes.clear()
        for entry in range(near.offsets[word], near.offsets[word + 1]):
            total += near.counts[entry]
            if near.words[entry] == word:
                repeats[0] = near.counts[entry]
                continue
            neighbour = self.classes[near.words[entry]]
            if near.by_class[neighbour] == 0:
                near.classes.push_back(neighbour)
            near.by_class[neighbour] += near.counts[entry]
        return total

    cdef void shift(self, int32_t own, int sign, int64_t total, int64_t repeats) noexcept nogil:
        """Add the gathered word to a class, or with a `sign` of -1, take it out."""
        cdef int32_t neighbour
        cdef int side
        for side in range(2):
            for neighbour in self.sides[side].classes:
                self.add(side, neighbour, own, sign * self.sides[side].by_class[neighbour])
        self.add(0, own, own, sign * repeats)
        self.totals[own] += sign * total

    cdef void weigh_classes(self, int64_t total, int64_t repeats) noexcept nogil:
        cdef int64_t before, after, within
        cdef const int64_t* row
        cdef int32_t own, neighbour
        cdef int side
        for own in range(self.count):
            # Bigrams within the class grow from both sides at once, not from each alone as below.
            within = self.bigrams[0][own * self.width + own]
            before, after = self.sides[0].by_class[own], self.sides[1].by_class[own]
            self.gains[own] = -2 * self.growth(self.totals[own], total)
            if repeats or (before and after):
                self.gains[own] += self.growth(within, before + after + repeats)
                self.gains[own] -= self.growth(within, before) + self.growth(within, after)
        for side in range(2):
            for neighbour in self.sides[side].classes:
                row = &self.bigrams[side][neighbour * self.width]
                for own in range(self.count):
                    self.gains[own] += self.growth(row[own], self.sides[side].by_class[neighbour])

    cdef int move(self, int32_t word) except -1 nogil:
        cdef int32_t old = self.classes[word], best = old, own
        cdef int64_t repeats = 0
        cdef int64_t total = self.gather(word, 0, &repeats)
        self.gather(word, 1, &repeats)
        self.shift(old, -1, total, repeats)
        self.weigh_classes(total, repeats)
        for own in range(self.count):
            if self.gains[own] > self.gains[best] + 1e-6:
                best = own
        self.shift(best, 1, total, repeats)
        self.classes[word] = best
        return best != old
