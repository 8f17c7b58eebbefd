"""Finds the grouping of a change, by moves of clusters, merges of groups and splits of both axes at once."""

from libc.math cimport INFINITY

from ..buffers cimport refill
from ..control cimport draw, stopped
from ..criterion cimport log_factorial, pooling
from .leaning cimport split_groups
from .terms cimport add_joining, block_cost, count_cost, log_of, node_cost, pour, staying_cost

import numpy as np

cdef enum:
    NEW_GROUPS = 8  # that one round of moves may open
    PATIENCE = 3  # merges tried past the best number of groups
    MOST_SPLITS = 8
    MOST_SEPARATED = 400


cdef class Grouper:
    """Every cost is that of the whole change, but for naming its axis and its values."""

    def __init__(self, int64_t sources, int64_t destinations, uint64_t seed, Stop stop not None):
        self.clusters[0], self.clusters[1], self.random, self.stop = sources, destinations, seed, stop
        refill(self.number, sources * destinations, -1)
        self.row_start.resize(2)
        self.row.resize(2)
        self.group.resize(2)
        self.unite(0)
        self.unite(1)
        self.work = 20000 + 0.1 * self.number.size()

    cdef int clear(self) except -1 nogil:
        cdef Pair pair
        for pair in self.pairs:
            self.number[pair.cluster[0] * self.clusters[1] + pair.cluster[1]] = -1
        self.pairs.clear()
        return 0

    cdef int32_t new_pair(self, int32_t source, int32_t destination) except -1 nogil:
        cdef Pair pair
        pair.cluster[0], pair.cluster[1], pair.edges = source, destination, Sides(0, 0)
        self.number[source * self.clusters[1] + destination] = self.pairs.size()
        self.pairs.push_back(pair)
        return self.pairs.size() - 1

    cdef int index(self) except -1 nogil:
        """Call it once `pairs` is complete."""
        cdef int64_t total = 0, i
        cdef int32_t* start
        cdef int axis
        for axis in range(2):
            refill(self.row_start[axis], self.clusters[axis] + 2, 0)
            self.row[axis].resize(self.pairs.size())
            start = self.row_start[axis].data()
            for i in range(<int64_t>self.pairs.size()):
                start[self.pairs[i].cluster[axis] + 2] += 1
            for i in range(self.clusters[axis]):
                start[i + 2] += start[i + 1]
            for i in range(<int64_t>self.pairs.size()):
                self.row[axis][start[self.pairs[i].cluster[axis] + 1]] = i
                start[self.pairs[i].cluster[axis] + 1] += 1
        for i in range(<int64_t>self.pairs.size()):
            total += self.pairs[i].edges.first + self.pairs[i].edges.second
        self.tolerance = 1e-7 + 1e-14 * total
        self.work += 6 * self.pairs.size()
        return 0

    cdef int adopt(self, int axis, const int32_t* group) except -1 nogil:
        self.group[axis].assign(group, group + self.clusters[axis])
        return self.renumber(axis)

    def arrays(self):
        return np.array(self.group[0], np.int32), np.array(self.group[1], np.int32)

    cdef bint can_separate(self) noexcept nogil:
        """Merging down from the finest grouping takes time in the cube of the clusters."""
        return max(self.clusters[0], self.clusters[1]) <= MOST_SEPARATED

    cdef int separate(self, int axis) except -1 nogil:
        """A group for each cluster that has edges, and one for the rest."""
        cdef int32_t cluster
        for cluster in range(self.clusters[axis]):
            self.group[axis][cluster] = cluster + 1
            if self.row_start[axis][cluster] == self.row_start[axis][cluster + 1]:
                self.group[axis][cluster] = 0
        return self.renumber(axis)

    cdef int unite(self, int axis) except -1 nogil:
        refill(self.group[axis], self.clusters[axis], 0)
        self.groups[axis] = 1
        return 0

    cdef int renumber(self, int axis) except -1 nogil:
        """In order of first appearance, so that equal groupings have equal numbers."""
        cdef vector[int32_t] name
        cdef int32_t* group = self.group[axis].data()
        cdef int64_t cluster
        self.groups[axis] = 0
        for cluster in range(self.clusters[axis]):
            if group[cluster] >= <int64_t>name.size():
                name.resize(2 * group[cluster] + 1, -1)
            if name[group[cluster]] < 0:
                name[group[cluster]] = self.groups[axis]
                self.groups[axis] += 1
            group[cluster] = name[group[cluster]]
        return 0

    cdef int restore(self, Groups& saved) except -1 nogil:
        self.adopt(0, saved[0].data())
        return self.adopt(1, saved[1].data())

    cdef int count_blocks(self, vector[Block]& blocks) except -1 nogil:
        """Fills in the edges of each block, in the order of `block_of`, but not its cost."""
        cdef Block* block
        cdef size_t i
        blocks.clear()
        blocks.resize(self.groups[0] * self.groups[1])
        for i in range(self.pairs.size()):
            block = &blocks[block_of(self, &self.pairs[i])]
            block.first += self.pairs[i].edges.first
            block.second += self.pairs[i].edges.second
        self.work += 1.5 * self.pairs.size() + blocks.size()
        return 0

    cdef double cost(self) except? -1 nogil:
        cdef Sides edges = Sides(0, 0)
        cdef double total = 0
        cdef int64_t each
        cdef Block block
        cdef int axis
        self.count_blocks(self.blocks)
        for block in self.blocks:
            total += block_cost(block.first, block.second)
            edges = Sides(edges.first + block.first, edges.second + block.second)
        for axis in range(2):
            refill(self.size, self.groups[axis], 0)
            for each in self.group[axis]:
                self.size[each] += 1
            total += count_cost(self.clusters[axis], self.groups[axis])
            for each in self.size:
                total -= log_factorial(each)
        return total + node_cost(edges.first, edges.second)

    cdef double improve(self, int rounds) except? -1 nogil:
        """Moves and merges on each axis in turn, until neither changes. Returns the cost."""
        cdef int axis = self.groups[1] > self.groups[0], quiet = 0
        for _ in range(2 * rounds):
            if quiet == 2 or stopped(self.stop):
                break
            self.focus_on(axis)
            quiet = 1 if self.move_clusters(axis) + self.merge_groups(axis, 1) else quiet + 1
            axis = 1 - axis
        return self.cost()

    cdef double condense(self) except? -1 nogil:
        """Merges down from a fine grouping, by halves on alternate axes, so that neither forgets too soon."""
        cdef int axis = self.groups[1] > self.groups[0], quiet = 0
        while quiet < 2 and not stopped(self.stop):
            self.focus_on(axis)
            quiet = 0 if self.merge_groups(axis, (self.groups[axis] + 1) // 2) else quiet + 1
            axis = 1 - axis
        return self.improve(3)

    cdef double deepen(self, double cost) except? -1 nogil:
        """Splits every group for as long as that leads below `cost`, which is the present one."""
        cdef Groups saved
        cdef double found
        cdef int axis
        for _ in range(MOST_SPLITS):
            saved = self.group
            self.split()
            for axis in range(2):
                self.focus_on(axis)
                self.move_clusters(axis)
                self.renumber(axis)
            found = self.improve(2)
            if not found < cost - self.tolerance:
                self.restore(saved)
                break
            cost, found = found, cost - found
            if found < -0.002 * cost:
                break
        return cost

    cdef int split(self) except -1 nogil:
        self.count_blocks(self.blocks)
        split_groups(self)
        self.renumber(0)
        return self.renumber(1)

    cdef int focus_on(self, int axis) except -1 nogil:
        cdef const int32_t* far_group = self.group[1 - axis].data()
        cdef const int32_t* row = self.row[axis].data()
        cdef int64_t far = self.groups[1 - axis], filled = 0, cluster, i, group
        cdef vector[int64_t] place  # in `entries`, of the cluster's entry for each far group
        cdef const Pair* pair
        cdef Entry* entry
        cdef Block* block
        cdef bint fresh
        self.room = min(self.clusters[axis], self.groups[axis] + NEW_GROUPS)
        self.blocks.clear()
        self.blocks.resize(far * self.room)
        self.entries.resize(self.pairs.size() + 1)
        self.entry_start.resize(self.clusters[axis] + 1)
        refill(self.size, self.room, 0)
        refill(place, far, -1)
        for cluster in range(self.clusters[axis]):
            self.entry_start[cluster] = filled
            self.size[self.group[axis][cluster]] += 1
            for i in range(self.row_start[axis][cluster], self.row_start[axis][cluster + 1]):
                pair = &self.pairs[row[i]]
                group = far_group[pair.cluster[1 - axis]]
                self.entries[filled] = Entry(group, Sides(0, 0))
                fresh = place[group] < self.entry_start[cluster]
                place[group] += (filled - place[group]) * fresh
                filled += fresh
                entry = &self.entries[place[group]]
                entry.edges.first += pair.edges.first
                entry.edges.second += pair.edges.second
            for i in range(self.entry_start[cluster], filled):
                block = &self.blocks[self.entries[i].group * self.room + self.group[axis][cluster]]
                block.first += self.entries[i].edges.first
                block.second += self.entries[i].edges.second
        self.entry_start[self.clusters[axis]] = filled
        for i in range(<int64_t>self.blocks.size()):
            pour(&self.blocks[i], 0, 0)
        self.work += 200 + 3 * self.pairs.size() + 1.5 * self.blocks.size() + 8 * self.clusters[axis]
        return 0

    cdef int64_t move_clusters(self, int axis) except -1 nogil:
        """Offers each cluster every group, and a new one. It may leave groups empty. Returns the number of moves."""
        cdef int64_t k = self.clusters[axis], live = self.groups[axis], moved = 0, step, cluster, own, best, group, i
        cdef int64_t width, first = draw(&self.random) % k
        cdef int64_t* size = self.size.data()
        cdef double staying, opening
        cdef double* price
        cdef Entry entry
        cdef Block* row
        self.price.resize(self.room)
        price = self.price.data()
        for step in range(k):
            cluster = (first + step) % k
            own, width, staying = self.group[axis][cluster], min(self.room, self.groups[axis] + 1), 0
            for group in range(width):
                price[group] = 0
            for i in range(self.entry_start[cluster], self.entry_start[cluster + 1]):
                entry = self.entries[i]
                row = &self.blocks[entry.group * self.room]
                add_joining(row, 1, width, entry.edges, price)
                staying += staying_cost(row + own, entry.edges)
            size[own] -= 1
            live -= size[own] == 0
            opening = count_cost(k, live + 1) - count_cost(k, live) if live else 0
            price[own] = staying - self.tolerance
            best = 0
            for group in range(width):
                price[group] += -log_of(size[group] + 1) if size[group] else opening
                if price[group] < price[best]:
                    best = group
            live += size[best] == 0
            size[best] += 1
            self.work += 25 + (width + 3) * (2 + self.entry_start[cluster + 1] - self.entry_start[cluster])
            if best != own:
                for i in range(self.entry_start[cluster], self.entry_start[cluster + 1]):
                    entry = self.entries[i]
                    pour(&self.blocks[entry.group * self.room + own], -entry.edges.first, -entry.edges.second)
                    pour(&self.blocks[entry.group * self.room + best], entry.edges.first, entry.edges.second)
                self.group[axis][cluster] = best
                self.groups[axis] = max(self.groups[axis], best + 1)
                moved += 1
        return moved

    cdef void measure(self, int64_t group, int64_t far, int64_t partners, double* cost) noexcept nogil:
        """The cost of merging a group with each of the first ones, but for the term of their number."""
        cdef double alone = 0
        cdef const Block* row
        cdef int64_t other
        for other in range(partners):
            cost[other] = 0
        for other in range(far):
            row = &self.blocks[other * self.room]
            if row[group].first + row[group].second:
                add_joining(row, 1, partners, Sides(row[group].first, row[group].second), cost)
                alone += row[group].cost
                self.work += partners
        for other in range(partners):
            cost[other] -= alone + pooling(self.size[group], self.size[other])
            if other == group or not self.size[other] or not self.size[group]:
                cost[other] = INFINITY
        self.work += 2 * far + 3 * partners

    cdef int64_t merge_groups(self, int axis, int64_t fewest) except -1 nogil:
        """Merges cheapest first, to the best number of groups from `fewest` up. Returns the number of merges."""
        cdef int64_t width = self.groups[axis], far = self.groups[1 - axis], live = 0, steps = 0, a, b, c, kept, gone
        cdef vector[double] cost
        cdef vector[int32_t] keeps, loses, parent
        cdef double change = 0, best = -self.tolerance
        cdef Block* row
        refill(cost, width * width, INFINITY)
        for a in range(width):
            live += self.size[a] > 0
            if not stopped(self.stop):
                self.measure(a, far, a, &cost[a * width])
        while live > fewest and <int64_t>keeps.size() < steps + PATIENCE and not stopped(self.stop):
            kept = gone = 0
            for a in range(width):
                for b in range(a if self.size[a] else 0):
                    if cost[a * width + b] < cost[gone * width + kept]:
                        gone, kept = a, b
            change += cost[gone * width + kept] + count_cost(self.clusters[axis], live - 1)
            change -= count_cost(self.clusters[axis], live)
            live -= 1
            keeps.push_back(kept)
            loses.push_back(gone)
            if change < best:
                best, steps = change, keeps.size()
            for c in range(far):
                row = &self.blocks[c * self.room]
                pour(row + kept, row[gone].first, row[gone].second)
            self.size[kept] += self.size[gone]
            self.size[gone] = 0
            self.measure(kept, far, width, &cost[kept * width])
            for c in range(width):
                cost[c * width + kept], cost[c * width + gone] = cost[kept * width + c], INFINITY
            self.work += 0.3 * live * width
        for c in range(width):
            parent.push_back(c)
        for c in range(steps - 1, -1, -1):
            parent[loses[c]] = parent[keeps[c]]
        for c in range(self.clusters[axis]):
            self.group[axis][c] = parent[self.group[axis][c]]
        self.renumber(axis)
        return steps
