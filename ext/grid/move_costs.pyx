"""The exact cost of each move of a vertex, from which its typicality comes."""

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from ..coupling cimport Coupling
from ..criterion cimport grid_cost, partition_cost, rise
from ..edges cimport Rows, degree_of, first_of_piece
from .model cimport Model
from .move_terms cimport affinity_within, joining_cost
from .profiles cimport Profile, profile_of

import numpy as np


cdef class MoveCosts:
    """The exact change in the criterion if a vertex moved, for every cluster. Emptying a cluster counts too."""

    cdef Model model
    cdef Coupling coupling  # or None
    cdef int axis
    cdef int64_t k, n, largest, second
    cdef double now, shrinking
    cdef vector[double] log_next  # log(count + 1) of each cell
    cdef double* mean  # by vertex

    def __init__(self, Model model not None, int axis, Coupling coupling=None):
        cdef int64_t size
        cdef size_t cell
        self.coupling = coupling
        self.model, self.axis, self.k, self.n = model, axis, model.parts[axis], model.edges.elements[axis]
        with nogil:
            model.focus_on(axis)
            self.log_next.resize(model.cells.size())
            for cell in range(model.cells.size()):
                self.log_next[cell] = rise(model.cells[cell], 1)
            for size in model.size[axis]:
                self.second = max(self.second, min(self.largest, size))
                self.largest = max(self.largest, size)
            self.now = partition_cost(self.n, self.k, self.largest, model.catch_all)
            if self.k > 1:
                self.shrinking = grid_cost(model.edges.total, model.contexts * (self.k - 1))
                self.shrinking -= grid_cost(model.edges.total, model.contexts * self.k)

    cdef int compute(self, int64_t vertex, double* cost) except -1 nogil:
        cdef Profile profile
        profile_of(self.model.profiles, vertex, &profile)
        cdef const int64_t* mass = self.model.mass[self.axis].data()
        cdef const int64_t* size = self.model.size[self.axis].data()
        cdef const int64_t* cells = self.model.cells.data()
        cdef const double* log_next = self.log_next.data()
        cdef int64_t degree = degree_of(self.model.edges, self.axis, vertex), k = self.k, entry, row, j, largest
        cdef int32_t own = self.model.label[self.axis][vertex]
        cdef int64_t rest = max(self.second, size[own] - 1) if size[own] == self.largest else self.largest
        cdef bint empties = size[own] == 1
        cdef double leaving = affinity_within(self.model, profile, k, own) + (self.shrinking if empties else 0)
        leaving -= joining_cost(mass[own] - degree, size[own] - 1, degree)
        for j in range(k):
            cost[j] = leaving + joining_cost(mass[j], size[j], degree)
            largest = max(rest, size[j] + 1)
            if j != own and (empties or (self.model.catch_all and largest != self.largest)):
                cost[j] += partition_cost(self.n, k - empties, largest, self.model.catch_all) - self.now
        for entry in range(profile.length):
            row = profile.context[entry] * k
            if entry < profile.singles:
                for j in range(k):
                    cost[j] -= log_next[row + j]
            else:
                for j in range(k):
                    cost[j] -= rise(cells[row + j], profile.count[entry])
        if self.coupling is not None:
            self.coupling.price(vertex, own)
            leaving = self.coupling.vanishing(own) if empties and k > 1 else 0
            for j in range(k):
                cost[j] += self.coupling.cost[j] + leaving
        cost[own] = 0
        return 0

    cdef int average(self, int64_t piece) except -1 nogil:
        cdef int64_t end = first_of_piece(self.model.edges, self.axis, piece + 1), vertex, j
        cdef const int64_t* mass = self.model.mass[self.axis].data()
        cdef vector[double] cost
        cdef double total
        cost.resize(self.k)
        for vertex in range(first_of_piece(self.model.edges, self.axis, piece), end):
            self.compute(vertex, cost.data())
            total = 0
            for j in range(self.k):
                total += cost[j] * mass[j]
            self.mean[vertex] = total / (self.model.edges.total - mass[self.model.label[self.axis][vertex]])
        return 0

    def of(self, int64_t vertex):
        cdef double[::1] cost = np.empty(self.k)
        if not 0 <= vertex < self.n:
            raise IndexError(vertex)
        self.model.profile(self.axis)
        self.compute(vertex, &cost[0])
        return cost.base

    def averages(self):
        """Per vertex that the model holds, the mean over the other clusters, weighted by their edges; 0 if none."""
        cdef Rows rows = self.model.edges.rows[self.axis]
        cdef double[::1] mean = np.zeros(rows.end - rows.first)
        cdef double work
        self.mean = &mean[0] - rows.first
        if self.k > 1:
            with nogil:
                self.model.profile(self.axis)
                # A coupling prices one vertex at a time.
                work = 0 if self.coupling is not None else self.k * self.model.profiles.most_entries()
                self.model.crew.run(average, <void*>self, self.model.edges.pieces, work)
        return mean.base


cdef int average(void* costs, int64_t piece) except -1 nogil:
    return (<MoveCosts>costs).average(piece)
