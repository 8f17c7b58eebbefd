"""Counts the edges of each pair of clusters in each leaf: all that a tree's criterion depends on."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from ..buffers cimport refill
from ..edges cimport Edges, Rows
from .terms cimport Cell

import numpy as np


@cython.final
cdef class Cells:
    cdef int begin(self, int64_t sources, int64_t destinations) except -1 nogil:
        self.clusters[0], self.clusters[1] = sources, destinations
        refill(self.place, sources * destinations, -1)
        self.start.push_back(0)
        return 0

    cdef inline int add(self, int32_t source, int32_t destination, int64_t count) except -1 nogil:
        """To the last leaf."""
        cdef int64_t* place = &self.place[source * self.clusters[1] + destination]
        cdef Cell cell
        if place[0] < self.start.back():
            place[0], cell.cluster[0], cell.cluster[1], cell.count = self.cells.size(), source, destination, 0
            self.cells.push_back(cell)
        self.cells[place[0]].count += count
        return 0

    cdef int end(self) except -1 nogil:
        cdef vector[int64_t] nothing
        self.place.swap(nothing)
        return 0

    def __reduce__(self):
        return pool_cells, (*self.arrays(), (self.clusters[0], self.clusters[1], self.start.size() - 1))

    def __len__(self):
        return self.cells.size()

    def arrays(self):
        """A row of source cluster, destination cluster and leaf for each cell, and its edges."""
        cdef int32_t[:, ::1] parts = np.empty((self.cells.size(), 3), np.int32)
        cdef int64_t[::1] counts = np.empty(self.cells.size(), np.int64)
        cdef int64_t leaf, i
        for leaf in range(<int64_t>self.start.size() - 1):
            for i in range(self.start[leaf], self.start[leaf + 1]):
                memcpy(&parts[i, 0], self.cells[i].cluster, sizeof(self.cells[i].cluster))
                parts[i, 2], counts[i] = leaf, self.cells[i].count
        return parts.base, counts.base


def by_leaf(const int32_t[::1] leaf, int64_t leaves):
    """The positions in `leaf` sorted by their leaf, stably, and where each leaf's start."""
    cdef int32_t[::1] order = np.empty(leaf.shape[0], np.int32)
    cdef int64_t[::1] start = np.zeros(leaves + 2, np.int64)
    cdef int64_t i
    with nogil:
        for i in range(leaf.shape[0]):
            if not 0 <= leaf[i] < leaves:
                raise ValueError("a cell lies outside the tree")
            start[leaf[i] + 2] += 1
        for i in range(leaves):
            start[i + 2] += start[i + 1]
        for i in range(leaf.shape[0]):
            order[start[leaf[i] + 1]] = i
            start[leaf[i] + 1] += 1
    return order.base, start.base[:leaves + 1]


def count_cells(Edges edges not None, clusters, const int32_t[::1] points, const int64_t[::1] start):
    """From the edges, given each vertex's cluster, and the points as `by_leaf` sorts them."""
    cdef const int32_t[::1] source = clusters[0], destination = clusters[1]
    cdef Cells cells = Cells()
    cdef Rows rows = edges.rows[2]
    cdef int64_t leaf, i, edge
    cells.begin(clusters[0].max() + 1, clusters[1].max() + 1)
    with nogil:
        for leaf in range(start.shape[0] - 1):
            for i in range(start[leaf], start[leaf + 1]):
                for edge in range(rows.start[points[i]], rows.start[points[i] + 1]):
                    cells.add(source[rows.other[0][edge]], destination[rows.other[1][edge]], rows.count[edge])
            cells.start.push_back(cells.cells.size())
        cells.end()
    return cells


def pool_cells(const int32_t[:, ::1] parts, const int64_t[::1] counts, shape):
    """From rows as `Cells.arrays` gives them, in any order. Equal ones add up."""
    cdef const int32_t[::1] order
    cdef const int64_t[::1] start
    cdef Cells cells = Cells()
    cdef int64_t leaf, i
    order, start = by_leaf(np.ascontiguousarray(parts[:, 2]), shape[2])
    cells.begin(shape[0], shape[1])
    with nogil:
        for leaf in range(start.shape[0] - 1):
            for i in range(start[leaf], start[leaf + 1]):
                if not (0 <= parts[order[i], 0] < cells.clusters[0] and 0 <= parts[order[i], 1] < cells.clusters[1]):
                    raise ValueError("a cell lies outside the tree")
                cells.add(parts[order[i], 0], parts[order[i], 1], counts[order[i]])
            cells.start.push_back(cells.cells.size())
        cells.end()
    return cells


def tally_rows(shards, int axis, clusters, const int32_t[::1] leaf):
    """The edges that some `Edges` hold on an axis, one after the other, with the other two axes reduced.

    `clusters` has a part for each element of those. `leaf` has one for each element of the axis, and never falls.
    """
    cdef const int32_t[::1] one = clusters[0], other = clusters[1]
    cdef Cells cells = Cells()
    cdef Edges edges
    cdef Rows rows
    cdef int64_t element, edge
    cells.begin(clusters[0].max() + 1, clusters[1].max() + 1)
    for edges in shards:
        rows = edges.rows[axis]
        with nogil:
            for element in range(rows.first, rows.end):
                while <int64_t>cells.start.size() <= leaf[element]:
                    cells.start.push_back(cells.cells.size())
                for edge in range(rows.start[element], rows.start[element + 1]):
                    cells.add(one[rows.other[0][edge]], other[rows.other[1][edge]], rows.count[edge])
    cells.start.push_back(cells.cells.size())
    return cells.arrays()
