"""Merges clusters and removes changes under the criterion of the tree, from the cells alone.

Pricing every pair of clusters takes a pass over all the changes, so merges go in rounds. A round prices all pairs
once, and takes the cheapest that share no cluster. Each is priced again, exactly, as it is taken. At each change the
merged cluster takes the group of whichever of the two makes that change cheaper.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.algorithm cimport sort
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair as couple
from libcpp.vector cimport vector

from ..buffers cimport refill
from ..control cimport Stop, stopped
from ..criterion cimport grid_cost, partition_cost, pooling, union_cost
from .blocks cimport Blocks, Change, gather, group_of
from .cells cimport Cells
from .skeleton cimport ROOT
from .terms cimport Cell

import numpy as np

cdef enum:
    REMOVAL = 2  # in place of a vertex axis

# One of a cluster's cells.
cdef struct Entry:
    int32_t far
    int32_t leaf
    int64_t count

ctypedef couple[double, int64_t] Priced


cdef class Round:
    cdef Blocks blocks
    cdef Cells cells
    cdef Stop stop
    cdef bint catch_all
    cdef bint tied  # a merge of two source clusters is followed by the same one of destination clusters
    cdef int64_t edges
    cdef int64_t clusters[2]
    cdef int64_t vertices[2]
    cdef int64_t largest[2]
    cdef vector[vector[int64_t]] mass, size  # per axis and cluster
    cdef vector[vector[vector[Entry]]] entries
    cdef vector[int64_t] pairs  # the edges of each pair of clusters
    cdef vector[Priced] merges  # numbered 2 * (left * clusters + right) + axis
    cdef vector[double] weight  # of each change's cost in the order of steps; 0 if it must stay
    cdef priority_queue[Priced] removals  # by weighted gain, negated
    cdef vector[uint8_t] follows_right  # per change, for the merge last priced
    cdef list steps

    cdef int prepare(self) except -1 nogil:
        cdef const Cell* cell
        cdef int64_t leaf, i
        cdef int axis
        self.mass.resize(2)
        self.entries.resize(2)
        refill(self.pairs, self.clusters[0] * self.clusters[1], 0)
        for axis in range(2):
            refill(self.mass[axis], self.clusters[axis], 0)
            self.entries[axis].resize(self.clusters[axis])
            for i in self.size[axis]:
                self.vertices[axis] += i
                self.largest[axis] = max(self.largest[axis], i)
        for leaf in range(<int64_t>self.cells.start.size() - 1):
            for i in range(self.cells.start[leaf], self.cells.start[leaf + 1]):
                cell = &self.cells.cells[i]
                self.pairs[cell.cluster[0] * self.clusters[1] + cell.cluster[1]] += cell.count
                self.edges += cell.count
                for axis in range(2):
                    self.mass[axis][cell.cluster[axis]] += cell.count
                    self.entries[axis][cell.cluster[axis]].push_back(Entry(cell.cluster[1 - axis], leaf, cell.count))
        self.blocks.work += 8 * self.cells.cells.size()
        return 0

    cdef inline int64_t* pair(self, int axis, int64_t own, int64_t far) noexcept nogil:
        return &self.pairs[far * self.clusters[1] + own if axis else own * self.clusters[1] + far]

    cdef double count_change(self, int axis, int64_t merged_size) noexcept nogil:
        """The change in the grid's terms for the number of clusters."""
        cdef int64_t k = self.blocks.live_clusters[axis], far = self.blocks.live_clusters[1 - axis]
        cdef double change = grid_cost(self.edges, (k - 1) * far) - grid_cost(self.edges, k * far)
        change += partition_cost(self.vertices[axis], k - 1, max(self.largest[axis], merged_size), self.catch_all)
        return change - partition_cost(self.vertices[axis], k, self.largest[axis], self.catch_all)

    cdef inline double union_of(self, int axis, int64_t a, int64_t b) noexcept nogil:
        return union_cost(self.mass[axis][a], self.size[axis][a], self.mass[axis][b], self.size[axis][b])

    cdef void price_groups(self, int axis, int32_t cluster) noexcept nogil:
        """Leaves the cluster's profile in `blocks`, and its price for every group of every change."""
        cdef Entry entry
        cdef size_t i
        self.blocks.forget()
        for i in range(self.blocks.price.size()):
            self.blocks.price[i] = 0
        for entry in self.entries[axis][cluster]:
            gather(self.blocks, entry.far, entry.leaf, entry.count)
        self.blocks.price_groups(cluster)
        self.blocks.work += 15 * self.entries[axis][cluster].size() + 0.3 * self.blocks.price.size()

    cdef int price_pairs(self, int axis) except -1 nogil:
        cdef int64_t k = self.clusters[axis], n = self.blocks.changes.size(), a, b, change, far, width, first, i
        cdef vector[double] cost
        cdef vector[float] joining  # by change, cluster and group
        cdef vector[int32_t] present
        cdef const int32_t* group
        cdef const float* table
        cdef double vanishing, usual = self.count_change(axis, 0)
        self.blocks.focus_on(axis)
        refill(cost, k * k, 0)
        joining.resize(k * self.blocks.price.size())
        for a in range(k):
            if stopped(self.stop):
                return 0
            self.price_groups(axis, a)
            for change in range(n):
                first, width = self.blocks.changes[change].first_group[axis], self.blocks.changes[change].width[axis]
                vanishing = self.blocks.vanishing(change, a)
                for i in range(width):
                    joining[first * k + a * width + i] = self.blocks.price[first + i] + vanishing
        for change in range(n):
            first, width = self.blocks.changes[change].first_group[axis], self.blocks.changes[change].width[axis]
            table, group = &joining[first * k], &self.blocks.group[axis][change * k]
            for b in range(k):
                for a in range(b):
                    cost[b * k + a] += min(table[a * width + group[b]], table[b * width + group[a]])
        for far in range(self.clusters[1 - axis]):
            present.clear()
            for b in range(k if not stopped(self.stop) else 0):
                if self.pair(axis, b, far)[0]:
                    for a in present:
                        cost[b * k + a] -= pooling(self.pair(axis, a, far)[0], self.pair(axis, b, far)[0])
                    present.push_back(b)
            self.blocks.work += present.size() * present.size()
        for b in range(k):
            for a in range(b):
                i = self.size[axis][a] + self.size[axis][b]
                cost[b * k + a] += self.count_change(axis, i) if self.catch_all and i > self.largest[axis] else usual
                self.merges.push_back(Priced(cost[b * k + a] + self.union_of(axis, a, b), 2 * (a * k + b) + axis))
        self.blocks.work += (40 + 0.5 * n) * k * k + joining.size() + 20 * n * k
        return 0

    cdef double exact_cost(self, int axis, int32_t left, int32_t right) except? -1 nogil:
        """Also fills in `follows_right`, and leaves the profile of `left` in `blocks`."""
        cdef double cost = self.union_of(axis, left, right), one, other
        cdef vector[double] right_price
        cdef const Change* node
        cdef int64_t i
        cost += self.count_change(axis, self.size[axis][left] + self.size[axis][right])
        for i in range(self.clusters[1 - axis]):
            cost -= pooling(self.pair(axis, left, i)[0], self.pair(axis, right, i)[0])
        self.blocks.focus_on(axis)
        self.price_groups(axis, right)
        right_price = self.blocks.price
        self.price_groups(axis, left)
        refill(self.follows_right, self.blocks.changes.size(), 0)
        for i in range(<int64_t>self.blocks.changes.size()):
            node = &self.blocks.changes[i]
            if not node.removed:
                one = right_price[node.first_group[axis] + group_of(self.blocks, axis, i, left)]
                other = self.blocks.price[node.first_group[axis] + group_of(self.blocks, axis, i, right)]
                one += self.blocks.vanishing(i, right)
                other += self.blocks.vanishing(i, left)
                self.follows_right[i] = other < one
                cost += min(one, other)
        return cost

    cdef int merge(self, int axis, int32_t left, int32_t right) except -1 nogil:
        """Follows `exact_cost`. Both numbers stay good for the other axis's profiles, but `right` is not counted."""
        cdef int32_t* group
        cdef int32_t* size
        cdef Change* node
        cdef int64_t i
        cdef Entry entry
        for i in range(self.blocks.entries):
            if self.follows_right[self.blocks.filled[i].change]:
                self.blocks.transfer(self.blocks.filled[i], left, right)
        self.blocks.forget()
        for entry in self.entries[axis][right]:
            gather(self.blocks, entry.far, entry.leaf, entry.count)
        for i in range(self.blocks.entries):
            if not self.follows_right[self.blocks.filled[i].change]:
                self.blocks.transfer(self.blocks.filled[i], right, left)
        for i in range(<int64_t>self.blocks.changes.size()):
            group = &self.blocks.group[axis][i * self.clusters[axis]]
            node = &self.blocks.changes[i]
            size = &self.blocks.size[axis][node.first_group[axis]]
            size += group[left] if self.follows_right[i] else group[right]
            size[0] -= 1
            node.live[axis] -= size[0] == 0
            group[left] = group[right] = group[right] if self.follows_right[i] else group[left]
        for i in range(self.clusters[1 - axis]):
            self.pair(axis, left, i)[0] += self.pair(axis, right, i)[0]
            self.pair(axis, right, i)[0] = 0
        self.blocks.live_clusters[axis] = self.blocks.live_clusters[axis] - 1
        self.largest[axis] = max(self.largest[axis], self.size[axis][left] + self.size[axis][right])
        return 0

    cdef int offer_removal(self, int32_t change) except -1 nogil:
        """Only a change with none below it can go."""
        cdef int32_t node
        cdef int side
        for side in range(2):
            node = self.blocks.skeleton.below[2 * change + side]
            if node >= 0 and not self.blocks.changes[node].removed:
                return 0
        if self.weight[change]:
            self.removals.push(Priced(self.weight[change] * self.blocks.cost_of(change), change))
        return 0

    cdef int choose_merges(self, int64_t* quota, double ceiling) except -1 nogil:
        """Keeps the cheapest that share no cluster, one axis before the other, since turning the blocks takes time."""
        cdef vector[vector[Priced]] chosen
        cdef vector[uint8_t] spent
        cdef Priced merge
        cdef int64_t left, right
        cdef int axis
        chosen.resize(2)
        refill(spent, 2 * max(self.clusters[0], self.clusters[1]), 0)
        sort(self.merges.begin(), self.merges.end())
        for merge in self.merges:
            axis = merge.second & 1
            left, right = (merge.second >> 1) // self.clusters[axis], (merge.second >> 1) % self.clusters[axis]
            if merge.first < ceiling and not (spent[2 * left + axis] or spent[2 * right + axis]):
                spent[2 * left + axis] = spent[2 * right + axis] = True
                chosen[axis].push_back(merge)
                if <int64_t>chosen[axis].size() == quota[axis]:
                    break
        axis = self.merges[0].second & 1 if self.merges.size() else 0
        self.merges = chosen[axis]
        self.merges.insert(self.merges.end(), chosen[1 - axis].begin(), chosen[1 - axis].end())
        return 0

    cdef int remove_changes(self, int64_t* quota, double ceiling) except -1 nogil:
        cdef int32_t change
        while quota[REMOVAL] and not self.removals.empty() and -self.removals.top().first <= ceiling:
            change = self.removals.top().second
            self.removals.pop()
            self.blocks.changes[change].removed = True
            quota[REMOVAL] -= 1
            if self.blocks.skeleton.change_slot[change] != ROOT:
                self.offer_removal(self.blocks.skeleton.change_slot[change] >> 1)
            with gil:
                self.steps.append((REMOVAL, change, change, -self.blocks.cost_of(change), np.empty(0, np.int32)))
        return 0

    cdef int run(self, int64_t* quota, double ceiling) except -1 nogil:
        cdef int32_t left, right, change
        cdef Priced merge
        cdef double cost
        cdef int axis
        self.prepare()
        for axis in range(2 - self.tied):
            if quota[axis]:
                self.price_pairs(axis)
        self.choose_merges(quota, ceiling)
        for change in range(<int32_t>self.blocks.changes.size() if quota[REMOVAL] else 0):
            self.offer_removal(change)
        for merge in self.merges:
            if stopped(self.stop):
                return 0
            self.remove_changes(quota, merge.first * (1 + self.tied))
            for axis in range(merge.second & 1, (merge.second & 1) + 1 + self.tied):
                left, right = (merge.second >> 1) // self.clusters[axis], (merge.second >> 1) % self.clusters[axis]
                cost = self.exact_cost(axis, left, right)
                if cost < ceiling:
                    self.merge(axis, left, right)
                    with gil:
                        followers = np.flatnonzero(self.follows_right).astype(np.int32)
                        self.steps.append((axis, left, right, cost, followers))
        return self.remove_changes(quota, ceiling) if self.merges.empty() else 0


def merge_round(
    Blocks blocks not None, Cells cells not None, sizes, bint catch_all, quotas, weights, ceiling, stop, tied=False
):
    """Takes steps that cost less than `ceiling`, cheapest first, within three `quotas`.

    They are for merges on each vertex axis, and for removals. A removal takes its turn as if it cost its change's
    weight times as much, or never if that is 0. Returns the steps, each as its kind (0, 1, or 2 for a removal), its
    two clusters or its change twice, its cost, and the changes at which the merged cluster takes the group of the
    second. `blocks` is of no use afterwards.
    """
    cdef Round merges = Round()
    cdef int64_t quota[3]
    cdef double most = ceiling
    merges.blocks, merges.cells, merges.stop, merges.catch_all, merges.steps = blocks, cells, stop, catch_all, []
    merges.size, merges.weight = [size.tolist() for size in sizes], weights.tolist()
    merges.clusters, merges.tied, quota = cells.clusters, tied, quotas
    with nogil:
        merges.run(quota, most)
    return merges.steps
