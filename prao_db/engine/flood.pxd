cimport cython

from .keeping cimport Rule
from .labels cimport Labels
from .roads cimport Leg, Roads
from .search cimport Search
from .trip cimport Trip

cdef double NEVER
cdef int _STEP, _STEP_BETWEEN_REPORTS


@cython.final
cdef class Flood:
    cdef Labels labels
    cdef Roads roads
    cdef Search search
    cdef int leaf_count
    cdef readonly double front_us
    cdef signed char[::1] stood

    cdef int _run(self, int most_labels) except -1
    @cython.locals(slots='long long[::1]', state=int, parent=int, label=int, seen=int, count=int, last_us=double,
                   wanted=bint, earliest=dict)
    cpdef dict settle(self, goals, int most_labels)
    @cython.locals(time_us=double)
    cpdef double time_of(self, int label) except -1
    cpdef bint stands(self, int label) except -1
    @cython.locals(place_of='int[::1]', trail='int[::1]', end=int, label=int, parent=int, depth=int, leg=Leg)
    cpdef tuple branches(self, list ends)
    @cython.locals(count=int, label=int)
    cpdef dict tree(self, int most_labels, tell)
