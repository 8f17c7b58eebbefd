"""What the move of a vertex costs the changes of a tree: a sum along the path of each of its edges."""

from libc.stdint cimport int32_t, int64_t

from ..coupling cimport Coupling
from ..edges cimport Rows
from ..grid.model cimport Model
from .blocks cimport Blocks, gather


cdef class TreeCoupling(Coupling):
    """For one sweep of an axis of `model`, the grid with one interval. It keeps `blocks` up to date."""

    cdef Model model
    cdef Blocks blocks
    cdef int axis
    cdef const int32_t* far_cluster
    cdef const int32_t[::1] leaf

    def __init__(self, Model model not None, int axis, Blocks blocks not None, const int32_t[::1] leaf):
        self.model, self.blocks, self.leaf = model, blocks, leaf
        self.axis, self.far_cluster = axis, model.label[1 - axis].data()
        self.cost.resize(model.parts[axis])
        with nogil:
            blocks.focus_on(axis)

    cdef void price(self, int64_t vertex, int32_t own) noexcept nogil:
        cdef Rows rows = self.model.edges.rows[self.axis]
        cdef int64_t first = rows.start[vertex], end = rows.start[vertex + 1], count = 0, runs = 1, edge
        cdef int32_t far = self.far_cluster[rows.other[0][first]], leaf = self.leaf[rows.other[1][first]]
        cdef int32_t next_far, next_leaf
        self.blocks.forget()
        for edge in range(first, end):  # a route's edges are in order of time, so many share a leaf
            next_far, next_leaf = self.far_cluster[rows.other[0][edge]], self.leaf[rows.other[1][edge]]
            if next_far != far or next_leaf != leaf:
                gather(self.blocks, far, leaf, count)
                far, leaf, count = next_far, next_leaf, 0
                runs += 1
            count += rows.count[edge]
        gather(self.blocks, far, leaf, count)
        self.blocks.price_clusters(own, self.cost.data())
        self.blocks.work += 2 * (end - first) + 15 * runs

    cdef int move(self, int32_t own, int32_t target) except -1 nogil:
        cdef int64_t i
        for i in range(self.blocks.entries):
            self.blocks.transfer(self.blocks.filled[i], own, target)
        return 0

    cdef double vanishing(self, int32_t cluster) noexcept nogil:
        cdef double total = 0
        cdef int32_t change
        for change in range(<int32_t>self.blocks.changes.size()):
            total += self.blocks.vanishing(change, cluster)
        return total
