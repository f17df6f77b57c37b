from libc.stdint cimport int32_t, int64_t

from _fastsmt.text.corpus cimport Sentence


cdef class EditDistance:
    # The edits between two sentences, neither empty, whose ids are below `vocabulary_size`.
    cdef int64_t measure(
        self, Sentence hypothesis, Sentence reference, int32_t vocabulary_size
    ) except -1 nogil
