# The denominators of p(source | target), found by position so that no shard has to look them up.

from libc.stdint cimport int32_t, int64_t, uint32_t

from _fastsmt.phrases.linked_corpus cimport LinkedCorpus
from _fastsmt.phrases.occurrences cimport Limits


cdef class TargetTotals:
    cdef LinkedCorpus corpus
    cdef Limits limits
    cdef readonly object array     # for each target position, a row with a total for each length
    cdef uint32_t* totals          # its data


cdef inline uint32_t* totals_at(uint32_t* totals, Limits limits, int32_t position) noexcept nogil:
    return totals + <int64_t>position * limits.max_length
