"""Which cluster a vertex should move to. It never empties a cluster: that is a merge."""

cimport cython
from libc.math cimport INFINITY, sqrt

from ..buffers cimport refill
from ..control cimport draw
from ..criterion cimport partition_cost
from ..edges cimport degree_of
from .model cimport PADDING, quick_log, set_cell
from .move_terms cimport affinity_with, affinity_within, joining_cost
from .profiles cimport profile_of
from .vectors cimport Cheapest, Totals, affinities, kernels

import numpy as np

cdef int MOST_RIVALS = 4  # of a vertex's cluster, that get an exact cost
cdef double SPREAD = 0.025  # the likely error of a rough affinity, over the root of the sum of its squared counts
cdef double SLIGHT = 0.3  # an error, in nats, at which the best rival by rough costs is as good as any

cdef enum:
    NOISE = 1024
    GUMBELS = 1 << 14

cdef vector[float] gumbel = (-np.log(-np.log((np.arange(GUMBELS) + 0.5) / GUMBELS))).tolist()


cdef inline bint pays(double change, int64_t degree) noexcept nogil:
    return change < -1e-8 - 1e-13 * degree


@cython.final
cdef class Chooser:
    def __init__(self, Model model not None, int axis, double temperature, Coupling coupling):
        self.model, self.axis, self.temperature, self.coupling = model, axis, temperature, coupling

    cdef int prepare(self, uint64_t* random) except -1 nogil:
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
                self.noise[i] = gumbel[draw(random) % GUMBELS]
        return 0

    cdef void refresh(self, int32_t cluster) noexcept nogil:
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

    cdef void relabel(self, int64_t vertex, int32_t target) noexcept nogil:
        cdef int64_t degree = degree_of(self.model.edges, self.axis, vertex)
        cdef int32_t own = self.label[vertex]
        self.label[vertex] = target
        self.mass[own] -= degree
        self.mass[target] += degree
        self.size[own] -= 1
        self.size[target] += 1

    cdef int move(self, Wish wish) except -1 nogil:
        """With a coupling, it must be the latest wish."""
        cdef int64_t entry, row
        cdef Profile profile
        profile_of(self.model.profiles, wish.vertex, &profile)
        for entry in range(profile.length):
            row = profile.context[entry] * self.k
            set_cell(self.model, row + wish.own, self.model.cells[row + wish.own] - profile.count[entry])
            set_cell(self.model, row + wish.target, self.model.cells[row + wish.target] + profile.count[entry])
        if self.coupling is not None:
            self.coupling.move(wish.own, wish.target)
        self.relabel(wish.vertex, wish.target)
        self.refresh(wish.own)
        self.refresh(wish.target)
        self.model.work += 40 + 5 * profile.length
        return 0

    cdef int recount(self, int64_t vertex, int32_t target) except -1 nogil:
        """A quick move. No vertex may choose until it is taken back, or `catch_up` is called."""
        cdef int64_t* cells = self.model.cells.data()
        cdef int64_t k = self.k, own = self.label[vertex], entry
        cdef Profile profile
        profile_of(self.model.profiles, vertex, &profile)
        for entry in range(profile.length):
            cells[profile.context[entry] * k + own] -= profile.count[entry]
            cells[profile.context[entry] * k + target] += profile.count[entry]
        self.relabel(vertex, target)
        self.model.work += 15 + 2 * profile.length
        return 0

    cdef int catch_up(self) except -1 nogil:
        cdef int32_t cluster
        self.model.primed = False
        self.model.prime()
        for cluster in range(self.k):
            self.refresh(cluster)
        return 0

    cdef int choose(self, Desk* desk, int64_t vertex) except -1 nogil:
        """Whether a vertex should move. If so, the desk has its wish.

        Rough costs rank the other clusters. Wherever their error could matter, exact ones have the last word.
        """
        cdef int32_t own = self.label[vertex]
        if self.margin[vertex] > 1:  # it was far from moving, so it sits out some passes
            self.margin[vertex] *= 0.5
            return False
        if self.size[own] == 1:
            return False
        cdef Profile profile
        profile_of(self.model.profiles, vertex, &profile)
        cdef int64_t degree = degree_of(self.model.edges, self.axis, vertex), cluster, entry
        cdef const float* noise = self.noise.data() + (draw(&desk.random) % NOISE if self.temperature else 0)
        cdef float* affinity = desk.affinity.data()
        cdef double staying = self.staying_cost(profile, degree, own) - self.temperature * noise[own]
        desk.work += affinities(self.model, profile, self.k, affinity, True)
        if self.coupling is not None:
            self.coupling.price(vertex, own)
            for cluster in range(self.k):
                affinity[cluster] -= self.coupling.cost[cluster]
        affinity[own] = -INFINITY

        cdef double squares = 0, least = INFINITY, change
        for entry in range(profile.singles, profile.length):
            squares += <double>profile.count[entry] * profile.count[entry]
        cdef double error = SPREAD * sqrt(squares) + 1e-5 * degree + 0.01
        cdef int32_t best = -1
        cdef Choice choice
        desk.work += 40 + 1.8 * profile.length
        for _ in range(min(MOST_RIVALS, self.k - 1)):
            choice = self.cheapest(desk, degree, noise)
            change = choice.cost - staying
            if change > min(least, 0) + error:
                least = min(least, change)
                break
            if error > SLIGHT or change > -4 * error:
                change = self.exact_cost(profile, degree, choice.cluster) - staying
                change -= self.temperature * noise[choice.cluster]
                desk.work += 10 + 1.5 * profile.length
            if change < least:
                least, best = change, choice.cluster
            if error <= SLIGHT:
                break
            affinity[choice.cluster] = -INFINITY
        self.margin[vertex] = max(least, 0) / (3 + 0.25 * min(degree, 400))
        if not pays(least, degree):
            return False
        desk.wish = Wish(vertex, own, best, self.temperature * (noise[best] - noise[own]))
        return True

    cdef int still_pays(self, Wish wish) except -1 nogil:
        """After other moves."""
        cdef int64_t degree = degree_of(self.model.edges, self.axis, wish.vertex)
        cdef Profile profile
        if self.size[wish.own] == 1:
            return False
        profile_of(self.model.profiles, wish.vertex, &profile)
        self.model.work += 20 + 3 * profile.length
        cdef double staying = self.staying_cost(profile, degree, wish.own)
        return pays(self.exact_cost(profile, degree, wish.target) - staying - wish.luck, degree)

    cdef Choice cheapest(self, Desk* desk, int64_t degree, const float* noise) noexcept nogil:
        cdef double added = degree + 1, ratio = added / self.least_total
        cdef bint is_few = added * ratio * ratio * ratio < 0.06  # twelve times the error of the series
        cdef Cheapest kernel = kernels.cheapest_by_series if is_few else kernels.cheapest
        cdef Totals totals
        totals.level, totals.log_level = self.total.data(), self.log_total.data()
        totals.inverse = self.inverse_total.data()
        desk.work += (0.2 if is_few else 0.6) * self.k
        return kernel(totals, added, self.bias.data(), desk.affinity.data(), noise, self.temperature, self.k)

    cdef double staying_cost(self, const Profile& profile, int64_t degree, int32_t own) noexcept nogil:
        cdef double cost = joining_cost(self.mass[own] - degree, self.size[own] - 1, degree)
        cost -= affinity_within(self.model, profile, self.k, own)
        return cost - self.leaving if own == self.marked else cost

    cdef double exact_cost(self, const Profile& profile, int64_t degree, int32_t cluster) noexcept nogil:
        """Of the vertex in another cluster than its own."""
        cdef double cost = joining_cost(self.mass[cluster], self.size[cluster], degree)
        cost -= affinity_with(self.model, profile, self.k, cluster)
        if cluster == self.marked:
            cost += self.entering
        return cost + (self.coupling.cost[cluster] if self.coupling is not None else 0)
