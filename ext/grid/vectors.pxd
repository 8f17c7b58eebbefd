# The vector kernels of lanes.h, on the path chosen for this processor.

from libc.stdint cimport int32_t, int64_t

from .model cimport Model
from .profiles cimport Profile

cdef extern from "grid/lanes.h" namespace "lanes" nogil:
    cdef struct Matrix:
        const float* level
        const float* log_level
        int64_t stride

    cdef struct Choice:
        float cost
        int32_t cluster

    cdef struct Totals:
        const float* level
        const float* log_level
        const float* inverse

    ctypedef void (*Affinities)(
        Matrix, const int32_t*, const int64_t*, int64_t, int64_t, int64_t, float*
    ) noexcept nogil
    ctypedef Choice (*Cheapest)(Totals, float, const float*, const float*, const float*, float, int64_t) noexcept nogil

    cdef struct Kernels:
        Affinities affinities, rough_affinities
        Cheapest cheapest, cheapest_by_series

    const Kernels* find(const char* name)

cdef const Kernels* kernels


cdef inline double affinities(Model model, Profile profile, int64_t clusters, float* found, bint rough) noexcept nogil:
    """How much better each of the first clusters of a primed model explains its counts with the profile added.

    Returns the work that it took.
    """
    cdef Affinities kernel = kernels.rough_affinities if rough else kernels.affinities
    cdef double steps = 0.7 * profile.singles + (1.6 if rough else 8) * (profile.length - profile.singles)
    cdef Matrix matrix
    matrix.level, matrix.log_level = model.level.data(), model.log_level.data()
    matrix.stride = model.parts[model.focus]
    kernel(matrix, profile.context, profile.count, profile.singles, profile.length, clusters, found)
    return ((clusters + 15) >> 4) * steps
