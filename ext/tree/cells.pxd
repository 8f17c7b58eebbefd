# The non-empty cells of a tree, leaf by leaf. So those on a side of a change stand together.

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from .terms cimport Cell


@cython.final
cdef class Cells:
    cdef int64_t clusters[2]
    cdef vector[Cell] cells
    cdef vector[int64_t] start  # of each leaf's cells, and then their number
    cdef vector[int64_t] place  # while counting: of the latest cell of each pair of clusters

    cdef int begin(self, int64_t sources, int64_t destinations) except -1 nogil
    cdef inline int add(self, int32_t source, int32_t destination, int64_t count) except -1 nogil
    cdef int end(self) except -1 nogil
