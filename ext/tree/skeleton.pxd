# Where an edge goes in a tree, whatever its clusters.
#
# A *point* is a distinct combination of a time and a value on each further axis. The third axis of `Edges` holds
# points, sorted by time first, so without further axes they are the times.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

cdef enum:
    TIME = 0  # among the axes of the points
    ROOT = -1


cdef class Points:
    cdef readonly int64_t count
    cdef readonly int axes
    cdef readonly bint cyclic
    cdef vector[const int32_t*] value  # per axis, the code of each point
    cdef vector[int64_t] values  # per axis, the number of codes
    cdef vector[int] categorical
    cdef list arrays

    cdef double naming_cost(self, int axis, int64_t named) noexcept nogil


# A *slot* is a side of a change: 2 * change + side, or ROOT. A *node* is a change, or ~leaf.
cdef class Skeleton:
    cdef readonly int64_t changes
    cdef vector[int32_t] axis
    cdef vector[int32_t] threshold  # the first code on side 1
    cdef vector[vector[int32_t]] named  # for a category: the codes on side 0, sorted
    cdef int32_t opening  # the first time of the ring
    cdef vector[int32_t] below  # the node in each slot
    cdef vector[int32_t] change_slot, leaf_slot
    cdef vector[int32_t] first_leaf, middle_leaf, end_leaf  # leaves are numbered from left to right


cdef inline int32_t turned(int32_t time, int32_t opening, int64_t times) noexcept nogil:
    """A time's place on the opened ring."""
    return time - opening + (times if time < opening else 0)


cdef int side_of(Skeleton skeleton, Points points, int32_t change, int64_t point) noexcept nogil
