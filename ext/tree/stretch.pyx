"""Divides the edges under a node in the best way for a given grouping: by a linear scan, or value by value."""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport lower_bound, sort

from ..buffers cimport refill
from ..criterion cimport rise
from ..edges cimport Rows, degree_of
from .grouping cimport Pair, block_of, pair_of
from .skeleton cimport TIME, turned

cdef enum:
    SORTING_PASSES = 3


cdef class Stretch:
    def __init__(
        self, Edges edges not None, Points space not None, Grouper grouper not None, clusters, points, opening
    ):
        self.edges, self.space, self.grouper, self.given, self.opening = edges, space, grouper, points, opening
        self.source, self.destination = clusters

    cdef int sort_points(self) except -1 nogil:
        """Fills in `points` and `run_point`. Times count from the opening."""
        cdef const int32_t* value = self.space.value[self.axis]
        cdef int64_t n = self.given.shape[0], values = self.space.values[self.axis], i
        cdef int32_t opening = self.opening if self.axis == TIME else 0, low = values, high = 0
        cdef vector[int32_t] key, start
        cdef vector[uint64_t] keyed
        cdef bint in_order = True
        key.resize(n)
        for i in range(n):
            key[i] = turned(value[self.given[i]], opening, values)
            in_order &= key[i] >= high
            low, high = min(low, key[i]), max(high, key[i])
        self.points.assign(&self.given[0], &self.given[0] + n)
        if not in_order and high - low < 16 * n:
            refill(start, high - low + 2, 0)
            for i in range(n):
                start[key[i] - low + 1] += 1
            for i in range(high - low):
                start[i + 1] += start[i]
            for i in range(n):
                self.points[start[key[i] - low]] = self.given[i]
                start[key[i] - low] += 1
            self.grouper.work += 6 * n + high - low
        elif not in_order:
            for i in range(n):
                keyed.push_back(<uint64_t>key[i] << 32 | i)
            sort(keyed.begin(), keyed.end())
            for i in range(n):
                self.points[i] = self.given[keyed[i] & 0xFFFFFFFFULL]
            self.grouper.work += 40 * n
        self.run_point.clear()
        for i in range(n):
            if i == 0 or value[self.points[i]] != value[self.points[i - 1]]:
                self.run_point.push_back(i)
        self.runs = self.run_point.size()
        self.run_point.push_back(n)
        return 0

    cdef int arrange(self, int axis) except -1 nogil:
        """Lists the edges along an axis, all on side 1."""
        cdef Rows rows = self.edges.rows[2]
        cdef int64_t length = 0, run, i, edge
        cdef int32_t point, source, destination, pair
        self.axis = axis
        self.sort_points()
        for point in self.points:
            length += rows.start[point + 1] - rows.start[point]
        self.pair.resize(length)
        self.count.resize(length)
        refill(self.run_start, self.runs + 1, 0)
        refill(self.mass_before, self.runs + 1, 0)
        refill(self.side, self.runs, 1)
        self.grouper.clear()
        self.first = self.end = length = 0
        for run in range(self.runs):
            self.mass_before[run + 1] = self.mass_before[run]
            for i in range(self.run_point[run], self.run_point[run + 1]):
                point = self.points[i]
                self.mass_before[run + 1] += degree_of(self.edges, 2, point)
                for edge in range(rows.start[point], rows.start[point + 1]):
                    source, destination = self.source[rows.other[0][edge]], self.destination[rows.other[1][edge]]
                    pair = pair_of(self.grouper, source, destination)
                    self.pair[length], self.count[length] = pair, rows.count[edge]
                    (self.grouper.pairs.data() + pair).edges.second += rows.count[edge]
                    length += 1
            self.run_start[run + 1] = length
        self.grouper.work += 4 * length + 10 * self.points.size()
        return self.grouper.index()

    cdef int32_t value_of(self, int64_t run) noexcept nogil:
        return self.space.value[self.axis][self.points[self.run_point[run]]]

    cdef int64_t run_at(self, double share) noexcept nogil:
        """The first run with that share of the edges before it, but neither the first run nor past the last."""
        cdef const int64_t* before = self.mass_before.data()
        cdef int64_t run = lower_bound(before, before + self.runs, <int64_t>(share * before[self.runs])) - before
        return max(1, min(self.runs - 1, run))

    cdef void put(self, int64_t run, int side) noexcept nogil:
        cdef int64_t sign = side - self.side[run], edge
        cdef Pair* pair
        if sign:
            self.side[run] = side
            for edge in range(self.run_start[run], self.run_start[run + 1]):
                pair = &self.grouper.pairs[self.pair[edge]]
                pair.edges.first -= sign * self.count[edge]
                pair.edges.second += sign * self.count[edge]
            self.grouper.work += 2 + 1.2 * (self.run_start[run + 1] - self.run_start[run])

    cdef void select(self, int64_t first, int64_t end) noexcept nogil:
        cdef int64_t run
        self.first, self.end = first, end
        for run in range(self.runs):
            self.put(run, (run < first) ^ (run >= end) ^ (end < first))
        self.grouper.work += self.runs

    cdef int count_blocks(self) except -1 nogil:
        cdef size_t i
        self.grouper.count_blocks()
        self.blocks = self.grouper.blocks
        self.block.resize(self.grouper.pairs.size())
        for i in range(self.block.size()):
            self.block[i] = block_of(self.grouper, &self.grouper.pairs[i])
        self.mass = Sides(0, 0)
        for i in range(self.blocks.size()):
            self.mass = Sides(self.mass.first + self.blocks[i].first, self.mass.second + self.blocks[i].second)
        return 0

    cdef inline double hand_over(self, int64_t run, int side) noexcept nogil:
        """Moves a run to a side, in the blocks alone. Returns the change in log m0! m1! - sum of log n0! n1!."""
        cdef int64_t count = self.mass_before[run + 1] - self.mass_before[run], edge
        cdef int64_t* sides = &self.mass.first
        cdef double change = rise(sides[side], count) - rise(sides[1 - side] - count, count)
        sides[side] += count
        sides[1 - side] -= count
        for edge in range(self.run_start[run], self.run_start[run + 1]):
            sides, count = &self.blocks[self.block[self.pair[edge]]].first, self.count[edge]
            change += rise(sides[1 - side] - count, count) - rise(sides[side], count)
            sides[side] += count
            sides[1 - side] -= count
        return change

    cdef int scan(self, int direction) except -1 nogil:
        """The best `end` for this `first`, or with a negative direction the reverse."""
        cdef int64_t run = self.first if direction > 0 else self.end - 1, best_length = 1, length
        cdef double change = 0, best = INFINITY
        cdef size_t i
        self.count_blocks()
        for i in range(self.blocks.size()):
            self.blocks[i].first, self.blocks[i].second = 0, self.blocks[i].first + self.blocks[i].second
        self.mass = Sides(0, self.mass_before[self.runs])
        for length in range(1, self.runs):
            run += self.runs if run < 0 else -self.runs if run >= self.runs else 0
            change += self.hand_over(run, 0)
            if change < best:
                best, best_length = change, length
            run += direction
        self.grouper.work += 2.5 * self.pair.size() + 3 * self.runs
        if direction > 0:
            self.select(self.first, (self.first + best_length) % self.runs)
        else:
            self.select((self.end - best_length + self.runs) % self.runs, self.end)
        return 0

    cdef int64_t named(self) noexcept nogil:
        """The number of a category's values on the side that has fewer."""
        cdef int64_t second = 0
        cdef uint8_t side
        for side in self.side:
            second += side
        return min(second, self.runs - second)

    cdef int sort_values(self, bint priced) except -1 nogil:
        """Moves each value of a category to its better side. Unless `priced`, naming the values is free."""
        cdef int64_t second = 0, after, moved, run
        cdef double change
        cdef int side
        self.count_blocks()
        for run in range(self.runs):
            second += self.side[run]
        for _ in range(SORTING_PASSES):
            moved = 0
            for run in range(self.runs):
                side = 1 - self.side[run]
                after = second + 2 * side - 1
                if not 0 < after < self.runs:
                    continue
                change = self.hand_over(run, side)
                if priced:
                    change += self.space.naming_cost(self.axis, min(after, self.runs - after))
                    change -= self.space.naming_cost(self.axis, min(second, self.runs - second))
                if change < -self.grouper.tolerance:
                    self.put(run, side)
                    second, moved = after, moved + 1
                else:
                    self.hand_over(run, 1 - side)
            self.grouper.work += 5 * self.pair.size() + 60 * self.runs
            if not moved:
                break
        return 0
