# The edges under one node of a tree, in *runs* that share a value on one axis, each run on one of two sides.

from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from ..edges cimport Edges
from .grouping cimport Grouper
from .skeleton cimport Points
from .terms cimport Sides


cdef class Stretch:
    cdef Edges edges
    cdef Points space
    cdef Grouper grouper  # whose pairs always have their edges on the sides that `side` says
    cdef const int32_t[::1] source, destination  # each vertex's cluster
    cdef const int32_t[::1] given  # the points
    cdef int32_t opening

    cdef int axis
    cdef int64_t runs
    cdef vector[int32_t] points  # by their value on the axis
    cdef vector[int32_t] run_point  # where each run starts in `points`
    cdef vector[int32_t] run_start  # and among the edges
    cdef vector[int64_t] mass_before
    cdef vector[int32_t] pair  # of each edge
    cdef vector[int32_t] count
    cdef vector[uint8_t] side  # of each run
    cdef int64_t first, end  # on an ordered axis, side 0 is these runs, which may wrap

    # During a scan: the edges of each block and of them all.
    cdef vector[int32_t] block
    cdef vector[Sides] blocks
    cdef Sides mass

    cdef int sort_points(self) except -1 nogil
    cdef int arrange(self, int axis) except -1 nogil
    cdef int32_t value_of(self, int64_t run) noexcept nogil
    cdef int64_t run_at(self, double share) noexcept nogil
    cdef void put(self, int64_t run, int side) noexcept nogil
    cdef void select(self, int64_t first, int64_t end) noexcept nogil
    cdef int count_blocks(self) except -1 nogil
    cdef double hand_over(self, int64_t run, int side) noexcept nogil
    cdef int scan(self, int direction) except -1 nogil
    cdef int64_t named(self) noexcept nogil
    cdef int sort_values(self, bint priced) except -1 nogil
