# The cost of every merge that an axis allows, kept up to date as any axis merges. A cost here is the change in
# the terms of parts and triclusters; the terms that depend on the number of parts are the caller's.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from .cells cimport Cells

cdef struct Pair:
    int32_t left
    int32_t right
    double cost


cdef class Pairs:
    cdef Cells cells
    cdef int axis
    cdef int64_t parts  # that are left
    cdef vector[int64_t] mass
    cdef vector[int64_t] size  # 0 for a part that is gone

    cdef int fill(self) except -1 nogil
    cdef Pair cheapest(self) noexcept nogil
    cdef double cost_of(self, int32_t left, int32_t right) noexcept nogil
    # Both are called before `cells` merges: for a merge on this axis, and for one on another.
    cdef int merge(self, int32_t gone, int32_t kept) except -1 nogil
    cdef int follow(self, int axis, int32_t gone, int32_t kept) except -1 nogil
    cdef double exact_cost(self, int32_t gone, int32_t kept) noexcept nogil
