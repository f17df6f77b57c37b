"""Where each word of one side of a parallel corpus occurs."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint32_t
from libcpp.vector cimport vector

from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.capacity cimport copy_into, refill
from _fastsmt.text.corpus cimport Corpus, Sentence, sentence_at

from itertools import pairwise

import numpy as np

from _fastsmt.support.errors import InputError

# A chunk's work is counted in pairs of words. Each chunk sets up an array as long as the given
# vocabulary, so its work must be well above that length.
CHUNK_WORK = 1 << 21
CHUNK_WORK_FOR_EACH_WORD = 64


cdef class Occurrences:
    """The occurrences of each generated word, leaving out pairs with nothing on the given side.

    Of a word that has more than `most`, no more than that many are listed, evenly spread.
    """

    def __cinit__(self, Corpus given not None, Corpus generated not None, int64_t most=INT64_MAX):
        if len(given) != len(generated):
            raise InputError("the two sides have different numbers of sentences")
        self.given = given
        self.generated = generated
        self.given_size = len(given.vocabulary)
        self.generated_size = len(generated.vocabulary)
        self.longest = max(given.lengths.max(initial=0), generated.lengths.max(initial=0))
        work = np.zeros(self.generated_size, np.int64)
        cdef int64_t* work_of_word = <int64_t*>array_data(work, "int64")
        with nogil:
            self._count(work_of_word, most)
            self._fill()
        self.chunks = cut_into_chunks(
            work, max(CHUNK_WORK, CHUNK_WORK_FOR_EACH_WORD * self.given_size)
        )

    cdef int _count(self, int64_t* work, int64_t most) except -1 nogil:
        """Set `strides` and `starts`, and add up the given words that each generated word meets."""
        cdef Py_ssize_t pair
        cdef int32_t word, given_length
        cdef int64_t count, total = 0
        cdef Sentence sentence
        refill(self.strides, self.generated_size, 1)
        refill(self.starts, self.generated_size + 1, 0)
        for pair in range(self.given.view.count):
            given_length = sentence_at(&self.given.view, pair).length
            sentence = sentence_at(&self.generated.view, pair)
            for word in sentence.words[:sentence.length]:
                self.starts[word + 1] += given_length > 0
                work[word] += given_length
        for word in range(self.generated_size):
            count = self.starts[word + 1]
            total += count
            if count > most:
                self.strides[word] = (count - 1) // most + 1
                count = (count - 1) // self.strides[word] + 1
                work[word] //= self.strides[word]
            self.starts[word + 1] = self.starts[word] + count
        self.share = <double>self.starts.back() / total if total else 1
        return 0

    cdef int _fill(self) except -1 nogil:
        cdef vector[int64_t] ends, to_skip
        cdef Py_ssize_t pair
        cdef int32_t position, word
        cdef Sentence sentence
        cdef Occurrence* item
        copy_into(ends, self.starts)
        to_skip.resize(self.generated_size)
        self.items.resize(self.starts.back() + 2 * LOOKAHEAD)
        for pair in range(self.given.view.count):
            if sentence_at(&self.given.view, pair).length == 0:
                continue
            sentence = sentence_at(&self.generated.view, pair)
            for position in range(sentence.length):
                word = sentence.words[position]
                if to_skip[word]:
                    to_skip[word] -= 1
                    continue
                item = &self.items[ends[word]]
                item.pair = <uint32_t>pair
                item.position = position
                ends[word] += 1
                to_skip[word] = self.strides[word] - 1
        return 0


cdef list cut_into_chunks(work, chunk_work):
    """Ranges that cover the indices of `work`, each adding up to about `chunk_work`."""
    chunk_of_word = (np.cumsum(work) - work) // chunk_work
    starts = np.flatnonzero(np.diff(chunk_of_word, prepend=-1)).tolist()
    return [range(start, stop) for start, stop in pairwise([*starts, len(work)])]
