"""The merge costs of a grouped axis: a table of all pairs, O(m) for about sqrt(m) clusters."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from ..buffers cimport refill
from .cells cimport Cell, Entry, Fibre, moved
from ..criterion cimport pooling, union_cost
from .pairs cimport Pair, Pairs

cimport cython


@cython.final
cdef class ClusterPairs(Pairs):
    """cost(i, j) = union_cost - sum over shared contexts of pooling(n_i, n_j), stored once, in row max(i, j)."""

    cdef int64_t k
    cdef vector[double] table
    # No entry of a row is below its floor. A row is searched again only when its floor is the lowest.
    cdef vector[double] floor
    cdef vector[int32_t] partner
    cdef Pair best
    cdef bint settled
    cdef vector[int64_t] gone_count, kept_count  # scratch: one fibre by cluster; all 0 between uses

    cdef inline double* entry(self, int64_t i, int64_t j) noexcept nogil:
        return &self.table[max(i, j) * (max(i, j) - 1) // 2 + min(i, j)]

    cdef inline void adjust(self, int32_t i, int32_t j, double change) noexcept nogil:
        cdef double* cost = self.entry(i, j)
        cost[0] += change
        if cost[0] < self.floor[max(i, j)]:
            self.floor[max(i, j)], self.partner[max(i, j)] = cost[0], min(i, j)

    cdef int fill(self) except -1 nogil:
        cdef const Entry* entries
        cdef int64_t i, j
        self.k = self.parts
        self.table.resize(self.k * (self.k - 1) // 2 + 1)
        refill(self.floor, self.k, -INFINITY)
        self.partner.resize(self.k)
        self.gone_count.resize(self.k)
        self.kept_count.resize(self.k)
        self.floor[0] = INFINITY
        for i in range(self.k):
            for j in range(i):
                self.entry(i, j)[0] = union_cost(self.mass[i], self.size[i], self.mass[j], self.size[j])
        cdef Fibre* fibre
        cdef size_t cell
        # In the order of the cells, not of the hash table, so that rounding is the same with any C++ library.
        for cell in range(self.cells.cells.size()):
            fibre = self.cells.fibre(self.axis, self.cells.cells[cell].at)
            entries = fibre.data()
            for i in range(<int64_t>fibre.size() if entries[0].cell == <int32_t>cell else 0):
                for j in range(i):
                    self.entry(entries[i].part, entries[j].part)[0] -= pooling(entries[i].count, entries[j].count)
        return 0

    cdef double cost_of(self, int32_t left, int32_t right) noexcept nogil:
        return self.entry(left, right)[0]

    cdef Pair cheapest(self) noexcept nogil:
        cdef int32_t i, j
        while not self.settled:
            i = 0
            for j in range(self.k):
                if self.floor[j] < self.floor[i]:
                    i = j
            self.best = Pair(self.partner[i], i, self.floor[i])
            self.settled = self.entry(i, self.partner[i])[0] == self.floor[i]
            if not self.settled:
                self.floor[i] = INFINITY
                for j in range(i):
                    if self.entry(i, j)[0] < self.floor[i]:
                        self.floor[i], self.partner[i] = self.entry(i, j)[0], j
        return self.best

    cdef int merge(self, int32_t gone, int32_t kept) except -1 nogil:
        cdef int64_t mass = self.mass[kept], size = self.size[kept], q
        cdef int32_t j, index
        cdef Cell cell
        cdef Entry other
        cdef Fibre* fibre
        Pairs.merge(self, gone, kept)
        self.settled, self.floor[gone] = False, INFINITY
        for j in range(self.k):
            if j != gone:
                self.entry(gone, j)[0] = INFINITY
            if j != kept and self.size[j]:
                self.adjust(
                    kept,
                    j,
                    union_cost(self.mass[kept], self.size[kept], self.mass[j], self.size[j])
                    - union_cost(mass, size, self.mass[j], self.size[j]),
                )
        for index in self.cells.live(self.axis, gone)[0]:
            cell = self.cells.cells[index]
            fibre, q = self.cells.fibre(self.axis, cell.at), self.cells.count_at(moved(cell.at, self.axis, kept))
            for other in fibre[0]:
                if other.part != gone and other.part != kept:
                    self.adjust(kept, other.part, pooling(q, other.count) - pooling(q + cell.count, other.count))
        return 0

    cdef int follow(self, int axis, int32_t gone, int32_t kept) except -1 nogil:
        cdef Fibre* leaving
        cdef Fibre* staying
        cdef int32_t index
        for index in self.cells.live(axis, gone)[0]:
            leaving = self.cells.fibre(self.axis, self.cells.cells[index].at)
            if leaving[0][0].cell == index:  # once per fibre
                staying = self.cells.fibre(self.axis, moved(self.cells.cells[index].at, axis, kept))
                if staying:
                    self.pool(leaving, staying)
        return 0

    cdef void pool(self, Fibre* leaving, Fibre* staying) noexcept nogil:
        """Two contexts become one. Only pairs with a cell in the first one change."""
        cdef Entry first, second
        cdef int64_t p, q, other_q
        cdef size_t i, j
        self.settled = False
        for first in leaving[0]:
            self.gone_count[first.part] = first.count
        for second in staying[0]:
            self.kept_count[second.part] = second.count
        for i in range(leaving.size()):
            first = leaving[0][i]
            p, q = first.count, self.kept_count[first.part]
            for j in range(i):
                second = leaving[0][j]
                other_q = self.kept_count[second.part]
                self.adjust(
                    first.part,
                    second.part,
                    pooling(p, second.count) + pooling(q, other_q) - pooling(p + q, second.count + other_q),
                )
            for second in staying[0]:
                if not self.gone_count[second.part]:
                    self.adjust(first.part, second.part, pooling(q, second.count) - pooling(p + q, second.count))
        for first in leaving[0]:
            self.gone_count[first.part] = 0
        for second in staying[0]:
            self.kept_count[second.part] = 0
