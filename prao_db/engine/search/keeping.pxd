cimport cython

from ..rules.costing cimport Costing
from ..rules.roads cimport Passage
from .labels cimport Labels

cdef double NEVER


cdef class Rule:
    cdef Labels labels
    cdef Costing weighing
    cdef double bound_factor

    cdef double drives_until(self, int label) except? -1
    cdef double gains_from(self, int parent, Passage passage, double most_us) except -1
    cdef bint admits(self, int parent, int state, int spot, double weight_us) except -1
    cdef int note(self, int label) except -1
    cdef bint superseded(self, int label) except -1
    cdef double overlooks(self, int parent, int spot, double closed_us, double opened_us) except -1
    cdef double stand_until(self, int label, double opens_us) except -1


cdef class Earliest(Rule):
    @cython.locals(earlier=bint)
    cdef bint admits(self, int parent, int state, int spot, double weight_us) except -1
    @cython.locals(later=bint)
    cdef bint superseded(self, int label) except -1


cdef class NoStops(Earliest):
    cdef double overlooks(self, int parent, int spot, double closed_us, double opened_us) except -1


cdef class StopAnywhere(Earliest):
    cdef double stand_until(self, int label, double opens_us) except -1


cdef class NoStopsYet(NoStops):
    cdef readonly list stops

    cdef double stand_until(self, int label, double opens_us) except -1


cdef class Within(StopAnywhere):
    cdef set states

    cdef bint admits(self, int parent, int state, int spot, double weight_us) except -1


cdef class Unbeaten(Rule):
    cdef bint stops, minds_pace
    cdef int[::1] newest, olders

    @cython.locals(rival=int)
    cdef bint _is_beaten(self, int spot, double time_us, double extra_us, int past_label) except -1
    cdef bint admits(self, int parent, int state, int spot, double weight_us) except -1
    @cython.locals(spot=int)
    cdef int note(self, int label) except -1
    @cython.locals(spot=int, time_us=double)
    cdef bint superseded(self, int label) except -1
    @cython.locals(extra_us=double, costing=Costing)
    cdef double gains_from(self, int parent, Passage passage, double most_us) except -1
    @cython.locals(extra_us=double)
    cdef double overlooks(self, int parent, int spot, double closed_us, double opened_us) except -1
    cdef double stand_until(self, int label, double opens_us) except -1


cdef class AllPaths(Rule):
    cdef int[::1] outside

    @cython.locals(same_leaf=bint)
    cdef int note(self, int label) except -1
    cdef bint admits(self, int parent, int state, int spot, double weight_us) except -1
