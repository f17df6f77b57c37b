"""The owner of a frozen phrase table's arrays. table.pxd has the layout and the readers."""

from libc.stdint cimport int32_t, int64_t, uint32_t

from _fastsmt.support.arrays cimport array_data
from _fastsmt.text.vocabulary cimport Vocabulary

import numpy as np

from _fastsmt.support.errors import ModelError

DAMAGED = "a phrase table is damaged"
LONGEST_PHRASE = MAX_PHRASE_LENGTH

cdef enum:
    MAX_SCORES = 1 << 24   # far above real use, and low enough that sizes cannot overflow


cdef class FrozenTable:
    """Phrase pairs under a prefix tree of their source words. Making one reads no cell."""

    def __cinit__(
        self,
        Vocabulary source_vocabulary not None,
        Vocabulary target_vocabulary not None,
        cells,
        roots,
        reordering_rows,
        int32_t score_count,
        int32_t max_source_length,
    ):
        self.view.cells = <const uint32_t*>array_data(cells, "uint32")
        self.view.roots = <const int64_t*>array_data(roots, "int64")
        self.view.reordering_rows = <const float*>array_data(reordering_rows, "float32")
        if not (
            roots.size == source_vocabulary.view.size
            and reordering_rows.size == OWN_ROW * REORDERING_SCORES
            and 0 <= score_count <= MAX_SCORES
            and 0 <= max_source_length <= MAX_PHRASE_LENGTH
        ):
            raise ModelError(DAMAGED)
        self.source_vocabulary = source_vocabulary
        self.target_vocabulary = target_vocabulary
        self.view.cell_count = cells.size
        self.view.score_count = score_count
        self.view.source_size = source_vocabulary.view.size
        self.view.target_size = target_vocabulary.view.size
        self.view.max_source_length = max_source_length
        self._arrays = {"cells": cells, "roots": roots, "reordering_rows": reordering_rows}

    def __reduce__(self):
        return FrozenTable, (
            self.source_vocabulary,
            self.target_vocabulary,
            *self._arrays.values(),
            self.score_count,
            self.max_source_length,
        )

    @staticmethod
    def from_arrays(arrays, score_count, max_source_length):
        """The table that `to_arrays` took apart."""
        return FrozenTable(
            Vocabulary.from_arrays(arrays, "source_"),
            Vocabulary.from_arrays(arrays, "target_"),
            arrays["cells"],
            arrays["roots"],
            arrays["reordering_rows"],
            score_count,
            max_source_length,
        )

    def to_arrays(self):
        return {
            **self._arrays,
            **self.source_vocabulary.to_arrays("source_"),
            **self.target_vocabulary.to_arrays("target_"),
        }

    @property
    def score_count(self):
        return self.view.score_count

    @property
    def max_source_length(self):
        return self.view.max_source_length

    def word_counts(self, int32_t start, int32_t stop):
        """For a run of source words, each one's count as a phrase: at least 1, or 0 if none."""
        counts = np.zeros(stop - start, np.float32)
        cdef float* found = <float*>array_data(counts, "float32")
        cdef int32_t word
        cdef Node node
        with nogil:
            for word in range(start, stop):
                if find_root(&self.view, word, &node) and node.pair_count:
                    found[word - start] = max(node.source_count, 1)
        return counts

    def find_pairs(self, list words not None):
        """(target words, log scores, six log reordering scores, links, counts) for each pair."""
        cdef Node node
        cdef Pair pair
        if not (words and find_root(&self.view, self.source_vocabulary.find(words[0]), &node)):
            return []
        for word in words[1:]:
            if not descend(&self.view, &node, self.source_vocabulary.find(word)):
                return []
        cdef int64_t cell = first_pair(&node)
        pair.source_count = node.source_count
        pairs = []
        for _ in range(node.pair_count):
            if not (
                read_pair(&self.view, node.length, &cell, &pair)
                and has_valid_words(&self.view, &pair)
            ):
                raise ModelError(DAMAGED)
            pairs.append(
                describe_pair(&pair, node.length, self.view.score_count, self.target_vocabulary)
            )
        return pairs


cdef tuple describe_pair(
    const Pair* pair, int32_t source_length, int32_t score_count, Vocabulary target_vocabulary
):
    """An item of `find_pairs`."""
    cdef int32_t index, source, target
    return (
        [target_vocabulary[pair.target[index]] for index in range(pair.target_length)],
        [pair.scores[index] for index in range(score_count)],
        [pair.reordering[index] for index in range(REORDERING_SCORES)],
        [
            (source, target)
            for source in range(source_length)
            for target in range(pair.target_length)
            if is_linked(pair, source, target)
        ],
        (pair.target_count, pair.source_count, pair.count),
    )
