# The non-empty triclusters of a grid that is being merged, in O(their number) of memory.

from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from ..criterion cimport AXES

cdef struct Point:
    int32_t part[AXES]

cdef struct Cell:
    Point at
    int64_t count  # 0 once it has been merged into another

# A cell as listed in a fibre: all the cells that share a context, and so differ on one grouped axis alone.
cdef struct Entry:
    int32_t part
    int32_t cell
    int64_t count

ctypedef vector[Entry] Fibre


cdef class Cells:
    cdef int64_t extent[AXES]  # parts at the start
    cdef bint ordered[AXES]
    cdef int searched  # the grouped axis whose fibres are shortest
    cdef vector[Cell] cells
    cdef vector[vector[vector[int32_t]]] of_part  # may still list cells that are gone
    cdef vector[unordered_map[uint64_t, Fibre]] fibres

    cdef uint64_t context(self, int axis, Point at) noexcept nogil
    cdef Fibre* fibre(self, int axis, Point at) noexcept nogil
    cdef Fibre* open_fibre(self, int axis, Point at) except NULL nogil
    cdef int32_t find(self, Point at) noexcept nogil
    cdef int64_t count_at(self, Point at) noexcept nogil
    cdef vector[int32_t]* live(self, int axis, int32_t part) noexcept nogil
    cdef int merge(self, int axis, int32_t gone, int32_t kept) except -1 nogil


cdef inline Point moved(Point at, int axis, int32_t part) noexcept nogil:
    at.part[axis] = part
    return at
