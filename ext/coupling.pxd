# Terms of the criterion beyond the grid's, which a move of a vertex changes too. A tree's changes are such terms.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector


cdef class Coupling:
    cdef vector[double] cost  # per cluster: the change in these terms if the vertex last priced went there

    cdef void price(self, int64_t vertex, int32_t own) noexcept nogil
    cdef int move(self, int32_t own, int32_t target) except -1 nogil  # the vertex last priced
    cdef double vanishing(self, int32_t cluster) noexcept nogil  # the further change if that empties its cluster
