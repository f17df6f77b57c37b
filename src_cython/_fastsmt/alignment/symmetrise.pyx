"""From the two directions' choices to one set of links (Koehn et al. 2003; Och and Ney 2003)."""

from libc.stdint cimport int32_t, uint8_t
from libc.stdlib cimport abs
from libcpp.vector cimport vector

from _fastsmt.alignment.links cimport (
    Link, Links, LinksBuilder, PairLinks, add_link, comes_before, end_pair, finish_links, links_at
)
from _fastsmt.support.arrays cimport array_data
from _fastsmt.support.capacity cimport refill
from _fastsmt.text.corpus cimport Corpus

from _fastsmt.support.errors import InputError
from _fastsmt.support.threads import map_chunks

PAIRS_IN_CHUNK = 2048


cdef enum Direction:
    FORWARD = 1
    REVERSE = 2
    BOTH = 3


cdef enum:
    NEVER = 3              # more unlinked words than a link has


cdef struct Heuristic:     # what is added to the links that both directions found
    bint grow              # their neighbours, diagonal ones too, that link an unlinked word
    int final_unlinked     # then any link of which at least this many words are unlinked


cdef struct Candidate:
    Link link
    int directions         # that found it
    bint taken


cdef struct Grid:          # one sentence pair
    vector[Candidate] candidates       # the union, in order
    vector[uint8_t] source_linked
    vector[uint8_t] target_linked


HEURISTICS = {
    "intersect": Heuristic(False, NEVER),
    "union": Heuristic(False, 0),
    "grow-diag": Heuristic(True, NEVER),
    "grow-diag-final": Heuristic(True, 1),
    "grow-diag-final-and": Heuristic(True, 2),
}


def links_from_choices(choices, Corpus generated not None, bint reverse):
    """The links that each generated token chose. In `reverse`, the source is what is generated."""
    if len(choices) != len(generated.words):
        raise InputError("expected one choice for each word")
    cdef const int32_t* chosen = <const int32_t*>array_data(choices, "int32")
    cdef LinksBuilder builder
    cdef Py_ssize_t pair
    cdef int32_t position, length
    with nogil:
        builder.links.reserve(generated.view.offsets[generated.view.count])
        for pair in range(generated.view.count):
            length = <int32_t>(generated.view.offsets[pair + 1] - generated.view.offsets[pair])
            for position in range(length):
                if chosen[position] >= 0 and reverse:
                    add_link(&builder, position, chosen[position])
                elif chosen[position] >= 0:
                    add_link(&builder, chosen[position], position)
            end_pair(&builder)
            chosen += length
    return finish_links(&builder)


def symmetrise(Links forward not None, Links reverse not None, str heuristic, threads):
    """Combine two sets of source-target links by one of `HEURISTICS`."""
    if len(forward) != len(reverse):
        raise InputError("the two directions have different numbers of sentence pairs")
    cdef Heuristic rules = HEURISTICS[heuristic]
    return Links.concatenate(map_chunks(
        lambda start, stop: symmetrise_chunk(forward, reverse, rules, start, stop),
        len(forward),
        PAIRS_IN_CHUNK,
        threads,
    ))


cdef Links symmetrise_chunk(
    Links forward, Links reverse, Heuristic heuristic, Py_ssize_t start, Py_ssize_t stop
):
    cdef LinksBuilder builder
    cdef Grid grid
    cdef Candidate candidate
    cdef Py_ssize_t pair
    with nogil:
        for pair in range(start, stop):
            fill_grid(&grid, links_at(&forward.view, pair), links_at(&reverse.view, pair))
            take_found_by(&grid, BOTH, 0)
            while heuristic.grow and take_neighbours(&grid):
                pass
            take_found_by(&grid, FORWARD, heuristic.final_unlinked)
            take_found_by(&grid, REVERSE, heuristic.final_unlinked)
            for candidate in grid.candidates:
                if candidate.taken:
                    builder.links.push_back(candidate.link)
            end_pair(&builder)
    return finish_links(&builder)


cdef int fill_grid(Grid* grid, PairLinks forward, PairLinks reverse) except -1 nogil:
    """Merge the two directions into candidates, with none taken yet."""
    cdef Py_ssize_t ahead = 0, back = 0
    cdef size_t sources = 0, targets = 0
    cdef Candidate candidate
    candidate.taken = False
    grid.candidates.clear()
    while ahead < forward.count or back < reverse.count:
        candidate.directions = next_directions(forward, ahead, reverse, back)
        if candidate.directions & FORWARD:
            candidate.link = forward.links[ahead]
            ahead += 1
        if candidate.directions & REVERSE:
            candidate.link = reverse.links[back]
            back += 1
        grid.candidates.push_back(candidate)
        sources = <size_t>candidate.link.source + 1
        targets = max(targets, <size_t>candidate.link.target + 1)
    refill(grid.source_linked, sources, False)
    refill(grid.target_linked, targets, False)
    return 0


cdef inline Direction next_directions(
    PairLinks forward, Py_ssize_t ahead, PairLinks reverse, Py_ssize_t back
) noexcept nogil:
    """Which of the two lists have the first link that is left."""
    if ahead == forward.count or back == reverse.count:
        return REVERSE if ahead == forward.count else FORWARD
    if comes_before(forward.links[ahead], reverse.links[back]):
        return FORWARD
    return REVERSE if comes_before(reverse.links[back], forward.links[ahead]) else BOTH


cdef inline int unlinked_words(const Grid* grid, Link link) noexcept nogil:
    return 2 - grid.source_linked[link.source] - grid.target_linked[link.target]


cdef inline void take(Grid* grid, Candidate* candidate) noexcept nogil:
    candidate.taken = True
    grid.source_linked[candidate.link.source] = True
    grid.target_linked[candidate.link.target] = True


cdef void take_found_by(Grid* grid, Direction directions, int unlinked) noexcept nogil:
    """Take, in order, the links of `directions` that have at least `unlinked` unlinked words."""
    cdef size_t index
    cdef Candidate* candidate
    for index in range(grid.candidates.size()):
        candidate = &grid.candidates[index]
        if (
            unlinked_words(grid, candidate.link) >= unlinked
            and candidate.directions & directions == directions
        ):
            take(grid, candidate)


cdef bint take_neighbours(Grid* grid) noexcept nogil:
    """One round of growing; return whether it took anything."""
    cdef size_t index
    cdef bint grown = False
    for index in range(grid.candidates.size()):
        if unlinked_words(grid, grid.candidates[index].link) and (
            touches_taken(grid, index, -1) or touches_taken(grid, index, 1)
        ):
            take(grid, &grid.candidates[index])
            grown = True
    return grown


cdef inline bint touches_taken(const Grid* grid, Py_ssize_t index, int step) noexcept nogil:
    """Whether a taken link is next to a candidate, among those before (-1) or after (1) it."""
    cdef Link link = grid.candidates[index].link
    cdef Candidate other
    while 0 <= index + step < <Py_ssize_t>grid.candidates.size():
        index += step
        other = grid.candidates[index]
        if abs(other.link.source - link.source) > 1:
            break
        if other.taken and abs(other.link.target - link.target) <= 1:
            return True
    return False
