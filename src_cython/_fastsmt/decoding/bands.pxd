# The search's queues. Each is cut into bands of equal width instead of being sorted: a band is a
# linked list, and the last one takes all that lies lower still.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from _fastsmt.decoding.search cimport BANDS, StackDecoder


cdef enum:
    NONE = -1                      # the end of a list


cdef inline void set_band_width(StackDecoder* search, double width) noexcept nogil:
    search.band_width, search.bands_a_point = width, 1 / width


cdef inline int32_t band_of(StackDecoder* search, double priority) noexcept nogil:
    """Never a band that is already done. Written so that NaN, too, has its turn."""
    cdef double depth = (search.top - priority) * search.bands_a_point
    if depth >= BANDS:
        return BANDS
    return <int32_t>depth if depth > search.band else search.band


cdef inline void queue_row(StackDecoder* search, int32_t row) noexcept nogil:
    cdef int32_t* head = &search.waiting_rows[band_of(search, search.rows[row].bound)]
    search.rows[row].next = head[0]
    head[0] = row


cdef inline void queue_cell(StackDecoder* search, int32_t* queue, int32_t cell) noexcept nogil:
    cdef int32_t* head = &queue[band_of(search, search.cells[cell].priority)]
    search.cells[cell].next = head[0]
    head[0] = cell


cdef inline void raise_top(StackDecoder* search, int32_t cell) noexcept nogil:
    while cell != NONE:
        search.top = max(search.top, search.cells[cell].priority)
        cell = search.cells[cell].next


cdef inline void spread_cells(StackDecoder* search, int32_t* queue) noexcept nogil:
    cdef int32_t rest = queue[BANDS], cell
    queue[BANDS] = NONE
    while rest != NONE:
        cell, rest = rest, search.cells[rest].next
        queue_cell(search, queue, cell)


cdef inline bint spread_lowest_band(StackDecoder* search) noexcept nogil:
    """Deal what is below the bands out over new ones; return whether there was anything."""
    cdef int32_t rows = search.waiting_rows[BANDS], row = rows
    if max(rows, search.waiting_halves[BANDS], search.waiting_cells[BANDS]) == NONE:
        return False
    search.top = -INFINITY
    while row != NONE:
        search.top = max(search.top, search.rows[row].bound)
        row = search.rows[row].next
    raise_top(search, search.waiting_halves[BANDS])
    raise_top(search, search.waiting_cells[BANDS])
    # Wider each time, or scores that lie far apart would be dealt out over and over.
    set_band_width(search, min(2 * search.band_width, 1e30))
    search.band = 0
    search.waiting_rows[BANDS] = NONE
    while rows != NONE:
        row, rows = rows, search.rows[rows].next
        queue_row(search, row)
    spread_cells(search, search.waiting_halves)
    spread_cells(search, search.waiting_cells)
    return True
