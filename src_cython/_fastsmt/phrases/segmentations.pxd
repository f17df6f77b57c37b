# The segmentations of a sentence pair, as a lattice.
#
# A segmentation is a set of extracted pairs that covers every source and target word exactly once.
# Pairs that tile the source cover each linked target word once, since they agree with the links.
# So a state of the lattice is a source position and the set of unlinked target words taken so far.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.phrases.occurrences cimport (
    Limits, LinkedText, Projection, Reach, Span, Token, empty_reach, grow_reach, is_unlinked,
    last_stop, length_of, project
)
from _fastsmt.support.capacity cimport refill
from _fastsmt.support.hash_table cimport ABSENT, HashTable, find_value
from _fastsmt.support.hashing cimport extend_hash, scramble


cdef enum:
    MAX_UNLINKED = 64              # target words of a sentence: the bits in `State.taken`
    MAX_STATES = 256               # at one source position; they multiply where links cross


cdef struct Edge:
    int32_t origin, destination    # states of its sentence; 0 is the first
    uint32_t candidate
    float posterior                # from the last E-step


cdef struct State:
    uint64_t taken
    int32_t number


cdef struct Builder:
    vector[vector[State]] states   # by source position
    vector[uint64_t] before        # by target position: the unlinked words before it
    vector[uint64_t] due           # by source position: those that no later pair can take
    vector[Edge] edges
    int32_t state_count


cdef inline uint64_t hash_words(const int32_t* words, int32_t length) noexcept nogil:
    cdef uint64_t hash = 0
    cdef int32_t index
    for index in range(length):
        hash = extend_hash(hash, words[index])
    return hash


cdef inline uint64_t pair_key(uint64_t source, uint64_t target) noexcept nogil:
    return extend_hash(scramble(source), target)


cdef inline int note_unlinked(
    Builder* builder, const Token* tokens, Span sources, Span targets
) except -1 nogil:
    """Fill in `before` and `due`; return whether there is a bit for each unlinked target word.

    Only the pairs that hold the linked words on either side of a run of them can take it.
    """
    cdef uint64_t seen = 0, run = 0
    cdef int32_t position, right, left = 0, unlinked = 0
    refill(builder.before, 1, 0)
    refill(builder.due, length_of(sources) + 1, 0)
    for position in range(targets.start, targets.stop):
        if is_unlinked(&tokens[position]):
            if unlinked == MAX_UNLINKED:
                return False
            run |= (<uint64_t>1) << unlinked
            seen |= run
            unlinked += 1
        else:
            right = tokens[position].first - sources.start + 1
            builder.due[max(left, right)] |= run
            left, run = right, 0
        builder.before.push_back(seen)
    builder.due[left] |= run
    for position in range(length_of(sources)):
        builder.due[position + 1] |= builder.due[position]
    return True


cdef inline int32_t find_state(Builder* builder, int32_t position, uint64_t taken) except -1 nogil:
    cdef State state
    for state in builder.states[position]:
        if state.taken == taken:
            return state.number
    builder.states[position].push_back(State(taken, builder.state_count))
    builder.state_count += 1
    return builder.state_count - 1


cdef inline int add_edges(
    Builder* builder, int32_t start, int32_t stop, uint64_t claim, uint32_t candidate
) except -1 nogil:
    """Add a pair to each state that it can follow, given the unlinked words that it claims."""
    cdef State state
    cdef int32_t destination
    for state in builder.states[start]:
        if state.taken & claim == 0 and builder.due[stop] & ~(state.taken | claim) == 0:
            if builder.states[stop].size() <= MAX_STATES:
                destination = find_state(builder, stop, state.taken | claim)
                builder.edges.push_back(Edge(state.number, destination, candidate, 0))
    return 0


cdef inline int add_pairs(
    Builder* builder, const HashTable* pairs, const LinkedText* text, const Reach* reach,
    Limits limits, Span sources, Span targets
) except -1 nogil:
    """Add the edges of each pair that a source span has."""
    cdef Projection projection
    if not project(reach, text.target.tokens, limits, &projection):
        return 0
    cdef uint64_t source = hash_words(text.source.words + reach.span.start, length_of(reach.span))
    cdef uint64_t target, claim
    cdef int32_t start, stop
    cdef int64_t candidate
    for start in range(projection.widest.start, projection.linked.start + 1):
        for stop in range(projection.linked.stop, last_stop(&projection, start, limits) + 1):
            target = hash_words(text.target.words + start, stop - start)
            candidate = find_value(pairs, pair_key(source, target))
            claim = builder.before[stop - targets.start] ^ builder.before[start - targets.start]
            if candidate != ABSENT:
                add_edges(
                    builder, reach.span.start - sources.start, reach.span.stop - sources.start,
                    claim, <uint32_t>candidate,
                )
    return 0


cdef inline int build_lattice(
    Builder* builder, const HashTable* pairs, const LinkedText* text, Limits limits,
    Span sources, Span targets
) except -1 nogil:
    """Return whether a sentence pair has a segmentation, and is within the limits on states.

    `pairs` leads from the `pair_key` of each usable pair to its number as a candidate.
    """
    cdef int32_t position, length = length_of(sources)
    cdef Reach reach
    if length == 0 or not note_unlinked(builder, text.target.tokens, sources, targets):
        return False
    builder.states.resize(length + 1)
    for position in range(length + 1):
        builder.states[position].clear()
    builder.edges.clear()
    builder.state_count = 0
    find_state(builder, 0, 0)
    for position in range(length):
        if builder.states[position].size() > MAX_STATES:
            return False
        reach = empty_reach(sources.start + position)
        while grow_reach(&reach, &text.source, text.target.tokens, limits):
            add_pairs(builder, pairs, text, &reach, limits, sources, targets)
    return not builder.states[length].empty()


cdef inline int keep_live_edges(Builder* builder, vector[Edge]* edges) except -1 nogil:
    """Append the edges from which the one final state can be reached."""
    cdef vector[char] live = vector[char](builder.state_count)
    cdef int64_t index
    cdef Edge edge
    live[builder.states.back()[0].number] = True
    for index in range(<int64_t>builder.edges.size() - 1, -1, -1):
        live[builder.edges[index].origin] |= live[builder.edges[index].destination]
    for edge in builder.edges:
        if live[edge.destination]:
            edges.push_back(edge)
    return 0
