"""What a sweep of the vertices needs to know of any other terms of the criterion."""


cdef class Coupling:
    cdef void price(self, int64_t vertex, int32_t own) noexcept nogil:
        pass

    cdef int move(self, int32_t own, int32_t target) except -1 nogil:
        return 0

    cdef double vanishing(self, int32_t cluster) noexcept nogil:
        return 0
