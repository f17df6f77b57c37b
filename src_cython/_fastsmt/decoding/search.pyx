"""Stack search, by number of covered source words.

Each stack is filled best first, and nothing is scored in full until a bound says that it could
get in (Wuebker et al. 2012). Untried extensions wait by their bounds, a row of them at a time, and
tried ones wait by their real priorities. Both queues are cut into bands of equal width instead of
being sorted. The search goes down the bands, trying the rows of each in one batch and accepting
its cells, until the beam, which narrows on the way, is full. With several features in context, an
extension waits once more after the first of them, so that the others see only the promising ones.

The bounds are optimistic, not strict, so they only ever decide the order: a beam that never fills
makes the search exhaustive.
"""

from libc.math cimport INFINITY, exp
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from _fastsmt.decoding.bands cimport NONE, queue_cell, queue_row, set_band_width, spread_lowest_band
from _fastsmt.decoding.coverage cimport NO_SWAP, Move, hash_position, plan_move
from _fastsmt.decoding.finishing cimport add_member, finish_stack, make_room
from _fastsmt.decoding.future cimport estimate_future_costs, gap_cost
from _fastsmt.decoding.offers cimport doubt, likeliest_exit, offer_group, stack_for
from _fastsmt.decoding.options cimport Lattice, Span, option_at, ranking_of
from _fastsmt.decoding.ordering cimport best_first, index_in, sort_keys
from _fastsmt.decoding.scoring cimport Extension, Feature, Option, Position, Scoring
from _fastsmt.decoding.settings cimport Settings
from _fastsmt.phrases.table cimport DISCONTINUOUS, MONOTONE, ORIENTATIONS, SWAP
from _fastsmt.support.arena cimport Arena, allocate, reset_arena
from _fastsmt.support.bits cimport prefetch
from _fastsmt.support.capacity cimport check_count, refill
from _fastsmt.support.hash_table cimport ABSENT, find_or_add, find_value, reset_table
from _fastsmt.support.hashing cimport extend_hash

# These two are in nats of context.
cdef double BAND_WIDTH = 1.0
cdef double TAPER = 3.5            # so much further below the best, the beam is e times narrower
cdef double WIDTH_AT_BEST = 7.0    # beams


# Trying extensions.

cdef inline int32_t open_grid(StackDecoder* search, const Opening* opening) except -1 nogil:
    cdef Grid grid
    cdef double bound = 0
    cdef const Span* span = opening.span
    grid.at = &opening.group.position
    plan_move(grid.at, opening.gap, span, &search.future, search.scoring, &grid.move)
    cdef int exit = likeliest_exit(&grid.move, span, &bound)
    grid.members = opening.group.members[grid.move.orientation]
    grid.member_count = opening.group.count
    grid.options = span.options
    grid.ranking = ranking_of(span.options, grid.move.orientation, exit)
    grid.distortion_score = -search.scoring.distortion_weight * grid.move.distortion
    grid.offset = grid.distortion_score + grid.move.outlook[exit] - doubt(search, &grid.move)
    grid.position_hash = hash_position(&grid.move.to)
    grid.start = span.start
    grid.group = NONE
    search.grids.push_back(grid)
    return search.grids.size() - 1


cdef inline void add_cell(
    StackDecoder* search, int32_t grid, const Member* member, const Option* option
) noexcept nogil:
    cdef Cell* cell = &search.cells[search.cell_count]
    cdef Extension* extension = &search.extensions[search.cell_count]
    search.cell_count += 1
    prefetch(option.entry)
    prefetch(<const char*>option.entry + 64)
    prefetch(<const char*>option.entry + 104)
    cell.score = member.score + search.grids[grid].distortion_score
    cell.grid = grid
    cell.previous = member.node
    extension.option = option
    extension.before = member.state
    extension.at = search.grids[grid].at
    extension.start = search.grids[grid].start
    extension.signature = 0
    extension.score = 0


cdef inline int take_row(StackDecoder* search, int32_t index, double floor) except -1 nogil:
    """Make cells of a row's options down to the bound `floor`, and queue what is left."""
    cdef Row row = search.rows[index]
    if row.grid < 0:
        row.grid = open_grid(search, &search.openings[0][-1 - row.grid])
    cdef const Grid* grid = &search.grids[row.grid]
    cdef const Member* member = &grid.members[row.member]
    if search.cells.size() < search.cell_count + grid.options.count:
        check_count(2 * (search.cell_count + grid.options.count), b"places needed for one stack")
        search.cells.resize(2 * (search.cell_count + grid.options.count))
        search.extensions.resize(search.cells.size())
    if row.rank == 0 and row.member + 1 < grid.member_count:
        row.bound = member[1].score + grid.offset + grid.ranking.bound
        search.rows.push_back(Row(row.bound, row.grid, row.member + 1, 0, NONE))
        queue_row(search, search.rows.size() - 1)
    while True:
        add_cell(search, row.grid, member, option_at(grid.options, grid.ranking[row.rank].option))
        row.rank += 1
        if row.rank == grid.options.count:
            return 0
        row.bound = member.score + grid.offset + grid.ranking[row.rank].bound
        if row.bound < floor:
            search.rows[index] = row
            queue_row(search, index)
            return 0


cdef inline int take_rows(StackDecoder* search) except -1 nogil:
    cdef double floor = search.top - (search.band + 1) * search.band_width
    cdef int32_t* head = &search.waiting_rows[search.band]
    cdef int32_t row
    while head[0] != NONE:
        row = head[0]
        head[0] = search.rows[row].next
        take_row(search, row, floor)
    return 0


cdef inline void price_cell(StackDecoder* search, int32_t index, bint whole) noexcept nogil:
    """Queue a cell that all the features have scored, or only the first."""
    cdef Cell* cell = &search.cells[index]
    cdef const Option* option = search.extensions[index].option
    cdef const Move* move = &search.grids[cell.grid].move
    cell.priority = cell.score + option.entry[move.orientation] + search.extensions[index].score
    if whole:
        cell.score = cell.priority
    else:
        cell.priority += option.later - doubt(search, move)
    if not search.last:
        cell.priority += max(
            option.exit[MONOTONE] + move.outlook[MONOTONE],
            option.exit[SWAP] + move.outlook[SWAP],
            option.exit[DISCONTINUOUS] + move.outlook[DISCONTINUOUS],
        )
    queue_cell(search, &search.waiting_cells[0] if whole else &search.waiting_halves[0], index)


cdef int try_band(StackDecoder* search) except -1 nogil:
    """Give the first feature in context every extension whose bound is in the current band."""
    cdef size_t first = search.cell_count, state_size = search.scoring.state_size, index
    take_rows(search)
    cdef size_t count = search.cell_count
    if search.states.size() < count * state_size:
        search.states.resize(2 * count * state_size)
    for index in range(first, count):
        search.extensions[index].after = search.states.data() + index * state_size
    if not search.scoring.in_context.empty():
        (<Feature>search.scoring.in_context[0]).extend(
            search.extensions.data() + first, count - first, search.last
        )
    for index in range(first, count):
        price_cell(search, index, search.scoring.in_context.size() <= 1)
    return 0


cdef int finish_band(StackDecoder* search) except -1 nogil:
    """Give the other features the half-scored cells that have come up."""
    cdef int32_t cell = search.waiting_halves[search.band]
    cdef size_t index
    search.waiting_halves[search.band] = NONE
    search.order.clear()
    search.batch.clear()
    while cell != NONE:
        search.extensions[cell].after = search.states.data() + cell * search.scoring.state_size
        search.batch.push_back(search.extensions[cell])
        search.order.push_back(cell)
        cell = search.cells[cell].next
    for index in range(1, search.scoring.in_context.size()):
        (<Feature>search.scoring.in_context[index]).extend(
            search.batch.data(), search.batch.size(), search.last
        )
    for index in range(search.batch.size()):
        search.extensions[search.order[index]] = search.batch[index]
        price_cell(search, search.order[index], True)
    return 0


# Accepting them.

cdef inline int add_hypothesis(StackDecoder* search, int32_t cell) except -1 nogil:
    cdef Grid* grid = &search.grids[search.cells[cell].grid]
    cdef Hypothesis hypothesis
    cdef Group group
    cdef int exit
    if grid.group == NONE:
        grid.group = find_or_add(&search.index, grid.position_hash, search.groups.size())
        if <size_t>grid.group == search.groups.size():
            group.position = grid.move.to
            group.count = 0
            search.groups.push_back(group)
    search.groups[grid.group].count += 1
    for exit in range(ORIENTATIONS):
        hypothesis.scores[exit] = -INFINITY
        hypothesis.best[exit] = cell
    hypothesis.cells = NONE
    hypothesis.group = grid.group
    search.hypotheses.push_back(hypothesis)
    return 0


cdef inline int accept_cell(StackDecoder* search, int32_t index) except -1 nogil:
    """Recombine a cell with its like, or else make it a hypothesis if there is room."""
    cdef Cell* cell = &search.cells[index]
    cdef const Extension* extension = &search.extensions[index]
    cdef uint64_t signature = 0    # complete translations are all alike, and each takes room
    cdef int64_t found, count = search.hypotheses.size()
    cdef int exit
    cdef double score
    if not search.last:
        signature = extend_hash(search.grids[cell.grid].position_hash, extension.signature)
    if search.room > 0:
        found = find_or_add(&search.index, signature, count)
        search.room -= found == count or search.last
        if found == count:
            add_hypothesis(search, index)
    else:
        found = find_value(&search.index, signature)
        if found == ABSENT:
            return 0
    cdef Hypothesis* hypothesis = &search.hypotheses[found]
    cell.next = hypothesis.cells
    hypothesis.cells = index
    for exit in range(ORIENTATIONS):
        score = cell.score + (0 if search.last else extension.option.exit[exit])
        if score > hypothesis.scores[exit]:
            hypothesis.scores[exit] = score
            hypothesis.best[exit] = index
    return 0


cdef int accept_band(StackDecoder* search) except -1 nogil:
    cdef int32_t cell = search.waiting_cells[search.band]
    cdef size_t index
    search.waiting_cells[search.band] = NONE
    search.order.clear()
    while cell != NONE:
        search.order.push_back(best_first(search.cells[cell].priority - search.top, cell))
        search.best = max(search.best, search.cells[cell].priority)
        cell = search.cells[cell].next
    if <int64_t>search.order.size() > search.room:
        sort_keys(search.order.data(), search.order.size())
    for index in range(search.order.size()):
        cell = index_in(search.order[index])
        if not search.cells[cell].priority < search.best - search.settings.threshold:
            accept_cell(search, cell)
    return 0


cdef inline bint taper_beam(StackDecoder* search) noexcept nogil:
    """Set the room for the current band, and return whether there is any.

    A stack of close rivals needs many hypotheses, and one with a clear winner few. So the beam
    narrows with the distance from the best, from four times its setting down to a third.
    """
    cdef double depth = search.best - (search.top - search.band * search.band_width)
    if depth > search.settings.threshold:
        return False
    if search.last:
        return search.room > 0
    if not depth > 0:              # NaN too, from a damaged model: no stack may stay empty
        depth = 0
    cdef double beam = search.settings.beam
    cdef double width = WIDTH_AT_BEST * beam * exp(-depth / (TAPER * search.scoring.context_weight))
    width = max(min(width, 4 * beam - 3), (beam + 2) / 3)
    search.room = <int64_t>min(width, 1e18) - <int64_t>search.hypotheses.size()
    return search.room > 0


cdef int fill_stack(StackDecoder* search, Stack* stack) except -1 nogil:
    cdef size_t index
    search.openings = &stack.openings
    search.room = search.settings.beam
    if search.last:
        search.room = max(search.room, search.settings.nbest)
    search.best = search.top = -INFINITY
    set_band_width(search, BAND_WIDTH * search.scoring.context_weight)
    search.band = 0
    search.grids.clear()
    search.rows.clear()
    search.cell_count = 0
    search.hypotheses.clear()
    search.groups.clear()
    reset_table(&search.index, 2 * min(search.room, 512))
    memset(search.waiting_rows, 0xFF, sizeof(search.waiting_rows))
    memset(search.waiting_halves, 0xFF, sizeof(search.waiting_halves))
    memset(search.waiting_cells, 0xFF, sizeof(search.waiting_cells))
    for index in range(stack.openings.size()):
        search.top = max(search.top, stack.openings[index].bound)
    for index in range(stack.openings.size()):
        search.rows.push_back(Row(stack.openings[index].bound, -1 - <int32_t>index, 0, 0, NONE))
        queue_row(search, index)
    while (search.band < BANDS or spread_lowest_band(search)) and taper_beam(search):
        if search.waiting_rows[search.band] != NONE:
            try_band(search)
        if search.waiting_halves[search.band] != NONE:
            finish_band(search)
        if search.waiting_cells[search.band] != NONE:
            accept_band(search)
        search.band += 1
    stack.openings.clear()
    return 0


cdef int start_search(StackDecoder* search, int32_t length, const char* state) except -1 nogil:
    """Set up the ring of stacks, with the empty hypothesis in the first."""
    cdef size_t ring = 2, index
    cdef double[ORIENTATIONS] scores = [0, 0, 0]
    for index in range(search.lattice.spans.size()):
        while <int32_t>ring <= search.lattice.spans[index].end - search.lattice.spans[index].start:
            ring *= 2
    search.stacks.resize(max(ring, search.stacks.size()))
    search.states.reserve(1)
    search.graph.arcs.clear()
    refill(search.graph.first_arc, 2, 0)
    cdef Arena* arena = &search.stacks[0].arena
    reset_arena(arena)
    cdef Group* group = <Group*>allocate(arena, sizeof(Group))
    group.position = Position(0, 0, 0, NO_SWAP, 0, gap_cost(&search.future, 0, length).jumped)
    group.count = 1
    make_room(group, arena)
    add_member(group, scores, state, 0)
    return offer_group(search, group)


cdef int run_search(
    StackDecoder* search, Lattice* lattice, Scoring* scoring, const Settings* settings,
    const char* state,
) except -1 nogil:
    """Search a lattice from the features' first `state`, and leave the result in `search.graph`."""
    cdef int32_t length = lattice.first_span.size() - 1, covered
    search.lattice = lattice
    search.scoring = scoring
    search.settings = settings
    estimate_future_costs(
        &search.future, lattice, settings.distortion_limit, scoring.distortion_weight
    )
    start_search(search, length, state)
    for covered in range(1, length + 1):
        search.last = covered == length
        fill_stack(search, stack_for(search, covered))
        finish_stack(search, stack_for(search, covered))
    return 0
