"""The edges, arranged so that one pass reads all those of a vertex or of a time."""

from libcpp.algorithm cimport nth_element

from .criterion cimport degree_cost, fixed_cost

import numpy as np

GROUPED, LINE, RING = range(3)


def sort_by(int axis, list columns, const int64_t[::1] count, const int64_t[::1] start):
    """A stable counting sort of the edges on one axis."""
    cdef const int32_t[::1] key = columns[axis], column
    cdef int64_t[::1] sorted_count = np.empty(count.shape[0], np.int64)
    cdef int64_t[::1] cursor = np.array(start)
    cdef int32_t[::1] sorted_column
    cdef const int32_t* sources[AXES]
    cdef int32_t* targets[AXES]
    cdef int64_t edge, place
    cdef int each
    sorted_columns = [np.empty(count.shape[0], np.int32) for _ in range(AXES)]
    for each in range(AXES):
        column, sorted_column = columns[each], sorted_columns[each]
        sources[each], targets[each] = &column[0], &sorted_column[0]
    with nogil:
        for edge in range(count.shape[0]):
            place = cursor[key[edge]]
            cursor[key[edge]] += 1
            sorted_count[place] = count[edge]
            for each in range(AXES):
                targets[each][place] = sources[each][edge]
    return sorted_columns, sorted_count.base


def tally(const int32_t[::1] column, const int64_t[::1] count):
    """Where each element's edges start once sorted, and each element's degree."""
    cdef int64_t elements = np.max(column) + 1, edge
    cdef int64_t[::1] start = np.zeros(elements + 1, np.int64), degree = np.zeros(elements, np.int64)
    with nogil:
        for edge in range(column.shape[0]):
            start[column[edge] + 1] += 1
            degree[column[edge]] += count[edge]
    return np.cumsum(start), degree.base


cdef class Edges:
    """Takes a column of codes per axis, every code from 0 up in use, with the rows sorted by the last column.

    `mapper` is a `map`, perhaps over threads. `constant` is added to every criterion.
    """

    def __init__(self, columns, count, kinds, mapper=map, double constant=0):
        cdef const int64_t[::1] longs
        cdef const int32_t[::1] codes
        cdef int axis, other
        cdef int64_t element
        if len(columns) != AXES or not len(count) or any([len(column) != len(count) for column in columns]):
            raise ValueError("the engine needs one non-empty column per axis, all of one length")
        last = columns[AXES - 1]
        if any([column.min() < 0 for column in columns]) or (last[1:] < last[:len(last) - 1]).any():
            raise ValueError("the engine needs codes from 0, sorted on the last axis")
        starts, degrees = zip(*mapper(tally, columns, [count] * AXES))

        def arrange(int wanted):
            table = list(columns), count
            if wanted != AXES - 1:
                for key in [each for each in reversed(range(AXES - 1)) if each != wanted] + [wanted]:
                    table = sort_by(key, table[0], table[1], starts[key])
            return [starts[wanted], table[1], *table[0][:wanted], *table[0][wanted + 1:]]

        self.arrays = list(mapper(arrange, range(AXES)))
        self.distinct, self.total = len(count), degrees[0].sum()
        self.constant = constant + fixed_cost(self.total)
        self.before.resize(AXES)
        for axis in range(AXES):
            self.elements[axis] = len(degrees[axis])
            self.ordered[axis], self.cyclic[axis] = kinds[axis] != GROUPED, kinds[axis] == RING
            longs = self.arrays[axis][0]
            self.rows[axis].start = <int64_t*>&longs[0]
            longs = self.arrays[axis][1]
            self.rows[axis].count = <int64_t*>&longs[0]
            for other in range(OTHERS):
                codes = self.arrays[axis][2 + other]
                self.rows[axis].other[other] = <int32_t*>&codes[0]
            longs = degrees[axis]
            self.before[axis].resize(longs.shape[0] + 1)
            for element in range(longs.shape[0]):
                self.before[axis][element + 1] = self.before[axis][element] + longs[element]
            if not self.ordered[axis]:
                self.constant += degree_cost(&longs[0], longs.shape[0])
        self.repetitive = 3 * self.count_routes() < self.distinct

    cdef int64_t count_routes(self) noexcept nogil:
        """About how many edges would be left if time were ignored."""
        cdef int64_t routes = self.elements[0], edge
        for edge in range(1, self.distinct):
            routes += self.rows[0].other[0][edge] != self.rows[0].other[0][edge - 1]
        return routes

    def size(self, int axis):
        return self.elements[axis]

    def cumulative(self, int axis):
        """The edges before each element of an axis, and then their total."""
        return np.array(<int64_t[:self.elements[axis] + 1]>self.before[axis].data())

    def medians(self, int axis, int along):
        """For each element of `axis`, the element of the ordered axis `along` that holds its median edge."""
        cdef int32_t[::1] median = np.empty(self.elements[axis], np.int32)
        cdef Rows rows = self.rows[axis]
        cdef const int32_t* position = rows.other[along - (along > axis)]
        cdef vector[int32_t] row
        cdef int64_t element
        with nogil:
            for element in range(median.shape[0]):
                row.assign(position + rows.start[element], position + rows.start[element + 1])
                nth_element(row.begin(), row.begin() + row.size() // 2, row.end())
                median[element] = row[row.size() // 2]
        return median.base
