"""The owner of a compact text's arrays. compact_text.pxd has the layout and the readers."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.phrases.occurrences cimport MAX_POSITIONS, Limits, Token
from _fastsmt.phrases.table cimport MAX_PHRASE_LENGTH
from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.bits cimport lowest_bit
from _fastsmt.support.hash_table cimport find_or_add, reset_table
from _fastsmt.support.hashing cimport pack_pair
from _fastsmt.support.packed_bits cimport PADDING, packed_size, width_for
from _fastsmt.text.vocabulary cimport Vocabulary

import numpy as np

from _fastsmt.phrases.table import DAMAGED
from _fastsmt.support.errors import ModelError


def total_levels():
    """What the codes of totals stand for: small counts exactly, the others to within 13%."""
    levels = [0]
    while len(levels) < TOTAL_LEVELS:
        levels.append(levels[len(levels) - 1] * 9 // 7 if len(levels) > 12 else len(levels))
    return levels


cdef int refuse_damage() except -1 nogil:
    with gil:
        raise ModelError(DAMAGED)


cdef Records shape_source(int32_t count, int32_t vocabulary_size, Limits limits) noexcept:
    cdef int32_t word_bits = width_for(vocabulary_size)
    cdef int32_t bits = SOURCE_WORD + word_bits + limits.max_length
    return Records(NULL, count, (bits + 7) // 8, word_bits, vocabulary_size)


cdef Records shape_target(int32_t count, int32_t vocabulary_size, Limits limits) noexcept:
    cdef Records records = Records(NULL, count, 0, width_for(vocabulary_size), vocabulary_size)
    records.size = (total_bit(&records, limits.max_length + 1) + 7) // 8
    return records


cdef int view_records(Records* records, array) except -1:
    if array.size != <int64_t>records.count * records.size + PADDING:
        raise ModelError(DAMAGED)
    records.data = <const uint8_t*>array_data(array, "uint8")
    return 0


cdef class CompactText:
    """`positions` has the number of the source's and of the target's."""

    def __cinit__(self, arrays, positions, int32_t max_length, bint tight):
        cdef TextView* view = &self.view
        sources, targets = positions
        if not (
            0 < max_length <= MAX_PHRASE_LENGTH
            and 0 < min(sources, targets) <= max(sources, targets) <= MAX_POSITIONS
        ):
            raise ModelError(DAMAGED)
        self.arrays = dict(arrays)
        self.source_vocabulary = Vocabulary.from_arrays(arrays, "source_")
        self.target_vocabulary = Vocabulary.from_arrays(arrays, "target_")
        view.limits = Limits(max_length, tight)
        view.source = shape_source(sources, len(self.source_vocabulary), view.limits)
        view.target = shape_target(targets, len(self.target_vocabulary), view.limits)
        view_records(&view.source, arrays["source.records"])
        view_records(&view.target, arrays["target.records"])
        view.order_bits = width_for(sources)
        view.totals = total_levels()
        view_arrays(self)

    def source_words(self):
        """With a BOUNDARY before each sentence and after the last, as have `target_words`."""
        words = np.empty(self.view.source.count, "int32")
        cdef int32_t* found = <int32_t*>array_data(words, "int32")
        cdef int32_t position
        with nogil:
            for position in range(self.view.source.count):
                found[position] = source_word(&self.view, position)
        return words

    def target_words(self):
        words = np.empty(self.view.target.count, "int32")
        cdef int32_t* found = <int32_t*>array_data(words, "int32")
        cdef int32_t position
        with nogil:
            for position in range(self.view.target.count):
                found[position] = target_word(&self.view, position)
        return words

    def list_links(self, int32_t start, int32_t stop):
        """The source and target position of each link of a run of source positions, in order."""
        cdef vector[uint64_t] keys
        cdef int32_t position
        cdef Token token
        if not 0 <= start <= stop <= self.view.source.count:
            raise ModelError(DAMAGED)
        for position in range(start, stop):
            read_token(&self.view, position, &token)
            while token.near:
                keys.push_back(pack_pair(position, token.first + lowest_bit(token.near)))
                token.near &= token.near - 1
        far = self.arrays["far_links"]
        far = far[(far >> 32 >= start) & (far >> 32 < stop)]
        both = np.sort(np.concatenate([copy_to_array(keys.data(), keys.size(), "uint64"), far]))
        return [divmod(key, 1 << 32) for key in both.tolist()]


cdef int view_arrays(CompactText text) except -1:
    cdef TextView* view = &text.view
    anchors, odd_tokens, far_links, order, word_totals = [
        text.arrays[name] for name in ("anchors", "odd_tokens", "far_links", "order", "word_totals")
    ]
    if not (
        anchors.size == (view.source.count >> ANCHOR_SHIFT) + 1
        and odd_tokens.shape[1:] == (sizeof(OddToken) // sizeof(uint32_t),)
        and len(odd_tokens) <= view.source.count
        and order.size == packed_size(view.source.count, view.order_bits)
        and word_totals.size == view.target.vocabulary_size
        and ((word_totals >= 0) & (word_totals < 1e12)).all()
    ):
        raise ModelError(DAMAGED)
    view.anchors = <const int32_t*>array_data(anchors, "int32")
    view.odd_tokens = <const OddToken*>array_data(odd_tokens, "int32")
    view.odd_count = len(odd_tokens)
    view.order = <const uint8_t*>array_data(order, "uint8")
    view.word_totals = <const float*>array_data(word_totals, "float32")
    view.far_links = &text.far_links
    cdef const uint64_t* keys = <const uint64_t*>array_data(far_links, "uint64")
    cdef Py_ssize_t index
    reset_table(&text.far_links, far_links.size)
    for index in range(<Py_ssize_t>far_links.size):
        find_or_add(&text.far_links, keys[index], 0)
    return 0
