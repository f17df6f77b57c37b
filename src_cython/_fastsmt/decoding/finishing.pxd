# Finishing a stack: its hypotheses enter the graph, and are grouped by position and offered on.

from libc.stdint cimport int32_t
from libc.string cimport memcpy

from _fastsmt.decoding.bands cimport NONE
from _fastsmt.decoding.coverage cimport NO_SWAP
from _fastsmt.decoding.graph cimport Arc
from _fastsmt.decoding.offers cimport offer_group
from _fastsmt.decoding.search cimport Cell, Grid, Group, Hypothesis, Member, Stack, StackDecoder
from _fastsmt.phrases.table cimport DISCONTINUOUS, MONOTONE, ORIENTATIONS, SWAP
from _fastsmt.support.arena cimport Arena, allocate, reset_arena
from _fastsmt.support.capacity cimport check_count


cdef inline int add_node(StackDecoder* search, const Hypothesis* hypothesis) except -1 nogil:
    """Enter a hypothesis in the graph, with the arcs that a wanted path could use."""
    cdef int32_t index = hypothesis.cells
    cdef const Cell* cell
    cdef const Grid* grid
    while index != NONE:
        cell = &search.cells[index]
        if (
            search.settings.nbest > 1 or index == hypothesis.best[MONOTONE]
            or index == hypothesis.best[SWAP] or index == hypothesis.best[DISCONTINUOUS]
        ):
            grid = &search.grids[cell.grid]
            search.graph.arcs.push_back(Arc(
                cell.score, search.extensions[index].option, cell.previous, grid.start,
                grid.move.distortion, grid.move.orientation,
            ))
        index = cell.next
    check_count(search.graph.arcs.size() + 2, b"arcs in the search for one sentence")
    search.graph.first_arc.push_back(search.graph.arcs.size())
    return 0


cdef inline int make_room(Group* group, Arena* arena) except -1 nogil:
    """Allocate the lists for as many members as the group has counted, and empty it."""
    cdef Member* members = <Member*>allocate(arena, ORIENTATIONS * group.count * sizeof(Member))
    cdef int exit
    for exit in range(ORIENTATIONS):
        group.members[exit] = members + exit * group.count
    group.count = 0
    return 0


cdef inline void add_member(
    Group* group, const double* scores, const char* state, int32_t node
) noexcept nogil:
    """Insert in order, which is quick since hypotheses come nearly sorted."""
    cdef Member* members
    cdef int32_t place
    cdef int exit
    for exit in range(ORIENTATIONS):
        if exit == SWAP and group.position.swap_end == NO_SWAP:
            continue
        members, place = group.members[exit], group.count
        while place > 0 and members[place - 1].score < scores[exit]:
            members[place] = members[place - 1]
            place -= 1
        members[place] = Member(scores[exit], state, node)
    group.count += 1


cdef inline int finish_stack(StackDecoder* search, Stack* stack) except -1 nogil:
    cdef size_t state_size = search.scoring.state_size, index
    cdef const Hypothesis* hypothesis
    reset_arena(&stack.arena)
    cdef Group* groups = <Group*>allocate(&stack.arena, search.groups.size() * sizeof(Group))
    cdef char* state = <char*>allocate(&stack.arena, search.hypotheses.size() * state_size)
    for index in range(search.groups.size()):
        groups[index] = search.groups[index]
        make_room(&groups[index], &stack.arena)
    for index in range(search.hypotheses.size()):
        hypothesis = &search.hypotheses[index]
        memcpy(state, search.states.data() + hypothesis.cells * state_size, state_size)
        add_member(
            &groups[hypothesis.group], hypothesis.scores, state, search.graph.first_arc.size() - 1
        )
        add_node(search, hypothesis)
        state += state_size
    for index in range(0 if search.last else search.groups.size()):
        offer_group(search, &groups[index])
    return 0
