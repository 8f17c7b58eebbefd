# The blocks of a change, as seen from one axis: a *row* for each group of the far axis, which lists those of its
# blocks that have had edges, by their group on this axis. A fine grouping has few edges for its blocks.

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .terms cimport Sides, block_cost

cdef struct Block:
    int64_t first
    int64_t second
    double cost  # its block_cost
    int64_t group

ctypedef vector[Block] Row


cdef inline int64_t place_in(Row* row, int64_t group) noexcept nogil:
    """Where a group's block is, or would be."""
    cdef const Block* blocks = row.data()
    cdef int64_t low = 0, length = row.size(), half
    if group < length and blocks[group].group == group:
        return group
    while length > 1:
        half = length >> 1
        low += half * (blocks[low + half - 1].group < group)
        length -= half
    return low + 1 if length and blocks[low].group < group else low


cdef inline Sides edges_in(Row* row, int64_t group) noexcept nogil:
    cdef int64_t place = place_in(row, group)
    if place < <int64_t>row.size() and row[0][place].group == group:
        return Sides(row[0][place].first, row[0][place].second)
    return Sides(0, 0)


cdef inline double pour(Row* row, int64_t group, int64_t first, int64_t second) except? -1 nogil:
    """Adds edges to a block, or takes them out, and returns the change in its cost."""
    cdef int64_t place = place_in(row, group)
    if place == <int64_t>row.size() or row[0][place].group != group:
        row.insert(row.begin() + place, Block(0, 0, 0, group))
    cdef Block* block = &row[0][place]
    cdef double before = block.cost
    block.first += first
    block.second += second
    block.cost = block_cost(block.first, block.second)
    return block.cost - before


cdef inline void add_prices(Row* row, Sides edges, int64_t own, double* price) noexcept nogil:
    """Adds to each group's price what these edges cost in its block, beyond what they would in an empty one.

    The block of group `own` has them already.
    """
    cdef const Block* block = row.data()
    cdef const Block* end = block + row.size()
    cdef double alone = block_cost(edges.first, edges.second), other
    cdef int64_t sign
    while block < end:
        sign = 1 - 2 * (block.group == own)
        other = block_cost(block.first + sign * edges.first, block.second + sign * edges.second)
        price[block.group] += sign * (other - block.cost) - alone
        block += 1
