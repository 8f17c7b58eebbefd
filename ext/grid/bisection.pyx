"""Finds how to split the clusters of two grouped axes at once, by power iteration on the edges between them.

Two communities that share a cluster on both axes look alike from either one, so no move or split on one axis parts
them, and random halves take long to align. Real-valued sides align in a few passes.
"""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from ..buffers cimport refill
from ..control cimport stopped, uniform
from ..edges cimport Rows, degree_of
from .model cimport Model

import numpy as np

cdef double FAINT = 0.05  # the weight of edges between clusters that have no more of them than chance gives
cdef double CLIP = 1.5  # standard deviations; without it, the iteration settles on a few hubs

# Side and cluster together, so that following an edge is one access to memory.
cdef struct Vertex:
    float side
    int32_t cluster


cdef class Leaning:
    """The side that each vertex of an axis leans to, given the sides of its neighbours on the other axis."""

    cdef Model model
    cdef int axis, other
    cdef Rows rows
    cdef const int32_t* neighbour
    cdef vector[Vertex] vertices
    cdef vector[float] weight  # per pair of clusters: the share of its edges that is above chance

    cdef int prepare(self, uint64_t* random) except -1 nogil:
        cdef int64_t n = self.model.edges.elements[self.axis], width = self.model.parts[self.other], vertex, edge, i, j
        cdef const int32_t* label = self.model.label[self.axis].data()
        cdef const int32_t* other_label = self.model.label[self.other].data()
        cdef vector[double] observed
        cdef double chance
        self.rows = self.model.edges.rows[self.axis]
        if self.model.edges.repetitive:
            self.model.pool(self.axis, &self.rows)
        self.neighbour = self.rows.other[self.other - (self.other > self.axis)]
        self.vertices.resize(n)
        observed.resize(self.model.parts[self.axis] * width)
        self.weight.resize(observed.size())
        for vertex in range(n):
            self.vertices[vertex] = Vertex(uniform(random) - 0.5, label[vertex])
            for edge in range(self.rows.start[vertex], self.rows.start[vertex + 1]):
                observed[label[vertex] * width + other_label[self.neighbour[edge]]] += self.rows.count[edge]
        for i in range(self.model.parts[self.axis]):
            for j in range(width):
                chance = <double>self.model.mass[self.axis][i] * self.model.mass[self.other][j] / self.model.edges.total
                self.weight[i * width + j] = max(FAINT, 1 - chance / max(observed[i * width + j], chance))
        self.model.work += 1.5 * self.rows.start[n] + 10 * n + 3 * observed.size()
        return self.standardise()

    cdef int follow(self, const Vertex* others) except -1 nogil:
        cdef int64_t n = self.vertices.size(), vertex, edge
        cdef double usual_degree = <double>self.model.edges.total / n
        cdef const float* weight
        cdef float total
        cdef Vertex neighbour
        for vertex in range(n):
            weight, total = &self.weight[self.vertices[vertex].cluster * self.model.parts[self.other]], 0
            for edge in range(self.rows.start[vertex], self.rows.start[vertex + 1]):
                neighbour = others[self.neighbour[edge]]
                total += weight[neighbour.cluster] * neighbour.side * <float>self.rows.count[edge]
            self.vertices[vertex].side = total / (degree_of(self.model.edges, self.axis, vertex) + usual_degree / 2)
        self.model.work += 0.9 * self.rows.start[n] + 15 * n
        return self.standardise()

    cdef int standardise(self) except -1 nogil:
        """Mean 0 and variance 1 over the edges of each cluster, so that every cluster gets a split of its own."""
        cdef vector[double] mean, scale
        cdef int64_t k = self.model.parts[self.axis], vertex, cluster
        cdef double side, degree
        refill(mean, k, 0)
        refill(scale, k, 0)
        for vertex in range(<int64_t>self.vertices.size()):
            side, cluster = self.vertices[vertex].side, self.vertices[vertex].cluster
            degree = degree_of(self.model.edges, self.axis, vertex)
            mean[cluster] += degree * side
            scale[cluster] += degree * side * side
        for cluster in range(k):
            mean[cluster] /= self.model.mass[self.axis][cluster]
            side = scale[cluster] / self.model.mass[self.axis][cluster] - mean[cluster] * mean[cluster]
            scale[cluster] = 1 / sqrt(max(side, 1e-20))
        for vertex in range(<int64_t>self.vertices.size()):
            cluster = self.vertices[vertex].cluster
            side = (self.vertices[vertex].side - mean[cluster]) * scale[cluster]
            self.vertices[vertex].side = max(-CLIP, min(CLIP, side))
        return 0

    def positive(self):
        cdef unsigned char[::1] flags = np.empty(self.vertices.size(), np.uint8)
        cdef size_t vertex
        for vertex in range(self.vertices.size()):
            flags[vertex] = self.vertices[vertex].side > 0
        return flags.base.view(bool)


def bisect(Model model not None, int first_axis, int second_axis, uint64_t seed, int passes):
    """For each of the two axes, which vertices should leave their cluster."""
    cdef Leaning first = Leaning(), second = Leaning()
    first.model, first.axis, first.other = model, first_axis, second_axis
    second.model, second.axis, second.other = model, second_axis, first_axis
    with nogil:
        first.prepare(&seed)
        second.prepare(&seed)
        for _ in range(passes):
            if not stopped(model.stop):
                first.follow(second.vertices.data())
                second.follow(first.vertices.data())
    return first.positive(), second.positive()
