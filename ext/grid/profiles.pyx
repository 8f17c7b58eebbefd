"""Counts the profiles of vertices. The inner loops have no branch, since none could be predicted."""

cimport cython

from ..edges cimport Rows, first_of_piece

cdef extern from * nogil:
    """
    #include <cstdint>
    #include <vector>
    struct Scratch { std::vector<int64_t> tally; std::vector<int32_t> seen, row; };
    static thread_local Scratch scratch_of_thread;
    """
    cdef struct Scratch:
        vector[int64_t] tally  # per context; all 0 between uses
        vector[int32_t] seen
        vector[int32_t] row  # three columns, while it is pooled
    Scratch scratch_of_thread


@cython.final
cdef class Profiles:
    def __init__(self, Edges edges not None, Crew crew not None):
        self.edges, self.crew, self.axis = edges, crew, -1
        self.pooled_spans.resize(2)

    cdef int begin(self, int axis, Contexts contexts) except -1 nogil:
        cdef size_t piece
        self.open_rows(axis)
        self.spans.clear()
        self.spans.resize(self.edges.elements[axis])
        for piece in range(self.shelves.size()):
            self.shelves[piece].filled = 0
        self.axis, self.contexts = axis, contexts
        self.shelves[0].work += self.spans.size()
        return 0

    cdef int open_rows(self, int axis) except -1 nogil:
        """Comes before `row_of`."""
        cdef Pool* pool
        cdef size_t piece
        self.shelves.resize(max(<int64_t>self.shelves.size(), self.edges.pieces))
        if self.edges.repetitive and self.pooled_spans[axis].empty():
            self.pooled_spans[axis].resize(self.edges.elements[axis])
            for piece in range(self.shelves.size()):
                pool = pool_on(&self.shelves[piece], axis)
                pool.vertex.clear()
                pool.time.clear()
                pool.count.clear()
        return 0

    cdef void drop_pools(self) noexcept nogil:
        self.pooled_spans[0].clear()
        self.pooled_spans[1].clear()

    cdef double collect_work(self) noexcept nogil:
        cdef double work = 0
        cdef size_t piece
        for piece in range(self.shelves.size()):
            work += self.shelves[piece].work
            self.shelves[piece].work = 0
        return work

    cdef int64_t entries(self) noexcept nogil:
        """Of the profiles that have been built."""
        cdef int64_t filled = 0
        cdef size_t piece
        for piece in range(self.shelves.size()):
            filled += self.shelves[piece].filled
        return filled

    cdef double most_entries(self) noexcept nogil:
        return min(<double>self.edges.distinct, <double>self.spans.size() * self.contexts.count)

    cdef double rows_to_read(self, int axis) noexcept nogil:
        """About how long the rows of all the vertices are."""
        cdef int64_t pooled = 0
        cdef size_t piece
        for piece in range(self.shelves.size() if self.edges.repetitive else 0):
            pooled += pool_on(&self.shelves[piece], axis).count.size()
        return pooled or self.edges.distinct

    cdef double building_work(self) noexcept nogil:
        """An estimate, for the profiles that are missing."""
        return 0 if self.entries() else 2.2 * self.rows_to_read(self.axis) + 15 * self.spans.size()

    cdef int pooled(self, int axis, const Lookup* intervals, int64_t vertex, Row* row) except -1 nogil:
        """Turns a vertex's row into its pooled one, in which one time stands for each interval."""
        cdef Shelf* shelf = &self.shelves[piece_of(self.edges, axis, vertex)]
        cdef Pool* pool = pool_on(shelf, axis)
        cdef Span* span = &self.pooled_spans[axis][vertex]
        cdef Lookup lookup = intervals[0]
        cdef Row full = row[0]
        cdef int64_t last = -1, edge
        cdef int32_t far = -1, interval = -1, total = 0, next_interval
        cdef int32_t* vertices
        cdef int32_t* times
        cdef int32_t* counts
        cdef bint fresh
        if not span.length:
            scratch_of_thread.row.resize(max(<int64_t>scratch_of_thread.row.size(), 3 * full.length))
            vertices = scratch_of_thread.row.data()
            times, counts = vertices + full.length, vertices + 2 * full.length
            for edge in range(full.length):
                next_interval = part_of(&lookup, full.other[1][edge])
                fresh = (full.other[0][edge] != far) | (next_interval != interval)
                far, interval = full.other[0][edge], next_interval
                last += fresh
                total = (total & (<int32_t>fresh - 1)) + full.count[edge]
                vertices[last], times[last], counts[last] = far, full.other[1][edge], total
            span[0] = Span(pool.count.size(), last + 1, 0)
            pool.vertex.insert(pool.vertex.end(), vertices, vertices + last + 1)
            pool.time.insert(pool.time.end(), times, times + last + 1)
            pool.count.insert(pool.count.end(), counts, counts + last + 1)
            shelf.work += 1.8 * full.length
        edge, row.length = span.start, span.length
        row.other[0], row.other[1], row.count = &pool.vertex[edge], &pool.time[edge], &pool.count[edge]
        return 0

    cdef int row_of(self, int axis, const Lookup* intervals, int64_t vertex, Row* row) except -1 nogil:
        cdef const Rows* rows = &self.edges.rows[axis]
        cdef int64_t first = rows.start[vertex]
        row.other[0], row.other[1], row.count = rows.other[0] + first, rows.other[1] + first, rows.count + first
        row.length = rows.start[vertex + 1] - first
        return self.pooled(axis, intervals, vertex, row) if self.edges.repetitive else 0

    cdef int build(self, int64_t vertex, Shelf* shelf) except -1 nogil:
        cdef Scratch* scratch = &scratch_of_thread
        if <int64_t>scratch.tally.size() < self.contexts.count:
            scratch.seen.resize(self.contexts.count + 1)
            scratch.tally.resize(self.contexts.count)
        cdef Lookup intervals = self.contexts.lookup[1]
        cdef const int32_t* cluster = self.contexts.lookup[0].label
        cdef int64_t* tally = scratch.tally.data()
        cdef int32_t* seen = scratch.seen.data()
        cdef int32_t stride = self.contexts.stride[0], context
        cdef int64_t length = 0, front = shelf.filled, back, place, count, single, edge, i
        cdef Row row
        self.row_of(self.axis, &intervals, vertex, &row)
        # Room comes first: a failure must not leave counts in the scratch.
        cdef int64_t room = front + min(row.length, self.contexts.count)
        if room > <int64_t>shelf.count.size():
            shelf.context.resize(room + 256)
            shelf.count.resize(room + 256)
        for edge in range(row.length):
            context = cluster[row.other[0][edge]] * stride + part_of(&intervals, row.other[1][edge])
            seen[length] = context
            length += tally[context] == 0
            tally[context] += row.count[edge]
        cdef int32_t* contexts = shelf.context.data()
        cdef int64_t* counts = shelf.count.data()
        back = front + length - 1
        for i in range(length):
            count, tally[seen[i]] = tally[seen[i]], 0
            single = count == 1
            place = back + ((front - back) & -single)
            contexts[place], counts[place] = seen[i], count
            front += single
            back -= 1 - single
        self.spans[vertex] = Span(shelf.filled, length, front - shelf.filled)
        shelf.filled += length
        shelf.work += 2.2 * row.length + 2 * length + 15
        return 0

    cdef int build_piece(self, int64_t piece) except -1 nogil:
        cdef int64_t end = first_of_piece(self.edges, self.axis, piece + 1), vertex
        for vertex in range(first_of_piece(self.edges, self.axis, piece), end):
            if not self.spans[vertex].length and not (self.margin and self.margin[vertex] > 1):
                self.build(vertex, &self.shelves[piece])
        return 0

    cdef int build_ahead(self, const float* margin) except -1 nogil:
        """Builds in pieces what a step would ask for one by one: all, or what a sweep with these margins would."""
        self.margin = margin
        return self.crew.run(build_piece, <void*>self, self.edges.pieces, self.building_work())


cdef int build_piece(void* profiles, int64_t piece) except -1 nogil:
    return (<Profiles>profiles).build_piece(piece)


cdef inline Pool* pool_on(Shelf* shelf, int axis) noexcept nogil:
    return &shelf.destinations if axis else &shelf.sources
