"""Passes over the vertices of one axis, in which each may move to another cluster."""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from ..buffers cimport refill
from ..control cimport draw, stopped
from ..coupling cimport Coupling
from ..edges cimport Edges, Rows, first_of_piece, holds_all
from .choices cimport Chooser, Desk, Wish
from .model cimport PADDING, Model
from .profiles cimport Profile, profile_of

import numpy as np

cdef double LONG_PASS = 2e6  # the work from which a pass is made in pieces
cdef int BATCHES = 4  # in such a pass, so that most vertices see most of the moves before theirs
cdef int CROWD = 32  # vertices per cluster, from which their moves hardly affect one another


cdef class Sweeper:
    cdef Model model
    cdef Chooser chooser
    cdef int axis
    cdef int64_t n, k
    cdef uint64_t random
    cdef vector[Desk] desks  # one for each piece
    cdef int batch
    cdef vector[Wish] wishes  # of the batch

    def __init__(self, Model model not None, int axis, uint64_t seed, double temperature, Coupling coupling):
        self.model, self.axis, self.random = model, axis, seed
        self.chooser = Chooser(model, axis, temperature, coupling)
        self.n, self.k = model.edges.elements[axis], model.parts[axis]

    cdef int prepare(self) except -1 nogil:
        cdef size_t piece
        self.chooser.prepare(&self.random)
        # A coupling prices one vertex at a time.
        cdef bint in_pieces = self.chooser.coupling is None and self.pass_work() > LONG_PASS
        self.desks.resize(self.model.edges.pieces if in_pieces else 1)
        for piece in range(self.desks.size()):
            refill(self.desks[piece].affinity, self.k + PADDING, 0)
        return 0

    cdef double pass_work(self) noexcept nogil:
        """If every vertex is asked."""
        return self.model.profiles.most_entries() * (1.8 + 0.1 * self.k) + self.n * (40 + 0.2 * self.k)

    cdef int64_t pass_in_turn(self) except -1 nogil:
        """Each vertex sees every move before its own."""
        cdef int64_t n = self.n, first = draw(&self.random) % n, moved = 0, step
        cdef Desk* desk = &self.desks[0]
        desk.random = draw(&self.random)
        for step in range(n):
            if stopped(self.model.stop):
                break
            if self.chooser.choose(desk, first + step - (n if first + step >= n else 0)):
                self.chooser.move(desk.wish)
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
        desk.wishes.clear()
        for vertex in range(first + share * n // BATCHES, first + (share + 1) * n // BATCHES):
            if not stopped(self.model.stop) and self.chooser.choose(desk, vertex):
                desk.wishes.push_back(desk.wish)
        return 0

    cdef int64_t grant_in_turn(self) except -1 nogil:
        cdef int64_t moved = 0
        cdef Wish wish
        for wish in self.wishes:
            if self.chooser.still_pays(wish):
                self.chooser.move(wish)
                moved += 1
        return moved

    cdef int64_t grant_together(self) except -1 nogil:
        """Where many of a crowd wish to move, one look at the criterion is cheaper than a look at each move.

        None moves if that would empty a cluster, or, without noise, if the criterion would not fall.
        """
        cdef bint kept = True, noisy = self.chooser.temperature > 0
        cdef int64_t size
        cdef Wish wish
        if self.n < CROWD * self.k or 64 * self.wishes.size() < self.model.cells.size():
            return 0
        cdef double before = 0 if noisy else self.model.exact_criterion()
        for wish in self.wishes:
            self.chooser.recount(wish.vertex, wish.target)
        for size in self.model.size[self.axis]:
            kept &= size > 0
        if kept and (noisy or self.model.exact_criterion() < before):
            self.chooser.catch_up()
            return self.wishes.size()
        for wish in self.wishes:
            self.chooser.recount(wish.vertex, wish.own)
        return 0

    cdef int64_t run(self, int passes) except -1 nogil:
        cdef int64_t n = self.n, moved = 0, recent
        cdef size_t piece
        self.prepare()
        if not holds_all(self.model.edges, self.axis):
            raise ValueError("a sweep needs the edges of every vertex")
        if self.desks.size() < <size_t>self.model.edges.pieces:
            self.model.profiles.build_ahead(self.chooser.margin)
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
        cdef int64_t n = self.n, first = n, end = 0, vertex, entry, row
        cdef int32_t[::1] clusters = self.model.partition(self.axis)
        cdef int64_t[::1] change = np.zeros(len(self.model.counts(self.axis)), np.int64)
        cdef uint64_t seed
        cdef Desk* desk
        cdef Profile profile
        cdef Edges edges
        cdef Rows rows
        self.model.margin[self.axis].assign(&margin[0], &margin[0] + n)
        self.prepare()
        seed, desk = self.random, &self.desks[0]
        for edges in shards:
            self.model.edges = self.model.profiles.edges = edges
            rows = edges.rows[self.axis]
            first, end = min(first, rows.first), rows.end
            with nogil:
                for vertex in range(rows.first, rows.end):
                    desk.random, self.model.profiles.shelves[0].filled = seed + vertex, 0
                    if not self.chooser.choose(desk, vertex):
                        continue
                    clusters[vertex] = desk.wish.target
                    profile_of(self.model.profiles, vertex, &profile)
                    for entry in range(profile.length):
                        row = profile.context[entry] * self.k
                        change[row + desk.wish.own] -= profile.count[entry]
                        change[row + desk.wish.target] += profile.count[entry]
        self.model.profiles.axis = -1
        return clusters.base[first:end], np.array(<float[:n]>self.chooser.margin)[first:end], change.base


cdef int ask(void* sweeper, int64_t piece) except -1 nogil:
    return (<Sweeper>sweeper).ask(piece)


def sweep(Model model not None, int axis, uint64_t seed, double temperature=0, int passes=1, Coupling coupling=None):
    """Moves each vertex to its best cluster, or draws one at a temperature. Returns the number of moves."""
    cdef Sweeper sweeper = Sweeper(model, axis, seed, temperature, coupling)
    cdef int64_t moved = 0
    if 1 < model.parts[axis] < model.edges.elements[axis]:
        with nogil:
            moved = sweeper.run(passes)
    return moved
