"""Walks through the phrases of a compact text: to store the frequent ones, or to list them all."""

from libc.stdint cimport int32_t, int64_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.phrases.compact_pairs cimport Counted, KeptPair, PairReader
from _fastsmt.phrases.compact_table cimport CompactTable, Place, TreeNode, empty_phrase
from _fastsmt.phrases.compact_text cimport next_run, refuse_damage, word_at
from _fastsmt.phrases.occurrences cimport BOUNDARY, Span, length_of
from _fastsmt.phrases.scoring cimport TRANSLATION_SCORES
from _fastsmt.phrases.table cimport OWN_ROW, REORDERING_SCORES, FrozenTable, Pair
from _fastsmt.phrases.writing cimport Child, append_node, append_pair
from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.hashing cimport scramble

from collections import namedtuple

import numpy as np

NODE_CELLS = sizeof(TreeNode) // sizeof(uint32_t)
PAIR_CELLS = sizeof(KeptPair) // sizeof(uint32_t)

# `children` are rows of TreeNode, and `pairs` of KeptPair. `repeated` has the number of pairs with
# each small count from 2, with the rest at 0, and at 1 the occurrences of them all.
Filled = namedtuple("Filled", "children pairs repeated", module=__name__)


cdef struct Filling:
    int32_t rare
    uint32_t step                  # one in so many rare phrases is surveyed, with its subtree
    Counted phrase
    vector[TreeNode] children
    vector[KeptPair] pairs
    vector[int64_t] repeated


def fill_nodes(
    PairReader reader not None, nodes, int32_t length, int32_t rare, uint32_t step, size_t counted
):
    """Count the pairs of some phrases of `length` words, and find their frequent children.

    Each of the `nodes` gets its total, and in place of where its children and its pairs start, how
    many they are.
    """
    cdef TreeNode* node = <TreeNode*>array_data(nodes, "uint32")
    cdef TreeNode* end = node + <Py_ssize_t>len(nodes)
    cdef Filling filling
    filling.rare, filling.step = rare, step
    filling.repeated.resize(counted)
    with nogil:
        while node < end:
            fill_node(reader, node, length, &filling)
            node += 1
    cells = filling.children.size() * NODE_CELLS
    children = copy_to_array(filling.children.data(), cells, "uint32")
    pairs = copy_to_array(filling.pairs.data(), filling.pairs.size() * PAIR_CELLS, "uint32")
    repeated = copy_to_array(filling.repeated.data(), counted, "int64")
    return Filled(children.reshape(-1, NODE_CELLS), pairs.reshape(-1, PAIR_CELLS), repeated)


cdef int fill_node(
    PairReader reader, TreeNode* node, int32_t length, Filling* filling
) except -1 nogil:
    cdef size_t children = filling.children.size()
    reader.count(node.run, length, &filling.phrase)
    note_repeats(filling, 1)
    node.total, node.first_pair = filling.phrase.total, 0
    if length_of(node.run) > filling.rare:
        reader.choose(&filling.phrase)
        filling.pairs.insert(
            filling.pairs.end(), filling.phrase.best.begin(), filling.phrase.best.end()
        )
        node.first_pair = filling.phrase.best.size()
    visit_children(reader, node.run, length, filling, False)
    node.first_child = filling.children.size() - children
    return 0


cdef int visit_children(
    PairReader reader, Span rest, int32_t length, Filling* filling, bint surveyed
) except -1 nogil:
    """List the frequent children of a phrase, and survey the rare ones that may repeat a pair."""
    cdef Span run
    cdef int32_t word
    while rest.start < rest.stop and length < reader.view.limits.max_length:
        run, word = next_run(reader.view, rest, length), word_at(reader.view, rest.start, length)
        rest.start = run.stop
        if word == BOUNDARY:
            continue
        if length_of(run) > filling.rare:
            filling.children.emplace_back()  # all zeros
            filling.children.back().word = word
            filling.children.back().run = run
        elif length_of(run) > 1 and (surveyed or scramble(run.start) % filling.step == 0):
            reader.count(run, length + 1, &filling.phrase)
            note_repeats(filling, filling.step)
            visit_children(reader, run, length + 1, filling, True)
    return 0


cdef inline void note_repeats(Filling* filling, int64_t weight) noexcept nogil:
    cdef size_t index, count
    for index in range(filling.phrase.targets.tallies.size()):
        count = filling.phrase.targets.tallies[index].count
        if count > 1:
            filling.repeated[count if count < filling.repeated.size() else 0] += weight
            filling.repeated[1] += weight * count


cdef struct Listing:
    vector[uint32_t] cells
    vector[Child] children         # a stack of the nodes whose parent is still to be written
    vector[uint32_t] memory
    vector[Pair] pairs


def list_phrases(CompactTable table not None, words):
    """A FrozenTable of the phrases that start with one of `words`."""
    roots = np.full(len(table.source_vocabulary), -1, "int64")
    cdef Listing listing
    cdef int32_t word
    for word in words:
        listing.children.clear()
        with nogil:
            write_subtree(table, empty_phrase(), word, &listing)
        if not listing.children.empty():
            roots[word] = listing.children[0].cell
    return FrozenTable(
        table.source_vocabulary,
        table.target_vocabulary,
        copy_to_array(listing.cells.data(), listing.cells.size(), "uint32"),
        roots,
        np.zeros(OWN_ROW * REORDERING_SCORES, "float32"),
        TRANSLATION_SCORES,
        table.max_source_length,
    )


cdef int write_subtree(
    CompactTable table, Place place, int32_t word, Listing* listing
) except -1 nogil:
    """Write the phrase that adds `word` and all longer ones, and put it on the stack."""
    if not table.descend(&place, word):
        return 0
    cdef size_t first_child = listing.children.size()
    cdef Pair pair
    cdef Span rest = place.run
    cdef int32_t following, last = BOUNDARY - 1
    while rest.start < rest.stop and place.length < table.reader.view.limits.max_length:
        following = word_at(table.reader.view, rest.start, place.length)
        if following <= last:
            refuse_damage()
        write_subtree(table, place, following, listing)
        rest.start, last = next_run(table.reader.view, rest, place.length).stop, following
    table.list_pairs(place, &listing.memory, &listing.pairs)
    cdef uint32_t children = listing.children.size() - first_child
    if children == 0 and listing.pairs.empty():
        return 0
    cdef int64_t cell = append_node(
        &listing.cells, listing.children.data() + first_child, children, listing.pairs.size(),
        0 if listing.pairs.empty() else listing.pairs[0].source_count,
    )
    for pair in listing.pairs:
        append_pair(&listing.cells, &pair, place.length, TRANSLATION_SCORES, OWN_ROW)
    listing.children.resize(first_child)
    listing.children.push_back(Child(word, cell))
    return 0
