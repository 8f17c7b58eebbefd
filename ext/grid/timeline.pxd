# The edges in order of time, as the steps on an ordered axis read them. On a ring, positions run on past either end.

from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport lower_bound

from ..criterion cimport rise
from ..edges cimport Rows
from .profiles cimport Contexts

cdef struct Timeline:
    Rows rows
    const int64_t* before
    Contexts contexts
    int64_t n

# An interval during a scan.
cdef struct Side:
    int64_t* count
    int64_t mass

# A position of a boundary, and what it costs to move there.
cdef struct Place:
    int64_t position
    double change


cdef inline int64_t time_at(const Timeline* line, int64_t position) noexcept nogil:
    return position + line.n if position < 0 else position - line.n if position >= line.n else position


cdef inline int64_t summed_to(const Timeline* line, const int64_t* sums, int64_t position) noexcept nogil:
    """A running sum over the times, continued round the ring."""
    return sums[time_at(line, position)] + sums[line.n] * ((position >= line.n) - (position < 0))


cdef inline int64_t rows_between(const Timeline* line, int64_t first, int64_t end) noexcept nogil:
    return summed_to(line, line.rows.start, end) - summed_to(line, line.rows.start, first)


cdef inline int64_t mass_between(const Timeline* line, int64_t first, int64_t end) noexcept nogil:
    return summed_to(line, line.before, end) - summed_to(line, line.before, first)


cdef inline int64_t position_after(const Timeline* line, int64_t first, int64_t rows) noexcept nogil:
    """The first position with at least so many rows between `first` and it."""
    cdef const int64_t* start = line.rows.start
    cdef int64_t wanted = summed_to(line, start, first) + rows
    cdef bint wraps = wanted > start[line.n]
    return lower_bound(start, start + line.n, wanted - wraps * start[line.n]) - start + wraps * line.n


cdef inline int32_t context_of(const Timeline* line, int64_t edge) noexcept nogil:
    cdef int32_t source = line.contexts.lookup[0].label[line.rows.other[0][edge]]
    return source * line.contexts.stride[0] + line.contexts.lookup[1].label[line.rows.other[1][edge]]


cdef inline double hand_over(const Timeline* line, int64_t position, Side* giver, Side* taker) noexcept nogil:
    """Moves one time, and returns the change in sum of log(mass!) - sum of log(count!)."""
    cdef int64_t time = time_at(line, position), degree = line.before[time + 1] - line.before[time], edge, count
    cdef double change = rise(taker.mass, degree) - rise(giver.mass - degree, degree)
    cdef int32_t context
    giver.mass -= degree
    taker.mass += degree
    for edge in range(line.rows.start[time], line.rows.start[time + 1]):
        context, count = context_of(line, edge), line.rows.count[edge]
        giver.count[context] -= count
        change += rise(giver.count[context], count) - rise(taker.count[context], count)
        taker.count[context] += count
    return change


cdef inline double scanning_work(const Timeline* line, int64_t origin, int64_t target) noexcept nogil:
    cdef int64_t first = min(origin, target), end = max(origin, target)
    return 4 * (end - first) + 3 * rows_between(line, first, end)
