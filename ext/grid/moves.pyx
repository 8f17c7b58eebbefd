"""Moving vertices between the clusters of one axis."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from ..buffers cimport refill
from ..control cimport draw, stopped
from ..coupling cimport Coupling
from ..criterion cimport grid_cost, partition_cost, rise
from ..edges cimport degree_of
from .model cimport PADDING, Model, Profile, profile_of, quick_log, set_cell
from .vectors cimport Choice, Matrix, affinities, kernels

import numpy as np


cdef inline double affinity_with(Model model, Profile profile, int64_t k, int32_t cluster) noexcept nogil:
    """The sum over contexts of log((n + count)! / n!), for a cluster that the vertex is not in."""
    cdef const int64_t* column = &model.cells[cluster]
    cdef double total = 0
    cdef int64_t entry
    for entry in range(profile.length):
        total += rise(column[profile.context[entry] * k], profile.count[entry])
    return total


cdef inline double affinity_within(Model model, Profile profile, int64_t k, int32_t cluster) noexcept nogil:
    """The same for the vertex's own cluster, as it would be without the vertex."""
    cdef const int64_t* column = &model.cells[cluster]
    cdef double total = 0
    cdef int64_t entry
    for entry in range(profile.length):
        total += rise(column[profile.context[entry] * k] - profile.count[entry], profile.count[entry])
    return total


cdef inline double joining_cost(int64_t mass, int64_t size, int64_t degree) noexcept nogil:
    """The change in a cluster's part_cost when a vertex joins it."""
    return rise(mass + size - 1, degree + 1) - rise(size - 1, 1) if size else rise(0, degree)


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
    cdef vector[float] margin  # by how much each vertex preferred its place when last asked

    cdef int prepare(self) except -1 nogil:
        cdef int32_t cluster
        cdef size_t i
        self.model.focus_on(self.axis)
        self.model.prime()
        self.k, self.label = self.model.parts[self.axis], self.model.label[self.axis].data()
        self.mass, self.size = self.model.mass[self.axis].data(), self.model.size[self.axis].data()
        refill(self.total, self.k + PADDING, 1)
        refill(self.log_total, self.k + PADDING, 0)
        refill(self.bias, self.k + PADDING, INFINITY)
        refill(self.affinity, self.k + PADDING, 0)
        refill(self.margin, self.model.edges.elements[self.axis], 0)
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

    cdef inline bint offer(self, int64_t vertex) except -1 nogil:
        """Single precision picks the best other cluster; without noise, the exact cost has the last word."""
        cdef int32_t own = self.label[vertex]
        if self.size[own] == 1:
            return False
        cdef Profile profile = profile_of(self.model, vertex)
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
        self.margin[vertex] = abs(change) / (3 + 0.25 * min(degree, 400))
        if change > -1e-8 - 1e-13 * degree:
            return False
        self.move(vertex, profile, degree, choice.cluster)
        self.margin[vertex] = 0
        return True

    cdef int64_t run(self, int passes) except -1 nogil:
        cdef int64_t n = self.model.edges.elements[self.axis], moved = 0, recent, first, vertex, step
        self.prepare()
        for _ in range(passes):
            recent, first = 0, draw(&self.random) % n
            for step in range(n):
                vertex = first + step - (n if first + step >= n else 0)
                if self.margin[vertex] > 1:  # it was far from moving, so it sits out some passes
                    self.margin[vertex] *= 0.5
                elif stopped(self.model.stop):
                    break
                else:
                    recent += self.offer(vertex)
            moved += recent
            if recent <= n // 1000:
                break
        if moved:
            self.model.changed(self.axis)
        return moved


cdef enum:
    NOISE = 1024
    GUMBELS = 1 << 14

cdef vector[float] gumbel = (-np.log(-np.log((np.arange(GUMBELS) + 0.5) / GUMBELS))).tolist()


def sweep(Model model not None, int axis, uint64_t seed, double temperature=0, int passes=1, Coupling coupling=None):
    """Moves each vertex to its best cluster, or draws one at a temperature. Returns the number of moves."""
    cdef Sweeper sweeper = Sweeper()
    cdef int64_t moved = 0
    sweeper.model, sweeper.axis, sweeper.random, sweeper.temperature = model, axis, seed, temperature
    sweeper.coupling = coupling
    if 1 < model.parts[axis] < model.edges.elements[axis]:
        with nogil:
            moved = sweeper.run(passes)
    return moved


cdef class MoveCosts:
    """The exact change in the criterion if a vertex moved, for every cluster. Emptying a cluster counts too."""

    cdef Model model
    cdef Coupling coupling  # or None
    cdef int axis
    cdef int64_t k, n, largest, second
    cdef double now, shrinking
    cdef vector[double] log_next  # log(count + 1) of each cell
    cdef vector[double] cost

    def __init__(self, Model model not None, int axis, Coupling coupling=None):
        cdef int64_t size
        cdef size_t cell
        self.coupling = coupling
        self.model, self.axis, self.k, self.n = model, axis, model.parts[axis], model.edges.elements[axis]
        with nogil:
            model.focus_on(axis)
            self.cost.resize(self.k)
            self.log_next.resize(model.cells.size())
            for cell in range(model.cells.size()):
                self.log_next[cell] = rise(model.cells[cell], 1)
            for size in model.size[axis]:
                self.second = max(self.second, min(self.largest, size))
                self.largest = max(self.largest, size)
            self.now = partition_cost(self.n, self.k, self.largest, model.catch_all)
            if self.k > 1:
                self.shrinking = grid_cost(model.edges.total, model.contexts * (self.k - 1))
                self.shrinking -= grid_cost(model.edges.total, model.contexts * self.k)

    cdef void compute(self, int64_t vertex) noexcept nogil:
        cdef Profile profile = profile_of(self.model, vertex)
        cdef const int64_t* mass = self.model.mass[self.axis].data()
        cdef const int64_t* size = self.model.size[self.axis].data()
        cdef const int64_t* cells = self.model.cells.data()
        cdef const double* log_next = self.log_next.data()
        cdef double* cost = self.cost.data()
        cdef int64_t degree = degree_of(self.model.edges, self.axis, vertex), k = self.k, entry, row, j, largest
        cdef int32_t own = self.model.label[self.axis][vertex]
        cdef int64_t rest = max(self.second, size[own] - 1) if size[own] == self.largest else self.largest
        cdef bint empties = size[own] == 1
        cdef double leaving = affinity_within(self.model, profile, k, own) + (self.shrinking if empties else 0)
        leaving -= joining_cost(mass[own] - degree, size[own] - 1, degree)
        for j in range(k):
            cost[j] = leaving + joining_cost(mass[j], size[j], degree)
            largest = max(rest, size[j] + 1)
            if j != own and (empties or (self.model.catch_all and largest != self.largest)):
                cost[j] += partition_cost(self.n, k - empties, largest, self.model.catch_all) - self.now
        for entry in range(profile.length):
            row = profile.context[entry] * k
            if entry < profile.singles:
                for j in range(k):
                    cost[j] -= log_next[row + j]
            else:
                for j in range(k):
                    cost[j] -= rise(cells[row + j], profile.count[entry])
        if self.coupling is not None:
            self.coupling.price(vertex, own)
            leaving = self.coupling.vanishing(own) if empties and k > 1 else 0
            for j in range(k):
                cost[j] += self.coupling.cost[j] + leaving
        cost[own] = 0

    def of(self, int64_t vertex):
        if not 0 <= vertex < self.n:
            raise IndexError(vertex)
        self.compute(vertex)
        return np.array(self.cost)

    def averages(self):
        """Per vertex, the mean over the other clusters, weighted by their edges; 0 if there is none."""
        cdef double[::1] mean = np.zeros(self.n)
        cdef const int64_t* mass = self.model.mass[self.axis].data()
        cdef int64_t vertex, j
        with nogil:
            for vertex in range(self.n if self.k > 1 else 0):
                self.compute(vertex)
                for j in range(self.k):
                    mean[vertex] += self.cost[j] * mass[j]
                mean[vertex] /= self.model.edges.total - mass[self.model.label[self.axis][vertex]]
        return mean.base
