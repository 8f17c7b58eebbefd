"""Sliding the boundaries between intervals: linear scans that price every distinct time exactly."""

from libc.math cimport INFINITY, exp
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.algorithm cimport rotate
from libcpp.vector cimport vector

from ..control cimport stopped, uniform
from .model cimport Model
from .timeline cimport Place, Side, Timeline, context_of, hand_over, mass_between, rows_between, scanning_work, time_at


cdef class Scanner:
    """Hands times from an interval to its neighbour."""

    cdef Model model
    cdef int axis
    cdef Timeline line
    cdef vector[Place] near_best

    def __init__(self, Model model not None, int axis):
        self.model, self.axis = model, axis
        with nogil:
            model.focus_on(axis)
        self.line = model.timeline(axis)

    cdef inline Side side(self, int64_t interval) noexcept nogil:
        return Side(&self.model.cells[interval * self.model.contexts], self.model.mass[self.axis][interval])

    cdef void shift(self, int64_t origin, int64_t target, Side* left, Side* right) noexcept nogil:
        """Moves the boundary without pricing it."""
        cdef Side* giver = right if target > origin else left
        cdef Side* taker = left if target > origin else right
        cdef Timeline line = self.line
        cdef int64_t position = min(origin, target), end = max(origin, target), first, last, edge
        cdef int32_t context
        giver.mass -= mass_between(&line, position, end)
        taker.mass += mass_between(&line, position, end)
        self.model.work += 2 * rows_between(&line, position, end)
        while position < end:
            first = time_at(&line, position)
            last = min(line.n, first + end - position)
            for edge in range(line.rows.start[first], line.rows.start[last]):
                context = context_of(&line, edge)
                giver.count[context] -= line.rows.count[edge]
                taker.count[context] += line.rows.count[edge]
            position += last - first

    cdef int explore(
        self, int64_t origin, int64_t limit, Side* left, Side* right, double patience, double slack, Place* best
    ) except -1 nogil:
        """Prices positions from `origin` to `limit`, or until one costs `patience` more than the best."""
        cdef Timeline line = self.line
        cdef int64_t position = origin
        cdef double change = 0
        while position != limit and change < best.change + patience:
            if limit > origin:
                change += hand_over(&line, position, right, left)
                position += 1
            else:
                position -= 1
                change += hand_over(&line, position, left, right)
            if change < best.change - 1e-9:
                best[0] = Place(position, change)
            if slack and change < best.change + slack:
                self.near_best.push_back(Place(position, change))
        self.model.work += scanning_work(&line, origin, position)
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
        cdef int64_t k = self.model.parts[self.axis], interval, previous, origin, lowest, highest
        cdef int32_t* starts = self.model.starts[self.axis].data()
        cdef double total = 0
        cdef bint moved = False
        cdef Side left, right
        cdef Place best
        for interval in range(0 if self.model.edges.cyclic[self.axis] else 1, k):
            if stopped(self.model.stop):
                break
            previous, origin = (interval + k - 1) % k, starts[interval]
            lowest = starts[previous] + 1 - (0 if interval else self.line.n)
            highest = self.model.end_of(self.axis, interval) - 1
            left, right, best = self.side(previous), self.side(interval), Place(origin, 0)
            self.near_best.clear()
            self.near_best.push_back(best)
            self.explore(origin, lowest, &left, &right, patience, 8 * temperature, &best)
            self.explore(origin, highest, &left, &right, patience, 8 * temperature, &best)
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
            starts[interval] = time_at(&self.line, starts[interval])
            if starts[interval] < starts[first]:
                first = interval
        rotate(starts, starts + first, starts + k)
        rotate(cells, cells + first * self.model.contexts, cells + k * self.model.contexts)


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
