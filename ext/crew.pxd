# Lets a kernel hand out its work in pieces. No piece writes what another reads, and their number never follows the
# threads, so the outcome is the same whoever does them.

cimport cython
from libc.stdint cimport int64_t

ctypedef int (*Piece)(void* job, int64_t number) except -1 nogil

cdef enum:
    GRAIN = 50000  # the least work that is worth handing to a thread


@cython.final
cdef class Crew:
    cdef object mapper

    cdef int run(self, Piece piece, void* job, int64_t pieces, double work) except -1 nogil
