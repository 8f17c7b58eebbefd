"""Moving vertices between the clusters of one axis."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from ..buffers cimport refill
from ..control cimport draw, stopped
from ..coupling cimport Coupling
from ..criterion cimport partition_cost
from ..edges cimport Edges, Rows, degree_of, holds_all
from .model cimport PADDING, Model, quick_log, set_cell
from .move_terms cimport affinity_with, affinity_within, joining_cost
from .profiles cimport Profile, profile_of
from .vectors cimport Choice, Matrix, affinities, kernels

import numpy as np


cdef class Sweeper:
    """Offers each vertex the other clusters. It never empties a cluster: that is a merge."""

    cdef Model model
    cdef Coupling coupling  # or None
    cdef int axis
    cdef int64_t k
    cdef int32_t* label
    cdef int64_t* mass
    cdef int64_t* size
    cdef uint64_t random
    cdef double temperature
    # Per cluster, the vector kernel's view of joining_cost.
    cdef vector[float] total, log_total, bias
    cdef vector[float] affinity, noise
    # The catch-all, or -1, and the change in partition_cost when a vertex enters or leaves it.
    cdef int32_t marked
    cdef double entering, leaving
    cdef float* margin

    def __init__(self, Model model not None, int axis, uint64_t seed, double temperature, Coupling coupling):
        self.model, self.axis, self.random, self.temperature, self.coupling = model, axis, seed, temperature, coupling

    cdef int prepare(self) except -1 nogil:
        cdef int32_t cluster
        cdef size_t i
        self.model.focus_on(self.axis)
        self.model.profile(self.axis)
        self.model.prime()
        self.k, self.label = self.model.parts[self.axis], self.model.label[self.axis].data()
        self.mass, self.size = self.model.mass[self.axis].data(), self.model.size[self.axis].data()
        refill(self.total, self.k + PADDING, 1)
        refill(self.log_total, self.k + PADDING, 0)
        refill(self.bias, self.k + PADDING, INFINITY)
        refill(self.affinity, self.k + PADDING, 0)
        self.model.margin[self.axis].resize(self.model.edges.elements[self.axis])
        self.margin = self.model.margin[self.axis].data()
        self.marked = -1
        if self.model.catch_all:
            self.marked = 0
            for cluster in range(self.k):
                if self.size[cluster] > self.size[self.marked]:
                    self.marked = cluster
        for cluster in range(self.k):
            self.refresh(cluster)
        # The lowest of cost - temperature * Gumbel noise is a draw from the posterior. Each vertex reads a
        # random stretch of one table of noise.
        refill(self.noise, self.k + PADDING + (NOISE if self.temperature else 0), 0)
        if self.temperature:
            for i in range(self.noise.size()):
                self.noise[i] = gumbel[draw(&self.random) % GUMBELS]
        return 0

    cdef inline void refresh(self, int32_t cluster) noexcept nogil:
        cdef int64_t n = self.model.edges.elements[self.axis], size = self.size[cluster]
        cdef double now
        self.total[cluster] = self.mass[cluster] + size
        self.log_total[cluster] = quick_log(self.mass[cluster] + size)
        self.bias[cluster] = -quick_log(size)
        if cluster == self.marked:
            now = partition_cost(n, self.k, size, True)
            self.entering = partition_cost(n, self.k, min(size + 1, n - self.k + 1), True) - now
            self.leaving = partition_cost(n, self.k, size - 1, True) - now
            self.bias[cluster] += self.entering

    cdef inline int move(self, int64_t vertex, Profile profile, int64_t degree, int32_t target) except -1 nogil:
        cdef int32_t own = self.label[vertex]
        cdef int64_t entry, row
        for entry in range(profile.length):
            row = profile.context[entry] * self.k
            set_cell(self.model, row + own, self.model.cells[row + own] - profile.count[entry])
            set_cell(self.model, row + target, self.model.cells[row + target] + profile.count[entry])
        if self.coupling is not None:
            self.coupling.move(own, target)
        self.label[vertex] = target
        self.mass[own] -= degree
        self.mass[target] += degree
        self.size[own] -= 1
        self.size[target] += 1
        self.refresh(own)
        self.refresh(target)
        self.model.work += 40 + 5 * profile.length
        return 0

    cdef inline int32_t choose(self, int64_t vertex, Profile* its_profile) except -2 nogil:
        """The cluster that a vertex should move to, or -1.

        Single precision picks the best other cluster; without noise, the exact cost has the last word.
        """
        cdef int32_t own = self.label[vertex]
        if self.margin[vertex] > 1:  # it was far from moving, so it sits out some passes
            self.margin[vertex] *= FADING
            return -1
        if self.size[own] == 1:
            return -1
        profile_of(self.model.profiles, vertex, its_profile)
        cdef Profile profile = its_profile[0]
        cdef int64_t degree = degree_of(self.model.edges, self.axis, vertex)
        cdef const float* noise = self.noise.data() + (draw(&self.random) % NOISE if self.temperature else 0)
        cdef float own_bias = self.bias[own]
        cdef Matrix totals
        cdef int64_t cluster
        totals.level, totals.log_level = self.total.data(), self.log_total.data()
        affinities(self.model, profile, self.k, self.affinity.data())
        if self.coupling is not None:
            self.coupling.price(vertex, own)
            for cluster in range(self.k):
                self.affinity[cluster] -= self.coupling.cost[cluster]
        self.bias[own] = INFINITY
        cdef Choice choice = kernels.cheapest(
            totals, degree + 1, self.bias.data(), self.affinity.data(), noise, self.temperature, self.k
        )
        self.bias[own] = own_bias
        cdef double staying = joining_cost(self.mass[own] - degree, self.size[own] - 1, degree)
        staying -= affinity_within(self.model, profile, self.k, own) + self.temperature * noise[own]
        if own == self.marked:
            staying -= self.leaving
        self.model.work += 45 + 0.45 * self.k + 1.5 * profile.length
        cdef double change = choice.cost - staying, rounding = 1e-5 * degree + 0.01 * (profile.length - profile.singles)
        if -rounding < change < rounding:
            change = joining_cost(self.mass[choice.cluster], self.size[choice.cluster], degree) - staying
            change -= affinity_with(self.model, profile, self.k, choice.cluster)
            change -= self.temperature * noise[choice.cluster]
            if choice.cluster == self.marked:
                change += self.entering
            if self.coupling is not None:
                change += self.coupling.cost[choice.cluster]
        self.margin[vertex] = max(change, 0) / (MARGIN_BASE + MARGIN_SLOPE * min(degree, 400))
        return choice.cluster if change < -1e-8 - 1e-13 * degree else -1

    cdef int64_t run(self, int passes) except -1 nogil:
        cdef int64_t n = self.model.edges.elements[self.axis], moved = 0, recent, first, vertex, step
        cdef int32_t target
        cdef Profile profile
        self.prepare()
        if not holds_all(self.model.edges, self.axis):
            raise ValueError("a sweep needs the edges of every vertex")
        for _ in range(passes):
            recent, first = 0, draw(&self.random) % n
            self.model.work += 3 * n
            for step in range(n):
                vertex = first + step - (n if first + step >= n else 0)
                if stopped(self.model.stop):
                    break
                target = self.choose(vertex, &profile)
                if target >= 0:
                    self.move(vertex, profile, degree_of(self.model.edges, self.axis, vertex), target)
                    recent += 1
            moved += recent
            if recent <= n // 1000:
                break
        if moved:
            self.model.changed(self.axis)
        return moved

    def propose(self, shards, const float[::1] margin):
        """Asks the vertices that some `Edges` hold, one after the other, with the counts frozen.

        Returns their clusters and margins, and the change in the counts if they all moved. A vertex's answer does
        not depend on which others are asked.
        """
        cdef int64_t n = self.model.edges.elements[self.axis], first = n, end = 0, vertex, entry, row
        cdef int32_t[::1] clusters = self.model.partition(self.axis)
        cdef int64_t[::1] change = np.zeros(len(self.model.counts(self.axis)), np.int64)
        cdef uint64_t seed
        cdef int32_t target
        cdef Profile profile
        cdef Edges edges
        cdef Rows rows
        self.model.margin[self.axis].assign(&margin[0], &margin[0] + n)
        self.prepare()
        seed = self.random
        for edges in shards:
            self.model.edges = self.model.profiles.edges = edges
            rows = edges.rows[self.axis]
            first, end = min(first, rows.first), rows.end
            with nogil:
                for vertex in range(rows.first, rows.end):
                    self.random, self.model.profiles.filled = seed + vertex, 0
                    target = self.choose(vertex, &profile)
                    for entry in range(profile.length if target >= 0 else 0):
                        row = profile.context[entry] * self.k
                        change[row + self.label[vertex]] -= profile.count[entry]
                        change[row + target] += profile.count[entry]
                        clusters[vertex] = target
        self.model.profiles.axis = -1
        return clusters.base[first:end], np.array(<float[:n]>self.margin)[first:end], change.base


cdef double FADING = 0.5, MARGIN_BASE = 3, MARGIN_SLOPE = 0.25


def tune(fading, base, slope):
    global FADING, MARGIN_BASE, MARGIN_SLOPE
    FADING, MARGIN_BASE, MARGIN_SLOPE = fading, base, slope


cdef enum:
    NOISE = 1024
    GUMBELS = 1 << 14

cdef vector[float] gumbel = (-np.log(-np.log((np.arange(GUMBELS) + 0.5) / GUMBELS))).tolist()


def sweep(Model model not None, int axis, uint64_t seed, double temperature=0, int passes=1, Coupling coupling=None):
    """Moves each vertex to its best cluster, or draws one at a temperature. Returns the number of moves."""
    cdef Sweeper sweeper = Sweeper(model, axis, seed, temperature, coupling)
    cdef int64_t moved = 0
    if 1 < model.parts[axis] < model.edges.elements[axis]:
        with nogil:
            moved = sweeper.run(passes)
    return moved
