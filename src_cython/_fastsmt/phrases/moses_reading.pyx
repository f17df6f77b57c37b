"""Parses blocks of lines of Moses's text tables. Any number of threads may parse at once.

The reordering table is read first, so that each pair can take its reordering scores as it is
parsed, in whatever order the two files are. They are matched by a 64-bit hash of the phrases.
"""

from cpython.ref cimport PyObject
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.phrases.assembling cimport RECORD_HEADER, PairBlock, RecordHeader
from _fastsmt.phrases.moses_columns cimport (
    Line, Phrase, is_blank, next_column, next_count, read_links, read_phrase, read_scores,
    skip_properties
)
from _fastsmt.phrases.table cimport MAX_PHRASE_LENGTH, OWN_ROW, REORDERING_SCORES, Pair
from _fastsmt.phrases.writing cimport MAX_LINK_CELLS, add_cells, append_pair, put_cells
from _fastsmt.support.arrays cimport copy_to_array
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.capacity cimport refill
from _fastsmt.support.hash_table cimport (
    ABSENT, HashTable, find_or_add, find_value, home_slot, reset_table, slot_for
)
from _fastsmt.support.hashing cimport extend_hash, hash_bytes, scramble
from _fastsmt.text.escaping cimport unescape
from _fastsmt.text.lines cimport Lines, Text, line_at
from _fastsmt.text.vocabulary cimport VocabularyBuilder, add_word

import numpy as np

cdef enum:
    ZERO_ROW = 0           # the shared row of pairs that the reordering table does not have
    LOOK_AHEAD = 8         # entries between fetching a slot and using it


cdef struct Distribution:
    float scores[REORDERING_SCORES]


cdef struct Entry:         # a line of the reordering table
    uint64_t key
    Distribution distribution


cdef inline bint start_line(Line* line, Lines lines, int64_t index) noexcept nogil:
    """Go to a line; return whether there is anything on it."""
    line.rest = line_at(&lines.view, index)
    line.index = index
    return not is_blank(line.rest)


cdef inline void prefetch_slot(HashTable* table, uint64_t key) noexcept nogil:
    prefetch(table.slots.data() + home_slot(key, table.mask))


cdef class ReorderingBlock:
    """The entries of some consecutive lines of a reordering table."""

    cdef vector[Entry] entries


cdef class ReorderingIndex:
    """The reordering scores of each pair. `parse` and `add` all blocks, then `share_rows`."""

    cdef vector[int32_t] columns           # of the file, for each stored score, or -1
    cdef int32_t column_count
    cdef bint depends_on_target
    cdef HashTable by_phrases              # to an index into `distributions`
    cdef HashTable by_scores               # likewise
    cdef vector[Distribution] distributions
    cdef vector[int64_t] uses              # of each distribution
    cdef vector[uint32_t] rows             # of each distribution: a shared row, or OWN_ROW

    def __cinit__(self, columns, bint depends_on_target):
        self.columns = columns
        self.column_count = max(columns) + 1
        self.depends_on_target = depends_on_target
        reset_table(&self.by_phrases, 0)
        reset_table(&self.by_scores, 0)

    cdef inline uint64_t key_of(self, const Phrase* source, const Phrase* target) noexcept nogil:
        return extend_hash(scramble(source.hash), target.hash if self.depends_on_target else 0)

    def parse(self, Lines lines not None, make_error):
        cdef ReorderingBlock block = ReorderingBlock()
        cdef Line line
        cdef Entry entry
        cdef int64_t index
        line.make_error = <PyObject*>make_error
        with nogil:
            block.entries.reserve(lines.view.count)
            for index in range(lines.view.count):
                if start_line(&line, lines, index):
                    self.read_entry(&line, &entry)
                    block.entries.push_back(entry)
        return block

    cdef int read_entry(self, Line* line, Entry* entry) except -1 nogil:
        cdef Phrase source, target
        cdef float[REORDERING_SCORES] scores
        cdef int32_t position, column
        read_phrase(line, &source)
        if self.depends_on_target:
            read_phrase(line, &target)
        read_scores(line, scores, self.column_count)
        entry.key = self.key_of(&source, &target)
        for position in range(REORDERING_SCORES):
            column = self.columns[position]
            entry.distribution.scores[position] = scores[column] if column >= 0 else 0
        return 0

    def add(self, ReorderingBlock block not None):
        """Keep a block's entries. Of two for the same phrases the later holds, as in Moses."""
        cdef size_t index
        cdef int64_t distribution
        cdef Entry* entry
        with nogil:
            for index in range(block.entries.size()):
                entry = &block.entries[index]
                if index + LOOK_AHEAD < block.entries.size():
                    prefetch_slot(&self.by_phrases, entry[LOOK_AHEAD].key)
                distribution = self.count_distribution(&entry.distribution)
                if find_or_add(&self.by_phrases, entry.key, distribution) != distribution:
                    slot_for(&self.by_phrases, entry.key).value = distribution

    cdef int64_t count_distribution(self, const Distribution* distribution) except -1 nogil:
        cdef uint64_t key = hash_bytes(<const char*>distribution, sizeof(Distribution))
        cdef size_t index = find_or_add(&self.by_scores, key, self.distributions.size())
        if index == self.distributions.size():
            self.distributions.push_back(distribution[0])
            self.uses.push_back(0)
        self.uses[index] += 1
        return index

    def share_rows(self):
        """Give rows to the commonest distributions; return the table's `reordering_rows`."""
        uses = copy_to_array(self.uses.data(), self.uses.size(), "int64")
        shared = np.zeros((OWN_ROW, REORDERING_SCORES), np.float32)
        refill(self.rows, self.uses.size(), <uint32_t>OWN_ROW)
        for row, index in enumerate(np.argsort(-uses, kind="stable")[:OWN_ROW - 1], ZERO_ROW + 1):
            self.rows[index] = row
            shared[row] = self.distributions[index].scores
        return shared

    cdef inline uint32_t find_row(self, uint64_t key, Pair* pair) noexcept nogil:
        cdef int64_t index = find_value(&self.by_phrases, key)
        if index == ABSENT:
            return ZERO_ROW
        pair.reordering = self.distributions[index].scores
        return self.rows[index]


cdef int number_words(
    const Phrase* phrase, VocabularyBuilder* vocabulary, int32_t* ids
) except -1 nogil:
    cdef string scratch
    cdef Text word
    cdef int32_t position
    for position in range(phrase.length):
        word = phrase.words[position]
        unescape(&word, &scratch)
        ids[position] = add_word(vocabulary, word)
    return 0


cdef int read_record(
    Line* line, PairBlock block, ReorderingIndex reordering, vector[float]* scores
) except -1 nogil:
    """Add the line's pair to the block. `scores` has room for exactly one line's."""
    cdef Phrase source, target
    cdef int32_t[MAX_PHRASE_LENGTH] source_ids, target_ids
    cdef uint32_t[MAX_LINK_CELLS] links
    cdef RecordHeader header
    cdef Pair pair
    read_phrase(line, &source)
    read_phrase(line, &target)
    cdef uint64_t key = reordering.key_of(&source, &target)
    prefetch_slot(&reordering.by_phrases, key)
    read_scores(line, scores.data(), <int32_t>scores.size())
    read_links(line, source.length, target.length, links)
    cdef Text counts = next_column(line)
    pair.target_count = next_count(&counts)
    header.source_count = next_count(&counts)
    pair.count = next_count(&counts)
    skip_properties(line)
    if source.length == 0:
        return 0  # it can match no input, and Moses skips it too
    number_words(&source, &block.source_words, source_ids)
    number_words(&target, &block.target_words, target_ids)
    pair.target = target_ids
    pair.target_length = target.length
    pair.scores = scores.data()
    pair.links = links
    cdef uint32_t row = reordering.find_row(key, &pair)

    cdef size_t start = block.records.size()
    cdef uint32_t* cell = add_cells(&block.records, RECORD_HEADER + source.length)
    put_cells(cell + RECORD_HEADER, source_ids, source.length)
    append_pair(&block.records, &pair, source.length, <int32_t>scores.size(), row)
    header.source_length = source.length
    header.pair_cells = <uint32_t>(block.records.size() - start - RECORD_HEADER - source.length)
    put_cells(block.records.data() + start, &header, RECORD_HEADER)
    return 0


def parse_pairs(
    Lines lines not None, int32_t score_count, ReorderingIndex reordering not None, make_error
):
    """The pairs on some lines of a phrase table."""
    cdef PairBlock block = PairBlock()
    cdef vector[float] scores
    cdef Line line
    cdef int64_t index
    line.make_error = <PyObject*>make_error
    with nogil:
        scores.resize(score_count)
        for index in range(lines.view.count):
            if start_line(&line, lines, index):
                read_record(&line, block, reordering, &scores)
    return block
