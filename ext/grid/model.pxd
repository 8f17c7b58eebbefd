# A triclustering being changed, one axis at a time.
#
# With the other axes fixed, each of their cells is a *context*, and the model is a matrix of counts between
# contexts and the parts of the *focus* axis. A grouped axis stores it context by context, so that a vertex is
# scored against every cluster over contiguous memory; an ordered axis stores it interval by interval.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from ..control cimport Stop
from ..criterion cimport AXES, OTHERS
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

# A vertex or a cluster as counts over contexts. The first `singles` counts are 1.
cdef struct Profile:
    const int32_t* context
    const int64_t* count
    int64_t singles
    int64_t length


cdef class Model:
    cdef readonly Edges edges
    cdef readonly Stop stop
    cdef readonly bint catch_all
    cdef public double work  # in steps of a few processor cycles, counted so as to be the same on every machine

    cdef int64_t parts[AXES]
    cdef vector[vector[int32_t]] label  # the part of each element
    cdef vector[vector[int32_t]] block  # see Lookup
    cdef int shift[AXES]
    cdef vector[vector[int32_t]] starts  # the first element of each interval; on a ring the last one may wrap
    cdef vector[vector[int64_t]] mass  # the edges of each part
    cdef vector[vector[int64_t]] size  # the vertices of each cluster; 1 for an interval

    cdef int focus  # -1 while `cells` is out of date
    cdef int64_t contexts
    cdef int64_t stride[AXES]
    cdef vector[int64_t] cells

    cdef int profiled  # the axis whose vertices' profiles are up to date, or -1
    cdef vector[int64_t] profile_start
    cdef vector[int32_t] profile_singles
    cdef vector[int32_t] profile_context
    cdef vector[int64_t] profile_count

    # Per grouped axis, its rows with the edges of one route and interval added up. Empty when out of date.
    cdef vector[vector[int64_t]] pooled_start
    cdef vector[vector[int64_t]] pooled_count
    cdef vector[vector[int32_t]] pooled_other

    # cells + 1 and its logarithm in single precision, for the vector kernels.
    cdef bint primed
    cdef vector[float] level
    cdef vector[float] log_level

    cdef int changed(self, int axis) except -1 nogil
    cdef int remeasure(self, int axis) except -1 nogil
    cdef Contexts contexts_of(self, int axis) noexcept nogil
    cdef int focus_on(self, int axis) except -1 nogil
    cdef int prime(self) except -1 nogil
    cdef int64_t largest(self, int axis) noexcept nogil
    cdef double exact_criterion(self) except -1 nogil
    cdef int pool(self, int axis, Rows* rows) except -1 nogil
    cdef int build_profiles(self, int axis) except -1 nogil
    cdef int count_profiles(self, int axis) except -1 nogil
    cdef int count_intervals(self, int axis) except -1 nogil
    cdef int transpose(self, int axis, const int64_t* old_stride) except -1 nogil


cdef inline int32_t part_of(const Lookup* lookup, int32_t element) noexcept nogil:
    cdef int32_t part = lookup.block[element >> lookup.shift]
    return part if part >= 0 else lookup.label[element]


cdef inline int32_t context_of(const Contexts* contexts, const Rows* rows, int64_t edge) noexcept nogil:
    cdef int32_t context = part_of(&contexts.lookup[OTHERS - 1], rows.other[OTHERS - 1][edge])
    cdef int other
    for other in range(OTHERS - 1):
        context += part_of(&contexts.lookup[other], rows.other[other][edge]) * contexts.stride[other]
    return context


cdef inline Profile profile_of(Model model, int64_t vertex) noexcept nogil:
    cdef int64_t start = model.profile_start[vertex]
    return Profile(
        &model.profile_context[start],
        &model.profile_count[start],
        model.profile_singles[vertex],
        model.profile_start[vertex + 1] - start,
    )


cdef float quick_log(int64_t n) noexcept nogil
cdef enum:
    QUICK_LOGS = 1 << 14
    PADDING = 64  # floats that a vector kernel may read or write past the last cluster
cdef float* quick_logs


cdef inline void set_cell(Model model, int64_t cell, int64_t count) noexcept nogil:
    """Changes a count of a primed model."""
    model.cells[cell] = count
    model.level[cell] = count + 1
    model.log_level[cell] = quick_logs[count + 1] if count + 1 < QUICK_LOGS else quick_log(count + 1)
