"""The counts behind the changes of a tree, and their part of the criterion."""

cimport cython

from ..buffers cimport refill
from ..criterion cimport Sum, add, log_factorial
from .rows cimport Block, add_prices, edges_in, pour
from .terms cimport Cell, block_cost, count_cost, log_of, node_cost

import numpy as np

cdef extern from * nogil:
    void prefetch "__builtin_prefetch"(const void* address)

cdef enum:
    AHEAD = 4


@cython.final
cdef class Blocks:
    """`groups` has, per vertex axis, a row for each change. `naming` is what each pays for its axis and values."""

    def __init__(self, Skeleton skeleton not None, Cells cells not None, groups, const double[::1] naming):
        cdef const int32_t[:, ::1] sources = groups[0], destinations = groups[1], given
        cdef int64_t n = skeleton.changes, change, cluster, i
        cdef Change* node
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
                node.first_group[axis], node.naming = self.size[axis].size(), naming[change]
                for cluster in range(self.clusters[axis]):
                    self.group[axis].push_back(given[change, cluster])
                    node.width[axis] = max(node.width[axis], given[change, cluster] + 1)
                self.size[axis].resize(node.first_group[axis] + node.width[axis])
                for cluster in range(self.clusters[axis]):
                    i = node.first_group[axis] + given[change, cluster]
                    node.live[axis] += self.size[axis][i] == 0
                    self.size[axis][i] += 1
        self.work = 20000 + 5 * n * (self.clusters[0] + self.clusters[1])
        with nogil:
            self.count(cells)

    cdef int count(self, Cells cells) except -1 nogil:
        cdef vector[int32_t] place  # of each block of a change in its row, or -1
        cdef const int32_t* sources
        cdef const int32_t* destinations
        cdef const Cell* cell
        cdef int32_t* known
        cdef Block* block
        cdef Change* node
        cdef Row* rows
        cdef int64_t change, first, middle, end, source, i
        refill(place, self.clusters[0] * self.clusters[1], -1)
        self.axis = 1
        self.rows.resize(self.size[0].size())
        for change in range(<int64_t>self.changes.size()):
            node = &self.changes[change]
            rows = &self.rows[node.first_group[0]]
            sources, destinations = &self.group[0][change * self.clusters[0]], &self.group[1][change * self.clusters[1]]
            first, end = cells.start[self.skeleton.first_leaf[change]], cells.start[self.skeleton.end_leaf[change]]
            middle = cells.start[self.skeleton.middle_leaf[change]]
            for i in range(first, end):
                cell = &cells.cells[i]
                source = sources[cell.cluster[0]]
                known = &place[source * node.width[1] + destinations[cell.cluster[1]]]
                if known[0] < 0:
                    known[0] = rows[source].size()
                    rows[source].push_back(Block(0, 0, 0, destinations[cell.cluster[1]]))
                (&rows[source][known[0]].first)[i >= middle] += cell.count
            for source in range(node.width[0]):
                for i in range(<int64_t>rows[source].size()):
                    block = &rows[source][i]
                    block.cost = block_cost(block.first, block.second)
                    node.edges = Sides(node.edges.first + block.first, node.edges.second + block.second)
                    place[source * node.width[1] + block.group] = -1
                self.work += 50 + 10 * rows[source].size()
            self.work += 2 * (end - first)
        return self.transpose()  # which sorts the rows

    cdef int transpose(self) except -1 nogil:
        """Turns to the other axis, and drops the blocks that have become empty."""
        cdef vector[Row] rows
        cdef vector[int32_t] length
        cdef const Change* node
        cdef Row* row
        cdef Block block
        cdef int64_t change, far, group
        rows.resize(self.size[self.axis].size())
        for change in range(<int64_t>self.changes.size()):
            node = &self.changes[change]
            refill(length, node.width[self.axis], 0)
            for far in range(node.width[1 - self.axis]):
                for block in self.rows[node.first_group[1 - self.axis] + far]:
                    length[block.group] += 1
            for group in range(node.width[self.axis]):
                rows[node.first_group[self.axis] + group].reserve(length[group])
                self.work += 40 + 5 * length[group]
            for far in range(node.width[1 - self.axis]):
                row = &self.rows[node.first_group[1 - self.axis] + far]
                for block in row[0]:
                    if block.first | block.second:
                        group, block.group = block.group, far
                        rows[node.first_group[self.axis] + group].push_back(block)
                row.clear()
                row.shrink_to_fit()
        self.rows.swap(rows)
        self.axis = 1 - self.axis
        return 0

    cdef double cost_of(self, int32_t change) noexcept nogil:
        cdef const Change* node = &self.changes[change]
        cdef Sum total = Sum(node.naming, 0)
        cdef Block block
        cdef int64_t i
        cdef int axis
        add(&total, node_cost(node.edges.first, node.edges.second))
        for i in range(node.width[1 - self.axis]):
            for block in self.rows[node.first_group[1 - self.axis] + i]:
                add(&total, block.cost)
            self.work += 5 + 2 * self.rows[node.first_group[1 - self.axis] + i].size()
        for axis in range(2):
            add(&total, count_cost(self.live_clusters[axis], node.live[axis]))
            for i in range(node.width[axis]):
                add(&total, -log_factorial(self.size[axis][node.first_group[axis] + i]))
        return total.high + total.low

    def costs(self):
        """The term of each change, which is minus its gain."""
        cdef double[::1] cost = np.empty(self.changes.size())
        cdef int32_t change
        with nogil:
            for change in range(cost.shape[0]):
                cost[change] = self.cost_of(change)
        return cost.base

    def shares(self, const int32_t[::1] sources, const int32_t[::1] destinations, const int32_t[::1] leaves):
        """The probability of each leaf given its pair: (its side + 1) / (n + 2), multiplied over the blocks above."""
        cdef double[::1] share = np.ones(leaves.shape[0])
        cdef const int32_t[::1] own = destinations if self.axis else sources
        cdef const int32_t[::1] far = sources if self.axis else destinations
        cdef Sides block
        cdef int32_t slot
        cdef int64_t i
        with nogil:
            for i in range(leaves.shape[0]):
                slot = self.skeleton.leaf_slot[leaves[i]]
                while slot != ROOT:
                    block = edges_in(row_of(self, slot >> 1, far[i]), group_of(self, self.axis, slot >> 1, own[i]))
                    share[i] *= ((block.second if slot & 1 else block.first) + 1.0) / (block.first + block.second + 2.0)
                    slot = self.skeleton.change_slot[slot >> 1]
        return share.base

    def joining_costs(
        self, int axis, const int64_t[::1] vertex, const int32_t[::1] far, const int32_t[::1] leaf,
        const int64_t[::1] count
    ):
        """For new vertices 0, 1, ... with these edges, in order: what each would add to the changes in each cluster.

        A term that is the same for all the clusters is left out.
        """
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
        if axis != self.axis:
            self.transpose()
        self.entries = 0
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
            self.profile[self.filled[i].row] = Sides(0, 0)
        self.entries = 0

    cdef void price_groups(self, int32_t own) noexcept nogil:
        """Fills in `price` at the `touched` changes, for a profile in cluster `own`, or in none if that is -1."""
        cdef int axis = self.axis
        cdef int64_t i, group, home, evaluated = 0
        cdef double kept
        cdef double* price
        cdef Change* node
        cdef Far far
        self.touched.erase(self.touched.begin(), self.touched.end())
        for i in range(self.entries):
            if i + 2 * AHEAD < self.entries:  # the rows lie all over the memory
                prefetch(&self.rows[self.filled[i + 2 * AHEAD].row])
                prefetch(self.rows[self.filled[i + AHEAD].row].data())
            far = self.filled[i]
            node = &self.changes[far.change]
            price = &self.price[node.first_group[axis]]
            if not node.touched:
                node.touched = True
                self.touched.push_back(far.change)
                for group in range(node.width[axis]):
                    price[group] = 0
            home = group_of(self, axis, far.change, own) if own >= 0 else -1
            add_prices(&self.rows[far.row], self.profile[far.row], home, price)
            evaluated += self.rows[far.row].size()
        for i in self.touched:
            node = &self.changes[i]
            node.touched, price = False, &self.price[node.first_group[axis]]
            kept = price[group_of(self, axis, i, own)] if own >= 0 else 0
            for group in range(node.width[axis]):
                price[group] -= kept
        self.work += 1.5 * evaluated + 14 * self.entries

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

    cdef int transfer(self, Far far, int32_t own, int32_t target) except -1 nogil:
        """Moves one entry of the profile from the group of one cluster to that of another."""
        cdef Sides edges = self.profile[far.row]
        own, target = group_of(self, self.axis, far.change, own), group_of(self, self.axis, far.change, target)
        if own != target:
            pour(&self.rows[far.row], own, -edges.first, -edges.second)
            pour(&self.rows[far.row], target, edges.first, edges.second)
        self.work += 15
        return 0

    cdef double vanishing(self, int32_t change, int32_t cluster) noexcept nogil:
        """The change in the cost of a grouping if it lost a cluster of the focus, which has several."""
        cdef const Change* node = &self.changes[change]
        cdef int64_t k = self.live_clusters[self.axis], live = node.live[self.axis]
        cdef int64_t group = node.first_group[self.axis] + group_of(self, self.axis, change, cluster)
        cdef int64_t size = self.size[self.axis][group]
        return count_cost(k - 1, live - (size == 1)) - count_cost(k, live) + log_of(size)
