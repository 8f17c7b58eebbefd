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

    cdef struct Kernels:
        void (*affinities)(Matrix, const int32_t*, const int64_t*, int64_t, int64_t, int64_t, float*) noexcept nogil
        Choice (*cheapest)(Matrix, float, const float*, const float*, const float*, float, int64_t) noexcept nogil

    const Kernels* find(const char* name)

cdef const Kernels* kernels


cdef inline void affinities(Model model, Profile profile, int64_t clusters, float* affinity) noexcept nogil:
    """How much better each of the first clusters of a primed model explains its counts with the profile added."""
    cdef Matrix matrix
    matrix.level, matrix.log_level = model.level.data(), model.log_level.data()
    matrix.stride = model.parts[model.focus]
    kernels.affinities(matrix, profile.context, profile.count, profile.singles, profile.length, clusters, affinity)
    model.work += ((clusters + 15) >> 4) * (0.7 * profile.singles + 5.5 * (profile.length - profile.singles))
