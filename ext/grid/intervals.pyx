"""Choosing which boundaries to keep, by dynamic programming over the current intervals."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport reverse, rotate, sort
from libcpp.vector cimport vector

from ..buffers cimport refill
from ..control cimport stopped
from ..criterion cimport grid_cost, pooling
from .model cimport Model


cdef class Segmenter:
    """Intervals are counted from `anchor`, a boundary that stays: on a ring, the one that is dearest to remove."""

    cdef Model model
    cdef int axis
    cdef int64_t k, span, anchor
    cdef vector[int64_t] filled_start  # per interval, its non-empty contexts
    cdef vector[int32_t] filled
    cdef vector[int64_t] pooled
    cdef vector[double] cost  # [i * span + j]: of making one interval of i..i + j, without the grid term

    cdef inline int64_t* row(self, int64_t interval) noexcept nogil:
        return &self.model.cells[interval * self.model.contexts]

    cdef int list_filled(self) except -1 nogil:
        cdef int64_t interval, context, length = 0
        refill(self.filled_start, 1, 0)
        for interval in range(self.k):
            self.filled.resize(length + self.model.contexts)
            for context in range(self.model.contexts):
                self.filled[length] = context
                length += self.row(interval)[context] != 0
            self.filled_start.push_back(length)
        self.model.work += 1.5 * self.model.cells.size()
        return 0

    cdef int price_runs(self) except -1 nogil:
        cdef int64_t first, j, interval, entry, mass
        cdef const int64_t* row
        cdef int32_t context
        cdef double cost
        refill(self.cost, self.k * self.span, INFINITY)
        for first in range(self.k):
            refill(self.pooled, self.model.contexts, 0)
            mass, cost = 0, 0
            for j in range(min(self.span, self.k if self.model.edges.cyclic[self.axis] else self.k - first)):
                if j and stopped(self.model.stop):
                    break
                interval = (first + j) % self.k
                row = self.row(interval)
                cost += pooling(mass, self.model.mass[self.axis][interval])
                mass += self.model.mass[self.axis][interval]
                for entry in range(self.filled_start[interval], self.filled_start[interval + 1]):
                    context = self.filled[entry]
                    cost -= pooling(self.pooled[context], row[context])
                    self.pooled[context] += row[context]
                self.cost[first * self.span + j] = cost
        self.model.work += self.span * (1.8 * self.filled_start[self.k] + 30 * self.k) + 0.2 * self.model.cells.size()
        self.anchor = 0
        if self.model.edges.cyclic[self.axis]:
            for first in range(self.k):
                if self.cost[first * self.span + 1] > self.cost[(self.anchor + self.k - 1) % self.k * self.span + 1]:
                    self.anchor = (first + 1) % self.k
        rotate(self.cost.begin(), self.cost.begin() + self.anchor * self.span, self.cost.end())
        return 0

    cdef double segment(self, double price, vector[int32_t]* firsts) except? -1 nogil:
        """The best segmentation if each interval costs `price`. Returns its criterion, up to a constant."""
        cdef vector[double] best
        cdef vector[int32_t] origin
        cdef int64_t end, first
        cdef double value
        refill(best, self.k + 1, INFINITY)
        origin.resize(self.k + 1)
        best[0] = 0
        for end in range(1, self.k + 1):
            for first in range(max(0, end - self.span), end):
                value = best[first] + self.cost[first * self.span + end - 1 - first] + price
                if value < best[end]:
                    best[end], origin[end] = value, first
        firsts.clear()
        end, value = self.k, 0
        while end:
            first = origin[end]
            value += self.cost[first * self.span + end - 1 - first]
            firsts.push_back(first)
            end = first
        reverse(firsts.begin(), firsts.end())
        self.model.work += 2 * self.k * self.span
        return value + grid_cost(self.model.edges.total, firsts.size() * self.model.contexts)

    cdef double price_at(self, int64_t k) noexcept nogil:
        cdef int64_t total = self.model.edges.total, contexts = self.model.contexts
        return grid_cost(total, (k + 1) * contexts) - grid_cost(total, k * contexts)

    cdef int choose(self, vector[int32_t]* chosen) except -1 nogil:
        """The grid term is concave in k, so the optimum is also one for a fixed price: its slope there."""
        cdef vector[int32_t] firsts
        cdef double best = INFINITY, value
        cdef int64_t guess = 1
        self.list_filled()
        self.price_runs()
        while guess <= self.k:
            value = self.segment(self.price_at(guess), &firsts)
            if value < best:
                best = value
                chosen.assign(firsts.begin(), firsts.end())
            guess = max(guess + 1 + guess // 32, <int64_t>firsts.size())
        return 0

    cdef double join_cost(self, int64_t left, int64_t right) noexcept nogil:
        cdef double cost = pooling(self.model.mass[self.axis][left], self.model.mass[self.axis][right])
        cdef int64_t context
        for context in range(self.model.contexts):
            cost -= pooling(self.row(left)[context], self.row(right)[context])
        self.model.work += 1.5 * self.model.contexts
        return cost

    cdef void absorb(self, int64_t left, int64_t right) noexcept nogil:
        cdef int64_t context
        for context in range(self.model.contexts):
            self.row(left)[context] += self.row(right)[context]
        self.model.mass[self.axis][left] = self.model.mass[self.axis][left] + self.model.mass[self.axis][right]
        self.model.work += 0.4 * self.model.contexts

    cdef int force(self, vector[int32_t]* kept, int64_t most) except -1 nogil:
        """Joins the cheapest neighbours until `most` are left."""
        cdef vector[double] cost
        cdef int64_t k = kept.size(), i, best
        cdef bint cyclic = self.model.edges.cyclic[self.axis]
        for i in range(k if k > most else 0):
            cost.push_back(self.join_cost(kept[0][i], kept[0][(i + 1) % k]))
        while k > most:
            best = 0
            for i in range(k if cyclic else k - 1):
                if cost[i] < cost[best]:
                    best = i
            i = (best + 1) % k
            self.absorb(kept[0][best], kept[0][i])
            kept.erase(kept.begin() + i)
            cost.erase(cost.begin() + i)
            k -= 1
            best = min(best, k - 1)
            for i in range(best + k - 1, best + k + 1):
                cost[i % k] = self.join_cost(kept[0][i % k], kept[0][(i + 1) % k])
        return 0

    cdef int run(self, int64_t most) except -1 nogil:
        cdef vector[int32_t] kept
        cdef int64_t i, interval, context
        self.model.focus_on(self.axis)
        if self.span > 1:
            self.choose(&kept)
        else:
            for i in range(self.k):
                kept.push_back(i)
        for i in range(<int64_t>kept.size()):
            for interval in range(kept[i] + 1, kept[i + 1] if i + 1 < <int64_t>kept.size() else self.k):
                self.absorb((kept[i] + self.anchor) % self.k, (interval + self.anchor) % self.k)
            kept[i] = (kept[i] + self.anchor) % self.k
        sort(kept.begin(), kept.end())
        self.force(&kept, most)
        if <int64_t>kept.size() == self.k:
            return 0
        for i in range(<int64_t>kept.size()):
            self.model.starts[self.axis][i] = self.model.starts[self.axis][kept[i]]
            for context in range(self.model.contexts):
                self.row(i)[context] = self.row(kept[i])[context]
        self.model.starts[self.axis].resize(kept.size())
        self.model.cells.resize(kept.size() * self.model.contexts)
        return self.model.remeasure(self.axis)


def merge_intervals(Model model not None, int axis, int64_t most, int64_t span):
    """Keeps the best subset of the boundaries that joins at most `span` intervals in a row, then obeys `most`."""
    cdef Segmenter segmenter = Segmenter()
    segmenter.model, segmenter.axis, segmenter.k = model, axis, model.parts[axis]
    segmenter.span = min(span, segmenter.k)
    most = max(most, 1)
    if segmenter.k > 1:
        with nogil:
            segmenter.run(most)
