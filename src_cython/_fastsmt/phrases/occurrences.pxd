# What one occurrence of a phrase yields: its pairs, and their orientation, links and weights.
#
# Positions run through a whole side of the corpus. A boundary stands before each sentence and after
# the last, linked to its twin on the other side. So no span grows past the end of a sentence, and a
# phrase that opens or closes both sentences is monotone, without a test for either.

from libc.stdint cimport INT32_MAX, int32_t, uint32_t

from _fastsmt.phrases.table cimport DISCONTINUOUS, MONOTONE, SWAP, link_cells
from _fastsmt.phrases.writing cimport set_link
from _fastsmt.support.bits cimport lowest_bit
from _fastsmt.support.hash_table cimport ABSENT, HashTable, find_value
from _fastsmt.support.hashing cimport pack_pair


cdef enum:
    BOUNDARY = -1          # the word between sentences
    NEAR = 32              # the bits in `Token.near`, and no fewer than the words in any phrase
    MAX_POSITIONS = 2_147_000_000  # leaves room to look a little past any 32-bit position


cdef struct Token:
    int32_t first          # the lowest position that it is linked to, or INT32_MAX
    int32_t last           # the highest, or -1
    uint32_t near          # bit i says that it is linked to `first + i`
    float weight           # its term in the log lexical weight of any pair that holds it


cdef struct Side:
    const int32_t* words
    const Token* tokens


cdef struct LinkedText:
    Side source
    Side target
    const HashTable* far_links     # (source, target) of the links that `near` has no bit for


cdef struct Limits:
    int32_t max_length     # of either phrase
    bint tight             # whether both phrases must start and end with a linked word


cdef struct Span:
    int32_t start
    int32_t stop           # one past the last word


cdef struct Reach:         # where the links of a span lead; a stop of 0 means nowhere
    Span span
    Span linked            # the least span on the other side that holds them all
    Span back              # the least span on this side that holds all the links of `linked`


cdef struct Projection:    # the spans on the other side that pair with a span
    Span linked            # the least of them
    Span widest            # `linked` with the unlinked words round it, which each may take in


cdef inline Span span_of(int32_t start, int32_t stop) noexcept nogil:
    cdef Span span
    span.start = start
    span.stop = stop
    return span


cdef inline int32_t length_of(Span span) noexcept nogil:
    return span.stop - span.start


cdef inline bint is_unlinked(const Token* token) noexcept nogil:
    return token.last < 0


cdef inline Span nowhere() noexcept nogil:
    return span_of(INT32_MAX, 0)


cdef inline Span with_links(Span span, const Token* token) noexcept nogil:
    return span_of(min(span.start, token.first), max(span.stop, token.last + 1))


cdef inline Span linked_span(const Token* tokens, Span span) noexcept nogil:
    cdef Span linked = nowhere()
    cdef int32_t position
    for position in range(span.start, span.stop):
        linked = with_links(linked, &tokens[position])
    return linked


cdef inline bint follow_back(Reach* reach, const Token* others, Limits limits) noexcept nogil:
    """Set `back`; return whether the span, or a longer one with its start, may be consistent."""
    if length_of(reach.linked) > limits.max_length:
        return False
    reach.back = linked_span(others, reach.linked)
    return (
        reach.back.start >= reach.span.start
        and reach.back.stop - reach.span.start <= limits.max_length
    )


cdef inline bint find_reach(
    Reach* reach, const Token* tokens, const Token* others, Span span, Limits limits
) noexcept nogil:
    """Follow the links of a span; return False if no pair can come of it."""
    reach.span = span
    reach.linked = linked_span(tokens, span)
    return follow_back(reach, others, limits)


cdef inline Reach empty_reach(int32_t position) noexcept nogil:
    cdef Reach reach
    reach.span = span_of(position, position)
    reach.linked = reach.back = nowhere()
    return reach


cdef inline bint grow_reach(
    Reach* reach, const Side* side, const Token* others, Limits limits
) noexcept nogil:
    """Take in the next word; return False if no pair can come of that, or of any further one."""
    if length_of(reach.span) == limits.max_length or side.words[reach.span.stop] == BOUNDARY:
        return False
    reach.linked = with_links(reach.linked, &side.tokens[reach.span.stop])
    reach.span.stop += 1
    return follow_back(reach, others, limits)


cdef inline bint project(
    const Reach* reach, const Token* others, Limits limits, Projection* projection
) noexcept nogil:
    """Find the spans of `others` that are consistent with a span; return whether there are any."""
    if not 0 < reach.back.stop <= reach.span.stop:
        return False
    cdef Span linked = reach.linked
    projection.linked = projection.widest = linked
    if limits.tight:
        return length_of(reach.back) == length_of(reach.span)
    cdef Span* widest = &projection.widest
    while linked.stop - widest.start < limits.max_length and is_unlinked(&others[widest.start - 1]):
        widest.start -= 1
    while widest.stop - linked.start < limits.max_length and is_unlinked(&others[widest.stop]):
        widest.stop += 1
    return True


cdef inline int32_t last_stop(
    const Projection* projection, int32_t start, Limits limits
) noexcept nogil:
    """Where the longest of the projection's spans that begin at `start` stops."""
    return start + min(projection.widest.stop - start, limits.max_length)


cdef inline int32_t span_count(const Projection* projection, Limits limits) noexcept nogil:
    cdef int32_t start, count = 0
    for start in range(projection.widest.start, projection.linked.start + 1):
        count += last_stop(projection, start, limits) - projection.linked.stop + 1
    return count


cdef inline bint are_linked(const LinkedText* text, int32_t source, int32_t target) noexcept nogil:
    cdef const Token* token = &text.source.tokens[source]
    cdef uint32_t distance = <uint32_t>target - <uint32_t>token.first
    if distance < NEAR:
        return (token.near >> distance) & 1
    return (
        token.first < target <= token.last
        and find_value(text.far_links, pack_pair(source, target)) != ABSENT
    )


cdef inline int orientation_of(bint in_order, bint swapped) noexcept nogil:
    """Moses's word-based rule: monotone or swap only if exactly that corner is linked."""
    return DISCONTINUOUS if in_order == swapped else MONOTONE if in_order else SWAP


cdef inline int orientation_before(const LinkedText* text, Span source, Span target) noexcept nogil:
    return orientation_of(
        are_linked(text, source.start - 1, target.start - 1),
        are_linked(text, source.stop, target.start - 1),
    )


cdef inline int orientation_after(const LinkedText* text, Span source, Span target) noexcept nogil:
    return orientation_of(
        are_linked(text, source.stop, target.stop), are_linked(text, source.start - 1, target.stop)
    )


cdef inline int32_t inner_links(
    const LinkedText* text, Span source, Span target, uint32_t* links
) noexcept nogil:
    """Write the bit matrix of a consistent pair's links; return how many cells it takes."""
    cdef int32_t index, cells = link_cells(length_of(source), length_of(target))
    cdef const Token* token
    cdef uint32_t near
    links[0] = 0
    for index in range(1, cells):
        links[index] = 0
    for index in range(length_of(source)):
        token = &text.source.tokens[source.start + index]
        near = token.near
        while near:
            set_link(links, length_of(target), index, token.first - target.start + lowest_bit(near))
            near &= near - 1
    return cells


cdef inline float lexical_weight(const Token* tokens, Span span) noexcept nogil:
    """log lex(this side | the other) of a consistent pair (Koehn, Och and Marcu 2003).

    Such a pair holds all the links of its words, so a word's term does not depend on the pair.
    """
    cdef int32_t position
    cdef float weight = 0
    for position in range(span.start, span.stop):
        weight += tokens[position].weight
    return weight
