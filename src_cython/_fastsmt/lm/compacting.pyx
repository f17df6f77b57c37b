"""Rounds one order's weights and puts its n-grams into the buckets of `buckets.pxd`."""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from _fastsmt.lm.buckets cimport (
    BACKOFF_LEVELS, BUCKET_SLOTS, FREE, HAS_LONGER, PROBABILITY_LEVELS, Bucket, Codes, Levels,
    fingerprint_of, passing_bit, slot_with
)
from _fastsmt.lm.table cimport (
    EXTENDS_LEFT, EXTENDS_RIGHT, Entry, Match, NgramTable, extend_left, match_word,
    prefetch_suffixes
)
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.hashing cimport bucket_of, extend_hash

import numpy as np

LEVELS = sizeof(Levels) // sizeof(float)

cdef enum:
    AHEAD = 16             # how many n-grams the fetching of buckets runs ahead

cdef double LOAD = 0.85    # the share of the slots that is taken


cdef struct Rounding:      # to evenly spaced codes, each of which stands for the mean of its values
    float scale
    double sums[PROBABILITY_LEVELS]
    double counts[PROBABILITY_LEVELS]


cdef void start_rounding(Rounding* rounding, float lowest, int32_t highest_code) noexcept:
    memset(rounding, 0, sizeof(Rounding))
    rounding.scale = highest_code / min(lowest, -1e-3)


cdef inline uint8_t round_value(Rounding* rounding, float value) noexcept nogil:
    cdef uint8_t code = <uint8_t>(min(value, 0) * rounding.scale + 0.5)
    rounding.sums[code] += value
    rounding.counts[code] += 1
    return code


cdef list means_of(const Rounding* rounding, int32_t count):
    return [rounding.sums[code] / max(rounding.counts[code], 1) for code in range(count)]


def mark(uint8_t[::1] marks, const uint32_t[::1] places):
    cdef Py_ssize_t index
    with nogil:
        for index in range(places.shape[0]):
            marks[places[index]] = 1


def flag_unigrams(entries, const uint8_t[::1] ends, const uint8_t[::1] starts):
    """`ends` and `starts` are as for `BucketWriter`."""
    cdef Entry* unigrams = <Entry*>array_data(entries, "uint32")
    cdef Py_ssize_t word
    for word in range(ends.shape[0]):
        unigrams[word].word |= EXTENDS_LEFT * ends[word] | EXTENDS_RIGHT * starts[word]


@cython.final
cdef class BucketWriter:
    """Call `add` on all the n-grams in order, from one thread, so that collisions end alike.

    `ends` and `starts` say of each n-gram whether a longer one ends with it, or starts with it.
    """

    cdef readonly object array     # a row for each bucket
    cdef readonly object hashes    # of the n-grams
    cdef Bucket* buckets
    cdef uint32_t bucket_count
    cdef const uint32_t[::1] words, suffixes
    cdef const float[::1] probabilities, backoffs
    cdef const uint64_t[::1] lower_hashes
    cdef const uint8_t[::1] ends, starts
    cdef Rounding probability_codes, backoff_codes

    def __cinit__(self, ngrams, weights, lower_hashes, ends, starts):
        self.words, self.suffixes, self.lower_hashes = ngrams.words, ngrams.suffixes, lower_hashes
        self.probabilities, self.backoffs = weights
        self.ends, self.starts = ends, starts
        self.hashes = np.empty(len(ngrams.words), "uint64")
        self.bucket_count = <uint32_t>(len(ngrams.words) / (LOAD * <int>BUCKET_SLOTS)) + 1
        self.array = new_buckets(self.bucket_count)
        self.buckets = <Bucket*>array_data(self.array, "uint32")
        lowest_probability, lowest_backoff = [each.min(initial=0) for each in weights]
        start_rounding(&self.probability_codes, lowest_probability, PROBABILITY_LEVELS - 1)
        start_rounding(&self.backoff_codes, lowest_backoff, BACKOFF_LEVELS - 2)

    def add(self, Py_ssize_t start, Py_ssize_t stop):
        cdef uint64_t* hashes = <uint64_t*>array_data(self.hashes, "uint64")
        cdef Py_ssize_t index
        cdef uint64_t later
        with nogil:
            for index in range(start, stop):
                hashes[index] = extend_hash(
                    self.lower_hashes[self.suffixes[index]], self.words[index]
                )
            for index in range(start, stop):
                later = hashes[min(index + AHEAD, stop - 1)]
                prefetch(&self.buckets[bucket_of(later, self.bucket_count)])
                insert(self.buckets, self.bucket_count, hashes[index], self.encode(index))

    def levels(self):
        """The fields of `Levels`, once all have been added."""
        probabilities = means_of(&self.probability_codes, PROBABILITY_LEVELS)
        return [*probabilities, 0, *means_of(&self.backoff_codes, BACKOFF_LEVELS - 1)]

    cdef inline Codes encode(self, Py_ssize_t index) noexcept nogil:
        cdef Codes codes
        codes.probability = round_value(&self.probability_codes, self.probabilities[index])
        codes.backoff = HAS_LONGER if self.ends[index] else 0
        if self.starts[index]:
            codes.backoff |= 1 + round_value(&self.backoff_codes, self.backoffs[index])
        return codes


cdef new_buckets(Py_ssize_t count):
    """Each in a cache line of its own, as in a file."""
    cells = sizeof(Bucket) // sizeof(uint32_t)
    array = np.zeros((count + 1) * cells, "uint32")
    skipped = -<size_t>array_data(array, "uint32") % sizeof(Bucket) // sizeof(uint32_t)
    return array[skipped:skipped + count * cells].reshape(count, cells)


cdef inline void insert(Bucket* buckets, uint32_t count, uint64_t hash, Codes codes) noexcept nogil:
    cdef uint32_t index = <uint32_t>bucket_of(hash, count)
    cdef uint16_t fingerprint = fingerprint_of(hash)
    cdef Bucket* bucket
    cdef int32_t slot
    while True:
        bucket = &buckets[index]
        slot = slot_with(bucket, fingerprint)
        if slot < BUCKET_SLOTS:
            share_slot(&bucket.codes[slot], codes)
            return
        slot = slot_with(bucket, FREE)
        if slot < BUCKET_SLOTS:
            bucket.fingerprints[slot] = fingerprint
            bucket.codes[slot] = codes
            return
        bucket.passed_on |= passing_bit(hash)
        index = index + 1 if index + 1 < count else 0


cdef inline void share_slot(Codes* first, Codes second) noexcept nogil:
    """Two n-grams that look alike get the first's values, and keep the longer ones of both."""
    if first.backoff & (BACKOFF_LEVELS - 1):
        second.backoff &= HAS_LONGER
    first.backoff |= second.backoff


def read_weights(NgramTable table not None, listing, Py_ssize_t start, Py_ssize_t stop):
    """Fill in the weights of a run of a `Listing`; return whether the table has all of it."""
    cdef const int32_t[:, ::1] words = listing.words
    cdef float[::1] probabilities = listing.probabilities, backoffs = listing.backoffs
    cdef int32_t length = words.shape[1]
    cdef Py_ssize_t index
    cdef bint has_all = True
    cdef Match match
    with nogil:
        for index in range(start, stop):
            prefetch_suffixes(&table.view, &words[min(index + AHEAD // 2, stop - 1), 0], length)
            match = match_word(&table.view, words[index, length - 1])
            while match.length < length and has_all:
                has_all = extend_left(&table.view, &match, words[index, length - 1 - match.length])
            probabilities[index], backoffs[index] = match.probability, match.backoff
    return has_all
