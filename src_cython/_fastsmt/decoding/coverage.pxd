# Where a hypothesis stands in the source sentence, and what follows from moving on.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t
from libc.stdlib cimport abs

from _fastsmt.decoding.future cimport FutureCosts, GapCost, gap_cost
from _fastsmt.decoding.options cimport Span
from _fastsmt.decoding.scoring cimport Position, Scoring
from _fastsmt.phrases.table cimport DISCONTINUOUS, MONOTONE, ORIENTATIONS, SWAP
from _fastsmt.support.bits cimport low_bits, lowest_bit
from _fastsmt.support.hashing cimport extend_hash, pack_pair


cdef enum:
    NO_SWAP = -1


cdef struct Gap:                   # a whole run of uncovered words
    int32_t start
    int32_t end


cdef struct Move:                  # covering one more span
    Position to
    double outlook[ORIENTATIONS]   # the future cost, by how the new hypothesis will be left
    int32_t distortion
    int32_t orientation


cdef inline uint64_t shifted(uint64_t window, int32_t count) noexcept nogil:
    return window >> count if count < 64 else 0


cdef inline uint64_t hash_position(const Position* position) noexcept nogil:
    cdef uint64_t hash = extend_hash(position.window, pack_pair(position.end, position.swap_end))
    return extend_hash(extend_hash(hash, position.window), position.first_gap)


cdef inline Gap gap_from(const Position* position, int32_t start, int32_t length) noexcept nogil:
    """The first gap at or after `start`. It is empty if there is none."""
    cdef uint64_t ahead = shifted(position.window, start - position.first_gap)
    cdef int32_t covered = lowest_bit(~ahead)
    ahead >>= covered
    start += covered
    return Gap(start, start + lowest_bit(ahead) if ahead else length)


cdef inline int32_t early_distortion(const Position* at, const Span* span) noexcept nogil:
    """The jumps that a phrase makes unavoidable (Moore and Quirk 2007), as Moses counts them."""
    if span.start == at.first_gap:
        return 0
    if span.end < at.end:
        return 2 * (span.end - span.start)
    return 2 * (span.end - max(at.end, at.first_gap))


cdef inline void advance(
    const Position* at, Gap gap, const Span* span, bint swaps_matter, Position* to
) noexcept nogil:
    cdef uint64_t words = low_bits(span.end - span.start)
    cdef uint64_t window = at.window | words << (span.start - at.first_gap)
    cdef int32_t filled = lowest_bit(~window) if ~window else 64
    to.window = shifted(window, filled)
    to.first_gap = at.first_gap + filled
    to.end = span.end
    to.swap_end = span.start if swaps_matter and span.start > gap.start else NO_SWAP
    to.covered = at.covered + span.end - span.start


cdef inline void plan_move(
    const Position* at, Gap gap, const Span* span, FutureCosts* costs, const Scoring* scoring,
    Move* move
) noexcept nogil:
    """Cover `span`, which lies in `gap`."""
    cdef Position* to = &move.to
    cdef GapCost* left = gap_cost(costs, gap.start, span.start)
    cdef GapCost* right = gap_cost(costs, span.end, gap.end)
    advance(at, gap, span, scoring.has_reordering, to)
    to.future = at.future - gap_cost(costs, gap.start, gap.end).jumped + left.jumped + right.jumped
    move.orientation = (
        MONOTONE if span.start == at.end else SWAP if span.end == at.swap_end else DISCONTINUOUS
    )
    move.distortion = abs(span.start - at.end)
    # At the least, the search must yet jump to the first gap, and then over every covered word.
    cdef double jump = scoring.distortion_weight
    cdef double future = to.future
    if scoring.early_distortion:
        move.distortion = early_distortion(at, span)
    else:
        future -= jump * (abs(to.end - to.first_gap) + to.covered - to.first_gap)
    # Going on adds to the way back. Leaving the left edge needlessly takes three jumps.
    move.outlook[MONOTONE] = -INFINITY
    if span.end < gap.end:
        move.outlook[MONOTONE] = (
            future + right.monotone - right.jumped - (2 * jump if to.end > to.first_gap else 0)
        )
    move.outlook[SWAP] = (
        future + left.swapped - left.jumped if to.swap_end != NO_SWAP else -INFINITY
    )
    move.outlook[DISCONTINUOUS] = future - (4 * jump if to.end == to.first_gap else 0)
