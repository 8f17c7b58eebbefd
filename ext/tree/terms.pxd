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
