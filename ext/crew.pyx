"""Shares the pieces of a kernel among threads."""

cimport cython


@cython.final
cdef class Crew:
    def __init__(self, mapper=map):
        """A `map`, perhaps over threads. Even if a call fails, it must not end while another is running."""
        self.mapper = mapper

    cdef int run(self, Piece piece, void* job, int64_t pieces, double work) except -1 nogil:
        """`work` is an estimate for all the pieces together. Small ones go out in bundles."""
        cdef int64_t bundles = <int64_t>min(<double>pieces, work / GRAIN), number
        if bundles > 1:
            with gil:
                hand_out(self.mapper, piece, job, pieces, bundles)
        else:
            for number in range(pieces):
                piece(job, number)
        return 0


@cython.final
cdef class Bundles:
    cdef Piece piece
    cdef void* job
    cdef int64_t pieces, count

    def do(self, int64_t bundle):
        cdef int64_t number
        with nogil:
            for number in range(bundle * self.pieces // self.count, (bundle + 1) * self.pieces // self.count):
                self.piece(self.job, number)


cdef int hand_out(mapper, Piece piece, void* job, int64_t pieces, int64_t count) except -1:
    cdef Bundles bundles = Bundles()
    bundles.piece, bundles.job, bundles.pieces, bundles.count = piece, job, pieces, count
    list(mapper(bundles.do, range(count)))
    return 0
