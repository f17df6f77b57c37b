# The prefix tree of target phrases that one node of the source tree owns while it is counted.
#
# Its edges are in a hash table, keyed by parent and label. Target words lead to a pair's node, and
# from there the cells of a link matrix lead on to a node that counts those inner links.

from libc.stdint cimport int32_t, int64_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.phrases.occurrences cimport (
    Limits, LinkedText, Projection, Span, inner_links, last_stop, orientation_after,
    orientation_before, span_of
)
from _fastsmt.phrases.table cimport ORIENTATIONS, REORDERING_SCORES
from _fastsmt.phrases.writing cimport MAX_LINK_CELLS
from _fastsmt.support.capacity cimport refill
from _fastsmt.support.hash_table cimport HashTable, find_or_add, reset_table
from _fastsmt.support.hashing cimport pack_pair


cdef enum:
    ROOT = 0
    WORD_EDGE = 0
    LINK_EDGE = 1


cdef struct Tally:         # what is known of one pair
    uint32_t count
    uint32_t orientations[REORDERING_SCORES]
    Span source            # an occurrence with the most frequent inner links
    Span target
    uint32_t link_count    # how many have those links


cdef struct TargetTree:
    HashTable edges
    vector[uint32_t] values    # for each node: after words, its tally from 1; after links, a count
    vector[Tally] tallies      # in the order first seen


cdef inline int clear_tree(TargetTree* tree, int64_t expected_nodes) except -1 nogil:
    refill(tree.values, 1, 0)
    tree.tallies.clear()
    return reset_table(&tree.edges, expected_nodes)


cdef inline int64_t follow(
    TargetTree* tree, int64_t node, int kind, uint32_t label
) except -1 nogil:
    """The child of `node` along an edge, which is made if it is new."""
    cdef int64_t fresh = tree.values.size()
    node = find_or_add(&tree.edges, pack_pair(<uint32_t>(2 * node + kind), label), fresh)
    if node == fresh:
        tree.values.push_back(0)
    return node


cdef inline Tally* new_tally(TargetTree* tree, Span source, Span target) except NULL nogil:
    tree.tallies.emplace_back()  # all zeros
    cdef Tally* tally = &tree.tallies.back()
    tally.source = source
    tally.target = target
    return tally


cdef inline void add_to_tally(
    Tally* tally, const LinkedText* text, Span source, Span target
) noexcept nogil:
    tally.count += 1
    tally.orientations[orientation_before(text, source, target)] += 1
    tally.orientations[ORIENTATIONS + orientation_after(text, source, target)] += 1


cdef inline int count_pair(
    TargetTree* tree, int64_t node, const LinkedText* text, Span source, Span target
) except -1 nogil:
    """Count an occurrence of the pair whose target words lead to `node`."""
    if tree.values[node] == 0:
        new_tally(tree, source, target)
        tree.values[node] = <uint32_t>tree.tallies.size()
    cdef Tally* tally = &tree.tallies[tree.values[node] - 1]
    add_to_tally(tally, text, source, target)

    cdef uint32_t links[MAX_LINK_CELLS]
    cdef int32_t cell
    for cell in range(inner_links(text, source, target, links)):
        node = follow(tree, node, LINK_EDGE, links[cell])
    tree.values[node] += 1
    if tree.values[node] > tally.link_count:
        tally.link_count = tree.values[node]
        tally.source = source
        tally.target = target
    return 0


cdef inline int count_targets(
    TargetTree* tree, const LinkedText* text, Span source, const Projection* projection,
    Limits limits,
) except -1 nogil:
    """Count each target phrase of one occurrence."""
    cdef int32_t start, stop
    cdef int64_t node
    for start in range(projection.widest.start, projection.linked.start + 1):
        node = ROOT
        for stop in range(start + 1, last_stop(projection, start, limits) + 1):
            node = follow(tree, node, WORD_EDGE, text.target.words[stop - 1])
            if stop >= projection.linked.stop:
                count_pair(tree, node, text, source, span_of(start, stop))
    return 0
