"""Monotone many-to-many alignment of letters and symbols (Jiampojamarn et al. 2007).

A pair is cut into units, in order. A unit is one letter with any number of symbols up to a limit,
none included, or two letters with one symbol. Units are known by hashes of their words.
"""

from libc.math cimport log
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.alignment.links cimport LinksBuilder, add_link, end_pair, finish_links
from _fastsmt.support.arrays cimport copy_to_array
from _fastsmt.support.capacity cimport refill
from _fastsmt.support.hash_table cimport ABSENT, HashTable, find_or_add, find_value, reset_table
from _fastsmt.support.hashing cimport extend_hash
from _fastsmt.text.corpus cimport Corpus, Sentence, sentence_at

import numpy as np

cdef double UNSEEN = 1e-7          # the weight of a unit that training did not keep
cdef double LONGER = 0.02          # a factor for each word beyond two, or long units would take all


cdef struct Arc:                   # a unit, between two cells of a pair's grid
    int32_t start, end
    int64_t unit                   # or ABSENT
    double weight


cdef class Units:
    """A table of units, each with a probability."""

    cdef HashTable index
    cdef vector[uint64_t] hashes
    cdef vector[double] probabilities, counts
    cdef int32_t most_symbols

    def __init__(
        self, const uint64_t[::1] hashes, const float[::1] probabilities, int most_symbols
    ):
        if hashes.shape[0] != probabilities.shape[0] or not 0 < most_symbols <= 32:
            raise ValueError("the units do not match")
        self.most_symbols = most_symbols
        reset_table(&self.index, 2 * hashes.shape[0] + 16)
        for at in range(hashes.shape[0]):
            self.add_unit(hashes[at], probabilities[at])

    cdef int64_t add_unit(self, uint64_t hash, double probability) except -1 nogil:
        cdef int64_t unit = find_or_add(&self.index, hash, self.hashes.size())
        if <size_t>unit == self.hashes.size():
            self.hashes.push_back(hash)
            self.probabilities.push_back(probability)
            self.counts.push_back(0)
        return unit

    cdef int list_arcs(
        self, Sentence source, Sentence target, bint adding, vector[Arc]* arcs
    ) except -1 nogil:
        """In order of their starts. A cell is so many letters and so many symbols into the pair."""
        cdef int32_t width = target.length + 1, letter, symbol, count
        cdef uint64_t first, hash
        arcs.clear()
        for letter in range(source.length):
            first = extend_hash(1, source.words[letter])
            for symbol in range(width):
                hash = first
                for count in range(min(self.most_symbols, target.length - symbol) + 1):
                    if count:
                        hash = extend_hash(hash, target.words[symbol + count - 1])
                    self.add_arc(hash, letter * width + symbol, 1, count, width, adding, arcs)
                if letter + 1 < source.length and symbol < target.length:
                    hash = extend_hash(extend_hash(first, -2), source.words[letter + 1])
                    hash = extend_hash(hash, target.words[symbol])
                    self.add_arc(hash, letter * width + symbol, 2, 1, width, adding, arcs)
        return 0

    cdef inline int add_arc(
        self, uint64_t hash, int32_t start, int32_t letters, int32_t symbols, int32_t width,
        bint adding, vector[Arc]* arcs,
    ) except -1 nogil:
        cdef int64_t unit = self.add_unit(hash, 1) if adding else find_value(&self.index, hash)
        cdef double weight = UNSEEN if unit == ABSENT else max(self.probabilities[unit], UNSEEN)
        cdef int _
        for _ in range(letters + symbols - 2):
            weight *= LONGER
        cdef int32_t end = start + letters * width + symbols
        arcs.push_back(Arc(start, end, unit, weight))
        return 0

    def expect(self, Corpus source, Corpus target, Py_ssize_t start, Py_ssize_t stop):
        """Add the expected counts of these pairs' units. Not for two threads at once."""
        cdef vector[Arc] arcs
        cdef vector[double] before, after
        cdef Sentence letters, symbols
        cdef Py_ssize_t pair, at, cells
        cdef Arc arc
        with nogil:
            for pair in range(start, stop):
                letters, symbols = sentence_at(&source.view, pair), sentence_at(&target.view, pair)
                self.list_arcs(letters, symbols, True, &arcs)
                cells = (letters.length + 1) * (symbols.length + 1)
                refill(before, cells, 0)
                refill(after, cells, 0)
                before[0] = after[cells - 1] = 1
                for arc in arcs:
                    before[arc.end] += before[arc.start] * arc.weight
                if not before[cells - 1] > 1e-290:     # no units fit, or the pair is very long
                    continue
                for at in range(<Py_ssize_t>arcs.size() - 1, -1, -1):
                    arc = arcs[at]
                    after[arc.start] += arc.weight * after[arc.end]
                    self.counts[arc.unit] += (
                        before[arc.start] * arc.weight * after[arc.end] / before[cells - 1]
                    )

    def estimate(self):
        """Turn the counts into probabilities. Return the hashes and those."""
        cdef double total = 1e-30
        cdef size_t unit
        for unit in range(self.counts.size()):
            total += self.counts[unit]
        for unit in range(self.counts.size()):
            self.probabilities[unit], self.counts[unit] = self.counts[unit] / total, 0
        return (
            copy_to_array(self.hashes.data(), self.hashes.size(), "uint64"),
            copy_to_array(self.probabilities.data(), self.hashes.size(), "float64"),
        )

    def link(self, Corpus source, Corpus target, Py_ssize_t start, Py_ssize_t stop):
        """The links of each pair's likeliest units, and its mean log score a word."""
        cdef vector[Arc] arcs
        cdef vector[double] best
        cdef vector[int32_t] last
        cdef LinksBuilder links
        cdef Sentence letters, symbols
        cdef Py_ssize_t pair, at, cell
        cdef int32_t width, letter, symbol
        cdef Arc arc
        cdef double score
        scores = np.zeros(stop - start)
        cdef double[::1] means = scores
        with nogil:
            for pair in range(start, stop):
                letters, symbols = sentence_at(&source.view, pair), sentence_at(&target.view, pair)
                self.list_arcs(letters, symbols, False, &arcs)
                width = symbols.length + 1
                cell = (letters.length + 1) * width - 1
                refill(best, cell + 1, -1e30)
                refill(last, cell + 1, -1)
                best[0] = 0
                for at in range(<Py_ssize_t>arcs.size()):
                    score = best[arcs[at].start] + log(arcs[at].weight)
                    if score > best[arcs[at].end]:
                        best[arcs[at].end], last[arcs[at].end] = score, at
                means[pair - start] = best[cell] / max(letters.length + symbols.length, 1)
                while last[cell] >= 0:
                    arc = arcs[last[cell]]
                    for letter in range(arc.start // width, arc.end // width):
                        for symbol in range(arc.start % width, arc.end % width):
                            add_link(&links, letter, symbol)
                    cell = arc.start
                end_pair(&links)
        return finish_links(&links), scores
