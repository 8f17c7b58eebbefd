"""The shape of a tree and the rules of its changes."""

from libc.math cimport log
from libcpp.algorithm cimport binary_search

from ..buffers cimport refill
from ..criterion cimport pooling

import numpy as np

from ..edges import GROUPED, RING


cdef class Points:
    """Takes a column of codes per axis, time first, with each axis's kind and number of codes."""

    def __init__(self, columns, kinds, sizes):
        cdef const int32_t[::1] column
        self.arrays, self.count, self.axes, self.cyclic = list(columns), len(columns[0]), len(columns), kinds[0] == RING
        for column, kind, size in zip(columns, kinds, sizes):
            if column.shape[0] != self.count:
                raise ValueError("the points need columns of one length")
            self.value.push_back(&column[0])
            self.values.push_back(size)
            self.categorical.push_back(kind == GROUPED)

    cdef double naming_cost(self, int axis, int64_t named) noexcept nogil:
        """log A for the axis, and for a category of V values log V + log C(V, named)."""
        cdef double cost = log(<double>self.axes)
        if self.categorical[axis]:
            cost += log(<double>self.values[axis]) + pooling(named, self.values[axis] - named)
        return cost

    def naming(self, int axis, int64_t named):
        return self.naming_cost(axis, named)


cdef int side_of(Skeleton skeleton, Points points, int32_t change, int64_t point) noexcept nogil:
    cdef int axis = skeleton.axis[change]
    cdef int32_t value = points.value[axis][point], opening = skeleton.opening
    if axis == TIME:
        return (value >= skeleton.threshold[change]) ^ (value < opening) ^ (skeleton.threshold[change] < opening)
    if points.categorical[axis]:
        return not binary_search(skeleton.named[change].begin(), skeleton.named[change].end(), value)
    return value >= skeleton.threshold[change]


cdef class Skeleton:
    """Takes `model.changes.Changes`, which lists each change before those below it, and side 0 before side 1."""

    def __init__(self, changes):
        cdef int32_t change, slot, leaves = 0, expected = 0
        cdef vector[int32_t] pending = [ROOT]
        self.changes, self.opening = len(changes.slot), changes.opening
        self.axis, self.threshold = changes.axis.tolist(), changes.threshold.tolist()
        self.change_slot, self.named = changes.slot.tolist(), [codes.tolist() for codes in changes.named]
        refill(self.below, 2 * self.changes, 0)
        refill(self.first_leaf, self.changes, 0)
        self.middle_leaf = self.end_leaf = self.first_leaf
        while not pending.empty():
            slot = pending.back()
            pending.pop_back()
            if slot > ROOT and slot & 1:
                self.middle_leaf[slot >> 1] = leaves
            if expected < self.changes and self.change_slot[expected] == slot:
                change, self.first_leaf[expected] = expected, leaves
                pending.push_back(2 * change + 1)
                pending.push_back(2 * change)
                expected += 1
            else:
                change = ~leaves
                self.leaf_slot.push_back(slot)
                leaves += 1
            if slot > ROOT:
                self.below[slot] = change
        if expected != self.changes:
            raise ValueError("the changes are not listed from the root down")
        for change in range(self.changes - 1, -1, -1):
            slot = self.below[2 * change + 1]
            self.end_leaf[change] = ~slot + 1 if slot < 0 else self.end_leaf[slot]

    def leaf_slots(self):
        return np.array(self.leaf_slot, np.int32)

    def spans(self):
        """Per change, its first leaf, the first on side 1, and the one after its last."""
        return np.array([self.first_leaf, self.middle_leaf, self.end_leaf], np.int32).T.copy()

    def route(self, Points points not None):
        """The leaf of each point."""
        cdef int32_t[::1] leaf = np.empty(points.count, np.int32)
        cdef int32_t node
        cdef int64_t point
        if self.changes and max(self.axis) >= points.axes:
            raise ValueError("a change is on an axis that the points lack")
        with nogil:
            for point in range(points.count):
                node = 0 if self.changes else ~0
                while node >= 0:
                    node = self.below[2 * node + side_of(self, points, node, point)]
                leaf[point] = ~node
        return leaf.base
