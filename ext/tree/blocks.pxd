# The blocks of all the changes of a tree, and what it costs to move edges between their groups.
#
# A *profile* is a set of edges with one end in one cluster: a vertex's, or the whole cluster's. It is gathered with
# `gather`, on the axis that `focus_on` chose.

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from .skeleton cimport ROOT, Skeleton
from .terms cimport Block, Sides

cdef struct Change:
    int64_t first_block  # a block's number is this + source group * width[1] + destination group
    int32_t first_group[2]  # among the groups of all the changes
    int32_t width[2]
    int32_t live[2]  # groups with a cluster
    Sides edges
    double naming
    bint removed
    bint touched  # by the profile

# One group of the far axis at one change.
cdef struct Far:
    int32_t change
    int32_t group


@cython.final
cdef class Blocks:
    cdef Skeleton skeleton
    cdef public double work
    cdef int64_t clusters[2]  # as numbered
    cdef int64_t live_clusters[2]  # after merges
    cdef vector[Change] changes
    cdef vector[vector[int32_t]] group  # per axis: at change * clusters + cluster
    cdef vector[vector[int32_t]] size  # per axis: the clusters in each group
    cdef vector[Block] blocks

    cdef int axis
    cdef vector[int32_t] leaf_above, change_above  # the nearest slot of a change that tells this axis's clusters apart
    cdef vector[Sides] profile  # per far group
    cdef vector[Far] filled
    cdef int64_t entries
    cdef vector[int32_t] touched
    cdef vector[double] price  # per group of the focus: the change in its blocks' cost if the profile went there

    cdef int focus_on(self, int axis) except -1 nogil
    cdef void forget(self) noexcept nogil
    cdef void price_groups(self, int32_t own) noexcept nogil
    cdef void price_clusters(self, int32_t own, double* cost) noexcept nogil
    cdef void transfer(self, Far far, int32_t own, int32_t target) noexcept nogil
    cdef double vanishing(self, int32_t change, int32_t cluster) noexcept nogil
    cdef double cost_of(self, int32_t change) noexcept nogil


cdef inline int32_t group_of(Blocks blocks, int axis, int64_t change, int32_t cluster) noexcept nogil:
    return blocks.group[axis][change * blocks.clusters[axis] + cluster]


cdef inline Block* block_at(Blocks blocks, int64_t change, int32_t source, int32_t destination) noexcept nogil:
    cdef const Change* node = &blocks.changes[change]
    cdef int64_t row = group_of(blocks, 0, change, source)
    return &blocks.blocks[node.first_block + row * node.width[1] + group_of(blocks, 1, change, destination)]


cdef inline void gather(Blocks blocks, int32_t far_cluster, int32_t leaf, int64_t count) noexcept nogil:
    """Adds edges to the profile, at each change on the way from their leaf to the root."""
    cdef int far_axis = 1 - blocks.axis
    cdef int32_t slot = blocks.leaf_above[leaf], change, group
    cdef Sides* edges
    while slot != ROOT:
        change = slot >> 1
        group = group_of(blocks, far_axis, change, far_cluster)
        edges = &blocks.profile[blocks.changes[change].first_group[far_axis] + group]
        blocks.filled[blocks.entries] = Far(change, group)
        blocks.entries += (edges.first | edges.second) == 0
        edges.first += count & ((slot & 1) - 1)
        edges.second += count & -(slot & 1)
        slot = blocks.change_above[change]
