# cython: wraparound=True
"""The map between words and their 32-bit ids."""

from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport int32_t, int64_t

from _fastsmt.support.arrays cimport array_data, copy_to_array
from _fastsmt.support.hash_table cimport ABSENT, Slot
from _fastsmt.text.lines cimport Text

import numpy as np

from _fastsmt.support.errors import ModelError


cdef class Vocabulary:
    """A fixed set of words, held in three arrays that can be mapped from a file."""

    def __cinit__(self, spellings, offsets, slots):
        self.view.spellings = <const char*>array_data(spellings, "uint8")
        self.view.offsets = <const int64_t*>array_data(offsets, "int64")
        self.view.slots = <const Slot*>array_data(slots, "uint64")
        if not (
            offsets.ndim == 1 and 0 < offsets.size < 2 ** 31 and slots.size >= 2
            and offsets[0] == 0 and offsets[-1] == spellings.size
            and (offsets[1:] >= offsets[:-1]).all()
        ):
            raise ModelError("a vocabulary is damaged")
        self.view.mask = slots.size // 2 - 1
        self.view.size = offsets.size - 1
        self._arrays = {"spellings": spellings, "offsets": offsets, "slots": slots}

    def __reduce__(self):
        return Vocabulary, tuple(self._arrays.values())

    @staticmethod
    def from_words(words):
        """A vocabulary of the distinct `words`, in their order."""
        cdef VocabularyBuilder builder
        cdef bytes encoded
        start_vocabulary(&builder, NULL)
        for word in words:
            encoded = word.encode()
            add_word(&builder, Text(encoded, len(encoded)))
        return finish_vocabulary(&builder)

    @staticmethod
    def from_arrays(arrays, str prefix):
        """The vocabulary that `to_arrays` stored under `prefix`."""
        return Vocabulary(*[arrays[prefix + name] for name in ("spellings", "offsets", "slots")])

    def to_arrays(self, str prefix):
        return {prefix + name: array for name, array in self._arrays.items()}

    def __len__(self):
        return self.view.size

    def __getitem__(self, Py_ssize_t word):
        if not 0 <= word < self.view.size:
            raise IndexError(word)
        cdef Text spelling = spelling_of(&self.view, <int32_t>word)
        return PyUnicode_DecodeUTF8(<char*>spelling.data, spelling.size, "replace")

    def __iter__(self):
        return iter([self[word] for word in range(self.view.size)])

    def __contains__(self, word):
        return isinstance(word, str) and self.find(word) != ABSENT

    def find(self, str word not None):
        """The id of `word`, or -1."""
        cdef bytes encoded = word.encode("utf-8", "surrogatepass")
        return find_word(&self.view, Text(encoded, len(encoded)))

    def find_all(self, Vocabulary other not None):
        """For each word of `other`, its id here, or -1."""
        ids = np.empty(other.view.size, np.int32)
        cdef int32_t* found = <int32_t*>array_data(ids, "int32")
        cdef int32_t word
        with nogil:
            for word in range(other.view.size):
                found[word] = find_word(&self.view, spelling_of(&other.view, word))
        return ids


cdef Vocabulary finish_vocabulary(const VocabularyBuilder* builder):
    """Copy out all the builder's words, those of its base included, with the same ids."""
    cdef VocabularyBuilder merged
    cdef int32_t word
    if builder.first_id > 0:
        with nogil:
            start_vocabulary(&merged, NULL)
            for word in range(built_size(builder)):
                add_word(&merged, built_spelling(builder, word))
        builder = &merged
    return Vocabulary(
        copy_to_array(builder.spellings.data(), builder.spellings.size(), "uint8"),
        copy_to_array(builder.offsets.const_data(), builder.offsets.size(), "int64"),
        copy_to_array(builder.ids.slots.const_data(), 2 * builder.ids.slots.size(), "uint64"),
    )
