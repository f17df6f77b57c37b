# Limits on reordering. A zone is translated as a block, as the words between brackets should be.
# Ordered words, such as printf's placeholders, are translated in the order in which they stand.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from _fastsmt.decoding.scoring cimport Position
from _fastsmt.support.bits cimport low_bits


cdef enum:
    NO_ZONE = -1


cdef struct Zone:
    int32_t start
    int32_t end
    int32_t parent                 # the zone that it lies in, or NO_ZONE


cdef struct WordLimits:
    int32_t zone                   # the innermost that holds the word, or NO_ZONE
    int32_t ordered_before         # the last ordered word before it, or -1
    int32_t next_ordered           # the first from it on, or the length of the sentence


cdef struct Limits:                # of one sentence
    vector[Zone] zones
    vector[WordLimits] words       # empty if it has no limits


cdef class Zones:
    cdef object arrays
    cdef const int64_t* first_row  # for each sentence, and one more
    cdef const int32_t* rows
    cdef Py_ssize_t count

    cdef int lay_out(self, Py_ssize_t line, int32_t length, Limits* limits) except -1 nogil


cdef inline bint is_covered(const Position* at, int32_t start, int32_t end) noexcept nogil:
    start, end = max(start - at.first_gap, 0), end - at.first_gap
    if start >= end:
        return True
    return end <= 64 and (~at.window >> start) & low_bits(end - start) == 0


cdef inline int32_t open_zone(const Limits* limits, const Position* at) noexcept nogil:
    """The innermost zone that has been begun and not finished."""
    cdef int32_t zone = limits.words[at.end - 1].zone if at.covered else NO_ZONE
    while zone != NO_ZONE and is_covered(at, limits.zones[zone].start, limits.zones[zone].end):
        zone = limits.zones[zone].parent
    return zone


cdef inline bint keeps_order(
    const Limits* limits, const Position* at, int32_t start, int32_t end
) noexcept nogil:
    cdef const WordLimits* word = &limits.words[start]
    return word.next_ordered >= end or is_covered(at, word.ordered_before, word.ordered_before + 1)


cdef inline bint keeps_limits(
    const Limits* limits, const Position* at, int32_t unfinished, int32_t start, int32_t end,
    int32_t reach,
) noexcept nogil:
    """Whether these words may come next. No jump goes beyond `reach`."""
    cdef const Zone* zone
    cdef int32_t index = unfinished
    while index != NO_ZONE:        # a phrase leaves a zone only by finishing it
        zone = &limits.zones[index]
        if zone.start <= start and end <= zone.end:
            break
        if not (is_covered(at, zone.start, min(start, zone.end))
                and is_covered(at, max(end, zone.start), zone.end)):
            return False
        index = zone.parent
    index = limits.words[start].zone
    while index != NO_ZONE and limits.zones[index].end < end:
        if not is_covered(at, limits.zones[index].start, start):
            return False
        index = limits.zones[index].parent
    index = limits.words[end - 1].zone
    while index != NO_ZONE and start > at.first_gap < limits.zones[index].start:
        zone = &limits.zones[index]    # which must be finished before going back
        if zone.end > reach or not keeps_order(limits, at, min(start, zone.start), zone.end):
            return False
        index = zone.parent
    return keeps_order(limits, at, start, end)
