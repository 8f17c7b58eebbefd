"""Splits the groups of a change on both axes at once.

A faint change in a few pairs of clusters pays for no single move. It does stand out as the leading singular vectors
of each pair's excess on the second side, over what its block predicts.
"""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair as couple
from libcpp.vector cimport vector

from ..buffers cimport refill
from ..control cimport uniform
from .grouping cimport Pair, block_of
from .terms cimport Sides

cdef enum:
    PASSES = 4

cdef struct Excess:
    int32_t cluster[2]
    float edges
    float variance


cdef int halve(Grouper grouper, int axis, const double* lean, const double* weight) except -1 nogil:
    """Cuts each group where its clusters' leanings differ most, which may set a few apart."""
    cdef vector[couple[double, int32_t]] order
    cdef vector[double] total, total_weight, below, below_weight, best
    cdef vector[int32_t] cut, seen
    cdef int32_t* group = grouper.group[axis].data()
    cdef int64_t groups = grouper.groups[axis], cluster, i, g
    cdef double spread
    refill(total, groups, 0)
    refill(cut, groups, 0)
    total_weight = below = below_weight = best = total
    seen = cut
    for cluster in range(grouper.clusters[axis]):
        if weight[cluster] > 0:
            order.push_back(couple[double, int32_t](lean[cluster], cluster))
            total[group[cluster]] += weight[cluster] * lean[cluster]
            total_weight[group[cluster]] += weight[cluster]
    sort(order.begin(), order.end())
    for i in range(<int64_t>order.size()):
        cluster = order[i].second
        g = group[cluster]
        if seen[g] and total_weight[g] > below_weight[g]:
            spread = below[g] - total[g] * below_weight[g] / total_weight[g]
            spread *= spread / (below_weight[g] * (total_weight[g] - below_weight[g]))
            if spread > best[g]:
                best[g], cut[g] = spread, seen[g]
        seen[g] += 1
        below[g] += weight[cluster] * lean[cluster]
        below_weight[g] += weight[cluster]
    # The smaller half leaves, so that clusters without edges stay with the larger.
    cdef vector[int32_t] place
    refill(place, groups, 0)
    for i in range(<int64_t>order.size()):
        cluster = order[i].second
        g = group[cluster]
        if cut[g] and (place[g] < cut[g]) == (2 * cut[g] < seen[g]):
            group[cluster] += groups
        place[g] += 1
    return 0


cdef int split_groups(Grouper grouper) except -1 nogil:
    """Needs `blocks` as `count_blocks` fills it. A new group's number is its old one's plus the number of groups."""
    cdef vector[Excess] excesses
    cdef vector[vector[double]] lean, weight
    cdef vector[double] pull, inertia, square, mass
    cdef const Pair* pair
    cdef const Sides* block
    cdef Excess excess
    cdef double share, far
    cdef int64_t i, group
    cdef int axis
    lean.resize(2)
    weight.resize(2)
    for axis in range(2):
        refill(weight[axis], grouper.clusters[axis], 0)
        for _ in range(grouper.clusters[axis]):
            lean[axis].push_back(2 * uniform(&grouper.random) - 0.6)
    for i in range(<int64_t>grouper.pairs.size()):
        pair = &grouper.pairs[i]
        block = &grouper.blocks[block_of(grouper, pair)]
        if block.first and block.second:
            share = <double>block.second / (block.first + block.second)
            excess.edges = pair.edges.second - share * (pair.edges.first + pair.edges.second)
            excess.variance = share * (1 - share) * (pair.edges.first + pair.edges.second)
            for axis in range(2):
                excess.cluster[axis] = pair.cluster[axis]
                weight[axis][pair.cluster[axis]] += excess.variance
            excesses.push_back(excess)
    axis = uniform(&grouper.random) < 0.5
    for _ in range(2 * PASSES):
        refill(pull, grouper.clusters[axis], 0)
        refill(inertia, grouper.clusters[axis], 0)
        refill(square, grouper.groups[axis], 1e-30)
        refill(mass, grouper.groups[axis], 0)
        for excess in excesses:
            far = lean[1 - axis][excess.cluster[1 - axis]]
            pull[excess.cluster[axis]] += excess.edges * far
            inertia[excess.cluster[axis]] += excess.variance * far * far
        for i in range(grouper.clusters[axis]):
            group = grouper.group[axis][i]
            lean[axis][i] = pull[i] / (inertia[i] + 0.25 * weight[axis][i] + 2)  # little evidence, little leaning
            square[group] += weight[axis][i] * lean[axis][i] * lean[axis][i]
            mass[group] += weight[axis][i]
        for i in range(grouper.clusters[axis]):  # so that every group gets a split of its own
            lean[axis][i] *= sqrt(mass[grouper.group[axis][i]] / square[grouper.group[axis][i]])
        axis = 1 - axis
    for axis in range(2):
        halve(grouper, axis, lean[axis].data(), weight[axis].data())
    grouper.work += 1000 + 6 * grouper.pairs.size() + 4 * PASSES * excesses.size()
    grouper.work += 100 * (grouper.clusters[0] + grouper.clusters[1])
    return 0
