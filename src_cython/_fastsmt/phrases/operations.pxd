# A linked sentence or phrase pair as a sequence of operations (Durrani et al. 2011, 2013).
#
# Target words are written from left to right, a minimal unit at a time, and source words are put in
# place by jumps. An operation is a word of an ordinary n-gram model. It is spelled `source words`,
# a tab, `target words`, where either side may be empty, or `gap`, `forward` or `back N`.
#
# A unit is a set of words that links connect. If it is split on either side, its first runs of
# source and target words are generated together, and any later run alone. A source word with no
# link is generated as soon as the word before it has been.

from libc.stdint cimport int32_t, uint64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from _fastsmt.support.capacity cimport refill
from _fastsmt.text.lines cimport Text


cdef enum:                         # the ids of the jumps, in every vocabulary of operations
    INSERT_GAP = 0
    JUMP_FORWARD = 1               # to the right of everything generated so far
    JUMP_BACK = 2                  # into the rightmost gap; one more for each gap further left
    MOST_GAPS = 512                # as many as a sentence of 1,024 words can have

cdef enum:
    UNLINKED = -1


cdef struct Generation:            # ends are one past the last word
    int32_t source_start, source_end
    int32_t target_start, target_end


cdef struct Units:
    vector[int32_t] unit           # of each source word, then of each target word, or UNLINKED
    int32_t source_length, target_length
    vector[Generation] generations


cdef inline int start_units(Units* units, int32_t sources, int32_t targets) except -1 nogil:
    refill(units.unit, sources + targets, UNLINKED)
    units.source_length, units.target_length = sources, targets
    return 0


cdef inline void link_words(Units* units, int32_t source, int32_t target) noexcept nogil:
    cdef int32_t* unit = units.unit.data()
    cdef int32_t index
    target += units.source_length
    cdef int32_t kept = unit[source], merged = unit[target]
    if kept == UNLINKED:
        kept = merged if merged != UNLINKED else source
    elif merged != UNLINKED and merged != kept:
        for index in range(units.source_length + units.target_length):
            unit[index] = kept if unit[index] == merged else unit[index]
    unit[source] = unit[target] = kept


cdef inline int generate_unlinked(Units* units, int32_t position) except -1 nogil:
    while position < units.source_length and units.unit[position] == UNLINKED:
        units.generations.push_back(Generation(position, position + 1, 0, 0))
        position += 1
    return 0


cdef inline int generate_unit(Units* units, int32_t first, int32_t last) except -1 nogil:
    """Generate the target words from `first` to before `last`, and their unit's source words."""
    cdef int32_t* unit = units.unit.data()
    cdef int32_t wanted = unit[units.source_length + first], start, end = 0
    for start in range(units.source_length if wanted != UNLINKED else 0):
        if start >= end and unit[start] == wanted:
            end = start
            while end < units.source_length and unit[end] == wanted:
                unit[end] = UNLINKED - 1       # done
                end += 1
            units.generations.push_back(Generation(start, end, first, last))
            generate_unlinked(units, end)
            first = last
    if first < last:
        units.generations.push_back(Generation(0, 0, first, last))
    return 0


cdef inline int order_generations(Units* units) except -1 nogil:
    """Fill `generations`, once all links are in."""
    cdef const int32_t* unit = units.unit.data() + units.source_length
    cdef int32_t first = 0, last
    units.generations.clear()
    generate_unlinked(units, 0)
    while first < units.target_length:
        last = first + 1
        while last < units.target_length and unit[last] == unit[first] != UNLINKED:
            last += 1
        generate_unit(units, first, last)
        first = last
    return 0


cdef inline int spell_generation(
    string* spelling, Generation generation, const Text* source, const Text* target
) except -1 nogil:
    cdef int32_t index
    spelling.clear()
    for index in range(generation.source_start, generation.source_end):
        if index > generation.source_start:
            spelling.push_back(c" ")
        spelling.append(source[index].data, source[index].size)
    spelling.push_back(c"\t")
    for index in range(generation.target_start, generation.target_end):
        if index > generation.target_start:
            spelling.push_back(c" ")
        spelling.append(target[index].data, target[index].size)
    return 0


cdef inline bint is_open(const uint64_t* covered, int32_t position) noexcept nogil:
    return position >= 0 and not (covered[position >> 6] >> (position & 63)) & 1


cdef inline int32_t plan_jump(
    const uint64_t* covered, int32_t frontier, int32_t at, int32_t to, int32_t* operations
) noexcept nogil:
    """Write the up to three operations that lead from `at` to `to`; return how many.

    `frontier` is one past the last covered word. Negative positions count as covered.
    """
    cdef int32_t start = to, count = 0, gaps = 0, position
    while is_open(covered, start - 1):
        start -= 1
    if at != start:
        if at < frontier and is_open(covered, at):
            operations[count] = INSERT_GAP
            count += 1
        for position in range(start, frontier):
            gaps += is_open(covered, position) and not is_open(covered, position - 1)
        operations[count] = JUMP_BACK + min(gaps, <int32_t>MOST_GAPS) - 1 if gaps else JUMP_FORWARD
        count += 1
    if to > start:
        operations[count] = INSERT_GAP
        count += 1
    return count
