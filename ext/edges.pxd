# The distinct edges of a log, listed by the elements (vertices or times) of an axis. Read-only, so all threads share
# one copy. It always knows every element's degree, and may hold the edges of only some.

from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport lower_bound

from .criterion cimport AXES, OTHERS

# A piece is the elements whose edges start in one block of rows. Blocks have at least 2^PIECE_BITS rows.
cdef enum:
    PIECE_BITS = 15
    MOST_PIECES = 64

# The edges of element i, for first <= i < end, are start[i]..start[i + 1]. One whose count is past 32 bits stands
# there several times.
cdef struct Rows:
    int64_t first
    int64_t end
    const int64_t* start
    const int32_t* other[OTHERS]
    const int32_t* count


cdef class Edges:
    cdef readonly int64_t distinct
    cdef readonly int64_t total
    cdef readonly bint whole  # it holds every edge on every axis, sorted by the other axes in turn
    cdef int64_t elements[AXES]
    cdef bint ordered[AXES]
    cdef bint cyclic[AXES]
    cdef Rows rows[AXES]
    cdef const int64_t* before[AXES]  # edges, with their counts, that come before each element
    cdef double constant  # the terms of the criterion that no partition changes
    cdef bint repetitive  # most edges differ from another by their time alone
    cdef readonly int64_t pieces  # 1 unless it is whole
    cdef int piece_bits
    cdef list cumulatives, held  # own what `before` and `rows` point to

    cdef int64_t count_routes(self) noexcept nogil


cdef inline int other_axis(int axis, int other) noexcept nogil:
    return other + (other >= axis)


cdef inline int64_t degree_of(Edges edges, int axis, int64_t element) noexcept nogil:
    return edges.before[axis][element + 1] - edges.before[axis][element]


cdef inline bint holds_all(Edges edges, int axis) noexcept nogil:
    return edges.rows[axis].end - edges.rows[axis].first == edges.elements[axis]


cdef inline int64_t piece_of(Edges edges, int axis, int64_t element) noexcept nogil:
    return edges.rows[axis].start[element] >> edges.piece_bits


cdef inline int64_t first_of_piece(Edges edges, int axis, int64_t piece) noexcept nogil:
    """It may be asked of the piece after the last."""
    cdef Rows rows = edges.rows[axis]
    return lower_bound(rows.start + rows.first, rows.start + rows.end, piece << edges.piece_bits) - rows.start
