# What the moves of vertices on one axis cost, kept up to date as they are made.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from ..coupling cimport Coupling
from .model cimport Model
from .profiles cimport Profile
from .vectors cimport Choice

# A move that paid when it was chosen.
cdef struct Wish:
    int32_t vertex
    int32_t own
    int32_t target
    double luck  # what the noise takes off its cost

# All that is written while the vertices of one piece choose, but for their margins and profiles.
cdef struct Desk:
    vector[float] affinity
    uint64_t random
    double work
    Wish wish  # the latest
    vector[Wish] wishes


@cython.final
cdef class Chooser:
    cdef Model model
    cdef Coupling coupling  # or None
    cdef int axis
    cdef int64_t k
    cdef int32_t* label
    cdef int64_t* mass
    cdef int64_t* size
    cdef double temperature
    # Per cluster, the vector kernel's view of joining_cost.
    cdef vector[float] total, log_total, inverse_total, bias
    cdef double least_total  # that any cluster has had
    cdef vector[float] noise
    # The catch-all, or -1, and the change in partition_cost when a vertex enters or leaves it.
    cdef int32_t marked
    cdef double entering, leaving
    cdef float* margin

    cdef int prepare(self, uint64_t* random) except -1 nogil
    cdef void refresh(self, int32_t cluster) noexcept nogil
    cdef void relabel(self, int64_t vertex, int32_t target) noexcept nogil
    cdef int move(self, Wish wish) except -1 nogil
    cdef int recount(self, int64_t vertex, int32_t target) except -1 nogil
    cdef int catch_up(self) except -1 nogil
    cdef int choose(self, Desk* desk, int64_t vertex) except -1 nogil
    cdef int still_pays(self, Wish wish) except -1 nogil
    cdef Choice cheapest(self, Desk* desk, int64_t degree, const float* noise) noexcept nogil
    cdef double staying_cost(self, const Profile& profile, int64_t degree, int32_t own) noexcept nogil
    cdef double exact_cost(self, const Profile& profile, int64_t degree, int32_t cluster) noexcept nogil
