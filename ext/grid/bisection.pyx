"""Finds how to split the clusters of both vertex axes at once, by power iteration on the edges between them.

Two communities that share a cluster on both axes look alike from either one, so no move or split on one axis parts
them, and random halves take long to align. Real-valued sides align in a few passes.
"""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from ..buffers cimport refill
from ..control cimport stopped, uniform
from ..crew cimport Crew
from ..edges cimport Edges, Rows, degree_of, first_of_piece
from .model cimport Model
from .profiles cimport Lookup, Profiles, Row, Shelf

import numpy as np

cdef double FAINT = 0.05  # the weight of edges between clusters that have no more of them than chance gives
cdef double CLIP = 1.5  # standard deviations; without it, the iteration settles on a few hubs

# Side and cluster together, so that following an edge is one access to memory.
cdef struct Vertex:
    float side
    int32_t cluster

VERTEX = np.dtype([("side", np.float32), ("cluster", np.int32)])


cdef inline float pull_on(Row row, const float* weight, const Vertex* others) noexcept nogil:
    """The sum of the sides of a vertex's neighbours, given the weight of each of their clusters."""
    cdef float total = 0
    cdef Vertex neighbour
    cdef int64_t edge
    for edge in range(row.length):
        neighbour = others[row.other[0][edge]]
        total += weight[neighbour.cluster] * neighbour.side * <float>row.count[edge]
    return total


def pulls(Edges edges not None, int axis, const Vertex[::1] own, const Vertex[::1] others, const float[:, ::1] weight):
    """The pull on each vertex that the edges hold."""
    cdef Rows rows = edges.rows[axis]
    cdef float[::1] pull = np.empty(rows.end - rows.first, np.float32)
    cdef Profiles reader = Profiles(edges, Crew())
    cdef int64_t vertex
    cdef Row row
    with nogil:
        for vertex in range(rows.first, rows.end):
            reader.row_of(axis, NULL, vertex, &row)
            pull[vertex - rows.first] = pull_on(row, &weight[own[vertex].cluster, 0], &others[0])
    return pull.base


cdef class Leaning:
    """The side that each vertex of an axis leans to, given the sides of its neighbours on the other axis."""

    cdef Model model
    cdef int axis
    cdef Vertex[::1] vertices
    cdef float[:, ::1] weight  # per pair of clusters: the share of its edges that is above chance
    cdef float[::1] pull
    cdef const Vertex* others
    cdef double usual_degree

    def __init__(self, Model model not None, int axis):
        self.model, self.axis, self.usual_degree = model, axis, <double>model.edges.total / model.edges.elements[axis]
        self.vertices = np.empty(model.edges.elements[axis], VERTEX)
        self.weight = np.empty((model.parts[axis], model.parts[1 - axis]), np.float32)

    cdef int prepare(self, uint64_t* random) except -1 nogil:
        cdef const int64_t* stride = self.model.stride
        cdef int64_t vertex, observed, i, j, interval
        cdef int other = 1 - self.axis
        cdef double chance
        self.model.count_cells()
        for vertex in range(self.vertices.shape[0]):
            self.vertices[vertex] = Vertex(uniform(random) - 0.5, self.model.label[self.axis][vertex])
        for i in range(self.weight.shape[0]):
            for j in range(self.weight.shape[1]):
                observed = 0
                for interval in range(self.model.parts[2]):
                    observed += self.model.cells[i * stride[self.axis] + j * stride[other] + interval * stride[2]]
                chance = <double>self.model.mass[self.axis][i] * self.model.mass[other][j] / self.model.edges.total
                self.weight[i, j] = max(FAINT, 1 - chance / max(<double>observed, chance))
        self.model.work += 10 * self.vertices.shape[0] + 3 * self.model.cells.size()
        return self.standardise()

    cdef int measure(self, int64_t piece) except -1 nogil:
        cdef Lookup intervals = self.model.contexts_of(self.axis).lookup[1]
        cdef int64_t end = first_of_piece(self.model.edges, self.axis, piece + 1), length = 0, vertex
        cdef Shelf* shelf = &self.model.profiles.shelves[piece]
        cdef Row row
        for vertex in range(first_of_piece(self.model.edges, self.axis, piece), end):
            self.model.profiles.row_of(self.axis, &intervals, vertex, &row)
            self.lean(vertex, pull_on(row, &self.weight[self.vertices[vertex].cluster, 0], self.others))
            length += row.length
        shelf.work += 0.9 * length
        return 0

    cdef inline void lean(self, int64_t vertex, float pull) noexcept nogil:
        self.vertices[vertex].side = pull / (degree_of(self.model.edges, self.axis, vertex) + self.usual_degree / 2)

    cdef int follow(self, Leaning others) except -1 nogil:
        cdef int64_t n = self.vertices.shape[0], vertex
        if self.model.edges.whole:
            self.others = &others.vertices[0]
            self.model.profiles.open_rows(self.axis)
            self.model.crew.run(
                measure, <void*>self, self.model.edges.pieces, self.model.profiles.rows_to_read(self.axis)
            )
        else:
            with gil:
                self.pull = self.model.pulls(self.axis, self.vertices.base, others.vertices.base, self.weight.base)
            for vertex in range(n):
                self.lean(vertex, self.pull[vertex])
        self.model.work += 15 * n + self.model.profiles.collect_work()
        return self.standardise()

    cdef int standardise(self) except -1 nogil:
        """Mean 0 and variance 1 over the edges of each cluster, so that every cluster gets a split of its own."""
        cdef vector[double] mean, scale
        cdef int64_t k = self.model.parts[self.axis], vertex, cluster
        cdef double side, degree
        refill(mean, k, 0)
        refill(scale, k, 0)
        for vertex in range(self.vertices.shape[0]):
            side, cluster = self.vertices[vertex].side, self.vertices[vertex].cluster
            degree = degree_of(self.model.edges, self.axis, vertex)
            mean[cluster] += degree * side
            scale[cluster] += degree * side * side
        for cluster in range(k):
            mean[cluster] /= self.model.mass[self.axis][cluster]
            side = scale[cluster] / self.model.mass[self.axis][cluster] - mean[cluster] * mean[cluster]
            scale[cluster] = 1 / sqrt(max(side, 1e-20))
        for vertex in range(self.vertices.shape[0]):
            cluster = self.vertices[vertex].cluster
            side = (self.vertices[vertex].side - mean[cluster]) * scale[cluster]
            self.vertices[vertex].side = max(-CLIP, min(CLIP, side))
        return 0


cdef int measure(void* leaning, int64_t piece) except -1 nogil:
    return (<Leaning>leaning).measure(piece)


def bisect(Model model not None, uint64_t seed, int passes):
    """Which sources, and which destinations, should leave their cluster.

    A model whose edges are not whole must have a method `pulls`, which gives those of all the vertices of an axis.
    """
    cdef Leaning sources = Leaning(model, 0), destinations = Leaning(model, 1)
    with nogil:
        sources.prepare(&seed)
        destinations.prepare(&seed)
        for _ in range(passes):
            if not stopped(model.stop):
                sources.follow(destinations)
                destinations.follow(sources)
    return sources.vertices.base["side"] > 0, destinations.vertices.base["side"] > 0
