"""The MODL criterion: Definition 2 of the paper, every term included."""

from libc.math cimport INFINITY, exp, log, log1p
from libcpp.vector cimport vector

cdef enum:
    SERIES_FROM = 64
    DERANGEMENTS = 24

cdef double HALF_LOG_TWO_PI = 0.9189385332046727
cdef vector[double] table
# log of the sum over i in 0..j of (-1)^i / i!, which is -1 to double precision beyond this table.
cdef double log_derangements[DERANGEMENTS]


cdef inline double stirling_tail(double n) noexcept nogil:
    cdef double square = 1 / (n * n)
    return (1.0 / 12 - (1.0 / 360 - square / 1260) * square) / n


cdef double stirling(int64_t n) noexcept nogil:
    return (n + 0.5) * log(<double>n) - n + HALF_LOG_TWO_PI + stirling_tail(n)


cdef double large_rise(int64_t n, int64_t added) noexcept nogil:
    if n < SERIES_FROM:
        return log_factorial(n + added) - log_factorials[n]
    cdef double top = n + added
    return added * (log(top) - 1) + (n + 0.5) * log1p(<double>added / n) + stirling_tail(top) - stirling_tail(n)


cdef double log_partitions(int64_t n, int64_t k) noexcept nogil:
    """log B(n, k), where B(n, k) = sum over j in 1..k of j^n / j! * sum over i in 0..k-j of (-1)^i / i!."""
    cdef double top = -INFINITY, scaled = 0, term
    cdef int64_t j
    for j in range(k, 0, -1):
        if k - j == 1:
            continue
        term = n * log(<double>j) - log_factorial(j) + log_derangements[min(k - j, DERANGEMENTS - 1)]
        if term > top:
            scaled = scaled * exp(top - term) + 1
            top = term
        elif term < top - 45:  # j^n / j! has one peak, so the rest is smaller still
            break
        else:
            scaled += exp(term - top)
    return top + log(scaled)


cdef double catch_all_cost(int64_t n, int64_t k, int64_t largest) noexcept nogil:
    """log n + log C(n, r) + log B(r, k - 1), for the r vertices outside the largest cluster."""
    return log(<double>n) + pooling(largest, n - largest) + log_partitions(n - largest, k - 1)


cdef double partition_cost(int64_t n, int64_t k, int64_t largest, bint catch_all) noexcept nogil:
    """The cost of saying which of n vertices are together in k clusters."""
    if catch_all and k > 1 and largest < n:
        return min(log_partitions(n, k), catch_all_cost(n, k, largest))
    return log_partitions(n, k)


cdef double degree_cost(const int64_t* degree, int64_t n) noexcept nogil:
    """log n - sum of log(degree!): the terms of a grouped axis that no partition changes."""
    cdef Sum total = Sum(log(<double>n), 0)
    cdef int64_t vertex
    for vertex in range(n):
        add(&total, -log_factorial(degree[vertex]))
    return total.high + total.low


cdef double fixed_cost(int64_t edges) noexcept nogil:
    return log(<double>edges) + log_factorial(edges)


def evaluate(const int64_t[::1] counts, list masses, list sizes, list degrees, bint catch_all):
    """The criterion of a grid. Each list has an array per axis; an ordered axis has None for sizes and degrees."""
    cdef const int64_t[::1] mass, size, degree
    cdef Sum total = Sum(0, 0)
    cdef int64_t edges = 0, triclusters = 1, largest, i
    for i in range(counts.shape[0]):
        edges += counts[i]
        add(&total, -log_factorial(counts[i]))
    for axis in range(len(masses)):
        mass, size, degree = masses[axis], sizes[axis], degrees[axis]
        triclusters *= mass.shape[0]
        for i in range(mass.shape[0]):
            add(&total, part_cost(mass[i], 1 if size is None else size[i]))
        if size is not None:
            largest = sizes[axis].max()
            add(&total, degree_cost(&degree[0], degree.shape[0]))
            add(&total, partition_cost(degree.shape[0], size.shape[0], largest, catch_all))
    add(&total, fixed_cost(edges))
    add(&total, grid_cost(edges, triclusters))
    return total.high + total.low


def axis_cost(const int64_t[::1] degrees, bint grouped):
    """What a further axis in one part adds to the criterion, given the edges of each of its values."""
    cdef int64_t edges = degrees.base.sum(), values = degrees.shape[0]
    return degree_cost(&degrees[0], values) + part_cost(edges, values) if grouped else fixed_cost(edges)


def catch_all_pays(int64_t vertices, int64_t clusters, int64_t largest):
    """Whether coding the largest cluster as a catch-all is cheaper than the paper's prior."""
    return partition_cost(vertices, clusters, largest, True) < log_partitions(vertices, clusters)


cdef int tabulate() except -1:
    global log_factorials
    cdef int64_t n
    cdef double alternating = 0
    table.resize(TABULATED)
    log_factorials = table.data()
    for n in range(2, TABULATED):
        table[n] = table[n - 1] + log(<double>n) if n < SERIES_FROM else stirling(n)
    for n in range(DERANGEMENTS):
        alternating += (-1 if n % 2 else 1) * exp(-table[n])
        log_derangements[n] = -INFINITY if n == 1 else log(alternating)
    return 0


tabulate()
