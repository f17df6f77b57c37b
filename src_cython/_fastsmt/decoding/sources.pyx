"""Option sources."""

from libc.stdint cimport int32_t, int64_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport Input, OptionSource, Phrase
from _fastsmt.phrases.table cimport (
    FrozenTable, Node, Pair, descend, find_root, first_pair, has_valid_words, read_node, read_pair
)
from _fastsmt.support.arena cimport allocate
from _fastsmt.text.vocabulary cimport find_word


cdef class TableSource(OptionSource):
    """The pairs of a frozen prefix tree, the best `limit` for each phrase (0 for all)."""

    cdef FrozenTable table

    def __init__(self, FrozenTable table not None, Py_ssize_t limit):
        self.table = table
        self.limit = limit

    cdef int find_phrases(
        self, Input* sentence, int32_t max_length, vector[Phrase]* phrases
    ) except -1 nogil:
        cdef int32_t length = sentence.tokens.size(), start, end
        cdef int32_t* words = <int32_t*>allocate(&sentence.arena, length * sizeof(int32_t))
        cdef Node node
        cdef bint found
        for start in range(length):
            words[start] = find_word(&self.table.source_vocabulary.view, sentence.tokens[start])
        for start in range(length):
            found = find_root(&self.table.view, words[start], &node)
            while found:
                if node.pair_count > 0:
                    phrases.push_back(Phrase(start, node.length, node.cell))
                end = start + node.length
                found = (
                    end < length and node.length < max_length
                    and descend(&self.table.view, &node, words[end])
                )
        return 0

    cdef int list_pairs(
        self, Input* sentence, const Phrase* phrase, vector[Pair]* pairs
    ) except -1 nogil:
        cdef Node node
        cdef Pair pair
        cdef uint32_t _
        if not read_node(&self.table.view, phrase.key, phrase.length, &node):
            return 0
        cdef int64_t cell = first_pair(&node)
        for _ in range(node.pair_count):
            if not read_pair(&self.table.view, phrase.length, &cell, &pair):
                break
            if has_valid_words(&self.table.view, &pair):
                pairs.push_back(pair)
        return 0
