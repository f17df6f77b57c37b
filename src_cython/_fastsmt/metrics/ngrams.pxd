# Clipped n-gram matching on ids, which may stand for words or for characters.
#
# The n-grams of one sentence's references form a prefix tree, small enough to stay in the nearest
# cache while any number of hypotheses are counted against it.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.support.capacity cimport check_count, refill
from _fastsmt.support.hash_table cimport ABSENT, HashTable, find_or_add, find_value, reset_table
from _fastsmt.support.hashing cimport pack_pair


cdef enum:
    ROOT = 0                   # the node of the empty n-gram


cdef struct Ngram:
    int32_t limit              # the most times that it occurs in any one reference
    int32_t count              # times that it has occurred in the sequence `visit`
    int32_t visit


cdef struct NgramTree:         # call `reset_ngrams` before any other use
    HashTable children         # (an n-gram, the next id) to the longer n-gram
    vector[Ngram] nodes
    int32_t visit              # sequences walked so far; it saves clearing the counts
    int order                  # the length of the longest n-grams


cdef inline int reset_ngrams(NgramTree* tree, int order, int64_t expected_ids) except -1 nogil:
    """Empty the tree, with room for references of about `expected_ids` in all."""
    refill(tree.nodes, 1, Ngram(0, 0, 0))
    tree.visit = 0
    tree.order = order
    return reset_table(&tree.children, order * expected_ids)


cdef inline uint64_t child_key(int64_t node, int32_t next_id) noexcept nogil:
    return pack_pair(<uint32_t>node, next_id)


cdef inline int32_t count_occurrence(Ngram* ngram, int32_t visit) noexcept nogil:
    ngram.count = 1 + ngram.count * (ngram.visit == visit)
    ngram.visit = visit
    return ngram.count


cdef inline int add_reference(
    NgramTree* tree, const int32_t* ids, Py_ssize_t length
) except -1 nogil:
    cdef Py_ssize_t start, position
    cdef int64_t node, unused
    cdef Ngram* ngram
    cdef int64_t room = tree.children.count + 1 + tree.order * length
    tree.visit += 1
    check_count(room, b"n-grams in the references of one sentence")
    tree.nodes.resize(room)
    for start in range(length):
        node = ROOT
        for position in range(start, min(start + tree.order, length)):
            unused = tree.children.count + 1
            node = find_or_add(&tree.children, child_key(node, ids[position]), unused)
            ngram = &tree.nodes[node]
            ngram.limit = max(ngram.limit, count_occurrence(ngram, tree.visit))
    return 0


cdef inline void add_matches(
    NgramTree* tree, const int32_t* ids, Py_ssize_t length, double* matches
) noexcept nogil:
    """Add a hypothesis's clipped matches of each length n to `matches[n - 1]`."""
    cdef Py_ssize_t start, position
    cdef int64_t node
    cdef Ngram* ngram
    tree.visit += 1
    for start in range(length):
        node = ROOT
        for position in range(start, min(start + tree.order, length)):
            node = find_value(&tree.children, child_key(node, ids[position]))
            if node == ABSENT:
                break
            ngram = &tree.nodes[node]
            matches[position - start] += count_occurrence(ngram, tree.visit) <= ngram.limit
