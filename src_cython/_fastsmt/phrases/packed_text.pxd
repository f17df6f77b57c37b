# One side of a linked corpus with its suffix array, as it is stored: 14 bytes for most words.
#
# occurrences.pxd reads whole tokens, so those round an occurrence are unpacked into a window.
# Every number is checked on its way there, so damage cannot lead outside the mapping.

from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint16_t, uint32_t

from _fastsmt.phrases.occurrences cimport (
    BOUNDARY, NEAR, Limits, Projection, Reach, Side, Span, Token, find_reach, length_of,
    linked_span, project, span_of
)
from _fastsmt.phrases.table cimport MAX_PHRASE_LENGTH


cdef enum:
    UNLINKED = -1
    STEPS_A_NAT = 2048             # of a packed lexical weight


cdef struct PackedSide:
    const int32_t* words           # with the boundaries
    const int32_t* links           # the one linked position, UNLINKED, or -2 - a row of `several`
    const uint16_t* costs          # minus `Token.weight`, in steps
    const int32_t* several         # rows of `Token.first`, `last` and `near`
    const int32_t* order           # as in PhraseIndex
    const int32_t* starts
    int32_t size                   # positions
    int32_t several_count
    int32_t vocabulary_size


cdef struct Window:
    Side side                      # indexed by positions in the corpus
    Token tokens[2 * MAX_PHRASE_LENGTH + 2]


cdef inline Token token_at(const PackedSide* side, int32_t position) noexcept nogil:
    """Whatever lies outside the corpus counts as linked, so that no span grows into it."""
    cdef int32_t link = side.links[position] if 0 <= position < side.size else 0
    if 0 <= link < INT32_MAX:
        return Token(link, link, 1, 0)
    cdef const int32_t* row
    cdef uint32_t near
    if link < UNLINKED and -2 - link < side.several_count:
        row = side.several + 3 * <int64_t>(-2 - link)
        near = row[2]
        if 0 <= row[0] <= row[1] < INT32_MAX and near >> min(row[1] - row[0], NEAR - 1) <= 1:
            return Token(row[0], row[1], near, 0)
    return Token(INT32_MAX, -1, 0, 0)


cdef inline void unpack(Window* window, const PackedSide* side, Span span) noexcept nogil:
    """Unpack a span and the token on either side of it."""
    cdef int32_t index
    for index in range(length_of(span) + 2):
        window.tokens[index] = token_at(side, span.start - 1 + index)
    window.side.words = side.words
    window.side.tokens = &window.tokens[0] - (span.start - 1)


cdef inline bint project_packed(
    Window* window, const PackedSide* side, const PackedSide* other, Span span, Limits limits,
    Projection* projection,
) noexcept nogil:
    """Unpack an occurrence, and find the spans of `other` that pair with it, if there are any."""
    unpack(window, side, span)
    cdef Span linked = linked_span(window.side.tokens, span)
    if not (0 < linked.stop <= other.size and length_of(linked) <= limits.max_length):
        return False
    cdef Window others
    cdef Reach reach
    unpack(
        &others, other, span_of(linked.stop - limits.max_length, linked.start + limits.max_length)
    )
    return (
        find_reach(&reach, window.side.tokens, others.side.tokens, span, limits)
        and project(&reach, others.side.tokens, limits, projection)
    )


cdef inline float packed_weight(const PackedSide* side, Span span) noexcept nogil:
    """As `lexical_weight`."""
    cdef int32_t position, cost = 0
    for position in range(span.start, span.stop):
        cost += side.costs[position]
    return -<float>cost / <float>STEPS_A_NAT


cdef inline int32_t word_at(const PackedSide* side, int32_t rank, int32_t depth) noexcept nogil:
    cdef int64_t position = <int64_t>side.order[rank] + depth
    return side.words[position] if 0 <= position < side.size else <int32_t>BOUNDARY


cdef inline int32_t first_rank(
    const PackedSide* side, Span run, int32_t depth, int32_t word
) noexcept nogil:
    """The first rank of the run whose word at `depth` is `word` or a later one."""
    cdef int32_t middle
    while run.start < run.stop:
        middle = run.start + (length_of(run) >> 1)
        if word_at(side, middle, depth) < word:
            run.start = middle + 1
        else:
            run.stop = middle
    return run.start


cdef inline Span narrow(
    const PackedSide* side, Span run, int32_t depth, int32_t word
) noexcept nogil:
    """From the ranks of a phrase of `depth` words to those of the phrase that adds `word`."""
    if not 0 <= word < side.vocabulary_size:
        return span_of(0, 0)
    if depth == 0:
        run = span_of(side.starts[word], side.starts[word + 1])
        return run if 0 <= run.start <= run.stop <= side.size else span_of(0, 0)
    run.start = first_rank(side, run, depth, word)
    return span_of(run.start, first_rank(side, run, depth, word + 1))


cdef inline Span find_run(
    const PackedSide* side, const int32_t* words, int32_t length
) noexcept nogil:
    """The ranks of a phrase's occurrences; none if a word is not in the vocabulary."""
    cdef Span run = span_of(0, 0)
    cdef int32_t depth
    for depth in range(length):
        run = narrow(side, run, depth, words[depth])
    return run


cdef inline bint find_sampled(
    const PackedSide* side, Span run, int32_t length, int32_t index, int32_t count, Span* span
) noexcept nogil:
    """Find one of `count` evenly spaced occurrences; return whether it lies in the corpus."""
    cdef int32_t start = side.order[
        run.start + (2 * <int64_t>index + 1) * length_of(run) // (2 * <int64_t>count)
    ]
    if not 0 <= start <= side.size - length:
        return False
    span[0] = span_of(start, start + length)
    return True
