# With the other axes fixed, each of their cells is a *context*. A vertex's *profile* is its edges in each context.
# Profiles are counted when first asked for, since a sweep passes over the vertices that are sure of their place.

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from ..criterion cimport OTHERS
from ..edges cimport Edges, Rows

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

# Where one vertex's entries are stored. The length is 0 until they are.
cdef struct Span:
    int64_t start
    int32_t length
    int32_t singles

# The edges of one vertex.
cdef struct Row:
    const int32_t* other[OTHERS]
    const int32_t* count
    int64_t length


@cython.final
cdef class Pool:
    cdef vector[Span] spans  # empty when out of date
    cdef vector[int32_t] vertex, time, count
    cdef int64_t filled


@cython.final
cdef class Profiles:
    cdef Edges edges
    cdef double* work
    cdef int axis  # -1 while out of date
    cdef Contexts contexts
    cdef vector[Span] spans
    cdef vector[int32_t] context
    cdef vector[int64_t] count
    cdef int64_t filled
    cdef vector[int64_t] tally
    cdef vector[int32_t] seen
    cdef Pool source_pool, destination_pool

    cdef int begin(self, int axis, Contexts contexts) except -1 nogil
    cdef void drop_pools(self) noexcept nogil
    cdef int pooled(self, Pool pool, const Lookup* intervals, int64_t vertex, Row* row) except -1 nogil
    cdef int row_of(self, int axis, const Lookup* intervals, int64_t vertex, Row* row) except -1 nogil
    cdef int build(self, int64_t vertex) except -1 nogil


cdef inline int32_t part_of(const Lookup* lookup, int32_t element) noexcept nogil:
    cdef int32_t part = lookup.block[element >> lookup.shift]
    return part if part >= 0 else lookup.label[element]


cdef inline int32_t context_of(const Contexts* contexts, const Rows* rows, int64_t edge) noexcept nogil:
    """Of an edge that is listed by its time."""
    cdef int32_t source = contexts.lookup[0].label[rows.other[0][edge]]
    return source * contexts.stride[0] + contexts.lookup[1].label[rows.other[1][edge]]


cdef inline int profile_of(Profiles profiles, int64_t vertex, Profile* profile) except -1 nogil:
    """Good until the next one is asked for."""
    cdef Span* span = &profiles.spans[vertex]
    if not span.length:
        profiles.build(vertex)
    profile[0] = Profile(&profiles.context[span.start], &profiles.count[span.start], span.singles, span.length)
    return 0
