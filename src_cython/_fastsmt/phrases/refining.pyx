"""Smooths and prunes a table that has just been extracted, a run of first words at a time."""

from libc.stdint cimport int32_t, int64_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.phrases.scoring cimport SOURCE_GIVEN_TARGET, TARGET_GIVEN_SOURCE
from _fastsmt.phrases.significance cimport significance
from _fastsmt.phrases.table cimport (
    FrozenTable, Node, Pair, TableView, child_word, find_root, first_pair, read_child, read_pair
)
from _fastsmt.phrases.writing cimport Child, append_node
from _fastsmt.support.arrays cimport array_data, copy_to_array


cdef struct Counting:
    double* pairs                  # by count; the first is for all that are higher than the last
    const float* shifts            # likewise: what to add to log probabilities; or NULL
    uint32_t size


cdef void visit(const TableView* table, const Node* node, Counting* counting) noexcept nogil:
    cdef int64_t cell = first_pair(node)
    cdef uint32_t index, which, _
    cdef Node child
    cdef Pair pair
    for index in range(node.child_count):
        if read_child(table, node, index, &child):
            visit(table, &child, counting)
    for _ in range(node.pair_count):
        if not read_pair(table, node.length, &cell, &pair):
            return
        which = <uint32_t>pair.count if 0 < pair.count < counting.size else 0
        counting.pairs[which] += 1
        if counting.shifts != NULL:
            (<float*>pair.scores)[SOURCE_GIVEN_TARGET] += counting.shifts[which]
            (<float*>pair.scores)[TARGET_GIVEN_SOURCE] += counting.shifts[which]


def count_pairs(FrozenTable table not None, int32_t start, int32_t stop, size, shifts=None):
    """How many pairs have each count below `size`, with the rest at 0.

    `shifts`, laid out likewise, is added to the pairs' two log relative frequencies, in place.
    """
    cdef vector[double] pairs = vector[double](<size_t>size)
    cdef Counting counting = Counting(pairs.data(), NULL, size)
    cdef int32_t word
    cdef Node node
    if shifts is not None:
        if len(shifts) != size or not table.to_arrays()["cells"].flags.writeable:
            raise ValueError("this table cannot be smoothed")
        counting.shifts = <const float*>array_data(shifts, "float32")
    with nogil:
        for word in range(start, stop):
            if find_root(&table.view, word, &node):
                visit(&table.view, &node, &counting)
    return copy_to_array(pairs.data(), size, "float64")


cdef struct Pruning:
    double total, threshold
    vector[uint32_t] cells
    vector[uint32_t] kept          # the pairs of one node
    vector[Child] children         # a stack of the nodes whose parent is still to be written
    int64_t pair_count


cdef uint32_t keep_pairs(
    const TableView* table, const Node* node, Pruning* pruning
) except? 0 nogil:
    """A single word always keeps its most frequent pair, so that it does not become unknown."""
    cdef int64_t cell = first_pair(node), start
    cdef const uint32_t* best[2]
    cdef uint32_t count = 0, _
    cdef float best_count = 0
    cdef Pair pair
    pruning.kept.clear()
    for _ in range(node.pair_count):
        start = cell
        if not read_pair(table, node.length, &cell, &pair):
            break
        if pair.count > best_count:
            best[0], best[1], best_count = table.cells + start, table.cells + cell, pair.count
        if significance(
            pair.count, node.source_count, pair.target_count, pruning.total
        ) > pruning.threshold:
            pruning.kept.insert(pruning.kept.end(), table.cells + start, table.cells + cell)
            count += 1
    if count == 0 and node.length == 1 and best_count > 0:
        pruning.kept.insert(pruning.kept.end(), best[0], best[1])
        count = 1
    return count


cdef int copy_node(
    const TableView* table, const Node* node, int32_t word, Pruning* pruning
) except -1 nogil:
    """Write what is left of a subtree, if anything is, and put its top on the stack."""
    cdef size_t first_child = pruning.children.size()
    cdef uint32_t index
    cdef Node child
    for index in range(node.child_count):
        if read_child(table, node, index, &child):
            copy_node(table, &child, child_word(table, node, index), pruning)
    cdef uint32_t children = pruning.children.size() - first_child
    cdef uint32_t pairs = keep_pairs(table, node, pruning)
    cdef int64_t cell
    if children or pairs:
        cell = append_node(
            &pruning.cells, pruning.children.data() + first_child, children, pairs,
            node.source_count,
        )
        pruning.cells.insert(pruning.cells.end(), pruning.kept.begin(), pruning.kept.end())
        pruning.children.resize(first_child)
        pruning.children.push_back(Child(word, cell))
        pruning.pair_count += pairs
    return 0


def prune(FrozenTable table not None, int32_t start, int32_t stop, double total, double threshold):
    """The cells of the pairs that pass, each first word's place in them, and the pairs' number."""
    cdef vector[int64_t] roots
    cdef Pruning pruning
    cdef int32_t word
    cdef Node node
    pruning.total, pruning.threshold, pruning.pair_count = total, threshold, 0
    with nogil:
        for word in range(start, stop):
            pruning.children.clear()
            if find_root(&table.view, word, &node):
                copy_node(&table.view, &node, word, &pruning)
            roots.push_back(-1 if pruning.children.empty() else pruning.children[0].cell)
    cells = copy_to_array(pruning.cells.data(), pruning.cells.size(), "uint32")
    return cells, copy_to_array(roots.data(), roots.size(), "int64"), pruning.pair_count
