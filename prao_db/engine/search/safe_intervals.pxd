cimport cython

from ..rules.costing cimport Costing
from ..rules.gate cimport Gate
from .keeping cimport Rule
from ..rules.roads cimport Passage
from ..rules.standing cimport Standing

cdef double NEVER, _SLIVER_US


cdef class SafeIntervals(Rule):
    cdef Gate gate
    cdef Costing costing
    cdef Standing standing
    cdef int source, target, next_follows
    cdef double settled_us, next_until_us, next_arrived_us, next_claimed_us, next_driven_us, next_entered_us
    cdef double[::1] untils, claimed, entered, arrived, driven
    cdef int[::1] firsts, laters
    cdef set leaves
    cdef bint slivers

    cdef bint admits(self, int parent, int state, int spot, double weight_us) except -1
    @cython.locals(spot=int, later=int)
    cdef int note(self, int label) except -1
    cdef bint ends_before(self, int label, double aim_us) except -1
    @cython.locals(past_us=double, enter_us=double, until_us=double, wanted_us=double, arrive_us=double,
                   taken_us=double, driving_us=double, rival=int)
    cdef double next_arrival(self, int parent, Passage passage, int spot, double time_us, double late_us) except -1
    @cython.locals(closes_us=double)
    cdef int _lengthen(self, Passage passage, double time_us, double until_us, double most_us) except -1
