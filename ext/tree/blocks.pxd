# The blocks of all the changes of a tree, and what it costs to move edges between their groups.
#
# A *profile* is a set of edges with one end in one cluster: a vertex's, or the whole cluster's. It is gathered with
# `gather`, on the axis that `focus_on` chose.

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from .cells cimport Cells
from .rows cimport Row
from .skeleton cimport ROOT, Skeleton
from .terms cimport Sides

cdef struct Change:
    int32_t first_group[2]  # among the groups of all the changes
    int32_t width[2]
    int32_t live[2]  # groups with a cluster
    Sides edges
    double naming
    bint removed
    bint touched  # by the profile

# One group of the far axis at one change, by its number in `rows` and in `profile`.
cdef struct Far:
    int32_t change
    int32_t row


@cython.final
cdef class Blocks:
    cdef Skeleton skeleton
    cdef public double work
    cdef int64_t clusters[2]  # as numbered
    cdef int64_t live_clusters[2]  # after merges
    cdef vector[Change] changes
    cdef vector[vector[int32_t]] group  # per axis: at change * clusters + cluster
    cdef vector[vector[int32_t]] size  # per axis: the clusters in each group

    cdef int axis
    cdef vector[Row] rows  # per far group
    cdef vector[int32_t] leaf_above, change_above  # the nearest slot of a change that tells this axis's clusters apart
    cdef vector[Sides] profile  # per far group
    cdef vector[Far] filled
    cdef int64_t entries
    cdef vector[int32_t] touched
    cdef vector[double] price  # per group of the focus: the change in its blocks' cost if the profile went there

    cdef int count(self, Cells cells) except -1 nogil
    cdef int transpose(self) except -1 nogil
    cdef int focus_on(self, int axis) except -1 nogil
    cdef void forget(self) noexcept nogil
    cdef void price_groups(self, int32_t own) noexcept nogil
    cdef void price_clusters(self, int32_t own, double* cost) noexcept nogil
    cdef int transfer(self, Far far, int32_t own, int32_t target) except -1 nogil
    cdef double vanishing(self, int32_t change, int32_t cluster) noexcept nogil
    cdef double cost_of(self, int32_t change) noexcept nogil


cdef inline int32_t group_of(Blocks blocks, int axis, int64_t change, int32_t cluster) noexcept nogil:
    return blocks.group[axis][change * blocks.clusters[axis] + cluster]


cdef inline Row* row_of(Blocks blocks, int64_t change, int32_t far_cluster) noexcept nogil:
    cdef int far_axis = 1 - blocks.axis
    return &blocks.rows[blocks.changes[change].first_group[far_axis] + group_of(blocks, far_axis, change, far_cluster)]


cdef inline void gather(Blocks blocks, int32_t far_cluster, int32_t leaf, int64_t count) noexcept nogil:
    """Adds edges to the profile, at each change on the way from their leaf to the root."""
    cdef int far_axis = 1 - blocks.axis
    cdef int32_t slot = blocks.leaf_above[leaf], change, row
    cdef Sides* edges
    while slot != ROOT:
        change = slot >> 1
        row = blocks.changes[change].first_group[far_axis] + group_of(blocks, far_axis, change, far_cluster)
        edges = &blocks.profile[row]
        blocks.filled[blocks.entries] = Far(change, row)
        blocks.entries += (edges.first | edges.second) == 0
        edges.first += count & ((slot & 1) - 1)
        edges.second += count & -(slot & 1)
        slot = blocks.change_above[change]
