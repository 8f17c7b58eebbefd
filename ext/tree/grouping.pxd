# The grouping of the clusters at one change, given the edges of each pair of clusters on either side of it.

from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from ..control cimport Stop
from .rows cimport Row
from .terms cimport Sides

cdef struct Pair:
    int32_t cluster[2]
    Sides edges

# A cluster's edges with one group of the other axis.
cdef struct Entry:
    int64_t group
    Sides edges

ctypedef vector[vector[int32_t]] Groups  # per axis, each cluster's group


cdef class Grouper:
    cdef Stop stop
    cdef uint64_t random
    cdef readonly double work
    cdef int64_t clusters[2]

    cdef vector[Pair] pairs  # those with edges. The caller may move edges between the sides at any time.
    cdef vector[int32_t] number  # of each pair of clusters in `pairs`, or -1
    cdef vector[vector[int32_t]] pair_start, pair_list  # per axis, the pairs of each cluster

    cdef Groups group
    cdef int64_t groups[2]  # in use, and numbered from 0

    # While one axis is improved: its clusters' entries, the blocks, and the size of each group.
    cdef vector[int64_t] entry_start
    cdef vector[Entry] entries
    cdef vector[Row] rows
    cdef vector[int64_t] size
    cdef vector[Sides] blocks  # as `count_blocks` last found them
    cdef vector[double] price
    cdef double tolerance

    cdef int clear(self) except -1 nogil
    cdef int32_t new_pair(self, int32_t source, int32_t destination) except -1 nogil
    cdef int index(self) except -1 nogil
    cdef int adopt(self, int axis, const int32_t* group) except -1 nogil
    cdef bint can_separate(self) noexcept nogil
    cdef int separate(self, int axis) except -1 nogil
    cdef int shuffle(self, int axis) except -1 nogil
    cdef int unite(self, int axis) except -1 nogil
    cdef int renumber(self, int axis) except -1 nogil
    cdef int restore(self, Groups& saved) except -1 nogil
    cdef double cost(self) except? -1 nogil
    cdef double improve(self, int rounds) except? -1 nogil
    cdef double condense(self) except? -1 nogil
    cdef double deepen(self, double cost) except? -1 nogil

    cdef int count_blocks(self) except -1 nogil
    cdef int focus_on(self, int axis) except -1 nogil
    cdef int64_t move_clusters(self, int axis) except -1 nogil
    cdef void price_all_merges(self, int axis, double* cost) noexcept nogil
    cdef int merge_rows(self, int axis, int64_t kept, int64_t gone, double* cost) except -1 nogil
    cdef int64_t merge_groups(self, int axis, int64_t fewest) except -1 nogil
    cdef int split(self) except -1 nogil


cdef inline int32_t pair_of(Grouper grouper, int32_t source, int32_t destination) except -1 nogil:
    cdef int32_t number = grouper.number[source * grouper.clusters[1] + destination]
    return number if number >= 0 else grouper.new_pair(source, destination)


cdef inline int64_t block_of(Grouper grouper, const Pair* pair) noexcept nogil:
    return grouper.group[0][pair.cluster[0]] * grouper.groups[1] + grouper.group[1][pair.cluster[1]]
