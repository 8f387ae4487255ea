cimport cython

from .cache cimport Cache
from .counts cimport Counts
from .risk cimport Weather
from .roads cimport Leg
from .rows cimport Node

cdef int _UNTESTED, _OPEN, _LOCAL, _BARRED


@cython.final
cdef class Gate:
    cdef Counts counts
    cdef readonly Weather weather
    cdef list kinds
    cdef object avoid, vehicle, local
    cdef set area_edges, opened
    cdef double local_penalty_us
    cdef bint by_kind
    cdef readonly bint avoiding, has_area, timed
    cdef signed char[::1] verdicts

    cpdef bint bars(self, Leg leg) except -1
    cpdef double opens_at(self, Leg leg, double now_us) except -1
    cdef bint dead_end(self, Node node) except -1
    @cython.locals(verdict=int)
    cdef bint _closed_by_kind(self, Leg leg) except -1
