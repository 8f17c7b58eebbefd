"""Finds the grouping of a change, by moves of clusters, merges of groups and splits of both axes at once."""

from libc.math cimport INFINITY

from ..buffers cimport refill
from ..control cimport draw, stopped
from ..criterion cimport log_factorial, pooling
from .leaning cimport split_groups
from .rows cimport Block, add_prices, edges_in, place_in, pour
from .terms cimport block_cost, count_cost, log_of, node_cost

import numpy as np

cdef enum:
    PATIENCE = 3  # merges tried past the best number of groups
    HOPELESS = 25  # nats that those may cost
    MOST_SPLITS = 8
    MOST_SEPARATED = 400


cdef class Grouper:
    """Every cost is that of the whole change, but for naming its axis and its values."""

    def __init__(self, int64_t sources, int64_t destinations, uint64_t seed, Stop stop not None):
        self.clusters[0], self.clusters[1], self.random, self.stop = sources, destinations, seed, stop
        refill(self.number, sources * destinations, -1)
        self.pair_start.resize(2)
        self.pair_list.resize(2)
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
            refill(self.pair_start[axis], self.clusters[axis] + 2, 0)
            self.pair_list[axis].resize(self.pairs.size())
            start = self.pair_start[axis].data()
            for i in range(<int64_t>self.pairs.size()):
                start[self.pairs[i].cluster[axis] + 2] += 1
            for i in range(self.clusters[axis]):
                start[i + 2] += start[i + 1]
            for i in range(<int64_t>self.pairs.size()):
                self.pair_list[axis][start[self.pairs[i].cluster[axis] + 1]] = i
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
            if self.pair_start[axis][cluster] == self.pair_start[axis][cluster + 1]:
                self.group[axis][cluster] = 0
        return self.renumber(axis)

    cdef int shuffle(self, int axis) except -1 nogil:
        """One group, a few random ones, or the finest. One against the finest shows a change on one axis alone."""
        cdef int64_t groups = draw(&self.random) % 4, cluster
        if not groups and self.can_separate():
            return self.separate(axis)
        for cluster in range(self.clusters[axis]):
            self.group[axis][cluster] = draw(&self.random) % max(groups, 1)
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

    cdef int count_blocks(self) except -1 nogil:
        """In the order of `block_of`."""
        cdef Sides* block
        cdef size_t i
        self.blocks.clear()
        self.blocks.resize(self.groups[0] * self.groups[1])
        for i in range(self.pairs.size()):
            block = &self.blocks[block_of(self, &self.pairs[i])]
            block.first += self.pairs[i].edges.first
            block.second += self.pairs[i].edges.second
        self.work += 1.5 * self.pairs.size() + self.blocks.size()
        return 0

    cdef double cost(self) except? -1 nogil:
        cdef Sides edges = Sides(0, 0), block
        cdef double total = 0
        cdef int64_t each
        cdef int axis
        self.count_blocks()
        for block in self.blocks:
            if block.first | block.second:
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
        self.count_blocks()
        split_groups(self)
        self.renumber(0)
        return self.renumber(1)

    cdef int focus_on(self, int axis) except -1 nogil:
        cdef const int32_t* far_group = self.group[1 - axis].data()
        cdef const int32_t* listed = self.pair_list[axis].data()
        cdef int64_t k = self.clusters[axis], far = self.groups[1 - axis], filled = 0, cluster, i, group
        cdef vector[int64_t] place  # in `entries`, of the cluster's entry for each far group
        cdef vector[int32_t] member, next_member
        cdef const Pair* pair
        cdef Entry* entry
        cdef Block* block
        cdef Row* row
        cdef bint fresh
        self.entries.resize(self.pairs.size() + 1)
        self.entry_start.resize(k + 1)
        next_member.resize(k)
        refill(member, self.groups[axis], -1)
        refill(self.size, k, 0)
        refill(place, far, -1)
        for cluster in range(k):
            self.entry_start[cluster], group = filled, self.group[axis][cluster]
            self.size[group] += 1
            next_member[cluster] = member[group]
            member[group] = cluster
            for i in range(self.pair_start[axis][cluster], self.pair_start[axis][cluster + 1]):
                pair = &self.pairs[listed[i]]
                group = far_group[pair.cluster[1 - axis]]
                self.entries[filled] = Entry(group, Sides(0, 0))
                fresh = place[group] < self.entry_start[cluster]
                place[group] += (filled - place[group]) * fresh
                filled += fresh
                entry = &self.entries[place[group]]
                entry.edges.first += pair.edges.first
                entry.edges.second += pair.edges.second
        self.entry_start[k] = filled
        self.rows.resize(max(far, <int64_t>self.rows.size()))  # their memory serves again
        for i in range(far):
            self.rows[i].clear()
        for group in range(self.groups[axis]):
            cluster = member[group]
            while cluster >= 0:
                for i in range(self.entry_start[cluster], self.entry_start[cluster + 1]):
                    row = &self.rows[self.entries[i].group]
                    if row.empty() or row.back().group != group:
                        row.push_back(Block(0, 0, 0, group))
                    block = &row.back()
                    block.first += self.entries[i].edges.first
                    block.second += self.entries[i].edges.second
                cluster = next_member[cluster]
        for group in range(far):
            for i in range(<int64_t>self.rows[group].size()):
                block = &self.rows[group][i]
                block.cost = block_cost(block.first, block.second)
        self.work += 200 + 3 * self.pairs.size() + 5 * filled + 12 * k
        return 0

    cdef int64_t move_clusters(self, int axis) except -1 nogil:
        """Offers each cluster every group, and a new one. It may leave groups empty. Returns the number of moves."""
        cdef int64_t k = self.clusters[axis], live = self.groups[axis], moved = 0, step, cluster, own, best, group, i
        cdef int64_t width, evaluated = 0, first = draw(&self.random) % k
        cdef int64_t* size = self.size.data()
        cdef double opening
        cdef double* price
        cdef Entry entry
        self.price.resize(k)
        price = self.price.data()
        for step in range(k):
            cluster = (first + step) % k
            own, width = self.group[axis][cluster], min(k, self.groups[axis] + 1)
            size[own] -= 1
            live -= size[own] == 0
            opening = count_cost(k, live + 1) - count_cost(k, live) if live else 0
            for group in range(width):
                price[group] = -log_of(size[group] + 1) if size[group] else opening
            for i in range(self.entry_start[cluster], self.entry_start[cluster + 1]):
                add_prices(&self.rows[self.entries[i].group], self.entries[i].edges, own, price)
                evaluated += 4 + self.rows[self.entries[i].group].size()
            best = own
            price[own] -= self.tolerance
            for group in range(width):
                if price[group] < price[best]:
                    best = group
            live += size[best] == 0
            size[best] += 1
            evaluated += 25 + width
            if best != own:
                for i in range(self.entry_start[cluster], self.entry_start[cluster + 1]):
                    entry = self.entries[i]
                    pour(&self.rows[entry.group], own, -entry.edges.first, -entry.edges.second)
                    pour(&self.rows[entry.group], best, entry.edges.first, entry.edges.second)
                    evaluated += 20
                self.group[axis][cluster] = best
                self.groups[axis] = max(self.groups[axis], best + 1)
                moved += 1
        self.work += 1.3 * evaluated
        return moved

    cdef void price_all_merges(self, int axis, double* cost) noexcept nogil:
        """At a * groups + b, for b < a: the cost of merging the two, but for the term of the number of groups."""
        cdef int64_t width = self.groups[axis], far, a, b
        cdef const Block* row
        cdef double* partners
        for a in range(width):
            for b in range(a):
                cost[a * width + b] = -pooling(self.size[a], self.size[b]) if self.size[a] * self.size[b] else INFINITY
        for far in range(self.groups[1 - axis]):
            row = self.rows[far].data()
            for a in range(<int64_t>self.rows[far].size() if not stopped(self.stop) else 0):
                partners = cost + row[a].group * width
                for b in range(a):
                    partners[row[b].group] += block_cost(row[a].first + row[b].first, row[a].second + row[b].second) - (
                        row[a].cost + row[b].cost
                    )
            self.work += 0.6 * self.rows[far].size() * (self.rows[far].size() + 6)
        self.work += 0.6 * width * width

    cdef int merge_rows(self, int axis, int64_t kept, int64_t gone, double* cost) except -1 nogil:
        """Merges two groups in the blocks, and prices the merge of the result with each other group."""
        cdef int64_t width = self.groups[axis], far, group
        cdef Sides edges
        cdef Row* row
        self.size[kept] += self.size[gone]
        self.size[gone] = 0
        for group in range(width):
            cost[group] = -pooling(self.size[kept], self.size[group]) if self.size[group] else INFINITY
        for far in range(self.groups[1 - axis]):
            row = &self.rows[far]
            edges = edges_in(row, gone)
            if edges.first | edges.second:
                row.erase(row.begin() + place_in(row, gone))
                pour(row, kept, edges.first, edges.second)
            edges = edges_in(row, kept)
            if edges.first | edges.second:
                add_prices(row, edges, kept, cost)
                self.work += 10 + 1.3 * row.size()
        cost[kept] = INFINITY
        self.work += 15 * self.groups[1 - axis] + 3 * width
        return 0

    cdef int64_t merge_groups(self, int axis, int64_t fewest) except -1 nogil:
        """Merges cheapest first, to the best number of groups from `fewest` up. Returns the number of merges."""
        cdef int64_t k = self.clusters[axis], width = self.groups[axis], live = 0, steps = 0, a, b, kept, gone
        cdef vector[double] cost
        cdef vector[int32_t] keeps, loses, parent
        cdef double change = 0, best = -self.tolerance, least
        cost.resize(width * width)
        self.price_all_merges(axis, cost.data())
        for a in range(width):
            live += self.size[a] > 0
            parent.push_back(a)
        while live > fewest and <int64_t>keeps.size() < steps + PATIENCE and not stopped(self.stop):
            kept, gone, least = 0, 0, INFINITY
            for a in range(width):
                for b in range(a if self.size[a] else 0):
                    if cost[a * width + b] < least:
                        gone, kept, least = a, b, cost[a * width + b]
            self.work += 0.25 * live * width
            change += least + count_cost(k, live - 1) - count_cost(k, live)
            if change > best + HOPELESS:
                break
            live -= 1
            keeps.push_back(kept)
            loses.push_back(gone)
            if change < best:
                best, steps = change, keeps.size()
            self.merge_rows(axis, kept, gone, &cost[kept * width])
            for a in range(width):
                cost[a * width + kept], cost[a * width + gone] = cost[kept * width + a], INFINITY
        for a in range(steps - 1, -1, -1):
            parent[loses[a]] = parent[keeps[a]]
        for a in range(k):
            self.group[axis][a] = parent[self.group[axis][a]]
        self.renumber(axis)
        return steps
