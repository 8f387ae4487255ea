cimport cython

from .cache cimport Cache
from .counts cimport Counts
from .risk cimport Weather
from .roads cimport Leg
from .rows cimport Node

cdef int _UNTESTED, _OPEN, _BARRED


@cython.final
cdef class Gate:
    cdef Counts counts
    cdef readonly Weather weather
    cdef list bitmaps
    cdef object avoid
    cdef set area_edges
    cdef readonly bint avoiding, has_area, timed
    cdef signed char[::1] verdicts

    cpdef bint bars(self, Leg leg) except -1
    cpdef double opens_at(self, Leg leg, double now_us) except -1
    cdef bint dead_end(self, Node node) except -1
    @cython.locals(barred=bint)
    cdef bint _avoided(self, int kind) except -1
