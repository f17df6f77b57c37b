# From the occurrences of a source phrase in a compact text to its best pairs.
#
# A pair is kept as one place where it occurs, with its counts. Its words, its inner links and its
# scores are read from that place.

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.phrases.compact_text cimport CompactText, TextView
from _fastsmt.phrases.occurrences cimport Span
from _fastsmt.phrases.scoring cimport Scorer
from _fastsmt.phrases.table cimport REORDERING_SCORES, Pair
from _fastsmt.phrases.target_tree cimport TargetTree


cdef enum:
    ORIENTATION_STEPS = 20         # in a nat
    MOST_SHIFTS = 16


cdef struct KeptPair:
    int32_t source                 # the positions at which an occurrence starts
    int32_t target
    uint32_t count
    uint8_t target_length
    uint8_t reordering[REORDERING_SCORES]      # minus the log probabilities, in steps
    uint8_t unused


cdef struct Counted:               # one source phrase; can be used for one after another
    TargetTree targets
    uint32_t total                 # pair occurrences
    vector[uint64_t] ranking
    vector[KeptPair] best


cdef class PairReader:
    cdef readonly CompactText text
    cdef const TextView* view
    cdef size_t most               # pairs kept for a source phrase
    cdef float shifts[MOST_SHIFTS]     # by a pair's count: what to add to its log probabilities
    cdef Scorer scorer

    cdef int count(self, Span run, int32_t length, Counted* phrase) except -1 nogil
    cdef int choose(self, Counted* phrase) except -1 nogil
    cdef int describe(
        self, const KeptPair* kept, size_t count, int32_t length, uint32_t total,
        vector[uint32_t]* memory, vector[Pair]* pairs,
    ) except -1 nogil
