# The memory of the stack search, which one thread reuses from sentence to sentence.
#
# A finished stack's hypotheses are grouped by position. A group and a span open a grid, whose
# rows are tried cell by cell. The cells that are accepted recombine into the next hypotheses.

from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from _fastsmt.decoding.coverage cimport Gap, Move
from _fastsmt.decoding.future cimport FutureCosts
from _fastsmt.decoding.graph cimport Graph
from _fastsmt.decoding.options cimport Lattice, OptionList, Ranked, Span
from _fastsmt.decoding.scoring cimport Extension, Position, Scoring
from _fastsmt.decoding.settings cimport Settings
from _fastsmt.phrases.table cimport ORIENTATIONS
from _fastsmt.support.arena cimport Arena
from _fastsmt.support.hash_table cimport HashTable


cdef enum:
    BANDS = 64


cdef struct Member:                # a finished hypothesis, seen from one orientation
    double score
    const char* state
    int32_t node


cdef struct Group:                 # the hypotheses of a stack that have the same position
    Position position
    Member* members[ORIENTATIONS]  # best first
    int32_t count


cdef struct Opening:               # a group and a span that it may cover next
    double bound                   # of its best hypothesis with its best option
    const Group* group
    const Span* span
    Gap gap


cdef struct Grid:                  # an opening in use: hypotheses by options, best at the corner
    const Position* at
    Move move
    const Member* members
    const OptionList* options
    const Ranked* ranking
    double distortion_score
    double offset                  # a cell's bound, less its hypothesis's and its option's
    uint64_t position_hash
    int32_t member_count
    int32_t start
    int32_t group                  # of the hypotheses that it yields; -1 until there is one


cdef struct Row:                   # one hypothesis of a grid, and its options not yet tried
    double bound                   # of the first of them
    int32_t grid                   # or, before it is in use, -1 - the opening
    int32_t member
    int32_t rank
    int32_t next                   # in the same band


cdef struct Cell:                  # an extension that has been tried
    double score
    double priority                # with the future cost
    int32_t grid
    int32_t previous               # node
    int32_t next                   # in the same band, and once accepted, of the same hypothesis


cdef struct Hypothesis:            # in the stack being filled
    double scores[ORIENTATIONS]    # by how it will be left
    int32_t best[ORIENTATIONS]     # the cell behind each score
    int32_t cells                  # the first of all that were recombined in it
    int32_t group


cdef struct Stack:
    vector[Opening] openings       # those that lead into it
    Arena arena                    # its groups, members and states


cdef struct StackDecoder:
    Scoring* scoring
    const Settings* settings
    Lattice* lattice
    FutureCosts future
    Graph graph
    vector[Stack] stacks           # a ring: no phrase reaches further back than its length
    # The stack being filled.
    vector[Opening]* openings
    bint last                      # it is the one that covers the whole sentence
    int64_t room                   # left in the beam
    double best                    # priority
    double top, band_width         # band i has the bounds and priorities i widths below the top
    double bands_a_point           # 1 / band_width
    int32_t band                   # the one being worked on
    int32_t waiting_rows[BANDS + 1]    # list heads; the last is for all that is lower still
    int32_t waiting_halves[BANDS + 1]  # cells that only the first feature in context has scored
    int32_t waiting_cells[BANDS + 1]
    vector[Grid] grids
    vector[Row] rows
    size_t cell_count              # in use; the next three have room for at least that many
    vector[Cell] cells
    vector[Extension] extensions
    vector[char] states
    vector[Extension] batch
    vector[uint64_t] order
    vector[Hypothesis] hypotheses
    vector[Group] groups
    HashTable index                # signatures to hypotheses, and positions to groups


cdef int run_search(
    StackDecoder* search, Lattice* lattice, Scoring* scoring, const Settings* settings,
    const char* state,
) except -1 nogil
