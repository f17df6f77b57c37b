"""Sorts pairs that come in any order into the prefix tree of a frozen table."""

from libc.stdint cimport int32_t, int64_t, uint32_t
from libcpp cimport bool
from libcpp.algorithm cimport stable_sort
from libcpp.vector cimport vector

from _fastsmt.phrases.table cimport PAIR_HEADER
from _fastsmt.phrases.writing cimport Child, add_cells, append_node, put_cells
from _fastsmt.support.arrays cimport copy_to_array
from _fastsmt.text.vocabulary cimport (
    VocabularyBuilder, add_word, built_size, built_spelling, finish_vocabulary, start_vocabulary
)

ctypedef RecordHeader* Record


cdef class PairBlock:
    """The pairs of some consecutive lines of a table."""

    def __cinit__(self):
        start_vocabulary(&self.source_words, NULL)
        start_vocabulary(&self.target_words, NULL)


cdef inline int32_t* source_of(Record record) noexcept nogil:
    return <int32_t*>record + RECORD_HEADER


cdef inline uint32_t* pair_of(Record record) noexcept nogil:
    return <uint32_t*>source_of(record) + record.source_length


cdef bool source_precedes(Record left, Record right) noexcept nogil:
    cdef int32_t position
    for position in range(1, min(left.source_length, right.source_length)):
        if source_of(left)[position] != source_of(right)[position]:
            return source_of(left)[position] < source_of(right)[position]
    return left.source_length < right.source_length


cdef int merge_words(
    VocabularyBuilder* words, const VocabularyBuilder* block_words, vector[int32_t]* ids
) except -1 nogil:
    """Add a block's words to `words`, and list the ids that they have there."""
    cdef int32_t word
    for word in range(built_size(block_words)):
        ids.push_back(add_word(words, built_spelling(block_words, word)))
    return 0


cdef inline void renumber(int32_t* words, int32_t length, const int32_t* ids) noexcept nogil:
    cdef int32_t position
    for position in range(length):
        words[position] = ids[words[position]]


cdef int64_t append_subtree(
    vector[uint32_t]* cells, vector[Child]* children, Record* start, Record* end, int32_t length
) except -1 nogil:
    """Append the node of sorted records that share `length` words; return where it starts.

    `children` is a stack that holds the finished children of all the nodes still open.
    """
    cdef size_t first_child = children.size()
    cdef Record* own_end = start
    cdef Record* run
    cdef Child child
    while own_end < end and own_end[0].source_length == length:
        own_end += 1
    cdef Record* run_end = own_end
    while run_end < end:
        run = run_end
        child.word = source_of(run[0])[length]
        while run_end < end and source_of(run_end[0])[length] == child.word:
            run_end += 1
        child.cell = append_subtree(cells, children, run, run_end, length + 1)
        children.push_back(child)
    cdef int64_t node = append_node(
        cells,
        children.data() + first_child,
        <uint32_t>(children.size() - first_child),
        <uint32_t>(own_end - start),
        start[0].source_count if own_end > start else 0,
    )
    children.resize(first_child)
    while start < own_end:
        put_cells(add_cells(cells, start[0].pair_cells), pair_of(start[0]), start[0].pair_cells)
        start += 1
    return node


cdef class TableAssembler:
    """Takes blocks one after another, then gives the cells of any run of first words."""

    cdef readonly int64_t pair_count
    cdef readonly int32_t max_source_length
    cdef readonly int32_t score_count
    cdef VocabularyBuilder source_words
    cdef VocabularyBuilder target_words
    cdef vector[vector[uint32_t]] blocks
    cdef vector[vector[Record]] by_first_word      # in the order in which they came

    def __cinit__(self, int32_t score_count):
        self.score_count = score_count
        start_vocabulary(&self.source_words, NULL)
        start_vocabulary(&self.target_words, NULL)

    def add(self, PairBlock block not None):
        cdef vector[int32_t] source_ids, target_ids
        cdef uint32_t* cell
        cdef uint32_t* end
        with nogil:
            merge_words(&self.source_words, &block.source_words, &source_ids)
            merge_words(&self.target_words, &block.target_words, &target_ids)
            self.by_first_word.resize(built_size(&self.source_words))
            # Growing `blocks` moves the vectors in it, but not the records that they own.
            self.blocks.push_back(block.records)
            cell = self.blocks.back().data()
            end = cell + block.records.size()
            while cell < end:
                self.add_record(<Record>cell, source_ids.data(), target_ids.data())
                cell = pair_of(<Record>cell) + (<Record>cell).pair_cells

    cdef int add_record(
        self, Record record, const int32_t* source_ids, const int32_t* target_ids
    ) except -1 nogil:
        cdef uint32_t* pair = pair_of(record)
        renumber(source_of(record), record.source_length, source_ids)
        renumber(<int32_t*>pair + PAIR_HEADER + self.score_count, pair[0] & 0xFF, target_ids)
        self.by_first_word[source_of(record)[0]].push_back(record)
        self.max_source_length = max(self.max_source_length, record.source_length)
        self.pair_count += 1
        return 0

    def vocabularies(self):
        return finish_vocabulary(&self.source_words), finish_vocabulary(&self.target_words)

    def runs(self, size_t pairs):
        """Cut the source words into (start, stop) runs that each begin about so many pairs."""
        cdef size_t word, start = 0, count = 0
        runs = []
        for word in range(self.by_first_word.size()):
            count += self.by_first_word[word].size()
            if count >= pairs or word + 1 == self.by_first_word.size():
                runs.append((start, word + 1))
                start, count = word + 1, 0
        return runs

    def assemble(self, run):
        """The cells of a run of first words, and each word's node among them or -1."""
        cdef vector[uint32_t] cells
        cdef vector[int64_t] roots
        cdef vector[Child] children
        cdef Record* start
        cdef Record* end
        cdef size_t word, first_word, stop
        first_word, stop = run
        with nogil:
            for word in range(first_word, min(stop, self.by_first_word.size())):
                start = self.by_first_word[word].data()
                end = start + self.by_first_word[word].size()
                stable_sort(start, end, source_precedes)
                roots.push_back(
                    append_subtree(&cells, &children, start, end, 1) if start < end else -1
                )
        return (
            copy_to_array(cells.data(), cells.size(), "uint32"),
            copy_to_array(roots.data(), roots.size(), "int64"),
        )
