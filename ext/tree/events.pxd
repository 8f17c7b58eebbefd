from .stretch cimport Stretch


cdef int isolate_event(Stretch stretch) except -1 nogil
