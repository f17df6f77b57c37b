from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t

from _fastsmt.text.corpus cimport Sentence


cdef enum:
    LONG_LINE = 50_000             # words: enough that taking the GIL after a pass costs little


cdef class EditDistance:
    # The edits between two sentences, neither empty, whose ids are below `vocabulary_size`.
    cdef int64_t measure(
        self, Sentence hypothesis, Sentence reference, int32_t vocabulary_size
    ) except -1 nogil


cdef inline int notice_interrupt(int32_t length) except -1 nogil:
    """Between passes over a long line, let Ctrl-C through if this is the main thread."""
    if length >= LONG_LINE:
        with gil:
            PyErr_CheckSignals()
    return 0
