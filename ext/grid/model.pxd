# A triclustering being changed, one axis at a time.
#
# The model is a matrix of counts between the parts of the *focus* axis and the contexts (see profiles.pxd). A
# grouped axis stores it context by context, so that a vertex is scored against every cluster over contiguous memory;
# an ordered axis stores it interval by interval.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from ..control cimport Stop
from ..crew cimport Crew
from ..criterion cimport AXES
from ..edges cimport Edges
from .profiles cimport Contexts, Profiles
from .timeline cimport Timeline


cdef class Model:
    cdef readonly Edges edges
    cdef readonly Stop stop
    cdef Crew crew
    cdef readonly bint catch_all
    cdef public double work  # in steps of a few processor cycles, counted so as to be the same on every machine

    cdef int64_t parts[AXES]
    cdef vector[vector[int32_t]] label  # the part of each element; for times, see Lookup
    cdef vector[vector[int32_t]] block  # see Lookup
    cdef int shift[AXES]
    cdef vector[vector[int32_t]] starts  # the first element of each interval; on a ring the last one may wrap
    cdef vector[vector[int64_t]] mass  # the edges of each part
    cdef vector[vector[int64_t]] size  # the vertices of each cluster; 1 for an interval

    cdef int focus  # -1 while `cells` is out of date
    cdef int64_t contexts
    cdef int64_t stride[AXES]
    cdef vector[int64_t] cells, spare

    cdef Profiles profiles
    cdef vector[vector[float]] margin  # by how much each vertex preferred its place when last asked; may be empty

    # cells + 1 and its logarithm in single precision, for the vector kernels.
    cdef bint primed
    cdef vector[float] level
    cdef vector[float] log_level

    cdef bint place(self, int axis, const int32_t[::1] partition) except -1
    cdef int changed(self, int axis) except -1 nogil
    cdef int remeasure(self, int axis) except -1 nogil
    cdef void tabulate(self, int axis) noexcept nogil
    cdef Contexts contexts_of(self, int axis) noexcept nogil
    cdef Timeline timeline(self, int axis) noexcept nogil
    cdef int64_t end_of(self, int axis, int64_t interval) noexcept nogil
    cdef int focus_on(self, int axis) except -1 nogil
    cdef int prime(self) except -1 nogil
    cdef int64_t largest(self, int axis) noexcept nogil
    cdef double exact_criterion(self) except -1 nogil
    cdef int count_cells(self) except -1 nogil
    cdef int profile(self, int axis) except -1 nogil
    cdef int lay_out(self, int axis) except -1 nogil
    cdef int count_held(self, int axis) except -1 nogil
    cdef int transpose(self, const int64_t* old_stride) except -1 nogil
    cdef void drop_margins(self) noexcept nogil


cdef float quick_log(int64_t n) noexcept nogil
cdef enum:
    QUICK_LOGS = 1 << 14
    PADDING = 16  # floats that a vector kernel may read or write past the last cluster
cdef float* quick_logs


cdef inline void set_cell(Model model, int64_t cell, int64_t count) noexcept nogil:
    """Changes a count of a primed model."""
    model.cells[cell] = count
    model.level[cell] = count + 1
    model.log_level[cell] = quick_logs[count + 1] if count + 1 < QUICK_LOGS else quick_log(count + 1)
