"""A triclustering's partitions, and its counts as seen from one axis."""

from libc.math cimport log
from libc.stdint cimport INT32_MAX
from libcpp.algorithm cimport fill

from ..buffers cimport refill
from ..criterion cimport OTHERS, Sum, add, grid_cost, log_factorial, part_cost, partition_cost
from ..edges cimport degree_of, holds_all, other_axis
from .counting cimport count_clusters, count_intervals
from .profiles cimport Lookup

import numpy as np

cdef enum:
    BLOCKS = 4096
    SPARE_CELLS = 1 << 20  # up to which memory is cheaper than clearing it for each transposition

cdef vector[float] quick_table = [0, *np.log(np.arange(1, QUICK_LOGS))]
quick_logs = quick_table.data()


cdef float quick_log(int64_t n) noexcept nogil:
    return quick_logs[n] if n < QUICK_LOGS else log(<double>n)


cdef class Model:
    """Starts as the null model. A partition is each vertex's cluster, or each interval's first element."""

    def __init__(self, Edges edges not None, bint catch_all, Stop stop not None, mapper=map):
        cdef int axis
        self.edges, self.catch_all, self.stop, self.crew = edges, catch_all, stop, Crew(mapper)
        self.profiles = Profiles(edges, self.crew)
        self.label.resize(AXES)
        self.starts.resize(AXES)
        self.block.resize(AXES)
        self.mass.resize(AXES)
        self.size.resize(AXES)
        self.margin.resize(AXES)
        for axis in range(AXES):
            self.label[axis].resize(edges.elements[axis])
            while edges.ordered[axis] and edges.elements[axis] >> self.shift[axis] > BLOCKS:
                self.shift[axis] += 1
            self.block[axis].resize((edges.elements[axis] >> self.shift[axis]) + 1 if self.shift[axis] else 0)
            self.starts[axis].resize(1)
            self.parts[axis] = 1
            self.mass[axis].push_back(edges.total)
            refill(self.size[axis], 1, 1 if edges.ordered[axis] else edges.elements[axis])
        self.load(0, np.array([edges.total]))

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
        if self.place(axis, partition):
            self.drop_margins()

    def take(self, int axis, const int32_t[::1] partition, counts):
        """Takes moves that were made elsewhere, and the counts that they lead to."""
        self.place(axis, partition)
        self.load(axis, counts)

    cdef bint place(self, int axis, const int32_t[::1] partition) except -1:
        """Says whether the partition is another than before."""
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
        return not same

    def hold(self, Edges edges not None):
        """Takes other listings of the same log."""
        if edges.cumulatives is not self.edges.cumulatives:
            raise ValueError("these are the edges of another log")
        if edges is not self.edges:
            self.edges = self.profiles.edges = edges
            self.profiles.axis = -1

    def load(self, int axis, const int64_t[::1] counts):
        """Takes what `counts(axis)` would give, from someone who has counted it."""
        self.lay_out(axis)
        if counts.shape[0] != self.contexts * self.parts[axis]:
            raise ValueError("these are the counts of another shape")
        self.cells.assign(&counts[0], &counts[0] + counts.shape[0])
        self.focus = axis

    def recount(self):
        """Called when the counts are out of date and the edges are not whole. It counts an axis that is held."""
        cdef int axis = [holds_all(self.edges, axis) for axis in range(AXES)].index(True)
        with nogil:
            self.count_held(axis)

    def margins(self, int axis):
        """A view, good until the model changes. A sweep passes over each vertex whose margin is above 1."""
        self.margin[axis].resize(self.edges.elements[axis])
        return np.asarray(<float[:self.margin[axis].size()]>self.margin[axis].data())

    def forget_margins(self):
        """The next sweeps will ask every vertex."""
        self.drop_margins()

    def criterion(self):
        cdef double value
        with nogil:
            value = self.exact_criterion()
        return value

    def filled(self):
        """The number of non-empty triclusters."""
        return int(np.count_nonzero(self.counts()))

    def counts(self, int axis=-1):
        """A view of `cells`, as an axis has them if one is given. It is good until the model changes."""
        with nogil:
            if axis < 0:
                self.count_cells()
            else:
                self.focus_on(axis)
        return np.asarray(<int64_t[:self.cells.size()]>self.cells.data())

    def triclusters(self):
        """The parts and the count of each non-empty tricluster."""
        cells = self.counts()
        filled = np.flatnonzero(cells)
        parts = [filled // self.stride[axis] % self.parts[axis] for axis in range(AXES)]
        return np.stack(parts, axis=1).astype(np.int32), cells[filled]

    cdef int changed(self, int axis) except -1 nogil:
        """Drops what was derived from this axis's partition."""
        if self.profiles.axis != axis:
            self.profiles.axis = -1
        if self.edges.ordered[axis]:
            self.profiles.drop_pools()
        return 0

    cdef void drop_margins(self) noexcept nogil:
        cdef int axis
        for axis in range(AXES):
            self.margin[axis].clear()

    cdef int remeasure(self, int axis) except -1 nogil:
        """Derives the parts of an axis from its `starts` or its `label`. The caller sees to `cells`."""
        cdef int64_t n = self.edges.elements[axis], k = 0, i, end
        cdef vector[int32_t] renamed
        cdef int32_t* label = self.label[axis].data()
        cdef const int64_t* before = self.edges.before[axis]
        cdef int32_t* starts = self.starts[axis].data()
        if self.edges.ordered[axis]:
            k = self.starts[axis].size()
            if k == 1:
                starts[0] = 0
            refill(self.size[axis], k, 1)
            self.mass[axis].resize(k)
            for i in range(k):
                end = starts[i + 1] if i + 1 < k else n
                self.mass[axis][i] = before[end] - before[starts[i]]
            self.mass[axis][k - 1] += before[starts[0]]
            self.tabulate(axis)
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

    cdef void tabulate(self, int axis) noexcept nogil:
        """Writes the `Lookup` of an ordered axis. Labels are kept only in the blocks that have a boundary."""
        cdef int64_t n = self.edges.elements[axis], k = self.starts[axis].size(), interval, first, end
        cdef const int32_t* starts = self.starts[axis].data()
        cdef int32_t* label = self.label[axis].data()
        cdef int32_t* block = self.block[axis].data()
        cdef int shift = self.shift[axis]
        cdef int32_t part
        for interval in range(-1, k):  # -1 is the stretch that wraps
            first, end = starts[interval] if interval >= 0 else 0, starts[interval + 1] if interval + 1 < k else n
            part = (interval + k) % k
            if not shift:
                fill(label + first, label + end, part)
                continue
            fill(label + first, label + min(((first >> shift) + 1) << shift, end), part)
            fill(label + max(end >> shift << shift, first), label + end, part)
            fill(block + (first >> shift), block + (end >> shift) + 1, part)
        for interval in range(k if shift else 0):
            block[starts[interval] >> shift] = -1
        self.work += 0.15 * min(n, BLOCKS + (k << shift))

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
        self.count_cells()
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
        cdef int other, each
        contexts.count = 1
        for other in range(OTHERS - 1, -1, -1):
            each = other_axis(axis, other)
            contexts.lookup[other] = Lookup(self.label[each].data(), self.label[each].data(), self.shift[each])
            if self.shift[each]:
                contexts.lookup[other].block = self.block[each].data()
            contexts.stride[other] = contexts.count
            contexts.count *= self.parts[each]
        return contexts

    cdef Timeline timeline(self, int axis) noexcept nogil:
        cdef Contexts contexts = self.contexts_of(axis)
        return Timeline(self.edges.rows[axis], self.edges.before[axis], contexts, self.edges.elements[axis])

    cdef int64_t end_of(self, int axis, int64_t interval) noexcept nogil:
        """On a ring, the last interval may end past the last time."""
        if interval + 1 < self.parts[axis]:
            return self.starts[axis][interval + 1]
        return self.edges.elements[axis] + self.starts[axis][0]

    cdef int count_cells(self) except -1 nogil:
        """Brings `cells` up to date, with any focus."""
        return 0 if self.focus >= 0 else self.focus_on(max(self.profiles.axis, 0))

    cdef int profile(self, int axis) except -1 nogil:
        """Makes `profiles` serve this axis."""
        cdef Contexts contexts = self.contexts_of(axis)
        if contexts.count >= INT32_MAX:
            raise MemoryError()
        return 0 if self.profiles.axis == axis else self.profiles.begin(axis, contexts)

    cdef int lay_out(self, int axis) except -1 nogil:
        """Sets the strides for a focus. The caller fills `cells`."""
        cdef double contexts = 1
        cdef bint ordered = self.edges.ordered[axis]
        cdef int each
        self.focus, self.primed = -1, False
        for each in range(AXES - 1, -1, -1):
            if each != axis:
                self.stride[each] = <int64_t>contexts * (1 if ordered else self.parts[axis])
                contexts *= self.parts[each]
        if contexts >= INT32_MAX:
            raise MemoryError()
        self.contexts = <int64_t>contexts
        self.stride[axis] = self.contexts if ordered else 1
        return 0

    cdef int focus_on(self, int axis) except -1 nogil:
        cdef int64_t old_stride[AXES]
        cdef int each
        self.work += 5000
        if self.focus < 0 and not self.edges.whole:
            with gil:
                self.recount()
        if self.focus < 0:
            return self.count_held(axis)
        if self.focus != axis:
            for each in range(AXES):
                old_stride[each] = self.stride[each]
            self.lay_out(axis)
            self.transpose(old_stride)
            self.focus = axis
        return 0

    cdef int count_held(self, int axis) except -1 nogil:
        cdef Timeline line
        self.lay_out(axis)
        refill(self.cells, self.contexts * self.parts[axis], 0)
        if self.edges.ordered[axis]:
            line = self.timeline(axis)
            count_intervals(self.crew, &line, &self.starts[axis], self.cells.data())
            self.work += 1.5 * line.rows.start[line.n]
        else:
            self.profile(axis)
            count_clusters(self.profiles, self.label[axis].data(), self.parts[axis], self.cells.data())
            self.work += self.profiles.collect_work() + 1.2 * self.profiles.entries() + 8 * self.edges.elements[axis]
        self.work += 0.3 * self.cells.size()
        self.focus = axis
        return 0

    cdef int prime(self) except -1 nogil:
        cdef const int64_t* cells = self.cells.data()
        cdef const float* logs = quick_logs
        cdef int64_t size = self.cells.size(), cell, count
        cdef float* level
        cdef float* log_level
        if not self.primed:
            self.level.resize(size + PADDING, 1)
            self.log_level.resize(size + PADDING, 0)
            level, log_level = self.level.data(), self.log_level.data()
            for cell in range(size):
                count = cells[cell] + 1
                level[cell], log_level[cell] = count, logs[count] if count < QUICK_LOGS else log(<double>count)
            self.work += 0.8 * size
            self.primed = True
        return 0

    cdef int transpose(self, const int64_t* old_stride) except -1 nogil:
        """From the old strides to the present ones, along the axis that was contiguous."""
        cdef int inner = 0, outer, middle, axis
        cdef int64_t i, j, k, step, length
        cdef const int64_t* source
        cdef int64_t* target
        for axis in range(AXES):
            if old_stride[axis] == 1 and self.parts[axis] > 1:
                inner = axis
        outer, middle = other_axis(inner, 0), other_axis(inner, 1)
        if self.stride[outer] < self.stride[middle]:
            outer, middle = middle, outer
        self.spare.resize(self.cells.size())
        step, length = self.stride[inner], self.parts[inner]
        for i in range(self.parts[outer]):
            for j in range(self.parts[middle]):
                source = &self.cells[i * old_stride[outer] + j * old_stride[middle]]
                target = &self.spare[i * self.stride[outer] + j * self.stride[middle]]
                for k in range(length):
                    target[k * step] = source[k]
        self.cells.swap(self.spare)
        if self.spare.size() > SPARE_CELLS:
            self.spare.clear()
            self.spare.shrink_to_fit()
        self.work += 1.2 * self.cells.size()
        return 0
