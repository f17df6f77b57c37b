"""Finds phrases and their pairs in a compact table. compact_table.pxd has the layout."""

from libc.stdint cimport int32_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.phrases.compact_pairs cimport Counted, KeptPair, PairReader
from _fastsmt.phrases.compact_text cimport TextView, first_rank, next_run, refuse_damage, word_at
from _fastsmt.phrases.occurrences cimport Span, length_of, span_of
from _fastsmt.phrases.scoring cimport TRANSLATION_SCORES
from _fastsmt.phrases.table cimport Pair, describe_pair
from _fastsmt.support.arrays cimport array_data

import numpy as np


cdef class CompactTable:
    """Answers as a FrozenTable does. The `nodes` and `pairs` are among its text's arrays."""

    def __cinit__(self, PairReader reader not None, int32_t rare):
        nodes, pairs = reader.text.arrays["nodes"], reader.text.arrays["pairs"]
        if not (
            0 <= rare <= MOST_RARE
            and nodes.shape[1:] == (sizeof(TreeNode) // sizeof(uint32_t),)
            and pairs.shape[1:] == (sizeof(KeptPair) // sizeof(uint32_t),)
            and reader.view.source.vocabulary_size < len(nodes) < 2 ** 31
        ):
            refuse_damage()
        self.reader, self.rare = reader, rare
        self.source_vocabulary = reader.text.source_vocabulary
        self.target_vocabulary = reader.text.target_vocabulary
        self.nodes = <const TreeNode*>array_data(nodes, "uint32")
        self.pairs = <const KeptPair*>array_data(pairs, "uint32")
        self.node_count, self.pair_count = len(nodes) - 1, len(pairs)

    @property
    def score_count(self):
        return TRANSLATION_SCORES

    @property
    def max_source_length(self):
        return self.reader.view.limits.max_length

    def word_counts(self):
        """For each source word, its count as a phrase of its own, or 0 if it is none."""
        counts = np.empty(len(self.source_vocabulary), "float32")
        cdef float* found = <float*>array_data(counts, "float32")
        cdef int32_t word
        for word in range(self.reader.view.source.vocabulary_size):
            found[word] = self.nodes[word].total
        return counts

    def find_pairs(self, list words not None):
        """As `FrozenTable.find_pairs`."""
        cdef Place place = empty_phrase()
        cdef vector[uint32_t] memory
        cdef vector[Pair] pairs
        cdef size_t index
        for word in words:
            if not self.descend(&place, self.source_vocabulary.find(word)):
                return []
        if words:
            self.list_pairs(place, &memory, &pairs)
        return [
            describe_pair(&pairs[index], place.length, TRANSLATION_SCORES, self.target_vocabulary)
            for index in range(pairs.size())
        ]

    cdef int descend(self, Place* place, int32_t word) except -1 nogil:
        """Go to the phrase that is longer by `word`; return whether the text has it."""
        cdef const TextView* text = self.reader.view
        if not 0 <= word < text.source.vocabulary_size or place.length == text.limits.max_length:
            return False
        if place.length == 0:
            place.node = word
        elif place.node != NO_NODE:
            find_child(self, place, word)
        place.length += 1
        if place.node != NO_NODE:
            place.run = self.nodes[place.node].run
        if not 0 <= place.run.start <= place.run.stop <= text.source.count:
            refuse_damage()
        if place.node == NO_NODE:
            place.run = find_run(text, place.run, place.length - 1, word)
            if length_of(place.run) > self.rare:
                refuse_damage()
        return length_of(place.run) > 0

    cdef int list_pairs(
        self, Place place, vector[uint32_t]* memory, vector[Pair]* pairs
    ) except -1 nogil:
        """List a phrase's best pairs. What they point to is in `memory`."""
        cdef Counted phrase
        if length_of(place.run) <= self.rare:
            self.reader.count(place.run, place.length, &phrase)
            self.reader.choose(&phrase)
            return self.reader.describe(
                phrase.best.data(), phrase.best.size(), place.length, phrase.total, memory, pairs
            )
        cdef const TreeNode* node = &self.nodes[place.node]
        cdef uint32_t count = node[1].first_pair - node.first_pair
        if not node.first_pair <= node[1].first_pair <= self.pair_count or count > self.reader.most:
            refuse_damage()
        return self.reader.describe(
            self.pairs + node.first_pair, count, place.length, node.total, memory, pairs
        )


cdef inline int find_child(CompactTable table, Place* place, int32_t word) except -1 nogil:
    """Go to the stored child with this word. If there is none, keep the gap where it would be."""
    cdef uint32_t first = table.nodes[place.node].first_child
    cdef uint32_t end = table.nodes[place.node + 1].first_child
    cdef uint32_t low = first, high = end, middle
    if not first <= end <= <uint32_t>table.node_count:
        refuse_damage()
    while low < high:
        middle = low + ((high - low) >> 1)
        if table.nodes[middle].word < word:
            low = middle + 1
        else:
            high = middle
    place.node = <int32_t>low if low < end and table.nodes[low].word == word else <int32_t>NO_NODE
    if low > first:
        place.run.start = table.nodes[low - 1].run.stop
    if low < end:
        place.run.stop = table.nodes[low].run.start
    return 0


cdef inline Span find_run(
    const TextView* text, Span within, int32_t depth, int32_t word
) noexcept nogil:
    within.start = first_rank(text, within, depth, word)
    if within.start == within.stop or word_at(text, within.start, depth) != word:
        return span_of(0, 0)
    return next_run(text, within, depth)
