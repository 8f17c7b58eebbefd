"""Finds where to cut an interval in two.

A short interval is priced at every time. A long one is priced at the ends of a few legs, and then at every time in
the two legs that meet at the best of those.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from ..control cimport stopped
from ..criterion cimport grid_cost, pooling
from .counting cimport Leg, add_legs, count_legs
from .model cimport Model
from .timeline cimport Place, Side, Timeline, hand_over, mass_between, rows_between, scanning_work, time_at

import numpy as np

cdef enum:
    LONG = 1 << 16  # rows
    FEWEST_LEGS = 8
    MOST_LEGS = 32

# Moves a cut from `origin` to `limit`, which is not priced if it ends the interval.
cdef struct Scan:
    int64_t asked  # which of the intervals
    Place origin
    const int64_t* before  # the interval's counts before the origin; null if there are none
    int64_t limit
    Place best


cdef class Cutter:
    cdef Model model
    cdef int axis
    cdef Timeline line
    cdef const int64_t[::1] intervals
    cdef vector[Leg] legs  # once they are counted, each also has the counts of those before it in its interval
    cdef vector[int64_t] asked  # of each leg
    cdef vector[double] change  # of a cut at the end of each leg
    cdef vector[Scan] scans

    cdef inline int64_t first_of(self, int64_t asked) noexcept nogil:
        return self.model.starts[self.axis][self.intervals[asked]]

    cdef inline int64_t end_of(self, int64_t asked) noexcept nogil:
        return self.model.end_of(self.axis, self.intervals[asked])

    cdef inline const int64_t* counts_of(self, int64_t asked) noexcept nogil:
        return &self.model.cells[self.intervals[asked] * self.model.contexts]

    cdef int add_scan(self, int64_t asked, Place origin, const int64_t* before, int64_t limit) except -1 nogil:
        self.scans.push_back(Scan(asked, origin, before, limit, origin if before else Place(-1, INFINITY)))
        return 0

    cdef int plan(self, int64_t asked) except -1 nogil:
        cdef int64_t first = self.first_of(asked), end = self.end_of(asked), rows = rows_between(&self.line, first, end)
        cdef int64_t legs = min(rows // (2 * self.model.contexts), MOST_LEGS), earlier = self.legs.size()
        if rows >= LONG and legs >= FEWEST_LEGS:
            add_legs(&self.line, first, end, legs, &self.legs)
            if <int64_t>self.legs.size() - earlier >= FEWEST_LEGS // 2:
                self.asked.resize(self.legs.size(), asked)
                self.model.work += 1.5 * rows + 2 * legs * self.model.contexts
                return 0
            self.legs.resize(earlier)
        return self.add_scan(asked, Place(first, 0), NULL, end)

    cdef int price_leg(self, int64_t leg) except -1 nogil:
        cdef int64_t asked = self.asked[leg], cut = self.legs[leg].end, context
        cdef const int64_t* whole = self.counts_of(asked)
        cdef const int64_t* before = self.legs[leg].own.data()
        cdef int64_t mass = mass_between(&self.line, self.first_of(asked), cut)
        cdef double change = -pooling(mass, mass_between(&self.line, cut, self.end_of(asked)))
        for context in range(self.model.contexts):
            change += pooling(before[context], whole[context] - before[context])
        self.change[leg] = change if cut < self.end_of(asked) else INFINITY
        return 0

    cdef int price_legs(self) except -1 nogil:
        cdef int64_t count = self.legs.size(), contexts = self.model.contexts, best = 0, leg, context
        cdef int64_t* own
        cdef const int64_t* earlier
        cdef Place origin
        count_legs(self.model.crew, &self.line, &self.legs)
        for leg in range(1, count):
            own, earlier = self.legs[leg].own.data(), self.legs[leg - 1].own.data()
            for context in range(contexts if self.asked[leg] == self.asked[leg - 1] else 0):
                own[context] += earlier[context]
        self.change.resize(count)
        self.model.crew.run(price_leg, <void*>self, count, 2.0 * count * contexts)
        for leg in range(count):
            if self.change[leg] < self.change[best]:
                best = leg
            if leg + 1 == count or self.asked[leg + 1] != self.asked[leg]:
                origin, own = Place(self.legs[best].end, self.change[best]), self.legs[best].own.data()
                self.add_scan(self.asked[leg], origin, own, self.legs[best].first)
                self.add_scan(self.asked[leg], origin, own, self.legs[best + 1].end)
                best = leg + 1
        return 0

    cdef int scan(self, Scan* scan) except -1 nogil:
        cdef int64_t first = self.first_of(scan.asked), end = self.end_of(scan.asked), context
        cdef int64_t position = scan.origin.position, limit = min(max(scan.limit, first + 1), end - 1)
        cdef double change = scan.origin.change
        cdef vector[int64_t] before, after
        cdef Timeline line = self.line
        cdef Place best = scan.best
        if stopped(self.model.stop) or end - first < 2:
            return 0
        before.resize(self.model.contexts)
        after.assign(self.counts_of(scan.asked), self.counts_of(scan.asked) + self.model.contexts)
        for context in range(self.model.contexts if scan.before else 0):
            before[context] = scan.before[context]
            after[context] -= scan.before[context]
        cdef Side left = Side(before.data(), mass_between(&line, first, position))
        cdef Side right = Side(after.data(), mass_between(&line, position, end))
        while position != limit:
            if limit > position:
                change += hand_over(&line, position, &right, &left)
                position += 1
            else:
                position -= 1
                change += hand_over(&line, position, &left, &right)
            if change < best.change:
                best = Place(position, change)
        scan.best = best
        return 0

    cdef int run(self, int32_t* position, double* change) except -1 nogil:
        cdef int64_t asked
        cdef double work = 0
        cdef Scan scan
        self.model.focus_on(self.axis)
        self.line = self.model.timeline(self.axis)
        for asked in range(self.intervals.shape[0]):
            if 0 <= self.intervals[asked] < self.model.parts[self.axis]:
                self.plan(asked)
        self.price_legs()
        for scan in self.scans:
            work += scanning_work(&self.line, scan.origin.position, scan.limit) + self.model.contexts
        self.model.crew.run(scan_one, <void*>self, self.scans.size(), work)
        self.model.work += work
        for scan in self.scans:
            if scan.best.change < change[scan.asked]:
                position[scan.asked], change[scan.asked] = time_at(&self.line, scan.best.position), scan.best.change
        return 0


cdef int price_leg(void* cutter, int64_t leg) except -1 nogil:
    return (<Cutter>cutter).price_leg(leg)


cdef int scan_one(void* cutter, int64_t number) except -1 nogil:
    return (<Cutter>cutter).scan(&(<Cutter>cutter).scans[number])


def best_cuts(Model model not None, int axis, const int64_t[::1] intervals):
    """For each interval, the best time at which to start a new one (-1 if it has one time), and that cut's cost."""
    cdef Cutter cutter = Cutter()
    cdef int32_t[::1] position = np.full(intervals.shape[0], -1, np.int32)
    cdef double[::1] change = np.full(intervals.shape[0], INFINITY)
    cdef int64_t k = model.parts[axis], total = model.edges.total
    cutter.model, cutter.axis, cutter.intervals = model, axis, intervals
    with nogil:
        cutter.run(&position[0], &change[0])
    growth = grid_cost(total, model.contexts * (k + 1)) - grid_cost(total, model.contexts * k)
    return position.base, change.base + growth
