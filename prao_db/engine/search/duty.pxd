cimport cython

from ..rules.hours cimport Hours, Logbook
from .keeping cimport Rule

cdef double NEVER


cdef class Duty(Rule):
    cdef Hours hours
    cdef int count
    cdef double crossings_us, tolerance_us, end_us
    cdef double[::1] driven, busy, latest, untils, crossed
    cdef int[::1] newest, olders

    @cython.locals(spot=int, size=int)
    cdef int note(self, int label) except -1
    @cython.locals(row=int, n=int)
    cdef int draft_from(self, Logbook logbook, bint can_be_later) except -1
    @cython.locals(row=int, before=int, n=int, past_us=double)
    cdef double draft_driving(self, int parent, double driving_us) except? -1
    cdef int draft_crossing(self, int parent, double lasts_us, double rest_us) except -1
    @cython.locals(row=int, before=int, n=int)
    cdef int draft_standing(self, int parent, double lasts_us, double rest_us, double halt_by_us, bint at_start) except -1
    @cython.locals(row=int, driving_us=double, before_rest_us=double, resting_us=double)
    cpdef double resting_us(self, int label, double time_us, double left_us) except -1
    @cython.locals(on_duty_us=double, left_us=double)
    cdef double _left_us(self, int row, int rule, double time_us) except? -1
    @cython.locals(time_us=double, left_us=double, n=int)
    cdef double drives_until(self, int label) except? -1
    @cython.locals(oldest=int, newest=int, rival=int)
    cdef double first_unbeaten(self, int label, int spot, double time_us, double extra_us, bint may_halt) except -1
    @cython.locals(n=int, its=int, own=int, spared_us=double, enough_us=double, as_well=bint)
    cdef bint _does_as_well(self, int rival, int label, double time_us) except -1
    @cython.locals(spot=int, time_us=double, extra_us=double, free_us=double, beaten=bint)
    cdef bint superseded(self, int label) except -1
