# The distinct edges of a log, listed once per axis. Read-only, so all threads share one copy.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from .criterion cimport AXES, OTHERS

# The edges of element i (a vertex or a time) are start[i]..start[i + 1], sorted by the other axes in turn.
cdef struct Rows:
    int64_t* start
    int32_t* other[OTHERS]
    int64_t* count


cdef class Edges:
    cdef readonly int64_t distinct
    cdef readonly int64_t total
    cdef int64_t elements[AXES]
    cdef bint ordered[AXES]
    cdef bint cyclic[AXES]
    cdef Rows rows[AXES]
    cdef vector[vector[int64_t]] before  # edges, with their counts, that come before each element
    cdef double constant  # the terms of the criterion that no partition changes
    cdef bint repetitive  # most edges differ from another by their time alone
    cdef list arrays  # owns what `rows` points to

    cdef int64_t count_routes(self) noexcept nogil


cdef inline int other_axis(int axis, int other) noexcept nogil:
    return other + (other >= axis)


cdef inline int64_t degree_of(Edges edges, int axis, int64_t element) noexcept nogil:
    return edges.before[axis][element + 1] - edges.before[axis][element]
