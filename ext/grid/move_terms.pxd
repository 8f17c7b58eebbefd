# The exact terms of the criterion that the move of a vertex changes.

from libc.stdint cimport int32_t, int64_t

from ..criterion cimport rise
from .model cimport Model
from .profiles cimport Profile


cdef inline double affinity_with(Model model, Profile profile, int64_t k, int32_t cluster) noexcept nogil:
    """The sum over contexts of log((n + count)! / n!), for a cluster that the vertex is not in."""
    cdef const int64_t* column = &model.cells[cluster]
    cdef double total = 0
    cdef int64_t entry
    for entry in range(profile.length):
        total += rise(column[profile.context[entry] * k], profile.count[entry])
    return total


cdef inline double affinity_within(Model model, Profile profile, int64_t k, int32_t cluster) noexcept nogil:
    """The same for the vertex's own cluster, as it would be without the vertex."""
    cdef const int64_t* column = &model.cells[cluster]
    cdef double total = 0
    cdef int64_t entry
    for entry in range(profile.length):
        total += rise(column[profile.context[entry] * k] - profile.count[entry], profile.count[entry])
    return total


cdef inline double joining_cost(int64_t mass, int64_t size, int64_t degree) noexcept nogil:
    """The change in a cluster's part_cost when a vertex joins it."""
    return rise(mass + size - 1, degree + 1) - rise(size - 1, 1) if size else rise(0, degree)
