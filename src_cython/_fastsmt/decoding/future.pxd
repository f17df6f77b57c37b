# Future costs: the best estimated score of translating a gap, with no context.
#
# They include the reordering scores at the gap's edges. A gap with covered words after it can
# never be left monotonically, only the gap that starts where the last phrase ended can be entered
# so, and only the one that ends where it started can be entered by a swap. Charging that now keeps
# hypotheses that skip hard words from crowding the stacks.
#
# They also allow for reordering inside the gap. If they did not, a hypothesis that has put an
# adjective before its noun would seem far better than one that has that gain still to come.
#
# Only the gap that reaches the end of the sentence can be longer than the distortion limit, so
# the table grows linearly with the sentence.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from _fastsmt.decoding.options cimport NO_EXIT, Lattice, Span
from _fastsmt.phrases.table cimport DISCONTINUOUS, MONOTONE, SWAP
from _fastsmt.support.capacity cimport refill


cdef enum:
    WIDEST_INVERSION = 12          # words; allowing for more would cost a wide search too much


cdef struct GapCost:               # by how the gap is entered
    double monotone
    double swapped                 # at its right edge
    double skipped                 # by a jump over its first word
    double jumped                  # by any jump


cdef struct FutureCosts:
    vector[GapCost] inner          # by start, then by length up to `width` less one
    vector[GapCost] final          # by start
    int32_t width
    int32_t length                 # of the sentence
    double distortion_weight


cdef inline GapCost* gap_cost(FutureCosts* costs, int32_t start, int32_t end) noexcept nogil:
    if end == costs.length:
        return &costs.final[start]
    return &costs.inner[<size_t>start * costs.width + end - start]


cdef inline double starting_with(const Span* span, int entry, const GapCost* rest) noexcept nogil:
    cdef const float* estimate = &span.options.estimate[entry][0]
    return max(estimate[MONOTONE] + rest.monotone, estimate[DISCONTINUOUS] + rest.skipped)


cdef inline void try_leftmost_span(
    FutureCosts* costs, const Span* span, int32_t end, GapCost* cost
) noexcept nogil:
    """Improve the cost of the gap from the span's start to `end` by beginning with the span."""
    cdef const GapCost* rest = gap_cost(costs, span.end, end)
    cdef int exit = NO_EXIT if end == costs.length else DISCONTINUOUS
    if span.end < end:
        cost.monotone = max(cost.monotone, starting_with(span, MONOTONE, rest))
        cost.jumped = max(cost.jumped, starting_with(span, DISCONTINUOUS, rest))
    else:
        cost.monotone = max(cost.monotone, span.options.estimate[MONOTONE][exit])
        cost.swapped = max(cost.swapped, span.options.estimate[SWAP][exit])
        cost.jumped = max(cost.jumped, span.options.estimate[DISCONTINUOUS][exit])


cdef inline double going_back_from(const Span* span, int entry, const GapCost* left) noexcept nogil:
    cdef const float* estimate = &span.options.estimate[entry][0]
    return max(estimate[SWAP] + left.swapped, estimate[DISCONTINUOUS] + left.jumped)


cdef inline void try_later_span(
    FutureCosts* costs, const Span* span, int32_t start, int32_t end, GapCost* cost
) noexcept nogil:
    """Improve a gap's cost by taking the span, then the words before it, and then the rest."""
    cdef const GapCost* left = gap_cost(costs, start, span.start)
    cdef double there_and_back = 2 * costs.distortion_weight
    cdef double score = going_back_from(span, DISCONTINUOUS, left)
    score += gap_cost(costs, span.end, end).jumped
    cost.skipped = max(cost.skipped, score - there_and_back * (span.end - start))
    if span.end == end < costs.length:  # coming from the right, the way there is already paid
        there_and_back *= span.end - span.start
        cost.jumped = max(cost.jumped, score - there_and_back)
        cost.swapped = max(cost.swapped, going_back_from(span, SWAP, left) - there_and_back)


cdef inline GapCost best_cost(
    FutureCosts* costs, Lattice* lattice, int32_t start, int32_t end
) noexcept nogil:
    """The costs of all gaps within this one must be known."""
    cdef GapCost cost = GapCost(-INFINITY, -INFINITY, -INFINITY, -INFINITY)
    cdef int32_t reach = min(end, start + min(costs.width - 1, <int32_t>WIDEST_INVERSION))
    cdef const Span* spans = lattice.spans.data()
    cdef size_t index
    for index in range(lattice.first_span[start], lattice.first_span[start + 1]):
        if spans[index].end <= end:
            try_leftmost_span(costs, &spans[index], end, &cost)
    for index in range(lattice.first_span[start + 1], lattice.first_span[reach]):
        if spans[index].end <= reach:
            try_later_span(costs, &spans[index], start, end, &cost)
    cost.jumped = max(cost.jumped, cost.skipped)
    if reach < end:
        cost.swapped = cost.jumped
    return cost


cdef inline int estimate_future_costs(
    FutureCosts* costs, Lattice* lattice, int32_t distortion_limit, double distortion_weight
) except -1 nogil:
    cdef GapCost empty = GapCost(0, 0, 0, 0)
    cdef int32_t length = lattice.first_span.size() - 1, start, end
    costs.length = length
    costs.width = distortion_limit + 1
    costs.distortion_weight = distortion_weight
    refill(costs.inner, <size_t>length * costs.width, empty)
    refill(costs.final, length + 1, empty)
    for start in range(length - 1, -1, -1):
        for end in range(start + 1, min(length, start + costs.width)):
            gap_cost(costs, start, end)[0] = best_cost(costs, lattice, start, end)
        costs.final[start] = best_cost(costs, lattice, start, length)
    return 0
