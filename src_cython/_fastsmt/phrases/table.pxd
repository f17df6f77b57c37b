# The frozen phrase table: a prefix tree over source words, the same in memory and in a mapped file.
#
# It is one array of 32-bit cells. `roots` gives, for each source word, the cell where its node
# starts, or -1. A node comes after its children and refers to them by distance, so the block of
# one first word can be built alone and put anywhere.
#
#   node:  child count, pair count, source count (float),
#          the children's words in rising order, the distance back to each child, the pairs
#   pair:  target length | reordering row << 8, pair count (float), target count (float),
#          the scores (floats), the target words, the inner links,
#          and six reordering scores (floats) if the row is OWN_ROW
#
# Scores are natural logarithms, and counts are 0 where an imported table had none. Inner links are
# a bit matrix, bit `source position * target length + target position`, padded to whole cells.
# Most pairs have one of a few reordering distributions, which stand once in `reordering_rows`.
# The six are monotone, swap and discontinuous towards the previous phrase, then towards the next.
#
# The readers check every size against the array, so damage cannot lead outside the mapping.

from libc.stdint cimport int32_t, int64_t, uint32_t

from _fastsmt.text.vocabulary cimport Vocabulary


cdef enum:
    MAX_PHRASE_LENGTH = 32
    REORDERING_SCORES = 6
    OWN_ROW = 255
    NODE_HEADER = 3
    PAIR_HEADER = 3
    LOWEST_SCORE = -100            # the logarithm of 0, as Moses has it

cdef enum:
    MONOTONE, SWAP, DISCONTINUOUS, ORIENTATIONS


cdef struct TableView:
    const uint32_t* cells
    int64_t cell_count
    const int64_t* roots           # one for each source word
    const float* reordering_rows   # OWN_ROW rows of six; all zero in a table with no reordering
    int32_t score_count
    int32_t source_size            # words in the source vocabulary
    int32_t target_size
    int32_t max_source_length


cdef struct Node:
    int64_t cell                   # where it starts, which identifies the source phrase
    int32_t length                 # words in the source phrase
    uint32_t child_count
    uint32_t pair_count
    float source_count


cdef struct Pair:
    const int32_t* target          # not checked against `target_size`: see `has_valid_words`
    const float* scores
    const float* reordering
    const uint32_t* links
    int32_t target_length
    float count
    float target_count
    float source_count             # that of its node; `read_pair` leaves it to the caller


cdef class FrozenTable:
    cdef readonly Vocabulary source_vocabulary
    cdef readonly Vocabulary target_vocabulary
    cdef dict _arrays
    cdef TableView view


cdef tuple describe_pair(
    const Pair* pair, int32_t source_length, int32_t score_count, Vocabulary target_vocabulary
)


cdef inline int32_t link_cells(int32_t source_length, int32_t target_length) noexcept nogil:
    return (source_length * target_length + 31) >> 5


cdef inline bint is_linked(const Pair* pair, int32_t source, int32_t target) noexcept nogil:
    cdef int32_t bit = source * pair.target_length + target
    return (pair.links[bit >> 5] >> (bit & 31)) & 1


cdef inline bint read_node(
    const TableView* table, int64_t cell, int32_t length, Node* node
) noexcept nogil:
    if not 0 <= cell <= table.cell_count - NODE_HEADER or length > MAX_PHRASE_LENGTH:
        return False
    node.cell = cell
    node.length = length
    node.child_count = table.cells[cell]
    node.pair_count = table.cells[cell + 1]
    node.source_count = (<const float*>table.cells)[cell + 2]
    return first_pair(node) <= table.cell_count


cdef inline bint find_root(const TableView* table, int32_t word, Node* node) noexcept nogil:
    """Go to the node of a one-word source phrase; return whether there is one."""
    return 0 <= word < table.source_size and read_node(table, table.roots[word], 1, node)


cdef inline uint32_t child_word(
    const TableView* table, const Node* parent, uint32_t index
) noexcept nogil:
    return table.cells[parent.cell + NODE_HEADER + index]


cdef inline uint32_t child_distance(
    const TableView* table, const Node* parent, int64_t index
) noexcept nogil:
    return table.cells[parent.cell + NODE_HEADER + parent.child_count + index]


cdef inline bint read_child(
    const TableView* table, const Node* parent, uint32_t index, Node* child
) noexcept nogil:
    cdef uint32_t distance = child_distance(table, parent, index)
    return distance > 0 and read_node(table, parent.cell - distance, parent.length + 1, child)


cdef inline int64_t find_child(
    const TableView* table, const Node* node, int32_t word
) noexcept nogil:
    """Which of the node's children adds `word` to its phrase, or -1."""
    cdef const int32_t* words = <const int32_t*>table.cells + node.cell + NODE_HEADER
    cdef uint32_t low = 0, count = node.child_count, half
    while count > 1:
        half = count >> 1
        low += half if words[low + half] <= word else 0
        count -= half
    return <int64_t>low if count == 1 and words[low] == word else -1


cdef inline bint descend(const TableView* table, Node* node, int32_t word) noexcept nogil:
    """Go to the node of the source phrase that is longer by `word`; return whether there is one."""
    cdef int64_t child = find_child(table, node, word)
    return child >= 0 and read_child(table, node, <uint32_t>child, node)


cdef inline int64_t first_pair(const Node* node) noexcept nogil:
    return node.cell + NODE_HEADER + 2 * <int64_t>node.child_count


cdef inline bint read_pair(
    const TableView* table, int32_t source_length, int64_t* cell, Pair* pair
) noexcept nogil:
    """Read the pair at `cell` and step past it; return False if the table is damaged."""
    if cell[0] > table.cell_count - PAIR_HEADER:
        return False
    cdef const uint32_t* start = table.cells + cell[0]
    cdef uint32_t row = (start[0] >> 8) & 0xFF
    cdef int32_t length = start[0] & 0xFF
    cdef int64_t links = PAIR_HEADER + <int64_t>table.score_count + length
    cdef int64_t own_row = links + link_cells(source_length, length)
    cell[0] += own_row + (REORDERING_SCORES if row == OWN_ROW else 0)
    if cell[0] > table.cell_count or length > MAX_PHRASE_LENGTH:
        return False
    pair.target_length = length
    pair.count = (<const float*>start)[1]
    pair.target_count = (<const float*>start)[2]
    pair.scores = <const float*>start + PAIR_HEADER
    pair.target = <const int32_t*>start + PAIR_HEADER + table.score_count
    pair.links = start + links
    if row == OWN_ROW:
        pair.reordering = <const float*>start + own_row
    else:
        pair.reordering = table.reordering_rows + row * REORDERING_SCORES
    return True


cdef inline bint has_valid_words(const TableView* table, const Pair* pair) noexcept nogil:
    """Whether the pair's target words are all in the vocabulary. Ask before using one."""
    cdef int32_t position
    for position in range(pair.target_length):
        if <uint32_t>pair.target[position] >= <uint32_t>table.target_size:
            return False
    return True
