cimport cython

from .cache cimport Cache
from .exposure cimport Exposure
from .gate cimport Gate
from .risk cimport Weather
from .roads cimport Leg

cdef int NO_FORECAST, LOW_CONFIDENCE, DOUBTED_ROAD, WEATHER_AT_START, _STOPS


@cython.final
cdef class Tally:
    cdef Cache cache
    cdef double start_us
    cdef list doubted
    cdef dict place_of, part_lengths_m
    cdef double[::1] measures

    @cython.locals(count=int, number=int, before=int, place=int, last=int, leg=Leg, length_m=double, travel_s=double,
                   costs_s='double[::1]', lengths_m='double[::1]', clocks_us='double[::1]', remarks='int[::1]')
    cpdef list of_branches(self, Gate gate, list legs, list befores, list lasts)
    @cython.locals(leg=Leg, number=int, place=int)
    cdef int _measure(self, list legs) except -1
    @cython.locals(remarks=int, met=Exposure)
    cdef int _on_driving(self, Gate gate, Leg leg) except -1
    @cython.locals(remarks=int, weather=Weather, hour=int, past=bint, unknown=bint)
    cdef int _on_standing(self, Gate gate, Leg leg, double since_us, bint at_start) except -1
