"""Finds the best change under one node: from several starts, the best division and the best grouping in turn."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from ..control cimport draw, stopped, uniform
from .events cimport isolate_event
from .grouping cimport Grouper, Groups
from .skeleton cimport TIME
from .stretch cimport Stretch

import numpy as np

cpdef enum Start:
    INHERITED  # the grouping of the change above, or of the one to be replaced
    SHUFFLED  # see Grouper.shuffle
    FINEST  # every cluster apart, merged down: a strong change in many pairs
    SPECTRAL  # a random division, and splits from one group: a faint change in a few pairs
    EVENT  # the cluster or pair that is most unusual in some short while
    ANYWHERE  # a random division that stays, whether it pays or not: the best tree need not begin with the best change

cdef enum:
    ROUNDS = 3


cdef class Division:
    """The best change that has been found under a node so far."""

    cdef Stretch stretch
    cdef Grouper grouper
    cdef Groups inherited
    cdef bint ring  # whether both ends of side 0 are free

    cdef readonly double cost
    cdef readonly int axis
    cdef readonly int32_t threshold, opening
    cdef readonly bint hopeful  # it does not pay, but marks one end of an event that may pay for two changes
    cdef double rank  # the cost, or a little below 0 if hopeful
    cdef Groups groups
    cdef vector[uint8_t] side
    cdef int64_t first
    cdef bint fixed  # the best is not to be polished
    cdef bint fresh  # the best is on the axis that is arranged
    cdef vector[int32_t] named
    cdef vector[vector[int32_t]] points

    def __init__(self, Stretch stretch not None, inherited):
        self.stretch, self.grouper, self.cost, self.rank = stretch, stretch.grouper, INFINITY, INFINITY
        self.inherited, self.opening = [group.tolist() for group in inherited], stretch.opening
        self.points.resize(2)

    cdef inline bint categorical(self) noexcept nogil:
        return self.stretch.space.categorical[self.stretch.axis]

    cdef double naming(self) noexcept nogil:
        return self.stretch.space.naming_cost(self.stretch.axis, self.stretch.named() if self.categorical() else 0)

    cdef int divide(self, bint both_ends) except -1 nogil:
        if self.categorical():
            return self.stretch.sort_values(True)
        self.stretch.scan(1)
        return self.stretch.scan(-1) if both_ends else 0

    cdef int divide_at_random(self) except -1 nogil:
        cdef double share = 0.15 + 0.7 * uniform(&self.grouper.random)
        cdef int64_t runs = self.stretch.runs, first = draw(&self.grouper.random) % runs, run
        if not self.categorical():
            first = first if self.ring else 0
            self.stretch.select(first, (first + self.stretch.run_at(share)) % runs)
            return 0
        for run in range(runs):
            self.stretch.put(run, uniform(&self.grouper.random) < share)
        self.stretch.put(first, 0)
        self.stretch.put((first + 1) % runs, 1)
        return 0

    cdef int divide_afresh(self) except -1 nogil:
        if self.ring or self.categorical():
            self.divide_at_random()
        else:
            self.stretch.first = 0
        if self.categorical():
            self.stretch.sort_values(False)
        return self.divide(self.ring)

    cdef double alternate(self, double cost, bint both_ends) except? -1 nogil:
        """Takes and returns the cost without `naming`."""
        cdef double before
        for _ in range(ROUNDS):
            if self.grouper.groups[0] * self.grouper.groups[1] == 1 or stopped(self.grouper.stop):
                break
            self.divide(both_ends)
            before, cost = cost, self.grouper.cost()
            if before - cost < 0.5 + 0.002 * abs(cost):
                break
            cost = self.grouper.improve(2)
        return cost

    cdef int offer(self, double cost, bint hopeful) except -1 nogil:
        cost += self.naming()
        cdef double rank = min(cost, -1e-9) if hopeful else cost
        if rank < self.rank:
            self.rank, self.cost, self.hopeful, self.fresh = rank, cost, hopeful and cost >= 0, True
            self.fixed = hopeful
            self.groups, self.side, self.first = self.grouper.group, self.stretch.side, self.stretch.first
        return 0

    cdef int attempt(self, int start) except -1 nogil:
        cdef double cost
        cdef bint hopeful = False
        cdef int axis
        if start == INHERITED:
            self.grouper.restore(self.inherited)
        for axis in range(2):
            if start == FINEST:
                self.grouper.separate(axis)
            elif start == SHUFFLED:
                self.grouper.shuffle(axis)
            elif start == SPECTRAL or start == ANYWHERE:
                self.grouper.unite(axis)
        if start == ANYWHERE:
            self.divide_at_random()
            return self.offer(self.grouper.deepen(self.grouper.cost()), True)
        if start == SPECTRAL:
            self.divide_at_random()
            self.grouper.split()
            self.divide(self.ring)
            self.grouper.unite(0)
            self.grouper.unite(1)
            cost = self.grouper.deepen(self.grouper.cost())
        elif start == EVENT:
            isolate_event(self.stretch)
            self.divide(True)
            cost = self.alternate(self.grouper.improve(2), True)
            if not (self.ring or self.categorical()):
                hopeful = cost + self.naming() < 0
                if hopeful and self.stretch.first and self.stretch.end:
                    self.stretch.select(0, self.stretch.end if draw(&self.grouper.random) & 1 else self.stretch.first)
                    self.offer(self.grouper.cost(), True)
                self.divide_afresh()
                cost = self.grouper.improve(2)
        else:
            self.divide_afresh()
            cost = self.grouper.improve(2) if start == INHERITED else self.grouper.condense()
        return self.offer(self.alternate(cost, self.ring), False)

    cdef int polish(self) except -1 nogil:
        """Tries splits on the best of the starts."""
        cdef int64_t run
        if self.fixed:
            return 0
        self.grouper.restore(self.groups)
        for run in range(self.stretch.runs):
            self.stretch.put(run, self.side[run])
        self.stretch.first = self.first
        cdef double before = self.grouper.cost(), cost = self.grouper.deepen(before)
        return self.offer(self.alternate(cost, self.ring), False) if cost < before else 0

    cdef int keep(self) except -1 nogil:
        """Copies what is needed of the best before another axis is arranged. The fewer values go to side 0."""
        cdef int64_t runs = self.stretch.runs, second = 0, step, run
        cdef const int32_t* points = self.stretch.points.data()
        cdef vector[int32_t]* side
        for run in range(runs):
            second += self.side[run]
        cdef int flip = self.categorical() and 2 * second < runs
        self.axis = self.stretch.axis
        self.named.clear()
        self.points[0].clear()
        self.points[1].clear()
        for step in range(runs):
            run = (self.first + step) % runs if self.ring else step
            side = &self.points[self.side[run] ^ flip]
            if self.categorical() and self.side[run] == flip:
                self.named.push_back(self.stretch.value_of(run))
            elif self.side[run] and side.empty():
                self.threshold = self.stretch.value_of(run)
            side.insert(side.end(), points + self.stretch.run_point[run], points + self.stretch.run_point[run + 1])
        if self.ring:
            self.opening = self.stretch.value_of(self.first)
        return 0

    def search(self, int axis, starts, bint reopen=False):
        """Tries each start on one axis. With `reopen`, time is a ring that this change may open anywhere."""
        cdef vector[int] kinds = starts
        cdef int start
        self.ring, self.fresh = reopen and axis == TIME, False
        with nogil:
            self.stretch.arrange(axis)
            for start in kinds:
                if self.stretch.runs == 1 or stopped(self.grouper.stop):
                    break
                if (start != INHERITED or self.inherited.size()) and (start != FINEST or self.grouper.can_separate()):
                    self.attempt(start)
            if self.fresh:
                self.polish()
                self.keep()

    def arrays(self):
        """The groups of both axes, the values on side 0 of a category, and the points on each side."""
        groups = np.array(self.groups[0], np.int32), np.array(self.groups[1], np.int32)
        sides = [np.array(<int32_t[:self.points[side].size()]>self.points[side].data()) for side in range(2)]
        return groups, np.array(self.named, np.int32), sides
