"""Moving vertices between the clusters of one axis."""

from libc.math cimport INFINITY, sqrt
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
from .vectors cimport Cheapest, Choice, Totals, affinities, kernels

import numpy as np

cdef int MOST_RIVALS = 4  # of a vertex's cluster, that get an exact cost
cdef double SPREAD = 0.025  # the likely error of a rough affinity, over the root of the sum of its squared counts
cdef double SLIGHT = 0.3  # an error, in nats, at which the best rival by rough costs is as good as any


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
    cdef vector[float] total, log_total, inverse_total, bias
    cdef double least_total  # that any cluster has had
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
        refill(self.inverse_total, self.k + PADDING, 1)
        refill(self.log_total, self.k + PADDING, 0)
        refill(self.bias, self.k + PADDING, INFINITY)
        refill(self.affinity, self.k + PADDING, 0)
        self.model.margin[self.axis].resize(self.model.edges.elements[self.axis])
        self.margin = self.model.margin[self.axis].data()
        self.marked, self.least_total = -1, INFINITY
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
        self.inverse_total[cluster] = 1 / self.total[cluster]
        self.least_total = min(self.least_total, self.total[cluster])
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

        Rough costs rank the other clusters. Wherever their error could matter, exact ones have the last word.
        """
        cdef int32_t own = self.label[vertex]
        if self.margin[vertex] > 1:  # it was far from moving, so it sits out some passes
            self.margin[vertex] *= 0.5
            return -1
        if self.size[own] == 1:
            return -1
        profile_of(self.model.profiles, vertex, its_profile)
        cdef Profile profile = its_profile[0]
        cdef int64_t degree = degree_of(self.model.edges, self.axis, vertex), cluster, entry
        cdef const float* noise = self.noise.data() + (draw(&self.random) % NOISE if self.temperature else 0)
        cdef double staying = joining_cost(self.mass[own] - degree, self.size[own] - 1, degree)
        staying -= affinity_within(self.model, profile, self.k, own) + self.temperature * noise[own]
        if own == self.marked:
            staying -= self.leaving
        affinities(self.model, profile, self.k, self.affinity.data(), True)
        if self.coupling is not None:
            self.coupling.price(vertex, own)
            for cluster in range(self.k):
                self.affinity[cluster] -= self.coupling.cost[cluster]
        self.affinity[own] = -INFINITY

        cdef double squares = 0, least = INFINITY, change
        for entry in range(profile.singles, profile.length):
            squares += <double>profile.count[entry] * profile.count[entry]
        cdef double error = SPREAD * sqrt(squares) + 1e-5 * degree + 0.01
        cdef int32_t best = -1
        cdef Choice choice
        self.model.work += 40 + 1.8 * profile.length
        for _ in range(min(MOST_RIVALS, self.k - 1)):
            choice = self.cheapest(degree, noise)
            change = choice.cost - staying
            if change > min(least, 0) + error:
                least = min(least, change)
                break
            if error > SLIGHT or change > -4 * error:
                change = self.exact_cost(profile, degree, choice.cluster, noise) - staying
            if change < least:
                least, best = change, choice.cluster
            if error <= SLIGHT:
                break
            self.affinity[choice.cluster] = -INFINITY
        self.margin[vertex] = max(least, 0) / (3 + 0.25 * min(degree, 400))
        return best if least < -1e-8 - 1e-13 * degree else -1

    cdef inline Choice cheapest(self, int64_t degree, const float* noise) noexcept nogil:
        cdef double added = degree + 1, ratio = added / self.least_total
        cdef bint is_few = added * ratio * ratio * ratio < 0.06  # twelve times the error of the series
        cdef Cheapest kernel = kernels.cheapest_by_series if is_few else kernels.cheapest
        cdef Totals totals
        totals.level, totals.log_level = self.total.data(), self.log_total.data()
        totals.inverse = self.inverse_total.data()
        self.model.work += (0.2 if is_few else 0.6) * self.k
        return kernel(totals, added, self.bias.data(), self.affinity.data(), noise, self.temperature, self.k)

    cdef inline double exact_cost(
        self, Profile profile, int64_t degree, int32_t cluster, const float* noise
    ) noexcept nogil:
        """Of the vertex in another cluster than its own."""
        cdef double cost = joining_cost(self.mass[cluster], self.size[cluster], degree)
        cost -= affinity_with(self.model, profile, self.k, cluster) + self.temperature * noise[cluster]
        if cluster == self.marked:
            cost += self.entering
        self.model.work += 10 + 1.5 * profile.length
        return cost + (self.coupling.cost[cluster] if self.coupling is not None else 0)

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
