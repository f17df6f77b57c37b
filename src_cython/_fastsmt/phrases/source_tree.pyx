"""Walks the prefix tree of source phrases, and counts, scores and writes each node's pairs.

The tree is never held in memory. A node is a run of the phrase index, its children are the shorter
runs inside that, and it is written after them, as the frozen table wants.
"""

from cpython.buffer cimport PyBuffer_FillInfo
from libc.stdint cimport int32_t, int64_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.phrases.occurrences cimport (
    BOUNDARY, Limits, LinkedText, Projection, Reach, Side, Span, Token, empty_reach, find_reach,
    grow_reach, inner_links, length_of, lexical_weight, project, span_of
)
from _fastsmt.phrases.phrase_index cimport AHEAD, prefetch_words
from _fastsmt.phrases.scoring cimport (
    SOURCE_GIVEN_TARGET, SOURCE_LEXICAL, TARGET_GIVEN_SOURCE, TARGET_LEXICAL, TRANSLATION_SCORES,
    Scorer, log_count, reordering_row, start_scorer
)
from _fastsmt.phrases.table cimport (
    MAX_PHRASE_LENGTH, NODE_HEADER, OWN_ROW, PAIR_HEADER, REORDERING_SCORES, Pair, link_cells
)
from _fastsmt.phrases.target_totals cimport totals_at
from _fastsmt.phrases.target_tree cimport (
    Tally, TargetTree, add_to_tally, clear_tree, count_targets, new_tally
)
from _fastsmt.phrases.writing cimport MAX_LINK_CELLS, Child, append_node, append_pair
from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.hash_table cimport HashTable, find_or_add, reset_table

from collections import namedtuple

import numpy as np

cdef enum:
    CELLS_A_PHRASE = 10    # a generous guess, so that a block seldom has to move as it grows
    LARGEST_GUESS = 4096   # of the nodes in a target tree; frequent phrases repeat their targets


cdef struct Inputs:
    LinkedText text
    Limits limits
    const int32_t* order           # of the source index
    int32_t order_size
    uint32_t* target_totals
    const Scorer* scorer


cdef struct Walk:
    Inputs inputs
    vector[uint32_t] cells
    vector[Child] children         # a stack of the nodes whose parent is still to be written
    TargetTree targets             # of the node being written
    int64_t pair_count
    int32_t max_source_length


# A stretch of the table's cells, which can be put anywhere. `top_nodes` has the last word and the
# cell of each node whose parent is not in the block.
Block = namedtuple("Block", "cells top_nodes pair_count max_source_length", module=__name__)


cdef class Walker:
    """Owns a walk, and lends its cells to an array."""

    cdef Walk walk

    def __getbuffer__(self, Py_buffer* view, int flags):
        cdef size_t size = self.walk.cells.size() * sizeof(uint32_t)
        PyBuffer_FillInfo(view, self, self.walk.cells.data(), size, True, flags)

    cdef finish(self):
        nodes = [(child.word, child.cell) for child in self.walk.children]
        return Block(
            np.frombuffer(self, "uint32"),
            np.array(nodes, "int64").reshape(-1, 2),
            self.walk.pair_count,
            self.walk.max_source_length,
        )


cdef class SourceTree:
    """Writes blocks of the table.

    `arrays` has those of a LinkedCorpus, the `order` of its source index, the `target_totals`, and
    the `prior` that is added to the six orientation counts of each pair.
    """

    cdef Inputs inputs
    cdef Scorer scorer
    cdef HashTable far_links
    cdef dict arrays

    def __cinit__(self, dict arrays not None, int32_t max_length, bint tight):
        self.arrays = arrays
        start_scorer(&self.scorer, <const double*>array_data(arrays["prior"], "float64"))
        reset_table(&self.far_links, len(arrays["far_links"]))
        for key in arrays["far_links"].tolist():
            find_or_add(&self.far_links, key, 0)
        self.inputs.text = LinkedText(
            side_of(arrays, "source"), side_of(arrays, "target"), &self.far_links
        )
        self.inputs.limits = Limits(max_length, tight)
        self.inputs.order = <const int32_t*>array_data(arrays["order"], "int32")
        self.inputs.order_size = len(arrays["order"])
        self.inputs.target_totals = <uint32_t*>array_data(arrays["target_totals"], "uint32")
        self.inputs.scorer = &self.scorer

    def __reduce__(self):
        return SourceTree, (self.arrays, self.inputs.limits.max_length, self.inputs.limits.tight)

    @property
    def score_count(self):
        return TRANSLATION_SCORES

    def reordering_rows(self):
        return copy_to_array(self.scorer.rows, OWN_ROW * REORDERING_SCORES, "float32")

    def most_cells(self, pair_occurrences):
        """A size that the table cannot exceed.

        A pair with its own reordering row is seen often enough to be counted several times here.
        """
        cdef int32_t length = self.inputs.limits.max_length
        pair_cells = PAIR_HEADER + TRANSLATION_SCORES + length + link_cells(length, length)
        nodes = length * min(pair_occurrences, self.inputs.order_size)
        return pair_occurrences * pair_cells + nodes * (NODE_HEADER + 2)

    def write_subtrees(self, int32_t start, int32_t stop, int32_t length):
        """The whole subtrees in a run of the index whose phrases share `length` words."""
        cdef Walker walker = Walker()
        walker.walk.inputs = self.inputs
        with nogil:
            walker.walk.cells.reserve(
                <size_t>(stop - start) * self.inputs.limits.max_length * CELLS_A_PHRASE
            )
            write_children(&walker.walk, span_of(start, stop), length)
        return walker.finish()

    def write_root(self, int32_t start, int32_t stop, children):
        """The node of one word, over `children`: rows of a word and a cell before the block."""
        cdef Walker walker = Walker()
        walker.walk.inputs = self.inputs
        for word, cell in children.tolist():
            walker.walk.children.push_back(Child(word, cell))
        with nogil:
            count_occurrences(&walker.walk, span_of(start, stop), 1)
            write_node(&walker.walk, self.inputs.text.source.words[self.inputs.order[start]], 1, 0)
        return walker.finish()


cdef Side side_of(dict arrays, str name) except *:
    return Side(
        <const int32_t*>array_data(arrays[f"{name}_words"], "int32"),
        <const Token*>array_data(arrays[f"{name}_tokens"], "uint8"),
    )


cdef int write_children(Walk* walk, Span run, int32_t length) except -1 nogil:
    """Write a subtree for each word that follows the `length` words which the run shares."""
    cdef const int32_t* order = walk.inputs.order
    cdef const int32_t* next_words = walk.inputs.text.source.words + length
    cdef Span child = span_of(run.start, run.start)
    cdef int32_t word
    cdef size_t first_child
    if length == walk.inputs.limits.max_length:
        return 0
    while child.stop < run.stop:
        child = span_of(child.stop, child.stop + 1)
        word = next_words[order[child.start]]
        while child.stop < run.stop and next_words[order[child.stop]] == word:
            child.stop += 1
        if word == BOUNDARY:
            continue
        if length_of(child) == 1:
            write_chain(walk, child.start, length + 1)
            continue
        first_child = walk.children.size()
        write_children(walk, child, length + 1)
        count_occurrences(walk, child, length + 1)
        write_node(walk, word, length + 1, first_child)
    return 0


cdef inline int write_chain(Walk* walk, int32_t rank, int32_t shortest) except -1 nogil:
    """Write the subtree of a phrase that occurs once, in which no node has two children."""
    cdef const LinkedText* text = &walk.inputs.text
    cdef size_t first_child = walk.children.size()
    cdef Reach reach = empty_reach(walk.inputs.order[rank])
    cdef Reach reaches[MAX_PHRASE_LENGTH + 1]  # by length
    cdef int32_t length, longest = 0
    prefetch_ahead(&walk.inputs, rank)
    while grow_reach(&reach, &text.source, text.target.tokens, walk.inputs.limits):
        longest += 1
        reaches[longest] = reach
    for length in range(longest, shortest - 1, -1):
        count_only_occurrence(walk, &reaches[length])
        write_node(walk, text.source.words[reach.span.start + length - 1], length, first_child)
    return 0


cdef inline void prefetch_ahead(const Inputs* inputs, int32_t rank) noexcept nogil:
    """Fetch the source of a later occurrence, and the target of one whose source has come."""
    if rank + 2 * AHEAD >= inputs.order_size:
        return
    prefetch_words(&inputs.text.source, inputs.order[rank + 2 * AHEAD])
    tokens = inputs.text.source.tokens + inputs.order[rank + AHEAD]
    cdef int32_t target = max(tokens[0].last, tokens[1].last, 1) - 1
    prefetch_words(&inputs.text.target, target)
    prefetch(totals_at(inputs.target_totals, inputs.limits, target))
    prefetch(totals_at(inputs.target_totals, inputs.limits, target + 2))


cdef int write_node(Walk* walk, int32_t word, int32_t length, size_t first_child) except -1 nogil:
    """Write the phrase just counted, ending in `word`. It replaces its children on the stack."""
    cdef const Tally* tallies = walk.targets.tallies.data()
    cdef uint32_t pair_count = <uint32_t>walk.targets.tallies.size()
    cdef uint32_t child_count = <uint32_t>(walk.children.size() - first_child)
    cdef uint32_t index, source_count = 0
    if pair_count == 0 and child_count == 0:
        return 0
    for index in range(pair_count):
        source_count += tallies[index].count
    cdef Child node
    node.word = word
    node.cell = append_node(
        &walk.cells, walk.children.data() + first_child, child_count, pair_count, source_count
    )
    for index in range(pair_count):
        write_pair(walk, &tallies[index], source_count)
    walk.children.resize(first_child)
    walk.children.push_back(node)
    walk.pair_count += pair_count
    walk.max_source_length = max(walk.max_source_length, length)
    return 0


cdef int count_occurrences(Walk* walk, Span run, int32_t length) except -1 nogil:
    cdef const LinkedText* text = &walk.inputs.text
    cdef Limits limits = walk.inputs.limits
    cdef Projection projection
    cdef Reach reach
    cdef int32_t rank
    clear_tree(&walk.targets, min(<int64_t>length_of(run) * (length + 2), <int64_t>LARGEST_GUESS))
    for rank in range(run.start, run.stop):
        prefetch_ahead(&walk.inputs, rank)
        source = span_of(walk.inputs.order[rank], walk.inputs.order[rank] + length)
        if (
            find_reach(&reach, text.source.tokens, text.target.tokens, source, limits)
            and project(&reach, text.target.tokens, limits, &projection)
        ):
            count_targets(&walk.targets, text, source, &projection, limits)
    return 0


cdef inline int count_only_occurrence(Walk* walk, const Reach* reach) except -1 nogil:
    """Most nodes come here, and need no tree: targets that differ in length are distinct."""
    cdef Span source = reach.span
    cdef Projection projection
    cdef int32_t start, stop
    walk.targets.tallies.clear()
    if not project(reach, walk.inputs.text.target.tokens, walk.inputs.limits, &projection):
        return 0
    cdef Span linked = projection.linked, widest = projection.widest
    if widest.start < linked.start and widest.stop > linked.stop:
        clear_tree(&walk.targets, 4 * length_of(widest))
        return count_targets(
            &walk.targets, &walk.inputs.text, source, &projection, walk.inputs.limits
        )
    for start in range(widest.start, linked.start + 1):
        for stop in range(linked.stop, widest.stop + 1):
            target = span_of(start, stop)
            tally = new_tally(&walk.targets, source, target)
            add_to_tally(tally, &walk.inputs.text, source, target)
    return 0


cdef inline int write_pair(Walk* walk, const Tally* tally, uint32_t source_count) except -1 nogil:
    cdef const LinkedText* text = &walk.inputs.text
    cdef const Scorer* scorer = walk.inputs.scorer
    cdef uint32_t target_count = totals_at(
        walk.inputs.target_totals, walk.inputs.limits, tally.target.start
    )[length_of(tally.target) - 1]

    cdef float scores[TRANSLATION_SCORES]
    cdef double log_pairs = log_count(scorer, tally.count)
    scores[SOURCE_GIVEN_TARGET] = log_pairs - log_count(scorer, target_count)
    scores[SOURCE_LEXICAL] = lexical_weight(text.source.tokens, tally.source)
    scores[TARGET_GIVEN_SOURCE] = log_pairs - log_count(scorer, source_count)
    scores[TARGET_LEXICAL] = lexical_weight(text.target.tokens, tally.target)
    cdef float reordering[REORDERING_SCORES]
    cdef uint32_t row = reordering_row(scorer, tally.count, tally.orientations, reordering)
    cdef uint32_t links[MAX_LINK_CELLS]
    inner_links(text, tally.source, tally.target, links)

    cdef Pair pair = Pair(
        target=text.target.words + tally.target.start,
        scores=&scores[0],
        reordering=&reordering[0],
        links=&links[0],
        target_length=length_of(tally.target),
        count=tally.count,
        target_count=target_count,
        source_count=source_count,
    )
    return append_pair(&walk.cells, &pair, length_of(tally.source), TRANSLATION_SCORES, row)
