"""The counts behind the changes of a tree, and their part of the criterion."""

cimport cython

from ..criterion cimport Sum, add, log_factorial
from .cells cimport Cells
from .terms cimport Cell, add_joining, count_cost, log_of, node_cost, pour, staying_cost

import numpy as np


@cython.final
cdef class Blocks:
    """`groups` has, per vertex axis, a row for each change. `naming` is what each pays for its axis and values."""

    def __init__(self, Skeleton skeleton not None, Cells cells not None, groups, const double[::1] naming):
        cdef const int32_t[:, ::1] sources = groups[0], destinations = groups[1], given
        cdef int64_t n = skeleton.changes, blocks = 0, change, cluster, i, middle
        cdef const Cell* cell
        cdef Change* node
        cdef Block* block
        cdef int axis
        if [each.shape for each in groups] != [(n, cells.clusters[0]), (n, cells.clusters[1])] or len(naming) != n:
            raise ValueError("each change must group every cluster")
        if <int64_t>cells.start.size() != n + 2 or (n and min(groups[0].min(), groups[1].min()) < 0):
            raise ValueError("the cells or the groups are not those of this tree")
        self.skeleton = skeleton
        self.changes.resize(n)
        self.group.resize(2)
        self.size.resize(2)
        for axis in range(2):
            given = destinations if axis else sources
            self.clusters[axis] = self.live_clusters[axis] = cells.clusters[axis]
            for change in range(n):
                node = &self.changes[change]
                node.first_group[axis] = self.size[axis].size()
                for cluster in range(self.clusters[axis]):
                    self.group[axis].push_back(given[change, cluster])
                    node.width[axis] = max(node.width[axis], given[change, cluster] + 1)
                self.size[axis].resize(node.first_group[axis] + node.width[axis])
                for cluster in range(self.clusters[axis]):
                    i = node.first_group[axis] + given[change, cluster]
                    node.live[axis] += self.size[axis][i] == 0
                    self.size[axis][i] += 1
        with nogil:
            for change in range(n):
                node = &self.changes[change]
                node.first_block, node.naming = blocks, naming[change]
                blocks += <int64_t>node.width[0] * node.width[1]
            self.blocks.resize(blocks)
            for change in range(n):
                middle = cells.start[skeleton.middle_leaf[change]]
                for i in range(cells.start[skeleton.first_leaf[change]], middle):
                    cell = &cells.cells[i]
                    block_at(self, change, cell.cluster[0], cell.cluster[1]).first += cell.count
                for i in range(middle, cells.start[skeleton.end_leaf[change]]):
                    cell = &cells.cells[i]
                    block_at(self, change, cell.cluster[0], cell.cluster[1]).second += cell.count
                node = &self.changes[change]
                for i in range(<int64_t>node.width[0] * node.width[1]):
                    block = &self.blocks[node.first_block + i]
                    pour(block, 0, 0)
                    node.edges = Sides(node.edges.first + block.first, node.edges.second + block.second)
                self.work += 1.2 * (cells.start[skeleton.end_leaf[change]] - cells.start[skeleton.first_leaf[change]])
        self.work += 20000 + 3 * blocks + 5 * n * (self.clusters[0] + self.clusters[1])

    cdef double cost_of(self, int32_t change) noexcept nogil:
        cdef const Change* node = &self.changes[change]
        cdef Sum total = Sum(node.naming, 0)
        cdef int64_t i
        cdef int axis
        add(&total, node_cost(node.edges.first, node.edges.second))
        for i in range(<int64_t>node.width[0] * node.width[1]):
            add(&total, self.blocks[node.first_block + i].cost)
        for axis in range(2):
            add(&total, count_cost(self.live_clusters[axis], node.live[axis]))
            for i in range(node.width[axis]):
                add(&total, -log_factorial(self.size[axis][node.first_group[axis] + i]))
        return total.high + total.low

    def costs(self):
        """The term of each change, which is minus its gain."""
        cdef double[::1] cost = np.empty(self.changes.size())
        cdef int32_t change
        for change in range(cost.shape[0]):
            cost[change] = self.cost_of(change)
        self.work += 2 * self.blocks.size()
        return cost.base

    def shares(self, const int32_t[::1] sources, const int32_t[::1] destinations, const int32_t[::1] leaves):
        """The probability of each leaf given its pair: (its side + 1) / (n + 2), multiplied over the blocks above."""
        cdef double[::1] share = np.ones(leaves.shape[0])
        cdef const Block* block
        cdef int32_t slot
        cdef int64_t i
        with nogil:
            for i in range(leaves.shape[0]):
                slot = self.skeleton.leaf_slot[leaves[i]]
                while slot != ROOT:
                    block = block_at(self, slot >> 1, sources[i], destinations[i])
                    share[i] *= ((block.second if slot & 1 else block.first) + 1.0) / (block.first + block.second + 2.0)
                    slot = self.skeleton.change_slot[slot >> 1]
        return share.base

    def joining_costs(
        self, int axis, const int64_t[::1] vertex, const int32_t[::1] far, const int32_t[::1] leaf,
        const int64_t[::1] count
    ):
        """For new vertices 0, 1, ... with these edges, in order: what each would add to the changes in each cluster."""
        cdef double[:, ::1] cost = np.zeros((vertex[vertex.shape[0] - 1] + 1, self.clusters[axis]))
        cdef int64_t i
        with nogil:
            self.focus_on(axis)
            for i in range(vertex.shape[0]):
                gather(self, far[i], leaf[i], count[i])
                if i + 1 == vertex.shape[0] or vertex[i + 1] != vertex[i]:
                    self.price_clusters(-1, &cost[vertex[i], 0])
                    self.forget()
        return cost.base

    cdef int focus_on(self, int axis) except -1 nogil:
        cdef int64_t i
        self.axis, self.entries = axis, 0
        self.change_above, self.leaf_above = self.skeleton.change_slot, self.skeleton.leaf_slot
        self.change_above.insert(self.change_above.end(), self.leaf_above.begin(), self.leaf_above.end())
        cdef int32_t* above = self.change_above.data()
        for i in range(<int64_t>self.change_above.size()):
            if above[i] != ROOT:
                if self.changes[above[i] >> 1].removed or self.changes[above[i] >> 1].width[axis] == 1:
                    above[i] = above[above[i] >> 1]
        self.leaf_above.assign(above + self.changes.size(), above + self.change_above.size())
        self.profile.clear()
        self.profile.resize(self.size[1 - axis].size())
        self.filled.resize(self.profile.size() + 1)
        self.touched.clear()
        self.touched.reserve(self.changes.size())
        self.price.resize(self.size[axis].size())
        self.work += self.profile.size() + 10 * self.changes.size()
        return 0

    cdef void forget(self) noexcept nogil:
        """Empties the profile."""
        cdef int64_t i
        for i in range(self.entries):
            self.profile[self.changes[self.filled[i].change].first_group[1 - self.axis] + self.filled[i].group] = (
                Sides(0, 0)
            )
        self.entries = 0

    cdef void price_groups(self, int32_t own) noexcept nogil:
        """Fills in `price` at the `touched` changes, for a profile in cluster `own`, or in none if that is -1."""
        cdef int axis = self.axis
        cdef int64_t i, stride, group, evaluated = 0
        cdef double kept
        cdef double* price
        cdef const Block* row
        cdef Change* node
        cdef Sides edges
        cdef Far far
        self.touched.erase(self.touched.begin(), self.touched.end())
        for i in range(self.entries):
            far = self.filled[i]
            node = &self.changes[far.change]
            price = &self.price[node.first_group[axis]]
            if not node.touched:
                node.touched = True
                self.touched.push_back(far.change)
                for group in range(node.width[axis]):
                    price[group] = 0
            edges = self.profile[node.first_group[1 - axis] + far.group]
            row = &self.blocks[node.first_block + <int64_t>far.group * (node.width[1] if axis else 1)]
            stride = 1 if axis else node.width[1]
            evaluated += node.width[axis]
            if own < 0:
                add_joining(row, stride, node.width[axis], edges, price)
            else:
                group = group_of(self, axis, far.change, own)
                kept = price[group] + staying_cost(row + group * stride, edges)
                add_joining(row, stride, node.width[axis], edges, price)
                price[group] = kept
        for i in self.touched:
            node = &self.changes[i]
            node.touched, price = False, &self.price[node.first_group[axis]]
            kept = price[group_of(self, axis, i, own)] if own >= 0 else 0
            for group in range(node.width[axis]):
                price[group] -= kept
        self.work += 1.2 * evaluated + 10 * self.entries

    cdef void price_clusters(self, int32_t own, double* cost) noexcept nogil:
        """The change in the cost of all the blocks if the profile went to each cluster."""
        cdef int64_t k = self.clusters[self.axis], cluster, change
        cdef const int32_t* group
        cdef const double* price
        self.price_groups(own)
        for cluster in range(k):
            cost[cluster] = 0
        for change in self.touched:
            group, price = &self.group[self.axis][change * k], &self.price[self.changes[change].first_group[self.axis]]
            for cluster in range(k):
                cost[cluster] += price[group[cluster]]
        self.work += (10 + 0.4 * k) * (self.touched.size() + 1)

    cdef void transfer(self, Far far, int32_t own, int32_t target) noexcept nogil:
        """Moves one entry of the profile from the group of one cluster to that of another."""
        cdef const Change* node = &self.changes[far.change]
        cdef Sides edges = self.profile[node.first_group[1 - self.axis] + far.group]
        cdef Block* row = &self.blocks[node.first_block + <int64_t>far.group * (node.width[1] if self.axis else 1)]
        cdef int64_t stride = 1 if self.axis else node.width[1]
        pour(row + group_of(self, self.axis, far.change, own) * stride, -edges.first, -edges.second)
        pour(row + group_of(self, self.axis, far.change, target) * stride, edges.first, edges.second)
        self.work += 8

    cdef double vanishing(self, int32_t change, int32_t cluster) noexcept nogil:
        """The change in the cost of a grouping if it lost a cluster of the focus, which has several."""
        cdef const Change* node = &self.changes[change]
        cdef int64_t k = self.live_clusters[self.axis], live = node.live[self.axis]
        cdef int64_t group = node.first_group[self.axis] + group_of(self, self.axis, change, cluster)
        cdef int64_t size = self.size[self.axis][group]
        return count_cost(k - 1, live - (size == 1)) - count_cost(k, live) + log_of(size)
