"""Placing the boundaries between intervals: linear scans that price every distinct time exactly."""

from libc.math cimport INFINITY, exp
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.algorithm cimport rotate
from libcpp.vector cimport vector

from ..control cimport stopped, uniform
from ..criterion cimport grid_cost, rise
from ..edges cimport Rows, degree_of
from .model cimport Model
from .profiles cimport Contexts, context_of

import numpy as np

# An interval during a scan.
cdef struct Side:
    int64_t* count
    int64_t mass

# A position of a boundary, and what it costs to move there.
cdef struct Place:
    int64_t position
    double change


cdef class Scanner:
    """Hands times from an interval to its neighbour. On a ring, positions run on past either end."""

    cdef Model model
    cdef int axis
    cdef int64_t n
    cdef Rows rows
    cdef Contexts contexts
    cdef vector[Place] near_best

    def __init__(self, Model model not None, int axis):
        self.model, self.axis, self.n = model, axis, model.edges.elements[axis]
        with nogil:
            model.focus_on(axis)
        self.rows, self.contexts = model.edges.rows[axis], model.contexts_of(axis)

    cdef inline int64_t element(self, int64_t position) noexcept nogil:
        return position + self.n if position < 0 else position - self.n if position >= self.n else position

    cdef inline Side side(self, int64_t interval) noexcept nogil:
        return Side(&self.model.cells[interval * self.model.contexts], self.model.mass[self.axis][interval])

    cdef inline int64_t end_of(self, int64_t interval) noexcept nogil:
        if interval + 1 < self.model.parts[self.axis]:
            return self.model.starts[self.axis][interval + 1]
        return self.n + self.model.starts[self.axis][0]

    cdef inline double hand_over(self, int64_t position, Side* giver, Side* taker) noexcept nogil:
        """Moves one time, and returns the change in sum of log(mass!) - sum of log(count!)."""
        cdef int64_t time = self.element(position), degree = degree_of(self.model.edges, self.axis, time), edge, count
        cdef double change = rise(taker.mass, degree) - rise(giver.mass - degree, degree)
        cdef int32_t context
        giver.mass -= degree
        taker.mass += degree
        for edge in range(self.rows.start[time], self.rows.start[time + 1]):
            context, count = context_of(&self.contexts, &self.rows, edge), self.rows.count[edge]
            giver.count[context] -= count
            change += rise(giver.count[context], count) - rise(taker.count[context], count)
            taker.count[context] += count
        self.model.work += 4 + 3 * (self.rows.start[time + 1] - self.rows.start[time])
        return change

    cdef void shift(self, int64_t origin, int64_t target, Side* left, Side* right) noexcept nogil:
        """Moves the boundary without pricing it."""
        cdef Side* giver = right if target > origin else left
        cdef Side* taker = left if target > origin else right
        cdef int64_t position = min(origin, target), end = max(origin, target), first, last, edge, mass
        cdef int32_t context
        while position < end:
            first = self.element(position)
            last = min(self.n, first + end - position)
            for edge in range(self.rows.start[first], self.rows.start[last]):
                context = context_of(&self.contexts, &self.rows, edge)
                giver.count[context] -= self.rows.count[edge]
                taker.count[context] += self.rows.count[edge]
            mass = self.model.edges.before[self.axis][last] - self.model.edges.before[self.axis][first]
            giver.mass -= mass
            taker.mass += mass
            position += last - first
            self.model.work += 2 * (self.rows.start[last] - self.rows.start[first])

    cdef int explore(
        self, int64_t origin, int64_t limit, Side* left, Side* right, double patience, double slack, Place* best
    ) except -1 nogil:
        """Prices positions from `origin` to `limit`, or until one costs `patience` more than the best."""
        cdef int64_t position = origin
        cdef double change = 0
        while position != limit and change < best.change + patience:
            if limit > origin:
                change += self.hand_over(position, right, left)
                position += 1
            else:
                position -= 1
                change += self.hand_over(position, left, right)
            if change < best.change - 1e-9:
                best[0] = Place(position, change)
            if slack and change < best.change + slack:
                self.near_best.push_back(Place(position, change))
        self.shift(position, origin, left, right)
        return 0

    cdef Place sample(self, Place best, double temperature, uint64_t* random) noexcept nogil:
        cdef double total = 0
        cdef Place place
        cdef size_t i
        for place in self.near_best:
            total += exp((best.change - place.change) / temperature)
        total *= uniform(random)
        self.model.work += 12 * self.near_best.size()
        for i in range(self.near_best.size()):
            total -= exp((best.change - self.near_best[i].change) / temperature)
            if total <= 0:
                return self.near_best[i]
        return best

    cdef double slide(self, double patience, double temperature, uint64_t random) except? -1 nogil:
        cdef int64_t k = self.model.parts[self.axis], interval, previous, origin, lowest
        cdef int32_t* starts = self.model.starts[self.axis].data()
        cdef double total = 0
        cdef bint moved = False
        cdef Side left, right
        cdef Place best
        for interval in range(0 if self.model.edges.cyclic[self.axis] else 1, k):
            if stopped(self.model.stop):
                break
            previous, origin = (interval + k - 1) % k, starts[interval]
            lowest = starts[previous] + 1 - (0 if interval else self.n)
            left, right, best = self.side(previous), self.side(interval), Place(origin, 0)
            self.near_best.clear()
            self.near_best.push_back(best)
            self.explore(origin, lowest, &left, &right, patience, 8 * temperature, &best)
            self.explore(origin, self.end_of(interval) - 1, &left, &right, patience, 8 * temperature, &best)
            if temperature:
                best = self.sample(best, temperature, &random)
            self.shift(origin, best.position, &left, &right)
            self.model.mass[self.axis][previous], self.model.mass[self.axis][interval] = left.mass, right.mass
            starts[interval] = best.position
            moved |= best.position != origin
            total += best.change
        if moved:
            self.unwrap()
            self.model.remeasure(self.axis)
        return total

    cdef void unwrap(self) noexcept nogil:
        """Renumbers the intervals if a boundary has crossed the end of the ring."""
        cdef int64_t k = self.model.parts[self.axis], first = 0, interval
        cdef int32_t* starts = self.model.starts[self.axis].data()
        cdef int64_t* cells = self.model.cells.data()
        for interval in range(k):
            starts[interval] = self.element(starts[interval])
            if starts[interval] < starts[first]:
                first = interval
        rotate(starts, starts + first, starts + k)
        rotate(cells, cells + first * self.model.contexts, cells + k * self.model.contexts)

    cdef int best_cut(self, int64_t interval, Place* best) except -1 nogil:
        cdef int64_t origin = self.model.starts[self.axis][interval], position
        cdef vector[int64_t] empty, full
        cdef Side right = self.side(interval), left
        cdef double change = 0
        best[0] = Place(-1, INFINITY)
        empty.resize(self.model.contexts)
        full.assign(right.count, right.count + self.model.contexts)
        left, right.count = Side(empty.data(), 0), full.data()
        for position in range(origin, self.end_of(interval) - 1):
            change += self.hand_over(position, &right, &left)
            if change < best.change:
                best[0] = Place(self.element(position + 1), change)
        self.model.work += self.model.contexts
        return 0


def slide(Model model not None, int axis, uint64_t seed=0, double temperature=0, double patience=INFINITY):
    """Moves each boundary in turn to its best place between its neighbours, or draws one at a temperature.

    A scan gives up in a direction once it is `patience` nats above the best. Returns the change in the criterion.
    """
    cdef Scanner scanner
    cdef double change = 0
    if model.parts[axis] > 1:
        scanner = Scanner(model, axis)
        with nogil:
            change = scanner.slide(patience, temperature, seed)
    return change


def best_cuts(Model model not None, int axis, const int64_t[::1] intervals):
    """For each interval, the best time at which to start a new one (-1 if it has one time), and that cut's cost."""
    cdef Scanner scanner = Scanner(model, axis)
    cdef int32_t[::1] position = np.full(intervals.shape[0], -1, np.int32)
    cdef double[::1] change = np.full(intervals.shape[0], INFINITY)
    cdef int64_t k = model.parts[axis], i
    cdef double growth = grid_cost(model.edges.total, model.contexts * (k + 1))
    cdef Place best
    growth -= grid_cost(model.edges.total, model.contexts * k)
    with nogil:
        for i in range(intervals.shape[0]):
            if 0 <= intervals[i] < k and not stopped(model.stop):
                scanner.best_cut(intervals[i], &best)
                position[i], change[i] = best.position, best.change + growth
    return position.base, change.base
