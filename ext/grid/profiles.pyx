"""Counts the profiles of vertices. The inner loops have no branch, since none could be predicted."""

cimport cython

from ..buffers cimport refill


@cython.final
cdef class Pool:
    """An axis's rows with the edges of one route and interval added up, which serve until a boundary moves."""


@cython.final
cdef class Profiles:
    def __cinit__(self):
        self.axis, self.source_pool, self.destination_pool = -1, Pool(), Pool()

    cdef int begin(self, int axis, Contexts contexts) except -1 nogil:
        self.spans.clear()
        self.spans.resize(self.edges.elements[axis])
        refill(self.tally, contexts.count, 0)
        self.seen.resize(contexts.count + 1)
        self.axis, self.contexts, self.filled = axis, contexts, 0
        self.work[0] += self.spans.size() + 0.3 * contexts.count
        return 0

    cdef void drop_pools(self) noexcept nogil:
        self.source_pool.spans.clear()
        self.destination_pool.spans.clear()

    cdef int pooled(self, Pool pool, const Lookup* intervals, int64_t vertex, Row* row) except -1 nogil:
        """Turns a vertex's row into its pooled one, in which one time stands for each interval."""
        cdef Lookup lookup = intervals[0]
        cdef Row full = row[0]
        cdef int64_t last = -1, edge
        cdef int32_t far = -1, interval = -1, total = 0, next_interval
        cdef int32_t* vertices
        cdef int32_t* times
        cdef int32_t* counts
        cdef bint fresh
        if not pool.spans[vertex].length:
            if pool.filled + full.length > <int64_t>pool.count.size():
                pool.vertex.resize(pool.filled + full.length)
                pool.time.resize(pool.filled + full.length)
                pool.count.resize(pool.filled + full.length)
            vertices, times, counts = &pool.vertex[pool.filled], &pool.time[pool.filled], &pool.count[pool.filled]
            for edge in range(full.length):
                next_interval = part_of(&lookup, full.other[1][edge])
                fresh = (full.other[0][edge] != far) | (next_interval != interval)
                far, interval = full.other[0][edge], next_interval
                last += fresh
                total = (total & (<int32_t>fresh - 1)) + full.count[edge]
                vertices[last], times[last], counts[last] = far, full.other[1][edge], total
            pool.spans[vertex] = Span(pool.filled, last + 1, 0)
            pool.filled += last + 1
            self.work[0] += 1.8 * full.length
        edge, row.length = pool.spans[vertex].start, pool.spans[vertex].length
        row.other[0], row.other[1], row.count = &pool.vertex[edge], &pool.time[edge], &pool.count[edge]
        return 0

    cdef int row_of(self, int axis, const Lookup* intervals, int64_t vertex, Row* row) except -1 nogil:
        cdef const Rows* rows = &self.edges.rows[axis]
        cdef int64_t first = rows.start[vertex]
        row.other[0], row.other[1], row.count = rows.other[0] + first, rows.other[1] + first, rows.count + first
        row.length = rows.start[vertex + 1] - first
        if not self.edges.repetitive:
            return 0
        if axis == 0:
            renew(self.source_pool, self.edges.elements[axis])
            return self.pooled(self.source_pool, intervals, vertex, row)
        renew(self.destination_pool, self.edges.elements[axis])
        return self.pooled(self.destination_pool, intervals, vertex, row)

    cdef int build(self, int64_t vertex) except -1 nogil:
        cdef Lookup intervals = self.contexts.lookup[1]
        cdef const int32_t* cluster = self.contexts.lookup[0].label
        cdef int64_t* tally = self.tally.data()
        cdef int32_t* seen = self.seen.data()
        cdef int32_t stride = self.contexts.stride[0], context
        cdef int64_t length = 0, front = self.filled, back, place, count, single, edge, i
        cdef Row row
        self.row_of(self.axis, &intervals, vertex, &row)
        for edge in range(row.length):
            context = cluster[row.other[0][edge]] * stride + part_of(&intervals, row.other[1][edge])
            seen[length] = context
            length += tally[context] == 0
            tally[context] += row.count[edge]
        if front + length > <int64_t>self.count.size():
            self.count.resize(front + length + 1024)
            self.context.resize(front + length + 1024)
        cdef int32_t* contexts = self.context.data()
        cdef int64_t* counts = self.count.data()
        back = front + length - 1
        for i in range(length):
            count, tally[seen[i]] = tally[seen[i]], 0
            single = count == 1
            place = back + ((front - back) & -single)
            contexts[place], counts[place] = seen[i], count
            front += single
            back -= 1 - single
        self.spans[vertex] = Span(self.filled, length, front - self.filled)
        self.filled += length
        self.work[0] += 2.2 * row.length + 2 * length + 15
        return 0


cdef inline int renew(Pool pool, int64_t vertices) except -1 nogil:
    if pool.spans.empty():
        pool.spans.resize(vertices)
        pool.filled = 0
    return 0
