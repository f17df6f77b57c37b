# A linked corpus and its suffix array in about 17 bytes for a source word and a target word.
#
# Positions are those of occurrences.pxd. Each has a record of whole bytes, cut into these bits:
#
#   source: cost (8), link (14), word + 1, and for each length whether that phrase has pairs (1)
#   target: cost (8), unlinked (1), word + 1, and for each length from 2 that phrase's total (6)
#
# A cost is minus the word's term in lexical weights. A total is the number of pair occurrences that
# a target phrase is in, as an index of `totals`. A link says how far the first linked position is
# from where `anchors` expects it, and which of the next few are linked too. A token that does not
# fit this is in `odd_tokens`.
#
# Every number is checked before it is used, so damage cannot lead outside the mapping.

from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t, uint32_t, uint64_t

from _fastsmt.phrases.occurrences cimport BOUNDARY, NEAR, Limits, Span, Token, length_of, span_of
from _fastsmt.support.bits cimport highest_bit, prefetch
from _fastsmt.support.hash_table cimport HashTable
from _fastsmt.support.packed_bits cimport read_bits
from _fastsmt.text.vocabulary cimport Vocabulary


cdef enum:
    COST_BITS = 8
    COSTS_A_NAT = 14               # so the highest cost is 18 nats
    LINK_BITS = 14
    FURTHER_LINKS = 5              # the link's low bits, for the positions after the first
    DISTANCE_BIAS = 256            # added to the distance in its high bits, which is never 0
    NO_LINK = 0
    ODD_LINK = 1
    ANCHOR_SHIFT = 6               # there is an anchor for every 64 source positions
    TOTAL_BITS = 6
    TOTAL_LEVELS = 64
    SOURCE_WORD = COST_BITS + LINK_BITS    # the bit at which the word starts
    TARGET_WORD = COST_BITS + 1


cdef struct Records:
    const uint8_t* data
    int32_t count                  # positions
    int32_t size                   # bytes in a record
    int32_t word_bits
    int32_t vocabulary_size


cdef struct OddToken:
    int32_t position
    int32_t first, last            # as in `Token`
    uint32_t near


cdef struct TextView:
    Records source
    Records target
    const int32_t* anchors         # a target position, less the source position that it goes with
    const OddToken* odd_tokens     # by position
    int32_t odd_count
    const HashTable* far_links     # as in LinkedText
    const uint8_t* order           # as in PhraseIndex, packed
    int32_t order_bits
    const float* word_totals       # for each target word, its total as a phrase of its own
    float totals[TOTAL_LEVELS]
    Limits limits


cdef class CompactText:
    cdef readonly Vocabulary source_vocabulary
    cdef readonly Vocabulary target_vocabulary
    cdef readonly dict arrays
    cdef HashTable far_links
    cdef TextView view


cdef int refuse_damage() except -1 nogil
cdef Records shape_source(int32_t count, int32_t vocabulary_size, Limits limits) noexcept
cdef Records shape_target(int32_t count, int32_t vocabulary_size, Limits limits) noexcept


cdef inline const uint8_t* record_at(const Records* records, int32_t position) noexcept nogil:
    return records.data + <int64_t>position * records.size


cdef inline void prefetch_records(
    const Records* records, int32_t position, int32_t count
) noexcept nogil:
    """Safe for any position, since nothing is read."""
    prefetch(record_at(records, position))
    prefetch(record_at(records, position) + count * records.size)


cdef inline int32_t source_word(const TextView* text, int64_t position) noexcept nogil:
    """Not checked against the vocabulary. Whatever is past the end counts as a boundary."""
    if position >= text.source.count:
        return BOUNDARY
    cdef const uint8_t* record = record_at(&text.source, <int32_t>position)
    return <int32_t>read_bits(record, SOURCE_WORD, text.source.word_bits) - 1


cdef inline int32_t target_word(const TextView* text, int32_t position) noexcept nogil:
    cdef const uint8_t* record = record_at(&text.target, position)
    return <int32_t>read_bits(record, TARGET_WORD, text.target.word_bits) - 1


cdef inline bint is_unlinked_target(const TextView* text, int32_t position) noexcept nogil:
    return record_at(&text.target, position)[1] & 1


cdef inline bint has_pairs(const TextView* text, int32_t position, int32_t length) noexcept nogil:
    cdef int32_t bit = SOURCE_WORD + text.source.word_bits + length - 1
    return read_bits(record_at(&text.source, position), bit, 1)


cdef inline int32_t total_bit(const Records* target, int32_t length) noexcept nogil:
    return TARGET_WORD + target.word_bits + TOTAL_BITS * (length - 2)


cdef inline float target_total(const TextView* text, Span span) noexcept nogil:
    """The span's first word must be in the vocabulary."""
    if length_of(span) == 1:
        return text.word_totals[target_word(text, span.start)]
    cdef int32_t bit = total_bit(&text.target, length_of(span))
    return text.totals[read_bits(record_at(&text.target, span.start), bit, TOTAL_BITS)]


cdef inline float weight_of(const Records* records, Span span) noexcept nogil:
    """As `lexical_weight`."""
    cdef int32_t position, cost = 0
    for position in range(span.start, span.stop):
        cost += record_at(records, position)[0]
    return -<float>cost / <float>COSTS_A_NAT


cdef inline int32_t position_at(const TextView* text, int32_t rank) noexcept nogil:
    """Not checked against the number of positions, but not negative."""
    return read_bits(text.order, <uint64_t>rank * text.order_bits, text.order_bits)


cdef inline int64_t expected_link(const int32_t* anchors, int32_t position) noexcept nogil:
    return <int64_t>anchors[position >> ANCHOR_SHIFT] + position


cdef inline int read_token(const TextView* text, int32_t position, Token* token) except -1 nogil:
    """The links of a source position. They lie within the target side."""
    cdef uint32_t link = read_bits(record_at(&text.source, position), COST_BITS, LINK_BITS)
    if link == NO_LINK:
        token[0] = Token(INT32_MAX, -1, 0, 0)
        return 0
    if link == ODD_LINK:
        return read_odd_token(text, position, token)
    cdef int64_t first = expected_link(text.anchors, position)
    first += <int32_t>(link >> FURTHER_LINKS) - DISTANCE_BIAS
    token.near = 1 | (link & ((1 << FURTHER_LINKS) - 1)) << 1
    if not 0 <= first < text.target.count - highest_bit(token.near):
        refuse_damage()
    token.first = <int32_t>first
    token.last = token.first + highest_bit(token.near)
    return 0


cdef inline int read_odd_token(
    const TextView* text, int32_t position, Token* token
) except -1 nogil:
    cdef const OddToken* odd = text.odd_tokens
    cdef int32_t count = text.odd_count, half
    while count > 1:
        half = count >> 1
        odd += half if odd[half].position <= position else 0
        count -= half
    if not (
        count == 1 and odd.position == position and 0 <= odd.first <= odd.last < text.target.count
        and odd.near >> min(odd.last - odd.first, NEAR - 1) <= 1
    ):
        refuse_damage()
    token[0] = Token(odd.first, odd.last, odd.near, 0)
    return 0


cdef inline int32_t word_at(const TextView* text, int32_t rank, int32_t depth) noexcept nogil:
    return source_word(text, <int64_t>position_at(text, rank) + depth)


cdef inline int32_t first_rank(
    const TextView* text, Span run, int32_t depth, int64_t word
) noexcept nogil:
    """The first rank of the run whose word at `depth` is `word` or a later one."""
    cdef int32_t middle
    while run.start < run.stop:
        middle = run.start + (length_of(run) >> 1)
        if word_at(text, middle, depth) < word:
            run.start = middle + 1
        else:
            run.stop = middle
    return run.start


cdef inline Span next_run(const TextView* text, Span rest, int32_t depth) noexcept nogil:
    """The first ranks of `rest` that share their word at `depth`. Most are few, so it gallops."""
    cdef int32_t word = word_at(text, rest.start, depth)
    cdef int64_t step = 1
    cdef Span within = span_of(rest.start + 1, rest.stop)
    while step <= length_of(within):
        if word_at(text, <int32_t>(within.start + step - 1), depth) != word:
            within.stop = <int32_t>(within.start + step - 1)
            break
        within.start += <int32_t>step
        step *= 2
    return span_of(rest.start, first_rank(text, within, depth, <int64_t>word + 1))
