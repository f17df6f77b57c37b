# A compact phrase table: the prefix tree of the source phrases of a compact text.
#
# Every source phrase is a run of the text's suffix array, and its children are the shorter runs
# inside that. Single words and frequent phrases have stored nodes, and the frequent ones have their
# best pairs beside them. Any other phrase is found inside its parent's run, and its pairs are
# counted when they are asked for, which is cheap because it is rare. Both ways give the same pairs.

from libc.stdint cimport int32_t, int64_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.phrases.compact_pairs cimport KeptPair, PairReader
from _fastsmt.phrases.occurrences cimport Span, span_of
from _fastsmt.phrases.table cimport Pair
from _fastsmt.text.vocabulary cimport Vocabulary


cdef enum:
    NO_NODE = -1
    MOST_RARE = 255                # the highest limit for the occurrences of a rare phrase


cdef struct TreeNode:              # by phrase length and then by words; one more ends the ranges
    int32_t word                   # the phrase's last
    Span run
    uint32_t total                 # pair occurrences
    uint32_t first_child
    uint32_t first_pair


cdef struct Place:                 # a source phrase; `length` is 0 for the empty one
    Span run
    int32_t node                   # or NO_NODE
    int32_t length


cdef class CompactTable:
    cdef readonly Vocabulary source_vocabulary
    cdef readonly Vocabulary target_vocabulary
    cdef readonly PairReader reader
    cdef const TreeNode* nodes
    cdef const KeptPair* pairs
    cdef int32_t node_count        # without the last
    cdef uint32_t pair_count
    cdef int32_t rare              # a phrase with more occurrences is frequent

    cdef int descend(self, Place* place, int32_t word) except -1 nogil
    cdef int list_pairs(
        self, Place place, vector[uint32_t]* memory, vector[Pair]* pairs
    ) except -1 nogil


cdef inline Place place_at(Span run, int32_t node, int32_t length) noexcept nogil:
    cdef Place place
    place.run, place.node, place.length = run, node, length
    return place


cdef inline Place empty_phrase() noexcept nogil:
    return place_at(span_of(0, 0), NO_NODE, 0)


cdef inline int64_t key_of(CompactTable table, Place place) noexcept nogil:
    """A number for a phrase that is not empty, from which `place_of` finds it again."""
    if place.run.stop - place.run.start > table.rare:
        return <int64_t>place.node << 14
    return <int64_t>place.run.start << 14 | (place.run.stop - place.run.start) << 6 | place.length


cdef inline Place place_of(CompactTable table, int64_t key, int32_t length) noexcept nogil:
    cdef int32_t start = <int32_t>(key >> 14), count = (key >> 6) & MOST_RARE
    if count == 0:
        return place_at(table.nodes[start].run, start, length)
    return place_at(span_of(start, start + count), NO_NODE, length)
