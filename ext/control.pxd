# What every kernel takes from its caller besides data: a seed, and a way to be stopped.

from libc.stdint cimport uint64_t
from libcpp.atomic cimport atomic


cdef class Stop:
    cdef atomic[int] flag


cdef inline bint stopped(Stop stop) noexcept nogil:
    return stop.flag.load()


cdef inline uint64_t draw(uint64_t* state) noexcept nogil:
    """SplitMix64: unlike the distributions of the C++ library, it is the same on every platform."""
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = state[0]
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline double uniform(uint64_t* state) noexcept nogil:
    """Strictly between 0 and 1."""
    return ((draw(state) >> 12) + 0.5) / 4503599627370496.0
