# The terms of the MODL criterion, in nats. With m edges and G triclusters it is
#
#   fixed_cost + grid_cost(m, G) + sum over grouped axes of partition_cost
#              + sum over all parts of part_cost - sum over triclusters of log(count!)

from libc.math cimport fabs
from libc.stdint cimport int64_t

cdef enum:
    AXES = 3
    OTHERS = AXES - 1
    TABULATED = 1 << 20

cdef double* log_factorials

cdef double stirling(int64_t n) noexcept nogil
cdef double large_rise(int64_t n, int64_t added) noexcept nogil
cdef double log_partitions(int64_t n, int64_t k) noexcept nogil
cdef double partition_cost(int64_t n, int64_t k, int64_t largest, bint catch_all) noexcept nogil
cdef double degree_cost(const int64_t* degree, int64_t n) noexcept nogil
cdef double fixed_cost(int64_t edges) noexcept nogil


cdef inline double log_factorial(int64_t n) noexcept nogil:
    return log_factorials[n] if n < TABULATED else stirling(n)


cdef inline double rise(int64_t n, int64_t added) noexcept nogil:
    """log((n + added)! / n!), without the rounding error of two huge terms."""
    if n + added < TABULATED:
        return log_factorials[n + added] - log_factorials[n]
    return large_rise(n, added)


cdef inline double pooling(int64_t p, int64_t q) noexcept nogil:
    """log C(p + q, p): what the criterion saves when two triclusters become one."""
    if p + q < TABULATED:
        return log_factorials[p + q] - log_factorials[p] - log_factorials[q]
    return large_rise(max(p, q), min(p, q)) - log_factorial(min(p, q))


cdef inline double part_cost(int64_t mass, int64_t size) noexcept nogil:
    """log C(mass + size - 1, size - 1) + log mass!. An interval has size 1."""
    return rise(size - 1, mass)


cdef inline double union_cost(int64_t mass, int64_t size, int64_t other_mass, int64_t other_size) noexcept nogil:
    """The change in part_cost when two clusters become one."""
    return (
        pooling(mass, other_mass)
        + pooling(mass + other_mass, size + other_size - 1)
        - pooling(mass, size - 1)
        - pooling(other_mass, other_size - 1)
    )


cdef inline double grid_cost(int64_t edges, int64_t triclusters) noexcept nogil:
    """log C(m + G - 1, G - 1)"""
    return pooling(edges, triclusters - 1)


# A sum that keeps what rounding drops (Neumaier).
cdef struct Sum:
    double high
    double low


cdef inline void add(Sum* total, double term) noexcept nogil:
    cdef double high = total.high + term
    if fabs(total.high) >= fabs(term):
        total.low += (total.high - high) + term
    else:
        total.low += (term - high) + total.high
    total.high = high
