from .grouping cimport Grouper


cdef int split_groups(Grouper grouper) except -1 nogil
