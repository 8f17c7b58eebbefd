"""What the pair tables of grouped and of ordered axes have in common."""

from .cells cimport moved
from ..criterion cimport pooling, union_cost


cdef class Pairs:
    def __init__(self, Cells cells not None, int axis, mass, size):
        self.cells, self.axis, self.parts, self.mass, self.size = cells, axis, len(mass), mass, size

    cdef int fill(self) except -1 nogil:
        raise NotImplementedError

    cdef Pair cheapest(self) noexcept nogil:
        pass

    cdef double cost_of(self, int32_t left, int32_t right) noexcept nogil:
        pass

    cdef int merge(self, int32_t gone, int32_t kept) except -1 nogil:
        self.mass[kept] += self.mass[gone]
        self.size[kept] += self.size[gone]
        self.size[gone] = 0
        self.parts -= 1
        return 0

    cdef int follow(self, int axis, int32_t gone, int32_t kept) except -1 nogil:
        raise NotImplementedError

    cdef double exact_cost(self, int32_t gone, int32_t kept) noexcept nogil:
        """From the counts, free of the rounding that a table gathers. It takes time in the cells of `gone`."""
        cdef double cost
        cdef int32_t cell
        if self.cells.ordered[self.axis]:
            cost = pooling(self.mass[gone], self.mass[kept])
        else:
            cost = union_cost(self.mass[gone], self.size[gone], self.mass[kept], self.size[kept])
        for cell in self.cells.live(self.axis, gone)[0]:
            cost -= pooling(
                self.cells.cells[cell].count, self.cells.count_at(moved(self.cells.cells[cell].at, self.axis, kept))
            )
        return cost
