# Counts a model's cells from the edges, in pieces. Each piece adds to a table of its own.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from ..crew cimport Crew
from .profiles cimport Profiles
from .timeline cimport Timeline

# The times from `first` to before `end`, and their edges in each context.
cdef struct Leg:
    int64_t first
    int64_t end
    int64_t* row  # to add them to; if null, they are left in `own`
    vector[int64_t] own

cdef int add_legs(const Timeline* line, int64_t first, int64_t end, int64_t count, vector[Leg]* legs) except -1 nogil
cdef int count_legs(Crew crew, const Timeline* line, vector[Leg]* legs) except -1 nogil
cdef int count_intervals(Crew crew, const Timeline* line, vector[int32_t]* starts, int64_t* cells) except -1 nogil
cdef int count_clusters(Profiles profiles, const int32_t* label, int64_t k, int64_t* cells) except -1 nogil
