"""Merging the clusters of one axis while the others stay fixed: the search's quick way down from a split."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from ..buffers cimport refill
from ..control cimport stopped
from ..crew cimport GRAIN
from ..criterion cimport grid_cost, log_factorial, partition_cost, pooling, union_cost
from .model cimport PADDING, Model, set_cell
from .profiles cimport Profile
from .vectors cimport affinities

cdef enum:
    PATIENCE = 3  # merges tried past the best size, since the criterion can rise before it falls
    MOST_PIECES = 32

# All that one piece writes while it measures, besides the costs.
cdef struct Desk:
    vector[float] affinity
    vector[int32_t] context
    vector[int64_t] count
    double work


cdef class AxisMerger:
    """Single-precision pair costs choose each merge, and exact ones choose where to stop.

    A merge changes only the costs of the cluster that it makes, which is *stale* until it is measured again. In a
    large model, a few merges of other clusters may come first, so that the stale ones are measured side by side.
    """

    cdef Model model
    cdef int axis
    cdef int64_t k, n
    cdef int64_t* mass
    cdef int64_t* size  # 0 for a cluster that is gone
    cdef vector[float] cost  # k by k; infinite on the diagonal and for clusters that are gone or stale
    cdef vector[int32_t] nearest
    cdef vector[int32_t] stale
    cdef vector[char] is_stale
    cdef vector[Desk] desks
    cdef int64_t pieces
    cdef int32_t marked  # the catch-all, or -1
    cdef double entering  # what partition_cost gains per vertex that joins it

    cdef void measure(self, Desk* desk, int32_t a) noexcept nogil:
        """Fills in the costs of a stale cluster. Of two stale ones, the later has that of their pair."""
        cdef int64_t partners = a if <int64_t>self.stale.size() == self.k else self.k
        cdef int64_t contexts = self.model.contexts, singles = 0, length = 0, context, count, b
        cdef const int64_t* column = &self.model.cells[a]
        cdef double alone = 0, cost
        # Counts of 1 fill the buffers downwards from the middle, and the others upwards.
        for context in range(contexts):
            count = column[context * self.k]
            desk.context[contexts - singles - 1] = desk.context[contexts + length] = context
            desk.count[contexts + length] = count
            singles += count == 1
            length += count > 1
        for b in range(length):
            alone += log_factorial(desk.count[contexts + b])
        desk.work += affinities(
            self.model,
            Profile(&desk.context[contexts - singles], &desk.count[contexts - singles], singles, singles + length),
            partners,
            desk.affinity.data(),
            False,
        )
        for b in range(partners):
            if self.size[b] and (b < a or not self.is_stale[b]):
                cost = union_cost(self.mass[a], self.size[a], self.mass[b], self.size[b]) + alone - desk.affinity[b]
                if self.marked == a or self.marked == b:
                    cost += self.entering * self.size[a + b - self.marked]
                self.cost[a * self.k + b] = self.cost[b * self.k + a] = cost
        desk.work += 2.5 * contexts + 15 * partners

    cdef int measure_piece(self, int64_t piece) except -1 nogil:
        cdef Desk* desk = &self.desks[piece]
        desk.affinity.resize(self.k + PADDING)
        desk.context.resize(2 * self.model.contexts + 1)
        desk.count.resize(2 * self.model.contexts + 1)
        while piece < <int64_t>self.stale.size() and not stopped(self.model.stop):
            self.measure(desk, self.stale[piece])
            piece += self.pieces
        return 0

    cdef inline double measuring_work(self) noexcept nogil:
        """For one cluster, at most."""
        return 0.5 * self.k * self.model.contexts

    cdef int refresh(self) except -1 nogil:
        cdef double work = self.stale.size() * self.measuring_work()
        cdef int64_t piece
        cdef int32_t a, c
        self.pieces = max(min(<int64_t>(work / GRAIN), <int64_t>self.stale.size(), <int64_t>self.desks.size()), 1)
        self.model.crew.run(measure_piece, <void*>self, self.pieces, work)
        for piece in range(self.pieces):
            self.model.work += self.desks[piece].work
            self.desks[piece].work = 0
        for a in self.stale:
            self.find_nearest(a)
        for a in self.stale:
            self.is_stale[a] = False
            for c in range(self.k if <int64_t>self.stale.size() < self.k else 0):
                if self.cost[a * self.k + c] < self.cost[c * self.k + self.nearest[c]]:
                    self.nearest[c] = a
        self.stale.clear()
        return 0

    cdef int outdate(self, int32_t a, int32_t b) except -1 nogil:
        """After b has been merged into a."""
        cdef int32_t c
        for c in range(self.k):
            self.cost[a * self.k + c] = self.cost[c * self.k + a] = INFINITY
            self.cost[b * self.k + c] = self.cost[c * self.k + b] = INFINITY
        self.stale.push_back(a)
        self.is_stale[a] = True
        for c in range(self.k):
            if self.size[c] and not self.is_stale[c] and (self.nearest[c] == a or self.nearest[c] == b):
                self.find_nearest(c)
        return 0

    cdef int32_t cheapest(self) noexcept nogil:
        cdef int32_t a = 0, c
        for c in range(self.k):
            if self.cost[c * self.k + self.nearest[c]] < self.cost[a * self.k + self.nearest[a]]:
                a = c
        return a

    cdef bint may_wait(self, int64_t left, int64_t most) noexcept nogil:
        """Whether the stale clusters may stay so for one more merge: only for one that is sure to be kept."""
        if self.measuring_work() < GRAIN or <int64_t>self.stale.size() >= min(left // 12, MOST_PIECES):
            return False
        cdef int32_t a = self.cheapest()
        cdef double cost = self.cost[a * self.k + self.nearest[a]]
        return cost < (INFINITY if left > most else self.global_cost(left) - self.global_cost(left - 1))

    cdef void find_nearest(self, int32_t a) noexcept nogil:
        cdef const float* row = &self.cost[a * self.k]
        cdef int32_t b, best = 0
        for b in range(self.k):
            if row[b] < row[best]:
                best = b
        self.nearest[a] = best
        self.model.work += self.k

    cdef double absorb(self, int32_t a, int32_t b) noexcept nogil:
        """Merges b into a, and returns the exact change in the terms of parts and triclusters."""
        cdef double change = union_cost(self.mass[a], self.size[a], self.mass[b], self.size[b])
        cdef int64_t context, row
        for context in range(self.model.contexts):
            row = context * self.k
            if self.model.cells[row + b]:
                change -= pooling(self.model.cells[row + a], self.model.cells[row + b])
                set_cell(self.model, row + a, self.model.cells[row + a] + self.model.cells[row + b])
        self.mass[a] += self.mass[b]
        self.size[a] += self.size[b]
        self.size[b] = 0
        if self.marked == b:
            self.marked = a
        self.model.work += 4 * self.model.contexts
        return change

    cdef double global_cost(self, int64_t k) noexcept nogil:
        return grid_cost(self.model.edges.total, k * self.model.contexts) + partition_cost(
            self.n, k, self.model.largest(self.axis), self.model.catch_all
        )

    cdef int prepare(self) except -1 nogil:
        cdef int64_t largest = self.model.largest(self.axis)
        cdef int32_t a
        self.model.focus_on(self.axis)
        self.model.prime()
        self.mass, self.size = self.model.mass[self.axis].data(), self.model.size[self.axis].data()
        refill(self.cost, self.k * self.k, INFINITY)
        self.nearest.resize(self.k)
        refill(self.is_stale, self.k, 1)
        self.desks.resize(min(self.k // 4 + 1, MOST_PIECES))  # together, they take less room than the cells
        self.marked = -1
        if self.model.catch_all and largest > 1:
            self.entering = partition_cost(self.n, self.k, largest, True)
            self.entering -= partition_cost(self.n, self.k, largest - 1, True)
            for a in range(self.k):
                if self.size[a] == largest:
                    self.marked = a
        for a in range(self.k):
            self.stale.push_back(a)
        return self.refresh()

    cdef int run(self, int64_t most, int64_t fewest) except -1 nogil:
        cdef vector[int32_t] kept, gone, parent
        cdef double local = 0, best = self.global_cost(self.k) if self.k <= most else INFINITY, now
        cdef int64_t best_steps = 0, left = self.k, step
        cdef int32_t a, b, c
        self.prepare()
        while left > fewest and not stopped(self.model.stop):
            a = self.cheapest()
            a, b = min(a, self.nearest[a]), max(a, self.nearest[a])
            local += self.absorb(a, b)
            kept.push_back(a)
            gone.push_back(b)
            left -= 1
            now = local + self.global_cost(left)
            if left <= most and now < best:
                best, best_steps = now, kept.size()
            elif left <= most and <int64_t>kept.size() - best_steps >= PATIENCE:
                break
            self.outdate(a, b)
            if left > fewest and not self.may_wait(left, most):
                self.refresh()
        for step in range(<int64_t>kept.size() - 1, best_steps - 1, -1):
            self.part(kept[step], gone[step])
        for c in range(self.k):
            parent.push_back(c)
        for step in range(best_steps - 1, -1, -1):
            parent[gone[step]] = parent[kept[step]]
        for step in range(self.n):
            self.model.label[self.axis][step] = parent[self.model.label[self.axis][step]]
        self.model.remeasure(self.axis)
        return self.close_gaps(parent.data()) if best_steps else 0

    cdef void part(self, int32_t a, int32_t b) noexcept nogil:
        """Takes back the counts of the latest merge, which left the column of b as it was."""
        cdef int64_t context, row
        for context in range(self.model.contexts):
            row = context * self.k
            if self.model.cells[row + b]:
                set_cell(self.model, row + a, self.model.cells[row + a] - self.model.cells[row + b])
        self.model.work += 2.5 * self.model.contexts

    cdef int close_gaps(self, const int32_t* parent) except -1 nogil:
        """Keeps the columns of the clusters that are left."""
        cdef int64_t* cells = self.model.cells.data()
        cdef int64_t filled = 0, context
        cdef int32_t cluster
        for context in range(self.model.contexts):
            for cluster in range(self.k):
                cells[filled] = cells[context * self.k + cluster]
                filled += parent[cluster] == cluster
        self.model.work += 0.6 * self.model.cells.size()
        self.model.cells.resize(filled)
        self.model.drop_margins()
        self.model.lay_out(self.axis)
        self.model.focus = self.axis
        return 0


cdef int measure_piece(void* merger, int64_t piece) except -1 nogil:
    return (<AxisMerger>merger).measure_piece(piece)


def merge_clusters(Model model not None, int axis, int64_t most, int64_t fewest=1):
    """Merges cheapest first, to the best number of clusters from `fewest` to `most`."""
    cdef AxisMerger merger = AxisMerger()
    merger.model, merger.axis, merger.k, merger.n = model, axis, model.parts[axis], model.edges.elements[axis]
    fewest = max(1, min(fewest, most))
    if merger.k > fewest:
        with nogil:
            merger.run(most, fewest)
