"""The feature that reads the tables of fastsmt/phrases/_letter_matches.py."""

from cpython.ref cimport PyObject
from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport find, lower_bound

from _fastsmt.decoding.scoring cimport Candidate, Feature, Input, Scoring
from _fastsmt.support.arrays cimport array_data
from _fastsmt.text.lines cimport Text
from _fastsmt.text.vocabulary cimport Vocabulary, built_spelling, find_word

from _fastsmt.support.errors import ModelError


cdef inline Text stem_of(Text word, int32_t letters) noexcept nogil:
    cdef Py_ssize_t end
    for end in range(word.size):
        letters -= (word.data[end] & 0xC0) != 0x80
        if letters < 0:
            word.size = end
            break
    return word


cdef class MatchTable:
    """A row for each of the `words`: the ids of `stems` in rising order, and a value for each."""

    cdef Vocabulary words, stems
    cdef int32_t stem_length
    cdef tuple arrays
    cdef const int64_t* offsets
    cdef const int32_t* columns
    cdef const float* values

    def __init__(
        self, Vocabulary words not None, Vocabulary stems not None, int32_t stem_length, offsets,
        columns, values,
    ):
        self.words, self.stems, self.stem_length = words, stems, stem_length
        self.arrays = offsets, columns, values
        self.offsets = <const int64_t*>array_data(offsets, "int64")
        self.columns = <const int32_t*>array_data(columns, "int32")
        self.values = <const float*>array_data(values, "float32")
        if not (
            offsets.shape == (len(words) + 1,)
            and offsets[0] == 0
            and columns.shape == values.shape == (offsets[len(words)],)
            and (offsets[1:] >= offsets[:len(words)]).all()
            and ((values >= 0) & (values < 1e6)).all()
        ):
            raise ModelError("the table of letter matches is damaged")

    cdef float highest(self, Text target, const Text* source, int32_t length) noexcept nogil:
        cdef int32_t word = find_word(&self.words.view, target), index, stem
        if word < 0:
            return 0
        cdef int32_t* first = <int32_t*>self.columns + self.offsets[word]
        cdef int32_t* last = <int32_t*>self.columns + self.offsets[word + 1]
        cdef int32_t* found
        cdef float best = 0
        for index in range(length):
            stem = find_word(&self.stems.view, stem_of(source[index], self.stem_length))
            found = lower_bound(first, last, stem)
            if found != last and found[0] == stem:
                best = max(best, self.values[found - <int32_t*>self.columns])
        return best


cdef class LetterMatchFeature(Feature):
    """For each different target word, its highest value with a source word in either table."""

    cdef MatchTable table, other

    def __init__(self, MatchTable table not None, MatchTable other=None):
        self.table, self.other = table, other

    cdef int join(self, Scoring* scoring) except -1:
        scoring.with_source.push_back(<PyObject*>self)
        return Feature.join(self, scoring)

    cdef void add_source_values(
        self, const Candidate* candidate, const Input* sentence, float* values
    ) noexcept nogil:
        cdef int32_t* words = <int32_t*>candidate.pair.target
        cdef int32_t index, length = candidate.source_length
        cdef float value
        cdef Text word
        for index in range(candidate.pair.target_length):
            if find(words, words + index, words[index]) == words + index:
                word = built_spelling(&sentence.vocabulary, words[index])
                value = self.table.highest(word, sentence.phrase, length)
                if self.other is not None:
                    value = max(value, self.other.highest(word, sentence.phrase, length))
                values[self.column] += value
