# Cython declares vector.assign(length, value) without `except +`, so running out of memory in it would abort the
# process. `refill` does the same, and raises MemoryError.

from libc.stdint cimport int64_t

cdef extern from * nogil:
    """
    #include <type_traits>
    template <class Vector> void refill(Vector& buffer, int64_t length, double value) {
        buffer.assign(length, static_cast<std::remove_reference_t<decltype(buffer[0])>>(value));
    }
    """
    void refill[Vector](Vector& buffer, int64_t length, double value) except +
