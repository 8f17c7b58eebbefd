"""The merge costs of an ordered axis: one per pair of neighbours, in a tournament tree."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from ..buffers cimport refill
from .cells cimport Cell, Point, moved
from ..criterion cimport pooling
from .pairs cimport Pair, Pairs

cimport cython


@cython.final
cdef class IntervalPairs(Pairs):
    """cost[i] is that of merging interval i with the next one."""

    cdef public bint cyclic
    cdef int64_t k
    cdef vector[int32_t] previous, following  # -1 at the ends of a line
    cdef vector[double] cost
    cdef vector[int32_t] winner  # node j holds the cheaper of nodes 2j and 2j + 1; interval i is node k + i

    cdef inline void play(self, int64_t node) noexcept nogil:
        cdef int32_t first = self.winner[2 * node], second = self.winner[2 * node + 1]
        self.winner[node] = first if self.cost[first] <= self.cost[second] else second

    cdef void set_cost(self, int32_t interval, double cost) noexcept nogil:
        cdef int64_t node = (self.k + interval) >> 1
        self.cost[interval] = cost
        while node:
            self.play(node)
            node >>= 1

    cdef double shared(self, int32_t first, int32_t second, int32_t other) noexcept nogil:
        """The sum of pooling(count of first + count of second, count of other), walking the smaller side."""
        cdef vector[vector[int32_t]]* listed = &self.cells.of_part[self.axis]
        cdef double total = 0
        cdef int32_t index
        cdef Cell cell
        if listed[0][other].size() <= listed[0][first].size() + listed[0][second].size():
            for index in self.cells.live(self.axis, other)[0]:
                cell = self.cells.cells[index]
                total += pooling(self.count(cell.at, first) + self.count(cell.at, second), cell.count)
            return total
        for index in self.cells.live(self.axis, first)[0]:
            cell = self.cells.cells[index]
            total += pooling(cell.count, self.count(cell.at, other))
        return total + self.growth(second, first, other)

    cdef double growth(self, int32_t added, int32_t base, int32_t other) noexcept nogil:
        """How much the sum of pooling(count of base, count of other) grows when `added` joins `base`."""
        cdef double total = 0
        cdef int32_t index
        cdef int64_t before, count
        cdef Cell cell
        for index in self.cells.live(self.axis, added)[0]:
            cell = self.cells.cells[index]
            count = self.count(cell.at, other)
            if count:
                before = self.count(cell.at, base)
                total += pooling(before + cell.count, count) - pooling(before, count)
        return total

    cdef inline int64_t count(self, Point at, int32_t interval) noexcept nogil:
        return self.cells.count_at(moved(at, self.axis, interval))

    cdef int fill(self) except -1 nogil:
        cdef int64_t i
        self.k = self.parts
        refill(self.cost, self.k, INFINITY)
        self.winner.resize(2 * self.k)
        self.previous.resize(self.k)
        self.following.resize(self.k)
        for i in range(self.k):
            self.previous[i], self.following[i] = (i + self.k - 1) % self.k, (i + 1) % self.k
            self.winner[self.k + i] = i
        if not self.cyclic:
            self.previous[0] = self.following[self.k - 1] = -1
        for i in range(self.k):
            if self.following[i] >= 0 and self.k > 1:
                self.cost[i] = self.exact_cost(i, self.following[i])
        for i in range(self.k - 1, 0, -1):
            self.play(i)
        return 0

    cdef Pair cheapest(self) noexcept nogil:
        cdef int32_t left = self.winner[1]
        return Pair(left, self.following[left], self.cost[left])

    cdef int merge(self, int32_t gone, int32_t kept) except -1 nogil:
        cdef bint gone_first = self.following[gone] == kept
        cdef int32_t before = self.previous[gone if gone_first else kept]
        cdef int32_t after = self.following[kept if gone_first else gone]
        # `kept` already had the neighbour `old`, and now also meets `met`.
        cdef int32_t old = after if gone_first else before, met = before if gone_first else after
        cdef int64_t mass = self.mass[kept] + self.mass[gone]
        cdef double with_old = INFINITY, with_met = INFINITY
        if self.parts > 2 and old >= 0:
            with_old = self.cost[kept if gone_first else before] - self.growth(gone, kept, old)
            with_old += pooling(mass, self.mass[old]) - pooling(self.mass[kept], self.mass[old])
        if self.parts > 2 and met >= 0:
            with_met = pooling(mass, self.mass[met]) - self.shared(kept, gone, met)
        self.previous[kept], self.following[kept] = before, after
        if before >= 0:
            self.following[before] = kept
            self.set_cost(before, with_met if gone_first else with_old)
        if after >= 0:
            self.previous[after] = kept
        self.set_cost(kept, with_old if gone_first else with_met)
        self.set_cost(gone, INFINITY)
        return Pairs.merge(self, gone, kept)

    cdef int follow(self, int axis, int32_t gone, int32_t kept) except -1 nogil:
        cdef int32_t index, interval, neighbour
        cdef int64_t p, q, next_p, next_q
        cdef Point at, twin
        for index in self.cells.live(axis, gone)[0]:
            at, p = self.cells.cells[index].at, self.cells.cells[index].count
            twin, interval = moved(at, axis, kept), at.part[self.axis]
            q = self.cells.count_at(twin)
            neighbour = self.following[interval]
            if neighbour >= 0:
                next_p, next_q = self.count(at, neighbour), self.count(twin, neighbour)
                self.adjust(interval, pooling(p, next_p) + pooling(q, next_q) - pooling(p + q, next_p + next_q))
            neighbour = self.previous[interval]
            if neighbour >= 0 and not self.count(at, neighbour):  # otherwise that cell sees to this pair
                next_q = self.count(twin, neighbour)
                self.adjust(neighbour, pooling(q, next_q) - pooling(p + q, next_q))
        return 0

    cdef inline void adjust(self, int32_t interval, double change) noexcept nogil:
        if change:
            self.set_cost(interval, self.cost[interval] + change)
