cimport cython

from .coasting cimport Coaster
from .gate cimport Gate
from .labels cimport Labels
from .roads cimport Leg, Roads
from .search cimport Search
from .tally cimport Tally

cdef double NEVER
cdef int _STEP, _STEP_BETWEEN_REPORTS


@cython.final
cdef class Flood:
    cdef Labels labels
    cdef Roads roads
    cdef Search search
    cdef int leaf_count
    cdef readonly double front_us
    cdef Coaster coaster
    cdef int seen
    cdef dict earliest

    @cython.locals(finished=bint)
    cdef int _run(self, int most_labels) except -1
    @cython.locals(slots='long long[::1]', state=int, label=int, first=int, wanted=bint, earliest=dict)
    cpdef dict settle(self, goals, int most_labels)
    @cython.locals(time_us=double)
    cpdef double time_of(self, int label) except -1
    @cython.locals(number_of='int[::1]', trail='int[::1]', end=int, label=int, parent=int, depth=int, leg=Leg,
                   gate=Gate)
    cpdef list totals(self, Tally tally, list ends)
    @cython.locals(count=int, label=int)
    cpdef dict tree(self, int most_labels, tell)
