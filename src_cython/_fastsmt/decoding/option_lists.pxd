# Making the list that the search reads from a phrase's estimated drafts.
#
# It is one block of memory: the OptionList, its rankings, its options, and what their pairs use.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memcpy

from _fastsmt.decoding.options cimport NO_EXIT, Lattice, OptionList, Ranked, option_at, ranking_of
from _fastsmt.decoding.ordering cimport best_first, index_in, sort_keys
from _fastsmt.decoding.scoring cimport Candidate, Draft, Feature, Option, Scoring
from _fastsmt.phrases.table cimport ORIENTATIONS, REORDERING_SCORES, Pair, link_cells


cdef enum:
    FEW = 32                       # options, which are ranked by counting; a power of two


cdef inline size_t pair_size(const Candidate* candidate, int32_t score_count) noexcept nogil:
    """The bytes that a pair points to."""
    cdef int32_t length = candidate.pair.target_length
    return 4 * (
        length + link_cells(candidate.source_length, length) + score_count + REORDERING_SCORES
    )


cdef inline const void* copy_cells(const void* cells, int32_t count, char** free) noexcept nogil:
    cdef char* copy = free[0]
    cdef int32_t index
    free[0] += 4 * count
    if count == 4:                 # the usual number of scores
        return memcpy(copy, cells, 16)
    for index in range(count):     # too few for a call to pay
        memcpy(copy + 4 * index, <const char*>cells + 4 * index, 4)
    return copy


cdef inline void copy_pair(Candidate* candidate, int32_t score_count, char** free) noexcept nogil:
    """Make the pair point to copies, in `pair_size` bytes of memory."""
    cdef Pair* pair = &candidate.pair
    cdef int32_t links = link_cells(candidate.source_length, pair.target_length)
    pair.target = <const int32_t*>copy_cells(pair.target, pair.target_length, free)
    pair.scores = <const float*>copy_cells(pair.scores, score_count, free)
    pair.reordering = <const float*>copy_cells(pair.reordering, REORDERING_SCORES, free)
    pair.links = <const uint32_t*>copy_cells(pair.links, links, free)


cdef inline size_t list_size(size_t count, size_t option_size) noexcept nogil:
    """Without what the pairs point to."""
    return sizeof(OptionList) + count * (option_size + ORIENTATIONS * ORIENTATIONS * sizeof(Ranked))


cdef inline void lay_out(OptionList* options, size_t count, size_t option_size) noexcept nogil:
    options.count = count
    options.option_size = option_size
    options.options = <char*>ranking_of(options, ORIENTATIONS, 0)


cdef inline void add_orientations(const Scoring* scoring, const Draft* draft) noexcept nogil:
    cdef const float* weights = &scoring.reordering_weights[0]
    cdef const float* reordering = draft.option.candidate.pair.reordering
    cdef int side
    for side in range(ORIENTATIONS):
        draft.option.entry[side] = draft.alone + weights[side] * reordering[side]
        draft.option.exit[side] = weights[ORIENTATIONS + side] * reordering[ORIENTATIONS + side]


cdef inline void find_estimates(OptionList* options, const Draft* drafts) noexcept nogil:
    cdef float[ORIENTATIONS][ORIENTATIONS + 1] best
    cdef float[ORIENTATIONS + 1] exits
    cdef float score
    cdef int32_t index, entry, exit
    for entry in range(ORIENTATIONS):
        for exit in range(ORIENTATIONS + 1):
            best[entry][exit] = -INFINITY
    exits[NO_EXIT] = 0
    for index in range(options.count):
        memcpy(exits, drafts[index].option.exit, ORIENTATIONS * sizeof(float))
        for entry in range(ORIENTATIONS):
            score = drafts[index].option.entry[entry] + drafts[index].estimate
            for exit in range(ORIENTATIONS + 1):
                best[entry][exit] = max(best[entry][exit], score + exits[exit])
    memcpy(options.estimate, best, sizeof(best))


cdef inline void rank_few(const float* bounds, int32_t count, Ranked* ranking) noexcept nogil:
    """A key's lowest bits give way to its index, so that four are compared in one instruction."""
    cdef int32_t[FEW + 3] keys
    cdef int32_t index, other, place, padded = (count + 3) & ~3
    for index in range(count):
        keys[index] = <int32_t>(best_first(bounds[index], 0) >> 32 ^ 0x80000000U) & -FEW | index
    keys[count] = keys[count + 1] = keys[count + 2] = 0x7FFFFFFF
    for index in range(count):
        place = 0
        for other in range(padded):
            place += keys[other] < keys[index]
        ranking[place] = Ranked(bounds[index], index)


cdef inline int rank(Lattice* lattice, int32_t count, Ranked* ranking) except -1 nogil:
    """Order the options by `lattice.bounds`."""
    cdef const float* bounds = lattice.bounds.data()
    cdef int32_t index
    if count == 1:
        ranking[0] = Ranked(bounds[0], 0)
    elif count <= FEW:
        rank_few(bounds, count, ranking)
    else:
        lattice.keys.resize(count)
        for index in range(count):
            lattice.keys[index] = best_first(bounds[index], index)
        sort_keys(lattice.keys.data(), count)
        for index in range(count):
            ranking[index].option = index_in(lattice.keys[index])
            ranking[index].bound = bounds[ranking[index].option]
    return 0


cdef inline float context_gain(const Scoring* scoring, const Option* option) noexcept nogil:
    """Only the first feature's: counting all tries far more extensions, for next to no gain."""
    if scoring.in_context.empty():
        return 0
    return (<Feature>scoring.in_context[0]).context_gain(option)


cdef inline int fill_list(
    OptionList* options, Draft* drafts, Lattice* lattice, const Scoring* scoring
) except -1 nogil:
    """Fill a list that is laid out. The drafts' options are moved into it, if not yet there."""
    cdef int32_t count = options.count, index, entry, exit
    cdef const Option* option
    lattice.bounds.resize(count)
    for index in range(count):
        if drafts[index].option != option_at(options, index):
            memcpy(option_at(options, index), drafts[index].option, options.option_size)
            drafts[index].option = option_at(options, index)
        add_orientations(scoring, &drafts[index])
    find_estimates(options, drafts)
    for index in range(count):
        drafts[index].estimate += context_gain(scoring, drafts[index].option)
    for entry in range(ORIENTATIONS):
        for exit in range(ORIENTATIONS):
            for index in range(count):
                option = drafts[index].option
                lattice.bounds[index] = (
                    option.entry[entry] + drafts[index].estimate + option.exit[exit]
                )
            rank(lattice, count, <Ranked*>ranking_of(options, entry, exit))
            options.bound[entry][exit] = ranking_of(options, entry, exit).bound
    return 0
