# The best paths through a search graph, in order, by A* from the goal backwards.
#
# The search already knows the best score of reaching each node, so the heuristic is exact, and a
# path's best completion is found by following best arcs. The agenda holds only the places where a
# path found so far could have taken its next best arc. For distinct translations, a path is dropped
# when it reaches a node with the same target words behind it as an earlier, better path (Mohri and
# Riley 2002), so that duplicates never multiply.

from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.algorithm cimport pop_heap, push_heap
from libcpp.vector cimport vector

from _fastsmt.decoding.graph cimport Arc, Graph
from _fastsmt.decoding.options cimport NO_EXIT
from _fastsmt.decoding.ordering cimport best_first, index_in, sort_keys
from _fastsmt.phrases.table cimport ORIENTATIONS, Pair
from _fastsmt.support.capacity cimport check_count, refill
from _fastsmt.support.hash_table cimport HashTable, find_or_add, reset_table
from _fastsmt.support.hashing cimport extend_hash


cdef enum:
    NO_STEP = -1


cdef struct Step:                  # an arc of a path; paths share their ends
    const Arc* arc
    int64_t next                   # the step after it, or NO_STEP
    uint64_t words                 # hash of the target words from here on, for distinct paths


cdef struct Choice:                # which arc to take into a node
    double score                   # of the best whole path that takes it
    int64_t next                   # the step that leaves the node, or NO_STEP
    int32_t node
    int32_t rank


cdef struct Paths:
    Graph* graph
    bint distinct
    bint only_best
    double best_score
    vector[Step] steps
    vector[Choice] choices
    vector[uint64_t] agenda        # a heap of the choices not yet taken
    vector[int64_t] ranking_at     # by node and exit: its place in `rankings`, or -1 until needed
    vector[uint64_t] rankings      # arcs into a node, best first
    HashTable visited


cdef inline double score_leaving(const Arc* arc, int exit) noexcept nogil:
    return arc.score if exit == NO_EXIT else arc.score + arc.option.exit[exit]


cdef inline int exit_of(Paths* paths, const Choice* choice) noexcept nogil:
    return NO_EXIT if choice.next == NO_STEP else paths.steps[choice.next].arc.orientation


cdef inline const uint64_t* rank_arcs(Paths* paths, int32_t node, int exit) except NULL nogil:
    cdef int64_t* place = &paths.ranking_at[<size_t>node * ORIENTATIONS + exit % ORIENTATIONS]
    cdef const Arc* arcs = &paths.graph.arcs[paths.graph.first_arc[node]]
    cdef int32_t count = paths.graph.first_arc[node + 1] - paths.graph.first_arc[node], index
    cdef double best = score_leaving(arcs, exit)
    if place[0] < 0:
        place[0] = paths.rankings.size()
        for index in range(count):
            best = max(best, score_leaving(&arcs[index], exit))
        for index in range(count):
            paths.rankings.push_back(best_first(score_leaving(&arcs[index], exit) - best, index))
        sort_keys(&paths.rankings[place[0]], count)
    return &paths.rankings[place[0]]


cdef inline int add_choice(Paths* paths, Choice choice) except -1 nogil:
    check_count(paths.choices.size() + 1, b"partial paths in one n-best list")
    # The heap has its greatest key on top, so the order of `best_first` is turned round.
    paths.agenda.push_back(~best_first(choice.score - paths.best_score, paths.choices.size()))
    push_heap(paths.agenda.begin(), paths.agenda.end())
    paths.choices.push_back(choice)
    return 0


cdef inline int take_choice(Paths* paths, Choice* choice) except -1 nogil:
    """Step back over the chosen arc, and put the next best one on the agenda."""
    cdef int exit = exit_of(paths, choice)
    cdef size_t first = paths.graph.first_arc[choice.node]
    cdef int32_t count = paths.graph.first_arc[choice.node + 1] - first
    cdef const uint64_t* ranking = rank_arcs(paths, choice.node, exit)
    cdef const Arc* arc = &paths.graph.arcs[first + index_in(ranking[choice.rank])]
    cdef const Arc* other
    cdef Choice sibling = choice[0]
    if choice.rank + 1 < count and not paths.only_best:
        sibling.rank += 1
        other = &paths.graph.arcs[first + index_in(ranking[sibling.rank])]
        sibling.score += score_leaving(other, exit) - score_leaving(arc, exit)
        add_choice(paths, sibling)
    paths.steps.push_back(Step(arc, choice.next, 0))
    choice[0] = Choice(choice.score, paths.steps.size() - 1, arc.previous, 0)
    return 0


cdef inline int is_first_visit(Paths* paths) except -1 nogil:
    """Whether no earlier path has stood where the newest step starts, with the same words."""
    cdef Step* step = &paths.steps.back()
    cdef const Pair* pair = &step.arc.option.candidate.pair
    cdef int64_t count = paths.visited.count
    cdef int32_t index
    step.words = paths.steps[step.next].words if step.next != NO_STEP else 0
    for index in range(pair.target_length - 1, -1, -1):
        step.words = extend_hash(step.words, pair.target[index])
    cdef uint64_t place = <uint64_t>step.arc.previous * ORIENTATIONS
    if step.arc.previous != 0:
        place += step.arc.orientation
    return find_or_add(&paths.visited, extend_hash(step.words, ~place), count) == count


cdef inline int start_paths(
    Paths* paths, Graph* graph, bint only_best, bint distinct
) except -1 nogil:
    """The graph must have an arc."""
    cdef int32_t goal = graph.first_arc.size() - 2
    paths.graph = graph
    paths.only_best = only_best
    paths.distinct = distinct and not only_best
    paths.steps.clear()
    paths.choices.clear()
    paths.agenda.clear()
    paths.rankings.clear()
    refill(paths.ranking_at, (<size_t>goal + 1) * ORIENTATIONS, -1)
    reset_table(&paths.visited, 1024 if paths.distinct else 0)
    cdef int32_t best = index_in(rank_arcs(paths, goal, NO_EXIT)[0])
    paths.best_score = graph.arcs[graph.first_arc[goal] + best].score
    return add_choice(paths, Choice(paths.best_score, NO_STEP, goal, 0))


cdef inline int next_path(Paths* paths, double* score) except -1 nogil:
    """Find the next best path, whose first step is then the newest; return whether there is one."""
    cdef Choice choice
    while not paths.agenda.empty():
        pop_heap(paths.agenda.begin(), paths.agenda.end())
        choice = paths.choices[index_in(~paths.agenda.back())]
        paths.agenda.pop_back()
        while True:
            take_choice(paths, &choice)
            if paths.distinct and not is_first_visit(paths):
                break
            if choice.node == 0:
                score[0] = choice.score
                return True
    return False
