# With the other axes fixed, each of their cells is a *context*. A vertex's *profile* is its edges in each context.
# Profiles are counted when first asked for, since a sweep passes over the vertices that are sure of their place.

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from ..crew cimport Crew
from ..criterion cimport OTHERS
from ..edges cimport Edges, piece_of

# Finds an element's part. A million times would not stay in the cache, so a short table answers first, for blocks
# of 2^shift elements: -1 if a boundary runs through the block.
cdef struct Lookup:
    const int32_t* block
    const int32_t* label
    int shift

# Turns an edge into its context.
cdef struct Contexts:
    Lookup lookup[OTHERS]
    int32_t stride[OTHERS]
    int64_t count

# A vertex or a cluster as counts over contexts. The first `singles` counts are 1.
cdef struct Profile:
    const int32_t* context
    const int64_t* count
    int64_t singles
    int64_t length

# Where on its piece's shelf one vertex's entries are stored. The length is 0 until they are.
cdef struct Span:
    int64_t start
    int32_t length
    int32_t singles

# The edges of one vertex.
cdef struct Row:
    const int32_t* other[OTHERS]
    const int32_t* count
    int64_t length

# Rows with the edges of one route and interval added up, which serve until a boundary moves.
cdef struct Pool:
    vector[int32_t] vertex
    vector[int32_t] time
    vector[int32_t] count

# What is stored of one piece's vertices. Only the thread that has the piece touches it.
cdef struct Shelf:
    Pool sources
    int64_t filled
    double work
    vector[int32_t] context
    vector[int64_t] count
    Pool destinations


@cython.final
cdef class Profiles:
    cdef Edges edges
    cdef Crew crew
    cdef int axis  # -1 while out of date
    cdef Contexts contexts
    cdef vector[Shelf] shelves
    cdef vector[Span] spans
    cdef vector[vector[Span]] pooled_spans  # per vertex axis; empty when out of date
    cdef const float* margin

    cdef int begin(self, int axis, Contexts contexts) except -1 nogil
    cdef int open_rows(self, int axis) except -1 nogil
    cdef void drop_pools(self) noexcept nogil
    cdef double collect_work(self) noexcept nogil
    cdef int64_t entries(self) noexcept nogil
    cdef double most_entries(self) noexcept nogil
    cdef double rows_to_read(self, int axis) noexcept nogil
    cdef double building_work(self) noexcept nogil
    cdef int pooled(self, int axis, const Lookup* intervals, int64_t vertex, Row* row) except -1 nogil
    cdef int row_of(self, int axis, const Lookup* intervals, int64_t vertex, Row* row) except -1 nogil
    cdef int build(self, int64_t vertex, Shelf* shelf) except -1 nogil
    cdef int build_piece(self, int64_t piece) except -1 nogil
    cdef int build_ahead(self, const float* margin) except -1 nogil


cdef inline int32_t part_of(const Lookup* lookup, int32_t element) noexcept nogil:
    cdef int32_t part = lookup.block[element >> lookup.shift]
    return part if part >= 0 else lookup.label[element]


cdef inline int profile_of(Profiles profiles, int64_t vertex, Profile* profile) except -1 nogil:
    """Good until the next one of its piece is asked for."""
    cdef Span* span = &profiles.spans[vertex]
    cdef Shelf* shelf = &profiles.shelves[piece_of(profiles.edges, profiles.axis, vertex)]
    if not span.length:
        profiles.build(vertex, shelf)
    profile[0] = Profile(&shelf.context[span.start], &shelf.count[span.start], span.singles, span.length)
    return 0
