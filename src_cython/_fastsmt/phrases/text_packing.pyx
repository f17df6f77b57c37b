"""Writes the records of compact_text.pxd, a run of sentences at a time."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.phrases.compact_text cimport (
    ANCHOR_SHIFT, COST_BITS, COSTS_A_NAT, DISTANCE_BIAS, FURTHER_LINKS, LINK_BITS, NO_LINK,
    ODD_LINK, TARGET_WORD, TOTAL_BITS, TOTAL_LEVELS, OddToken, Records, expected_link,
    prefetch_records, record_at, shape_source, shape_target, total_bit
)
from _fastsmt.phrases.linked_corpus cimport LinkedCorpus
from _fastsmt.phrases.occurrences cimport (
    BOUNDARY, Limits, LinkedText, Projection, Reach, Token, empty_reach, grow_reach, is_unlinked,
    length_of, project, span_count
)
from _fastsmt.phrases.phrase_index cimport AHEAD, PhraseIndex
from _fastsmt.phrases.table cimport MAX_PHRASE_LENGTH
from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.packed_bits cimport PADDING, BitWriter, finish_bits, read_bits, write_bits

import numpy as np

from _fastsmt.phrases.compact_text import total_levels


cdef inline uint32_t cost_of(const Token* token) noexcept nogil:
    return <uint32_t>min(0.5 - token.weight * <double>COSTS_A_NAT, 255.0)


cdef inline BitWriter writer_at(const Records* records, int32_t position) noexcept nogil:
    return BitWriter(<uint8_t*>record_at(records, position), 0, 0)


@cython.final
cdef class TextPacker:
    """Call `add` on all sentences, and then `sum_totals` on all target words, from any threads.

    `boundaries` has those of the source and those of the target.
    """

    cdef readonly object source_records, target_records, anchors
    cdef Records source, target
    cdef const int32_t* anchor_data
    cdef Limits limits
    cdef uint32_t thresholds[TOTAL_LEVELS]     # the highest total that rounds to each level

    def __cinit__(self, boundaries, vocabulary_sizes, int32_t max_length, bint tight):
        sources, targets = [each[len(each) - 1] + 1 for each in boundaries]
        self.limits = Limits(max_length, tight)
        self.source = shape_source(sources, vocabulary_sizes[0], self.limits)
        self.target = shape_target(targets, vocabulary_sizes[1], self.limits)
        self.source_records = make_room(&self.source)
        self.target_records = make_room(&self.target)
        self.anchors = choose_anchors(*boundaries)
        self.anchor_data = <const int32_t*>array_data(self.anchors, "int32")
        levels = total_levels()
        self.thresholds = [*[(low + high) // 2 for low, high in zip(levels, levels[1:])], 2**32 - 1]

    def add(self, LinkedCorpus run not None, int32_t source_start, int32_t target_start, bint last):
        """Write a run of sentences whose first boundary has these positions in the whole.

        Return its odd tokens, how many pair occurrences each target word is in by itself, and how
        many there are in all.
        """
        cdef int32_t sources = len(run.source_words) - (not last), position
        cdef int32_t targets = len(run.target_words) - (not last)
        cdef vector[OddToken] odd
        cdef vector[int64_t] word_totals = vector[int64_t](self.target.vocabulary_size + 1)
        cdef int32_t[MAX_PHRASE_LENGTH + 1] counts
        cdef int64_t occurrences = 0
        with nogil:
            for position in range(sources):
                self.write_source(&run.text, position, source_start, target_start, &odd)
            for position in range(targets):
                occurrences += count_local_pairs(&run.text, position, self.limits, counts)
                self.write_target(&run.text, position, target_start, counts)
                word_totals[run.text.target.words[position] + 1] += counts[1]
        odd_tokens = copy_to_array(odd.data(), 4 * odd.size(), "int32").reshape(-1, 4)
        totals = copy_to_array(word_totals.data(), word_totals.size(), "int64")
        return odd_tokens, totals[1:], occurrences

    cdef inline int write_source(
        self, const LinkedText* text, int32_t position, int32_t source_start, int32_t target_start,
        vector[OddToken]* odd,
    ) except -1 nogil:
        cdef const Token* token = &text.source.tokens[position]
        cdef uint32_t link = NO_LINK
        cdef int32_t whole = source_start + position
        if not is_unlinked(token):
            link = encode_link(token, expected_link(self.anchor_data, whole) - target_start)
        if link == ODD_LINK:
            odd.push_back(
                OddToken(whole, target_start + token.first, target_start + token.last, token.near)
            )
        cdef BitWriter writer = writer_at(&self.source, whole)
        write_bits(&writer, cost_of(token) | link << COST_BITS, COST_BITS + LINK_BITS)
        write_bits(&writer, text.source.words[position] + 1, self.source.word_bits)
        write_bits(&writer, lengths_with_pairs(text, position, self.limits), self.limits.max_length)
        finish_bits(&writer)
        return 0

    cdef inline void write_target(
        self, const LinkedText* text, int32_t position, int32_t start, const int32_t* counts
    ) noexcept nogil:
        """Until `sum_totals`, the totals are the counts at this one place."""
        cdef const Token* token = &text.target.tokens[position]
        cdef BitWriter writer = writer_at(&self.target, start + position)
        cdef int32_t length
        write_bits(&writer, cost_of(token) | is_unlinked(token) << COST_BITS, TARGET_WORD)
        write_bits(&writer, text.target.words[position] + 1, self.target.word_bits)
        for length in range(2, self.limits.max_length + 1):
            write_bits(&writer, min(counts[length], TOTAL_LEVELS - 1), TOTAL_BITS)
        finish_bits(&writer)

    def sum_totals(self, PhraseIndex index not None, int32_t start, int32_t stop):
        """Total the phrases of two words or more in a run of the target's index.

        No two runs may share their first two words.
        """
        cdef const int32_t* order = <const int32_t*>array_data(index.order, "int32") + start
        cdef const int32_t* words = <const int32_t*>array_data(index.words, "int32")
        cdef int32_t count = stop - start, lengths = self.limits.max_length - 1, rank
        cdef vector[uint8_t] shared = vector[uint8_t](count + 1)   # words in common with the last
        cdef vector[uint8_t] codes = vector[uint8_t](<size_t>count * lengths)
        with nogil:
            for rank in range(count):
                prefetch(words + order[min(rank + 2 * AHEAD, count - 1)])
                prefetch_records(&self.target, order[min(rank + 2 * AHEAD, count - 1)], 1)
                self.read_counts(order[rank], codes.data() + <size_t>rank * lengths)
                if rank > 0:
                    shared[rank] = shared_length(words, order[rank - 1], order[rank], lengths + 1)
            for rank in range(lengths):
                self.sum_runs(codes.data() + rank, shared.data(), count, rank + 2)
            for rank in range(count):
                prefetch_records(&self.target, order[min(rank + 2 * AHEAD, count - 1)], 1)
                self.write_totals(order[rank], codes.data() + <size_t>rank * lengths)

    cdef inline void read_counts(self, int32_t position, uint8_t* counts) noexcept nogil:
        cdef const uint8_t* record = record_at(&self.target, position)
        cdef int32_t length
        for length in range(2, self.limits.max_length + 1):
            counts[length - 2] = read_bits(record, total_bit(&self.target, length), TOTAL_BITS)

    cdef inline void sum_runs(
        self, uint8_t* column, const uint8_t* shared, int32_t count, int32_t length
    ) noexcept nogil:
        """Replace the counts of each run of one phrase with the code of their sum."""
        cdef size_t stride = self.limits.max_length - 1
        cdef int32_t rank, start = 0
        cdef int64_t total = 0
        cdef uint8_t code
        for rank in range(count):
            total += column[rank * stride]
            if shared[rank + 1] < length:
                code = 0
                while code < TOTAL_LEVELS - 1 and total > self.thresholds[code]:
                    code += 1
                while start <= rank:
                    column[start * stride] = code
                    start += 1
                total = 0

    cdef inline void write_totals(self, int32_t position, const uint8_t* codes) noexcept nogil:
        cdef BitWriter writer = writer_at(&self.target, position)
        cdef uint32_t head = read_bits(writer.data, 0, TARGET_WORD)
        cdef uint32_t word = read_bits(writer.data, TARGET_WORD, self.target.word_bits)
        cdef int32_t index
        write_bits(&writer, head, TARGET_WORD)
        write_bits(&writer, word, self.target.word_bits)
        for index in range(self.limits.max_length - 1):
            write_bits(&writer, codes[index], TOTAL_BITS)
        finish_bits(&writer)


cdef make_room(Records* records):
    array = np.zeros(<int64_t>records.count * records.size + PADDING, "uint8")
    records.data = <const uint8_t*>array_data(array, "uint8")
    return array


def choose_anchors(sources, targets):
    """From the middle of each stretch of source positions to as far into the target sentence."""
    end = sources[len(sources) - 1]
    middles = np.arange(((end + 1) >> ANCHOR_SHIFT) + 1) << ANCHOR_SHIFT | 1 << (ANCHOR_SHIFT - 1)
    if len(sources) == 1:
        return np.zeros(len(middles), "int32")
    middles = np.minimum(middles, end - 1)
    at = np.searchsorted(sources, middles, "right") - 1
    along = (middles - sources[at]) * np.diff(targets)[at] // np.diff(sources)[at]
    return (targets[at] + along - middles).astype("int32")


cdef inline uint32_t encode_link(const Token* token, int64_t expected) noexcept nogil:
    cdef int64_t distance = token.first - expected + DISTANCE_BIAS
    if token.last - token.first > FURTHER_LINKS or not 0 < distance < 2 * DISTANCE_BIAS:
        return ODD_LINK
    return <uint32_t>distance << FURTHER_LINKS | token.near >> 1


cdef inline uint32_t lengths_with_pairs(
    const LinkedText* text, int32_t position, Limits limits
) noexcept nogil:
    cdef Reach reach = empty_reach(position)
    cdef Projection projection
    cdef uint32_t lengths = 0
    while grow_reach(&reach, &text.source, text.target.tokens, limits):
        if project(&reach, text.target.tokens, limits, &projection):
            lengths |= (<uint32_t>1) << (length_of(reach.span) - 1)
    return lengths


cdef inline int32_t count_local_pairs(
    const LinkedText* text, int32_t position, Limits limits, int32_t* counts
) noexcept nogil:
    """By its length, how many pairs the target phrase has here. Return their sum."""
    cdef Reach reach = empty_reach(position)
    cdef Projection projection
    cdef int32_t length, total = 0
    for length in range(1, limits.max_length + 1):
        counts[length] = 0
    while grow_reach(&reach, &text.target, text.source.tokens, limits):
        if project(&reach, text.source.tokens, limits, &projection):
            counts[length_of(reach.span)] = span_count(&projection, limits)
            total += counts[length_of(reach.span)]
    return total


cdef inline int32_t shared_length(
    const int32_t* words, int32_t left, int32_t right, int32_t longest
) noexcept nogil:
    cdef int32_t length = 0
    while length < longest and words[left + length] == words[right + length] != BOUNDARY:
        length += 1
    return length
