"""Algorithm 1 of the paper: the cheapest merge over all axes, again and again.

With about sqrt(m) clusters per grouped axis it takes O(m sqrt(m) log m) time and O(m) memory. A merge walks only
the cells of its smaller part, so a cell is walked O(log m) times, each time against O(sqrt(m)) partners.
"""

from cpython.ref cimport PyObject
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from .cells cimport Cells
from ..control cimport Stop, stopped
from ..criterion cimport AXES, Sum, add, grid_cost, partition_cost
from .pairs cimport Pair, Pairs

import numpy as np

from .cluster_pairs import ClusterPairs
from ..edges import GROUPED, RING
from .interval_pairs import IntervalPairs

cdef struct Step:
    int32_t axis
    int32_t left
    int32_t right
    double change  # in the criterion, since the start


cdef class Merger:
    cdef Cells cells
    cdef list owners
    cdef PyObject* pairs[AXES]  # borrowed from `owners`, so that no kernel counts references
    cdef bint catch_all
    cdef bint tied  # a merge of two source clusters is followed by the same one of destination clusters
    cdef int64_t edges
    cdef int64_t cap[AXES]
    cdef int64_t parts[AXES]
    cdef int64_t vertices[AXES]
    cdef int64_t largest[AXES]
    # partition_cost now, and after a merge that leaves the largest cluster as it is.
    cdef double partition[AXES]
    cdef double next_partition[AXES]
    cdef vector[vector[int32_t]] node  # each part's number in the hierarchy
    cdef vector[Step] steps

    cdef double partition_after(self, int axis, int64_t merged_size) noexcept nogil:
        return partition_cost(
            self.vertices[axis], self.parts[axis] - 1, max(self.largest[axis], merged_size), self.catch_all
        )

    cdef void reprice(self, int axis) noexcept nogil:
        if not self.cells.ordered[axis]:
            self.partition[axis] = partition_cost(
                self.vertices[axis], self.parts[axis], self.largest[axis], self.catch_all
            )
            self.next_partition[axis] = self.partition_after(axis, 0) if self.parts[axis] > 1 else 0

    cdef double global_change(self, int axis, int64_t merged_size) noexcept nogil:
        """The change in the terms that no pair table holds."""
        cdef int64_t triclusters = 1
        cdef int each
        for each in range(AXES):
            triclusters *= self.parts[each]
        cdef double change = grid_cost(self.edges, triclusters - triclusters // self.parts[axis])
        change -= grid_cost(self.edges, triclusters) + self.partition[axis]
        if self.catch_all and not self.cells.ordered[axis] and merged_size > self.largest[axis]:
            return change + self.partition_after(axis, merged_size)
        return change + self.next_partition[axis]

    cdef Pair cheapest(self, Pairs pairs) noexcept nogil:
        cdef Pair best = pairs.cheapest()
        cdef int axis = pairs.axis
        cdef int32_t left, right
        cdef double cost
        if not self.catch_all or self.cells.ordered[axis]:
            best.cost += self.global_change(axis, 0)
            return best
        # With a catch-all, a merge that makes a new largest cluster has a price of its own.
        cdef double usual = self.global_change(axis, 0)
        best.cost = INFINITY
        for right in range(<int32_t>pairs.size.size()):
            for left in range(right if pairs.size[right] else 0):
                if pairs.size[left]:
                    cost = pairs.cost_of(left, right) + usual
                    if pairs.size[left] + pairs.size[right] > self.largest[axis]:
                        cost += self.global_change(axis, pairs.size[left] + pairs.size[right]) - usual
                    if cost < best.cost:
                        best = Pair(left, right, cost)
        return best

    cdef int merge(self, Pairs pairs, Pair pair, bint keeps_left, Sum* total) except -1 nogil:
        cdef int axis = pairs.axis, each
        cdef int32_t gone = pair.right if keeps_left else pair.left, kept = pair.left + pair.right - gone
        cdef int32_t* node = self.node[axis].data()
        cdef int64_t size = pairs.size[gone] + pairs.size[kept]
        add(total, pairs.exact_cost(gone, kept))
        add(total, self.global_change(axis, size))
        self.steps.push_back(Step(axis, node[pair.left], node[pair.right], total.high + total.low))
        node[kept] = 2 * self.cells.extent[axis] - self.parts[axis]
        for each in range(AXES):
            if each != axis and self.parts[each] > self.cap[each]:
                (<Pairs>self.pairs[each]).follow(axis, gone, kept)
        pairs.merge(gone, kept)
        self.cells.merge(axis, gone, kept)
        self.parts[axis] -= 1
        self.largest[axis] = max(self.largest[axis], size)
        self.reprice(axis)
        return 0

    cdef int run(self, Stop stop) except -1 nogil:
        cdef Sum total = Sum(0, 0)
        cdef Pair best, pair
        cdef int axis, chosen
        cdef bint keeps_left
        for axis in range(AXES):
            self.reprice(axis)
            if self.parts[axis] > self.cap[axis] and not stopped(stop):
                (<Pairs>self.pairs[axis]).fill()
        while not stopped(stop):
            chosen = -1
            for axis in range(AXES):
                if self.parts[axis] > self.cap[axis] and not (self.tied and axis == 1):
                    pair = self.cheapest(<Pairs>self.pairs[axis])
                    pair.cost *= 1 + (self.tied and axis == 0)
                    if chosen < 0 or pair.cost < best.cost:
                        chosen, best = axis, pair
            if chosen < 0:
                break
            keeps_left = self.cells.of_part[chosen][best.left].size() > self.cells.of_part[chosen][best.right].size()
            for axis in range(chosen, chosen + 1 + (self.tied and chosen == 0)):
                self.merge(<Pairs>self.pairs[axis], best, keeps_left, &total)
        return 0


def merge_path(parts, counts, list masses, list sizes, kinds, caps, bint catch_all, Stop stop not None, tied=False):
    """Merges until no axis is over its cap. Returns each merge's axis, parts, and change in the criterion so far.

    `masses` and `sizes` are as for `criterion.evaluate`. The i-th merge on an axis of k parts makes part k + i.
    """
    cdef Merger merger = Merger()
    cdef int axis
    cdef size_t i
    merger.cells = Cells(parts, counts, [len(mass) for mass in masses], [kind != GROUPED for kind in kinds])
    merger.owners, merger.catch_all, merger.tied, merger.edges = [], catch_all, tied, counts.sum()
    for axis in range(AXES):
        if kinds[axis] == GROUPED:
            pairs = ClusterPairs(merger.cells, axis, masses[axis], sizes[axis])
            merger.vertices[axis], merger.largest[axis] = sizes[axis].sum(), sizes[axis].max()
        else:
            pairs = IntervalPairs(merger.cells, axis, masses[axis], [1] * len(masses[axis]))
            pairs.cyclic = kinds[axis] == RING
        merger.owners.append(pairs)
        merger.pairs[axis] = <PyObject*>pairs
        merger.cap[axis], merger.parts[axis] = max(caps[axis], 1), len(masses[axis])
        merger.node.push_back(range(len(masses[axis])))
    with nogil:
        merger.run(stop)
    cdef int32_t[:, ::1] merges = np.empty((3, merger.steps.size()), np.int32)
    cdef double[::1] change = np.empty(merger.steps.size())
    for i in range(merger.steps.size()):
        merges[0, i], merges[1, i], merges[2, i] = merger.steps[i].axis, merger.steps[i].left, merger.steps[i].right
        change[i] = merger.steps[i].change
    return (*merges.base, change.base)
