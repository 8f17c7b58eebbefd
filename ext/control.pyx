"""Stopping kernels from another thread."""


cdef class Stop:
    """Once set, kernels return early and leave a valid model."""

    def __cinit__(self):
        self.flag.store(0)

    def set(self):
        self.flag.store(1)

    def is_set(self):
        return bool(self.flag.load())
