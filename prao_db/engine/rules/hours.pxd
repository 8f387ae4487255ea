cimport cython

from ..store.cache cimport Cache
from .roads cimport Passage

cdef double NEVER


@cython.final
cdef class Hours:
    cdef Cache cache
    cdef list carriers
    cdef readonly list rules
    cdef readonly int count, resting
    cdef double[::1] drivings_us, rests_us, withins_us, stood_us

    cdef bint is_crossing(self, Passage passage) except -1
    @cython.locals(last=int, stint_us=double, day_us=double, days=double, left_us=double, whole=double, breaks=double,
                   odd_us=double, resting_us=double)
    cpdef double least_resting_us(self, double driving_us, double before_break_us, double before_rest_us) except -1
    @cython.locals(most_us=double)
    cdef double _most_us(self, int rule) except -1


@cython.final
cdef class Logbook:
    cdef Hours hours
    cdef double clock_us, crossing_us
    cdef bint has_left, by_duty
    cdef double[::1] driven_us, began_us
    cdef public double spare_us
    cdef readonly int tightest

    @cython.locals(n=int, resets=int)
    cpdef int rest(self, double lasts_us, double until_us) except -1
    @cython.locals(n=int)
    cpdef bint follow(self, Passage passage, double most_rest_us=*) except -1
    @cython.locals(n=int, least_us=double, driving_us=double, duty_us=double)
    cpdef double left_us(self) except? -1
    @cython.locals(passage=Passage)
    cpdef bint allows(self, list passages) except -1
