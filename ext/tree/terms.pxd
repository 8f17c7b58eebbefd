# The terms that a change adds to the criterion of the grid with one interval. Over m0 + m1 edges it costs
#
#   2 log 2 + naming + sum over both vertex axes of (count_cost - sum over groups of log(size!))
#           + sum over blocks of block_cost - log C(m0 + m1, m0)

from libc.math cimport log
from libc.stdint cimport int32_t, int64_t

from ..criterion cimport TABULATED, log_factorial, log_factorials, pooling

# Edges on either side of a change.
cdef struct Sides:
    int64_t first
    int64_t second

# The edges from one group to another, and their block_cost.
cdef struct Block:
    int64_t first
    int64_t second
    double cost

# The edges of a pair of clusters in a leaf.
cdef struct Cell:
    int32_t cluster[2]
    int64_t count


cdef inline double log_of(int64_t n) noexcept nogil:
    return log_factorials[n] - log_factorials[n - 1] if n < 1024 else log(<double>n)


cdef inline double block_cost(int64_t first, int64_t second) noexcept nogil:
    """log(n + 1) + log C(n, first), for n edges in all."""
    if first + second + 1 < TABULATED:
        return log_factorials[first + second + 1] - log_factorials[first] - log_factorials[second]
    return log(first + second + 1.0) + pooling(first, second)


cdef inline double count_cost(int64_t clusters, int64_t groups) noexcept nogil:
    """log k + log C(k - 1, a - 1) + log k! - log a!, for k clusters in a groups."""
    return log_of(clusters) + pooling(groups - 1, clusters - groups) + log_factorial(clusters) - log_factorial(groups)


cdef inline double node_cost(int64_t first, int64_t second) noexcept nogil:
    """2 log 2 - log C(m0 + m1, m0)"""
    return 1.3862943611198906 - pooling(first, second)


cdef inline double pour(Block* block, int64_t first, int64_t second) noexcept nogil:
    """Adds edges to a block, or takes them out, and returns the change in its cost."""
    cdef double before = block.cost
    block.first += first
    block.second += second
    block.cost = block_cost(block.first, block.second)
    return block.cost - before


cdef inline void add_joining(
    const Block* blocks, int64_t stride, int64_t length, Sides edges, double* cost
) noexcept nogil:
    """Adds to each cost what these edges would add to that of a block."""
    cdef int64_t group
    for group in range(length):
        cost[group] += block_cost(blocks.first + edges.first, blocks.second + edges.second) - blocks.cost
        blocks += stride


cdef inline double staying_cost(const Block* block, Sides edges) noexcept nogil:
    """What these edges add to the cost of a block that has them."""
    return block.cost - block_cost(block.first - edges.first, block.second - edges.second)
