cimport cython

from .gate cimport Gate
from .risk cimport Limit, Weather
from .roads cimport Leg

cdef double _MOST_SLACK_US


@cython.locals(leg=Leg, number=int, reach_us=double)
cpdef list telling_stretches(Gate gate, list legs, double start_us)
cdef dict _passage(int number, Leg leg)
@cython.locals(leg=Leg, number=int, early_us=double, late_us=double, least_us=double, since_us=double, until_us=double)
cdef list _tightest(Gate gate, list legs, double start_us)
@cython.locals(leg=Leg, number=int, hour=int, most=double, least=double, certain=double, excess=double)
cdef list _worst(Weather weather, Limit limit, list legs)
