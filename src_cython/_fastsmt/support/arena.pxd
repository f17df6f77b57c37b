# Memory that is handed out piece by piece, never moves, and is given back all at once.

from libc.stdint cimport uint64_t
from libcpp.vector cimport vector


cdef enum:
    FIRST_BLOCK = 1024             # sizes are in 8-byte cells
    LARGEST_BLOCK = 131072


cdef struct Arena:                 # call `reset_arena` before any other use
    vector[vector[uint64_t]] blocks
    size_t next_block
    uint64_t* free                 # the unused end of the block before `next_block`
    size_t free_cells
    size_t used_cells


cdef inline void reset_arena(Arena* arena) noexcept nogil:
    """Take everything back, and keep the blocks for reuse."""
    arena.next_block = 0
    arena.free = NULL
    arena.free_cells = 0
    arena.used_cells = 0


cdef inline int open_block(Arena* arena, size_t cells) except -1 nogil:
    if arena.next_block == arena.blocks.size():
        arena.blocks.resize(arena.next_block + 1)
    cdef vector[uint64_t]* block = &arena.blocks[arena.next_block]
    if block.size() < cells:
        block.resize(max(cells, min(arena.used_cells + FIRST_BLOCK, <size_t>LARGEST_BLOCK)))
    arena.next_block += 1
    arena.free = block.data()
    arena.free_cells = block.size()
    return 0


cdef inline void* allocate(Arena* arena, size_t size) except NULL nogil:
    """`size` bytes, aligned to 8."""
    cdef size_t cells = max(<size_t>1, (size + 7) >> 3)
    if cells > arena.free_cells:
        open_block(arena, cells)
    arena.free += cells
    arena.free_cells -= cells
    arena.used_cells += cells
    return arena.free - cells
