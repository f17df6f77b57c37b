# Future costs: the best estimated score of translating a gap from left to right.
#
# They include the reordering scores at the gap's edges. A gap with covered words after it can
# never be left monotonically, and only the gap that starts where the last phrase ended can be
# entered so. Charging that now keeps hypotheses that skip hard words from crowding the stacks.
#
# Only the gap that reaches the end of the sentence can be longer than the distortion limit, so
# the table grows linearly with the sentence.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from _fastsmt.decoding.options cimport NO_EXIT, Lattice, OptionList, Span
from _fastsmt.phrases.table cimport DISCONTINUOUS, MONOTONE, SWAP
from _fastsmt.support.capacity cimport refill


cdef struct GapCost:
    double monotone                # if it is entered monotonically
    double jumped                  # if it is jumped into


cdef struct FutureCosts:
    vector[GapCost] inner          # by start, then by length up to `width` less one
    vector[GapCost] final          # by start
    int32_t width
    int32_t length                 # of the sentence


cdef inline GapCost* gap_cost(FutureCosts* costs, int32_t start, int32_t end) noexcept nogil:
    if end == costs.length:
        return &costs.final[start]
    return &costs.inner[<size_t>start * costs.width + end - start]


cdef inline double inner_entry(const OptionList* options, int exit) noexcept nogil:
    return max(options.estimate[SWAP][exit], options.estimate[DISCONTINUOUS][exit])


cdef inline void try_first_span(FutureCosts* costs, const Span* span, int32_t end) noexcept nogil:
    """Improve the cost of the gap from the span's start to `end` by beginning with the span."""
    cdef GapCost* cost = gap_cost(costs, span.start, end)
    cdef const OptionList* options = span.options
    cdef double rest = gap_cost(costs, span.end, end).monotone
    cdef int exit = MONOTONE
    if span.end == end:
        exit = NO_EXIT if end == costs.length else DISCONTINUOUS
    cost.monotone = max(cost.monotone, options.estimate[MONOTONE][exit] + rest)
    if end == costs.length:
        cost.jumped = max(cost.jumped, options.estimate[DISCONTINUOUS][exit] + rest)
    else:
        cost.jumped = max(cost.jumped, inner_entry(options, exit) + rest)


cdef inline int estimate_future_costs(
    FutureCosts* costs, Lattice* lattice, int32_t length, int32_t distortion_limit
) except -1 nogil:
    cdef GapCost impossible = GapCost(-INFINITY, -INFINITY)
    cdef int32_t start, end
    cdef size_t index
    costs.length = length
    costs.width = distortion_limit + 1
    refill(costs.inner, <size_t>length * costs.width, impossible)
    refill(costs.final, length + 1, impossible)
    for start in range(length, -1, -1):
        gap_cost(costs, start, start)[0] = GapCost(0, 0)
        if start == length:
            continue
        for index in range(lattice.first_span[start], lattice.first_span[start + 1]):
            try_first_span(costs, &lattice.spans[index], length)
            for end in range(lattice.spans[index].end, min(length, start + costs.width)):
                try_first_span(costs, &lattice.spans[index], end)
    return 0
