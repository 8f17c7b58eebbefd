"""The edges, arranged so that one pass reads all those of a vertex or of a time."""

from libc.stdint cimport INT32_MAX
from libcpp.algorithm cimport nth_element
from libcpp.vector cimport vector

from .criterion cimport degree_cost, fixed_cost

from collections import namedtuple

import numpy as np

GROUPED, LINE, RING = range(3)

# What an axis holds: `start` has an entry for each element from `first` on, and one more.
Listing = namedtuple("Listing", "first start one other count")


def narrowed(columns, count):
    """With counts of 32 bits, in as many rows as each needs."""
    if count.max(initial=0) > INT32_MAX:
        copies = (count - 1) // INT32_MAX + 1
        columns, rest = [np.repeat(column, copies) for column in columns], count - (copies - 1) * INT32_MAX
        count = np.full(len(columns[0]), INT32_MAX, np.int32)
        count[np.cumsum(copies) - 1] = rest
    return [np.ascontiguousarray(column, np.int32) for column in columns], count.astype(np.int32, copy=False)


def listing(columns, count, int64_t first, int64_t end):
    """Of edges that are sorted on the first of three columns, whose elements are from `first` to before `end`."""
    (key, one, other), count = narrowed(columns, count)
    return Listing(first, np.searchsorted(key, np.arange(first, end + 1, dtype=np.int32)), one, other, count)


def turned(source, const int64_t[::1] start, int by, bint own_first, room):
    """A stable counting sort of a whole listing on one of its two columns, into the three arrays of `room`.

    The listing's own elements become the first column of the new one, or else its second.
    """
    cdef const int64_t[::1] old_start = source.start
    cdef const int32_t[::1] key = source[2 + by], kept = source[3 - by], count = source.count
    cdef int32_t[::1] new_own = room[1 - own_first], new_kept = room[own_first], new_count = room[2]
    cdef int64_t[::1] cursor = np.array(start)
    cdef int64_t element, edge, place
    with nogil:
        for element in range(old_start.shape[0] - 1):
            for edge in range(old_start[element], old_start[element + 1]):
                place = cursor[key[edge]]
                cursor[key[edge]] += 1
                new_own[place], new_kept[place], new_count[place] = element, kept[edge], count[edge]
    return Listing(0, np.asarray(start), *room)


def tally(const int32_t[::1] column, const int32_t[::1] count):
    """Where each element's edges start once sorted, and each element's degree."""
    cdef int64_t elements = np.max(column) + 1, edge
    cdef int64_t[::1] start = np.zeros(elements + 1, np.int64), degree = np.zeros(elements, np.int64)
    with nogil:
        for edge in range(column.shape[0]):
            start[column[edge] + 1] += 1
            degree[column[edge]] += count[edge]
    return np.cumsum(start), degree.base


def arranged(columns, count, kinds, mapper=map, double constant=0):
    """All the edges, from a column of codes per axis, every code from 0 up in use, sorted by the last column.

    `mapper` is a `map`, perhaps over threads.
    """
    cdef Edges edges
    cdef int64_t distinct = len(count)
    if len(columns) != AXES or not distinct or any([len(column) != distinct for column in columns]):
        raise ValueError("the engine needs one non-empty column per axis, all of one length")
    last = columns[AXES - 1]
    if any([column.min() < 0 for column in columns]) or (last[1:] < last[:distinct - 1]).any():
        raise ValueError("the engine needs codes from 0, sorted on the last axis")
    columns, count = narrowed(columns, count)
    starts, degrees = zip(*mapper(tally, columns, [count] * AXES))
    rooms = np.empty((2, 3, len(count)), np.int32)
    by_time = Listing(0, starts[2], columns[0], columns[1], count)
    by_destination = turned(by_time, starts[1], 1, False, rooms[1])  # in order of time, until it is sorted again
    by_source = turned(by_destination, starts[0], 0, True, rooms[0])
    by_destination = turned(by_source, starts[1], 0, True, rooms[1])
    edges = Edges(degrees, kinds, distinct, constant).holding({0: by_source, 1: by_destination, 2: by_time})
    edges.whole, edges.repetitive = True, edges.total <= INT32_MAX and 3 * edges.count_routes() < distinct
    edges.piece_bits = max(PIECE_BITS, ((len(count) - 1) // MOST_PIECES).bit_length())
    edges.pieces = ((len(count) - 1) >> edges.piece_bits) + 1
    return edges


cdef class Edges:
    """Holds no edge yet. It takes each axis's degrees and kind, and a `constant` to add to every criterion."""

    def __cinit__(self):
        self.pieces, self.piece_bits = 1, 62

    def __init__(self, degrees, kinds, int64_t distinct, double constant=0):
        cdef const int64_t[::1] longs
        cdef int axis
        self.distinct, self.total, self.cumulatives = distinct, degrees[0].sum(), []
        self.constant = constant + fixed_cost(self.total)
        for axis in range(AXES):
            longs = degrees[axis]
            self.elements[axis] = longs.shape[0]
            self.ordered[axis], self.cyclic[axis] = kinds[axis] != GROUPED, kinds[axis] == RING
            if not self.ordered[axis]:
                self.constant += degree_cost(&longs[0], longs.shape[0])
            self.cumulatives.append(np.zeros(longs.shape[0] + 1, np.int64))
            np.cumsum(degrees[axis], out=self.cumulatives[axis][1:])
            longs = self.cumulatives[axis]
            self.before[axis] = &longs[0]

    def holding(self, dict listings):
        """The same log, holding the `Listing` given for each of some axes."""
        cdef Edges edges = Edges.__new__(Edges)
        cdef const int64_t[::1] start
        cdef const int32_t[::1] one, other, count
        cdef int64_t first
        cdef int axis
        edges.distinct, edges.total, edges.constant = self.distinct, self.total, self.constant
        edges.elements, edges.ordered, edges.cyclic = self.elements, self.ordered, self.cyclic
        edges.before, edges.cumulatives, edges.held = self.before, self.cumulatives, list(listings.values())
        for axis, (first, start, one, other, count) in listings.items():
            if not 0 <= first <= first + start.shape[0] - 1 <= self.elements[axis]:
                raise ValueError("a listing has elements that its axis lacks")
            if not start[start.shape[0] - 1] == one.shape[0] == other.shape[0] == count.shape[0]:
                raise ValueError("a listing's columns differ in length")
            edges.rows[axis].first, edges.rows[axis].end = first, first + start.shape[0] - 1
            edges.rows[axis].start, edges.rows[axis].count = &start[0] - first, &count[0]
            edges.rows[axis].other[0], edges.rows[axis].other[1] = &one[0], &other[0]
        return edges

    cdef int64_t count_routes(self) noexcept nogil:
        """About how many edges would be left if time were ignored."""
        cdef int64_t routes = self.elements[0], edge
        for edge in range(1, self.distinct):
            routes += self.rows[0].other[0][edge] != self.rows[0].other[0][edge - 1]
        return routes

    def size(self, int axis):
        return self.elements[axis]

    def cumulative(self, int axis):
        """The edges before each element of an axis, and then their total. It must not be changed."""
        return self.cumulatives[axis]

    def medians(self, int axis, int along):
        """For each element held on `axis`, the element of the ordered axis `along` that has its median edge."""
        cdef Rows rows = self.rows[axis]
        cdef int32_t[::1] median = np.empty(rows.end - rows.first, np.int32)
        cdef const int32_t* position = rows.other[along - (along > axis)]
        cdef vector[int32_t] row
        cdef int64_t element
        with nogil:
            for element in range(rows.first, rows.end):
                row.assign(position + rows.start[element], position + rows.start[element + 1])
                nth_element(row.begin(), row.begin() + row.size() // 2, row.end())
                median[element - rows.first] = row[row.size() // 2]
        return median.base
