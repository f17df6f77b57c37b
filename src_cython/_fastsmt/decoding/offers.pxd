# Offering a finished stack's hypotheses to the later stacks, as openings with optimistic bounds.

from libc.stdint cimport int32_t

from _fastsmt.decoding.coverage cimport Gap, Move, gap_from, plan_move
from _fastsmt.decoding.options cimport Span
from _fastsmt.decoding.scoring cimport Position
from _fastsmt.decoding.search cimport Group, Opening, Stack, StackDecoder
from _fastsmt.decoding.zones cimport NO_ZONE, Limits, keeps_limits, open_zone
from _fastsmt.phrases.table cimport DISCONTINUOUS, MONOTONE


cdef inline Stack* stack_for(StackDecoder* search, int32_t covered) noexcept nogil:
    return &search.stacks[covered & (search.stacks.size() - 1)]


cdef inline int likeliest_exit(const Move* move, const Span* span, double* bound) noexcept nogil:
    """How the span's best option would best be left, and its bound with the future cost."""
    cdef const float* bounds = span.options.bound[move.orientation]
    cdef int exit, best = DISCONTINUOUS
    bound[0] = bounds[DISCONTINUOUS] + move.outlook[DISCONTINUOUS]
    for exit in range(DISCONTINUOUS):
        if bounds[exit] + move.outlook[exit] > bound[0]:
            bound[0] = bounds[exit] + move.outlook[exit]
            best = exit
    return best


cdef inline double doubt(StackDecoder* search, const Move* move) noexcept nogil:
    """A nat of context, taken off a bound since a phrase fits less often after a jump."""
    return 0 if move.orientation == MONOTONE else search.scoring.context_weight


cdef inline int add_opening(
    StackDecoder* search, const Group* group, Gap gap, const Span* span
) except -1 nogil:
    cdef Move move
    cdef double bound = 0
    plan_move(&group.position, gap, span, &search.future, search.scoring, &move)
    likeliest_exit(&move, span, &bound)
    bound += group.members[move.orientation].score
    bound -= search.scoring.distortion_weight * move.distortion + doubt(search, &move)
    stack_for(search, move.to.covered).openings.push_back(Opening(bound, group, span, gap))
    return 0


cdef inline int offer_group(StackDecoder* search, const Group* group) except -1 nogil:
    """Zones give way where they would leave no way on."""
    if search.lattice.limits.words.empty() or not offer_spans(search, group, True):
        offer_spans(search, group, False)
    return 0


cdef inline int offer_spans(StackDecoder* search, const Group* group, bint limited) except -1 nogil:
    """Add an opening for each span that Moses's distortion rule allows; say if there was any."""
    cdef const Limits* limits = &search.lattice.limits
    cdef int32_t zone = open_zone(limits, &group.position) if limited else NO_ZONE
    cdef bint offered = False
    cdef const Position* at = &group.position
    cdef int32_t limit = search.settings.distortion_limit, length = search.future.length
    cdef int32_t reach = min(at.first_gap + limit, search.lattice.walls[at.first_gap])
    cdef int32_t last_start = min(at.end + limit, max(at.first_gap, reach - 1))
    cdef Gap gap = gap_from(at, at.first_gap, length)
    cdef const size_t* first_span = search.lattice.first_span.data()
    cdef const Span* span
    cdef int32_t start, last_end
    cdef size_t index
    while gap.start < length and gap.start <= last_start:
        for start in range(max(gap.start, at.end - limit), min(gap.end, last_start + 1)):
            last_end = gap.end if start == at.first_gap else min(gap.end, reach)
            for index in range(first_span[start], first_span[start + 1]):
                span = &search.lattice.spans[index]
                if span.end > last_end:
                    break
                if not limited or keeps_limits(limits, at, zone, start, span.end, reach):
                    add_opening(search, group, gap, span)
                    offered = True
        if gap.end == length:
            break
        gap = gap_from(at, gap.end, length)
    return offered
