"""A triclustering's partitions, and its counts as seen from one axis."""

from libc.math cimport log
from libc.stdint cimport INT32_MAX
from libcpp.algorithm cimport fill

from ..buffers cimport refill
from ..criterion cimport Sum, add, grid_cost, log_factorial, part_cost, partition_cost
from ..edges cimport degree_of, other_axis

import numpy as np

cdef enum:
    BLOCKS = 4096

cdef vector[float] quick_table = [0, *np.log(np.arange(1, QUICK_LOGS))]
quick_logs = quick_table.data()


cdef float quick_log(int64_t n) noexcept nogil:
    return quick_logs[n] if n < QUICK_LOGS else log(<double>n)


cdef class Model:
    """Starts as the null model. A partition is each vertex's cluster, or each interval's first element."""

    def __init__(self, Edges edges not None, bint catch_all, Stop stop not None):
        cdef int axis
        self.edges, self.catch_all, self.stop = edges, catch_all, stop
        self.focus = self.profiled = -1
        self.label.resize(AXES)
        self.starts.resize(AXES)
        self.block.resize(AXES)
        self.mass.resize(AXES)
        self.size.resize(AXES)
        self.pooled_start.resize(AXES)
        self.pooled_count.resize(AXES)
        self.pooled_other.resize(AXES * OTHERS)
        for axis in range(AXES):
            self.label[axis].resize(edges.elements[axis])
            while edges.ordered[axis] and edges.elements[axis] >> self.shift[axis] > BLOCKS:
                self.shift[axis] += 1
            self.block[axis].resize((edges.elements[axis] >> self.shift[axis]) + 1 if self.shift[axis] else 0)
            self.starts[axis].resize(1)
            self.parts[axis] = 1
            self.mass[axis].push_back(edges.total)
            refill(self.size[axis], 1, 1 if edges.ordered[axis] else edges.elements[axis])

    @property
    def shape(self):
        return tuple([self.parts[axis] for axis in range(AXES)])

    def partition(self, int axis):
        cdef vector[int32_t]* values = &self.starts[axis] if self.edges.ordered[axis] else &self.label[axis]
        cdef int32_t[::1] copy = np.empty(values.size(), np.int32)
        cdef size_t i
        for i in range(values.size()):
            copy[i] = values[0][i]
        return copy.base

    def assign(self, int axis, const int32_t[::1] partition):
        """Takes a partition. Clusters may have any numbers below twice the number of vertices; gaps are closed."""
        cdef int64_t n = self.edges.elements[axis], length = partition.shape[0], i
        cdef bint ordered = self.edges.ordered[axis]
        cdef vector[int32_t]* values = &self.starts[axis] if ordered else &self.label[axis]
        cdef bint valid = length > 0 if ordered else length == n
        cdef bint same = length == <int64_t>values.size()
        with nogil:
            for i in range(length):
                if ordered:
                    valid &= (partition[i - 1] if i else -1) < partition[i] < n
                else:
                    valid &= 0 <= partition[i] < 2 * n
                same = same and values[0][i] == partition[i]
            if not valid or (ordered and partition[0] and not self.edges.cyclic[axis]):
                raise ValueError("not a partition of this axis")
            if not same:
                values.assign(&partition[0], &partition[0] + length)
                self.remeasure(axis)
                self.focus = -1

    def criterion(self):
        cdef double value
        with nogil:
            value = self.exact_criterion()
        return value

    def filled(self):
        """The number of non-empty triclusters."""
        return int(np.count_nonzero(self.counts()))

    def counts(self):
        """A view of `cells`, good until the model changes."""
        if self.focus < 0:
            with nogil:
                self.focus_on(0)
        return np.asarray(<int64_t[:self.cells.size()]>self.cells.data())

    def triclusters(self):
        """The parts and the count of each non-empty tricluster."""
        cells = self.counts()
        filled = np.flatnonzero(cells)
        parts = [filled // self.stride[axis] % self.parts[axis] for axis in range(AXES)]
        return np.stack(parts, axis=1).astype(np.int32), cells[filled]

    cdef int changed(self, int axis) except -1 nogil:
        """Drops what was derived from this axis's partition."""
        cdef int each
        if self.profiled != axis:
            self.profiled = -1
        if self.edges.ordered[axis]:
            for each in range(AXES):
                self.pooled_start[each].clear()
        return 0

    cdef int remeasure(self, int axis) except -1 nogil:
        """Derives the parts of an axis from its `starts` or its `label`. The caller sees to `cells`."""
        cdef int64_t n = self.edges.elements[axis], k = 0, i, end
        cdef vector[int32_t] renamed
        cdef int32_t* label = self.label[axis].data()
        cdef const int64_t* before = self.edges.before[axis].data()
        cdef int32_t* starts = self.starts[axis].data()
        if self.edges.ordered[axis]:
            k = self.starts[axis].size()
            if k == 1:
                starts[0] = 0
            refill(self.size[axis], k, 1)
            self.mass[axis].resize(k)
            for i in range(k):
                end = starts[i + 1] if i + 1 < k else n
                fill(label + starts[i], label + end, <int32_t>i)
                self.mass[axis][i] = before[end] - before[starts[i]]
            fill(label, label + starts[0], <int32_t>(k - 1))
            self.mass[axis][k - 1] += before[starts[0]]
            for i in range(<int64_t>self.block[axis].size()):
                self.block[axis][i] = label[min(i << self.shift[axis], n - 1)]
            for i in range(k if self.shift[axis] else 0):
                self.block[axis][starts[i] >> self.shift[axis]] = -1
            self.work += 0.15 * n
        else:
            for i in range(n):
                k = max(k, label[i] + 1)
            refill(renamed, k, 0)
            for i in range(n):
                renamed[label[i]] = 1
            k = 0
            for i in range(<int64_t>renamed.size()):
                k += renamed[i]
                renamed[i] = k - 1
            refill(self.size[axis], k, 0)
            refill(self.mass[axis], k, 0)
            for i in range(n):
                label[i] = renamed[label[i]]
                self.size[axis][label[i]] += 1
                self.mass[axis][label[i]] += degree_of(self.edges, axis, i)
            self.work += 10 * n
        self.parts[axis] = k
        self.work += 20000  # what the caller spends on deciding a step, so that tiny logs end too
        return self.changed(axis)

    cdef int64_t largest(self, int axis) noexcept nogil:
        cdef int64_t most = 0, size
        for size in self.size[axis]:
            most = max(most, size)
        return most

    cdef double exact_criterion(self) except -1 nogil:
        cdef Sum total = Sum(self.edges.constant, 0)
        cdef double small = 0
        cdef int64_t count, part, vertices
        cdef int axis
        if self.focus < 0:
            self.focus_on(max(self.profiled, 0))
        for count in self.cells:
            if count < 256:
                small += log_factorial(count)
            else:
                add(&total, -log_factorial(count))
        add(&total, -small)
        for axis in range(AXES):
            for part in range(self.parts[axis]):
                add(&total, part_cost(self.mass[axis][part], self.size[axis][part]))
            if not self.edges.ordered[axis]:
                vertices = self.edges.elements[axis]
                add(&total, partition_cost(vertices, self.parts[axis], self.largest(axis), self.catch_all))
        add(&total, grid_cost(self.edges.total, self.cells.size()))
        self.work += 5000 + 1.2 * self.cells.size()
        return total.high + total.low

    cdef Contexts contexts_of(self, int axis) noexcept nogil:
        cdef Contexts contexts
        cdef int32_t stride = 1
        cdef int other, each
        for other in range(OTHERS - 1, -1, -1):
            each = other_axis(axis, other)
            contexts.lookup[other] = Lookup(self.label[each].data(), self.label[each].data(), self.shift[each])
            if self.shift[each]:
                contexts.lookup[other].block = self.block[each].data()
            contexts.stride[other] = stride
            stride *= self.parts[each]
        return contexts

    cdef int focus_on(self, int axis) except -1 nogil:
        cdef int64_t old_stride[AXES]
        cdef double contexts = 1
        cdef bint ordered = self.edges.ordered[axis], counted = self.focus >= 0
        cdef int each
        self.work += 5000
        if self.focus == axis:
            return 0
        self.focus, self.primed = -1, False
        for each in range(AXES - 1, -1, -1):
            old_stride[each] = self.stride[each]
            if each != axis:
                self.stride[each] = <int64_t>contexts * (1 if ordered else self.parts[axis])
                contexts *= self.parts[each]
        if contexts >= INT32_MAX:
            raise MemoryError()
        self.contexts = <int64_t>contexts
        self.stride[axis] = self.contexts if ordered else 1
        if not ordered:
            if self.profiled != axis:
                self.build_profiles(axis)
            self.count_profiles(axis)
        elif counted:
            self.transpose(axis, old_stride)
        else:
            self.count_intervals(axis)
        self.focus = axis
        return 0

    cdef int prime(self) except -1 nogil:
        cdef size_t cell
        if not self.primed:
            self.level.resize(self.cells.size() + PADDING, 1)
            self.log_level.resize(self.cells.size() + PADDING, 0)
            for cell in range(self.cells.size()):
                set_cell(self, cell, self.cells[cell])
            self.work += 1.2 * self.cells.size()
            self.primed = True
        return 0

    cdef int pool(self, int axis, Rows* rows) except -1 nogil:
        """Points `rows` to the pooled rows, which serve until a boundary moves. An interval stands for its times."""
        cdef Rows full = self.edges.rows[axis]
        cdef Contexts contexts = self.contexts_of(axis)
        cdef bint ordered[OTHERS]
        cdef int32_t previous[OTHERS]
        cdef int64_t n = self.edges.elements[axis], filled = 0, vertex, edge, room, total = 0
        cdef int32_t part
        cdef int other
        cdef bint fresh
        if self.pooled_start[axis].empty():
            for other in range(OTHERS):
                ordered[other] = self.edges.ordered[other_axis(axis, other)]
            refill(self.pooled_start[axis], n + 1, 0)
            for vertex in range(n):
                room = filled + full.start[vertex + 1] - full.start[vertex]
                if room > <int64_t>self.pooled_count[axis].size():
                    self.pooled_count[axis].resize(room)
                    for other in range(OTHERS):
                        self.pooled_other[axis * OTHERS + other].resize(room)
                rows.count = self.pooled_count[axis].data()
                for other in range(OTHERS):
                    rows.other[other] = self.pooled_other[axis * OTHERS + other].data()
                    previous[other] = -1
                for edge in range(full.start[vertex], full.start[vertex + 1]):
                    fresh = False
                    for other in range(OTHERS):
                        part = full.other[other][edge]
                        if ordered[other]:
                            part = part_of(&contexts.lookup[other], part)
                        fresh |= part != previous[other]
                        previous[other] = part
                    filled += fresh
                    total = (total & (<int64_t>fresh - 1)) + full.count[edge]
                    rows.count[filled - 1] = total
                    for other in range(OTHERS):
                        rows.other[other][filled - 1] = full.other[other][edge]
                self.pooled_start[axis][vertex + 1] = filled
            self.work += 2.2 * self.edges.distinct
        rows.start, rows.count = self.pooled_start[axis].data(), self.pooled_count[axis].data()
        for other in range(OTHERS):
            rows.other[other] = self.pooled_other[axis * OTHERS + other].data()
        return 0

    cdef int build_profiles(self, int axis) except -1 nogil:
        """One pass over the edges. Its inner loops have no branch, since none could be predicted."""
        cdef Rows rows = self.edges.rows[axis]
        cdef Contexts contexts = self.contexts_of(axis)
        cdef int64_t n = self.edges.elements[axis], filled = 0, vertex, edge, length, front, back, place, count, i
        cdef vector[int64_t] tally
        cdef vector[int32_t] seen
        cdef int32_t context
        cdef int64_t single
        if self.edges.repetitive:
            self.pool(axis, &rows)
        self.profiled = -1
        tally.resize(self.contexts)
        seen.resize(self.contexts + 1)
        self.profile_start.resize(n + 1)
        self.profile_singles.resize(n)
        for vertex in range(n):
            length = 0
            for edge in range(rows.start[vertex], rows.start[vertex + 1]):
                context = context_of(&contexts, &rows, edge)
                seen[length] = context
                length += tally[context] == 0
                tally[context] += rows.count[edge]
            if filled + length > <int64_t>self.profile_count.size():
                self.profile_count.resize(filled + length + 1024)
                self.profile_context.resize(filled + length + 1024)
            front, back = filled, filled + length - 1
            for i in range(length):
                count, tally[seen[i]] = tally[seen[i]], 0
                single = count == 1
                place = back + ((front - back) & -single)
                self.profile_context[place], self.profile_count[place] = seen[i], count
                front += single
                back -= 1 - single
            self.profile_singles[vertex] = front - filled
            filled += length
            self.profile_start[vertex + 1] = filled
        self.work += 2.5 * rows.start[n] + 2 * filled + 15 * n + 0.3 * self.contexts
        self.profiled = axis
        return 0

    cdef int count_profiles(self, int axis) except -1 nogil:
        cdef int64_t n = self.edges.elements[axis], k = self.parts[axis], vertex, entry
        cdef int64_t* column
        refill(self.cells, self.contexts * k, 0)
        for vertex in range(n):
            column = &self.cells[self.label[axis][vertex]]
            for entry in range(self.profile_start[vertex], self.profile_start[vertex + 1]):
                column[self.profile_context[entry] * k] += self.profile_count[entry]
        self.work += 1.2 * self.profile_start[n] + 8 * n + 0.3 * self.cells.size()
        return 0

    cdef int count_intervals(self, int axis) except -1 nogil:
        cdef Rows rows = self.edges.rows[axis]
        cdef Contexts contexts = self.contexts_of(axis)
        cdef int64_t k = self.parts[axis], interval, first, end, edge
        cdef int64_t* row
        refill(self.cells, self.contexts * k, 0)
        for interval in range(-1, k):  # -1 is the stretch that wraps
            first = self.starts[axis][interval] if interval >= 0 else 0
            end = self.starts[axis][interval + 1] if interval + 1 < k else self.edges.elements[axis]
            row = &self.cells[(interval + k) % k * self.contexts]
            for edge in range(rows.start[first], rows.start[end]):
                row[context_of(&contexts, &rows, edge)] += rows.count[edge]
        self.work += 1.5 * self.edges.distinct + 0.3 * self.cells.size()
        return 0

    cdef int transpose(self, int axis, const int64_t* old_stride) except -1 nogil:
        cdef vector[int64_t] moved
        cdef int64_t context, origin, part
        cdef int other, each
        moved.resize(self.cells.size())
        for context in range(self.contexts):
            origin = 0
            for other in range(OTHERS):
                each = other_axis(axis, other)
                origin += <int32_t>context // <int32_t>self.stride[each] % <int32_t>self.parts[each] * old_stride[each]
            for part in range(self.parts[axis]):
                moved[part * self.contexts + context] = self.cells[origin + part * old_stride[axis]]
        self.cells.swap(moved)
        self.work += 2 * self.cells.size() + 8 * self.contexts
        return 0
