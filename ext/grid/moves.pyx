"""Moving vertices between the clusters of one axis."""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from ..buffers cimport refill
from ..control cimport draw, stopped
from ..coupling cimport Coupling
from ..criterion cimport partition_cost
from ..edges cimport Edges, Rows, degree_of, first_of_piece, holds_all
from .model cimport PADDING, Model, quick_log, set_cell
from .move_terms cimport affinity_with, affinity_within, joining_cost
from .profiles cimport Profile, profile_of
from .vectors cimport Cheapest, Choice, Totals, affinities, kernels

import numpy as np

cdef int MOST_RIVALS = 4  # of a vertex's cluster, that get an exact cost
cdef double SPREAD = 0.025  # the likely error of a rough affinity, over the root of the sum of its squared counts
cdef double SLIGHT = 0.3  # an error, in nats, at which the best rival by rough costs is as good as any
cdef double LONG_PASS = 2e6  # the work from which a pass is made in pieces
cdef int BATCHES = 4  # in such a pass, so that most vertices see most of the moves before theirs
cdef int CROWD = 32  # vertices per cluster, from which their moves hardly affect one another

# A move that paid against frozen counts.
cdef struct Wish:
    int32_t vertex
    int32_t own
    int32_t target
    double luck  # what the noise takes off its cost

# All that is written while the vertices of one piece choose.
cdef struct Desk:
    vector[float] affinity
    uint64_t random
    double work
    double luck  # of the latest choice
    vector[Wish] wishes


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
    cdef vector[float] noise
    cdef vector[Desk] desks
    cdef int batch
    cdef vector[Wish] wishes  # of the batch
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
        self.desks.resize(self.model.edges.pieces if self.is_long() else 1)
        for i in range(self.desks.size()):
            refill(self.desks[i].affinity, self.k + PADDING, 0)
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

    cdef double pass_work(self) noexcept nogil:
        """If every vertex is asked."""
        cdef double vertices = self.model.edges.elements[self.axis]
        return self.model.profiles.most_entries() * (1.8 + 0.1 * self.k) + vertices * (40 + 0.2 * self.k)

    cdef bint is_long(self) noexcept nogil:
        """A coupling prices one vertex at a time, so its passes are never in pieces."""
        return self.coupling is None and self.pass_work() > LONG_PASS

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

    cdef inline void relabel(self, int64_t vertex, int64_t degree, int32_t target) noexcept nogil:
        cdef int32_t own = self.label[vertex]
        self.label[vertex] = target
        self.mass[own] -= degree
        self.mass[target] += degree
        self.size[own] -= 1
        self.size[target] += 1

    cdef inline int move(self, int64_t vertex, Profile profile, int64_t degree, int32_t target) except -1 nogil:
        cdef int32_t own = self.label[vertex]
        cdef int64_t entry, row
        for entry in range(profile.length):
            row = profile.context[entry] * self.k
            set_cell(self.model, row + own, self.model.cells[row + own] - profile.count[entry])
            set_cell(self.model, row + target, self.model.cells[row + target] + profile.count[entry])
        if self.coupling is not None:
            self.coupling.move(own, target)
        self.relabel(vertex, degree, target)
        self.refresh(own)
        self.refresh(target)
        self.model.work += 40 + 5 * profile.length
        return 0

    cdef inline int32_t choose(self, Desk* desk, int64_t vertex, Profile* its_profile) except -2 nogil:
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
            return -1
        desk.luck = self.temperature * (noise[best] - noise[own])
        return best

    cdef inline Choice cheapest(self, Desk* desk, int64_t degree, const float* noise) noexcept nogil:
        cdef double added = degree + 1, ratio = added / self.least_total
        cdef bint is_few = added * ratio * ratio * ratio < 0.06  # twelve times the error of the series
        cdef Cheapest kernel = kernels.cheapest_by_series if is_few else kernels.cheapest
        cdef Totals totals
        totals.level, totals.log_level = self.total.data(), self.log_total.data()
        totals.inverse = self.inverse_total.data()
        desk.work += (0.2 if is_few else 0.6) * self.k
        return kernel(totals, added, self.bias.data(), desk.affinity.data(), noise, self.temperature, self.k)

    cdef inline double staying_cost(self, Profile profile, int64_t degree, int32_t own) noexcept nogil:
        cdef double cost = joining_cost(self.mass[own] - degree, self.size[own] - 1, degree)
        cost -= affinity_within(self.model, profile, self.k, own)
        return cost - self.leaving if own == self.marked else cost

    cdef inline double exact_cost(self, Profile profile, int64_t degree, int32_t cluster) noexcept nogil:
        """Of the vertex in another cluster than its own."""
        cdef double cost = joining_cost(self.mass[cluster], self.size[cluster], degree)
        cost -= affinity_with(self.model, profile, self.k, cluster)
        if cluster == self.marked:
            cost += self.entering
        return cost + (self.coupling.cost[cluster] if self.coupling is not None else 0)

    cdef int64_t pass_in_turn(self) except -1 nogil:
        """Each vertex sees every move before its own."""
        cdef int64_t n = self.model.edges.elements[self.axis], first = draw(&self.random) % n, moved = 0, vertex, step
        cdef Desk* desk = &self.desks[0]
        cdef int32_t target
        cdef Profile profile
        desk.random = draw(&self.random)
        for step in range(n):
            vertex = first + step - (n if first + step >= n else 0)
            if stopped(self.model.stop):
                break
            target = self.choose(desk, vertex, &profile)
            if target >= 0:
                self.move(vertex, profile, degree_of(self.model.edges, self.axis, vertex), target)
                moved += 1
        return moved

    cdef int64_t pass_in_pieces(self) except -1 nogil:
        """The vertices of a batch choose against frozen counts. Then they move, where that still pays."""
        cdef int64_t pieces = self.desks.size(), first = draw(&self.random) % BATCHES, moved = 0, batch, piece
        cdef double work = (self.pass_work() + self.model.profiles.building_work()) / BATCHES
        for batch in range(BATCHES):
            self.batch = (first + batch) % BATCHES
            for piece in range(pieces):
                self.desks[piece].random = draw(&self.random)
            self.model.crew.run(ask, <void*>self, pieces, work)
            self.wishes.clear()
            for piece in range(pieces):
                self.wishes.insert(self.wishes.end(), self.desks[piece].wishes.begin(), self.desks[piece].wishes.end())
            moved += self.grant_together() or self.grant_in_turn()
        return moved

    cdef int ask(self, int64_t piece) except -1 nogil:
        cdef int64_t first = first_of_piece(self.model.edges, self.axis, piece), vertex
        cdef int64_t n = first_of_piece(self.model.edges, self.axis, piece + 1) - first
        cdef int64_t share = (self.batch + piece) % BATCHES
        cdef Desk* desk = &self.desks[piece]
        cdef int32_t target
        cdef Profile profile
        desk.wishes.clear()
        for vertex in range(first + share * n // BATCHES, first + (share + 1) * n // BATCHES):
            if stopped(self.model.stop):
                break
            target = self.choose(desk, vertex, &profile)
            if target >= 0:
                desk.wishes.push_back(Wish(vertex, self.label[vertex], target, desk.luck))
        return 0

    cdef int64_t grant_in_turn(self) except -1 nogil:
        cdef int64_t moved = 0, degree
        cdef double change
        cdef Profile profile
        cdef Wish wish
        for wish in self.wishes:
            if self.size[wish.own] > 1:
                profile_of(self.model.profiles, wish.vertex, &profile)
                degree = degree_of(self.model.edges, self.axis, wish.vertex)
                change = self.exact_cost(profile, degree, wish.target) - self.staying_cost(profile, degree, wish.own)
                self.model.work += 20 + 3 * profile.length
                if pays(change - wish.luck, degree):
                    self.move(wish.vertex, profile, degree, wish.target)
                    moved += 1
        return moved

    cdef int64_t grant_together(self) except -1 nogil:
        """Where many of a crowd wish to move, one look at the criterion is cheaper than a look at each move.

        None moves if that would empty a cluster, or, without noise, if the criterion would not fall.
        """
        cdef bint kept = True
        cdef int32_t cluster
        cdef Wish wish
        if self.model.edges.elements[self.axis] < CROWD * self.k or 64 * self.wishes.size() < self.model.cells.size():
            return 0
        cdef double before = 0 if self.temperature else self.model.exact_criterion()
        for wish in self.wishes:
            self.recount(wish.vertex, wish.own, wish.target)
        for cluster in range(self.k):
            kept &= self.size[cluster] > 0
        if not (kept and (self.temperature or self.model.exact_criterion() < before)):
            for wish in self.wishes:
                self.recount(wish.vertex, wish.target, wish.own)
            return 0
        self.model.primed = False
        self.model.prime()
        for cluster in range(self.k):
            self.refresh(cluster)
        return self.wishes.size()

    cdef inline int recount(self, int64_t vertex, int32_t own, int32_t target) except -1 nogil:
        """A move that leaves the model's logarithms and the clusters' totals out of date."""
        cdef int64_t* cells = self.model.cells.data()
        cdef int64_t k = self.k, entry
        cdef Profile profile
        profile_of(self.model.profiles, vertex, &profile)
        for entry in range(profile.length):
            cells[profile.context[entry] * k + own] -= profile.count[entry]
            cells[profile.context[entry] * k + target] += profile.count[entry]
        self.relabel(vertex, degree_of(self.model.edges, self.axis, vertex), target)
        self.model.work += 15 + 2 * profile.length
        return 0

    cdef int64_t run(self, int passes) except -1 nogil:
        cdef int64_t n = self.model.edges.elements[self.axis], moved = 0, recent
        cdef size_t piece
        self.prepare()
        if not holds_all(self.model.edges, self.axis):
            raise ValueError("a sweep needs the edges of every vertex")
        if self.desks.size() < <size_t>self.model.edges.pieces:
            self.model.profiles.build_ahead(self.margin)
        for _ in range(passes):
            self.model.work += 3 * n
            recent = self.pass_in_pieces() if self.desks.size() > 1 else self.pass_in_turn()
            moved += recent
            if recent <= n // 1000:
                break
        self.model.work += self.model.profiles.collect_work()
        for piece in range(self.desks.size()):
            self.model.work += self.desks[piece].work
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
                    self.desks[0].random, self.model.profiles.shelves[0].filled = seed + vertex, 0
                    target = self.choose(&self.desks[0], vertex, &profile)
                    for entry in range(profile.length if target >= 0 else 0):
                        row = profile.context[entry] * self.k
                        change[row + self.label[vertex]] -= profile.count[entry]
                        change[row + target] += profile.count[entry]
                        clusters[vertex] = target
        self.model.profiles.axis = -1
        return clusters.base[first:end], np.array(<float[:n]>self.margin)[first:end], change.base


cdef inline bint pays(double change, int64_t degree) noexcept nogil:
    return change < -1e-8 - 1e-13 * degree


cdef int ask(void* sweeper, int64_t piece) except -1 nogil:
    return (<Sweeper>sweeper).ask(piece)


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
