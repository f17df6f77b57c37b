# A row of `Translations.segments`: one phrase of a hypothesis.

from libc.stdint cimport int32_t


cdef struct Segment:               # ends are one past the last word
    int32_t source_start, source_end
    int32_t target_start, target_end
    int32_t origin                 # the option source's number; below 0 for an unknown word
