# Appends nodes and pairs to a vector of cells, in the layout that table.pxd describes.
#
# Write a node's children first, then the node, then at once all of its pairs.

from libc.stdint cimport UINT32_MAX, int32_t, int64_t, uint32_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from _fastsmt.phrases.table cimport (
    NODE_HEADER, OWN_ROW, PAIR_HEADER, REORDERING_SCORES, Pair, link_cells
)
from _fastsmt.support.capacity cimport refuse_count


cdef enum:
    MAX_LINK_CELLS = 32    # the link matrix of two phrases of the greatest length


cdef struct Child:
    int32_t word           # the source word that leads to it
    int64_t cell           # what `append_node` returned for it


cdef inline uint32_t* add_cells(vector[uint32_t]* cells, size_t count) except NULL nogil:
    cdef size_t start = cells.size()
    cells.resize(start + count)
    return cells.data() + start


cdef inline uint32_t* put_cells(uint32_t* cell, const void* values, size_t count) noexcept nogil:
    if count:
        memcpy(cell, values, count * sizeof(uint32_t))
    return cell + count


cdef inline void set_link(
    uint32_t* links, int32_t target_length, int32_t source, int32_t target
) noexcept nogil:
    """Add a link to a bit matrix that began as zeros."""
    cdef int32_t bit = source * target_length + target
    links[bit >> 5] |= (<uint32_t>1) << (bit & 31)


cdef inline int64_t append_node(
    vector[uint32_t]* cells,
    const Child* children,
    uint32_t child_count,
    uint32_t pair_count,
    float source_count,
) except -1 nogil:
    """Append a node, whose `children` are in rising order of word; return where it starts."""
    cdef int64_t start = cells.size()
    cdef uint32_t* cell = add_cells(cells, NODE_HEADER + 2 * <size_t>child_count)
    cdef uint32_t index
    cell[0] = child_count
    cell[1] = pair_count
    cell = put_cells(cell + 2, &source_count, 1)
    for index in range(child_count):
        if start - children[index].cell > UINT32_MAX:
            refuse_count(b"cells of 4 bytes in the phrases that start with one word", UINT32_MAX)
        cell[index] = children[index].word
        cell[child_count + index] = <uint32_t>(start - children[index].cell)
    return start


cdef inline int append_pair(
    vector[uint32_t]* cells,
    const Pair* pair,
    int32_t source_length,
    int32_t score_count,
    uint32_t row,
) except -1 nogil:
    """Append a pair. `pair.reordering` is read only if `row` is OWN_ROW."""
    cdef size_t links = link_cells(source_length, pair.target_length)
    cdef size_t own_row = REORDERING_SCORES if row == OWN_ROW else 0
    cdef uint32_t* cell = add_cells(
        cells, PAIR_HEADER + score_count + pair.target_length + links + own_row
    )
    cell[0] = pair.target_length | row << 8
    cell = put_cells(cell + 1, &pair.count, 1)
    cell = put_cells(cell, &pair.target_count, 1)
    cell = put_cells(cell, pair.scores, score_count)
    cell = put_cells(cell, pair.target, pair.target_length)
    cell = put_cells(cell, pair.links, links)
    put_cells(cell, pair.reordering, own_row)
    return 0
