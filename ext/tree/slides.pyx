"""Slides the thresholds of a tree, and the opening of its ring, priced exactly with all the changes below them."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from ..control cimport Stop, stopped
from ..edges cimport Edges, Rows, degree_of
from .blocks cimport Blocks, Change, group_of, row_of
from .rows cimport pour
from .skeleton cimport ROOT, TIME, Points, Skeleton, side_of
from .terms cimport node_cost

import numpy as np

cdef enum:
    OPENING = -1  # in place of a change

cdef double PATIENCE = 20  # nats that a threshold climbs before it turns back


cdef class Slider:
    cdef Blocks blocks
    cdef Skeleton skeleton
    cdef Points points
    cdef Edges edges
    cdef const int32_t[::1] source, destination
    cdef const int32_t[::1] order  # the points by their value on the axis in hand
    cdef const int64_t[::1] start
    cdef int64_t empty_sides

    cdef bint reaches(self, int64_t point, int32_t change) noexcept nogil:
        cdef int32_t slot = self.skeleton.change_slot[change] if self.points.axes > 1 else ROOT
        while slot != ROOT and side_of(self.skeleton, self.points, slot >> 1, point) == slot & 1:
            slot = self.skeleton.change_slot[slot >> 1]
        self.blocks.work += 10
        return slot == ROOT

    cdef double carry(self, int64_t point, int32_t change, int sign) except? -1 nogil:
        """Adds a point's edges to the blocks from a change down, or takes them out. Returns the change in cost."""
        cdef Rows rows = self.edges.rows[2]
        cdef int64_t degree = sign * degree_of(self.edges, 2, point), edge, count
        cdef int32_t source, destination
        cdef double cost = 0
        cdef Change* node
        cdef int side
        while change >= 0:
            node, side = &self.blocks.changes[change], side_of(self.skeleton, self.points, change, point)
            for edge in range(rows.start[point], rows.start[point + 1]):
                count = sign * rows.count[edge]
                source, destination = self.source[rows.other[0][edge]], self.destination[rows.other[1][edge]]
                source = group_of(self.blocks, 0, change, source)
                cost += pour(row_of(self.blocks, change, destination), source, count * (1 - side), count * side)
            self.empty_sides -= (node.edges.first == 0) + (node.edges.second == 0)
            cost -= node_cost(node.edges.first, node.edges.second)
            node.edges.first += degree * (1 - side)
            node.edges.second += degree * side
            cost += node_cost(node.edges.first, node.edges.second)
            self.empty_sides += (node.edges.first == 0) + (node.edges.second == 0)
            self.blocks.work += 15 + 10 * (rows.start[point + 1] - rows.start[point])
            change = self.skeleton.below[2 * change + side]
        return cost

    cdef int32_t* place_of(self, int32_t change) noexcept nogil:
        return &self.skeleton.opening if change == OPENING else &self.skeleton.threshold[change]

    cdef int32_t next_place(self, int32_t change, int direction) noexcept nogil:
        cdef int64_t values = self.start.shape[0] - 1
        return (self.place_of(change)[0] + direction + values) % values

    cdef bint is_free(self, int32_t change, int32_t place) noexcept nogil:
        """No threshold may meet the first value of its axis, where side 0 would be empty."""
        cdef int64_t each
        if change != OPENING:
            return place != (self.skeleton.opening if self.skeleton.axis[change] == TIME else 0)
        for each in range(self.skeleton.changes):
            if self.skeleton.axis[each] == TIME and self.skeleton.threshold[each] == place:
                return False
        return True

    cdef double step(self, int32_t change, int direction) except? -1 nogil:
        """Moves past one value, whose points take their new way down."""
        cdef int32_t* place = self.place_of(change)
        cdef int32_t old = place[0], new = self.next_place(change, direction), top = max(change, 0)
        cdef int32_t value = old if direction > 0 else new
        cdef double cost = 0
        cdef int64_t i
        for i in range(self.start[value], self.start[value + 1]):
            if self.reaches(self.order[i], top):
                place[0] = old
                cost += self.carry(self.order[i], top, -1)
                place[0] = new
                cost += self.carry(self.order[i], top, 1)
        place[0] = new
        return cost

    cdef bint slide(self, int32_t change, double tolerance, Stop stop) except -1 nogil:
        cdef int64_t steps, best_steps
        cdef double cost, best
        cdef int direction
        for direction in range(1, -2, -2):
            steps = best_steps = 0
            cost, best = 0, -tolerance
            while cost < best + PATIENCE and steps < self.start.shape[0] and not stopped(stop):
                if not self.is_free(change, self.next_place(change, direction)):
                    break
                cost += self.step(change, direction)
                steps += 1
                if self.empty_sides:
                    cost = INFINITY
                elif cost < best:
                    best, best_steps = cost, steps
            for _ in range(steps - best_steps):
                self.step(change, -direction)
            if best_steps:
                return True
        return False


def slide(Blocks blocks not None, Edges edges not None, Points points not None, clusters, orders, Stop stop not None):
    """Updates the blocks and their skeleton. Returns the thresholds and the opening, or None if none moved.

    `orders` has, for each axis that is no category, the points sorted by their value and where each value starts.
    """
    cdef Slider slider = Slider()
    cdef Skeleton skeleton = blocks.skeleton
    cdef double tolerance = 1e-6 + 1e-13 * edges.total
    cdef bint moved = False, timed = False
    cdef int32_t change
    cdef int axis
    slider.blocks, slider.skeleton, slider.points, slider.edges = blocks, skeleton, points, edges
    slider.source, slider.destination = clusters
    with nogil:
        blocks.focus_on(0)
    for axis, (slider.order, slider.start) in orders.items():
        with nogil:
            for change in range(skeleton.changes):
                if skeleton.axis[change] == axis:
                    moved |= slider.slide(change, tolerance, stop)
                    timed = True
            if axis == TIME and points.cyclic and timed:
                moved |= slider.slide(OPENING, tolerance, stop)
    return (np.array(skeleton.threshold, np.int32), skeleton.opening) if moved else None
