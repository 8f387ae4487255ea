cimport cython

from .cache cimport Cache, Hour
from .counts cimport Counts
from .roads cimport Leg
from .rows cimport Node, Samples, Summary

cdef double HOUR_US, NEVER
cdef int RISKLESS, CLEAR, MIXED, SHUT, _RECENT, _NO_EDGE


@cython.final
cdef class Limit:
    cdef int number, variable
    cdef double sign, threshold
    cdef dict hours, outlooks

    @cython.locals(excess=double)
    cdef double excess(self, double low, double high) noexcept


@cython.final
cdef class Exposure:
    cdef readonly double risk, unknown_us, blocked_from_us, blocked_until_us
    cdef bint no_forecast
    cdef int doubtful

    cdef void reset(self) noexcept
    cdef void block(self, double from_us, double until_us) noexcept


@cython.final
cdef class Weather:
    cdef Cache cache
    cdef Counts counts
    cdef Exposure met
    cdef readonly list limits
    cdef long long[::1] recent
    cdef double alpha
    cdef bint cautious, by_node, by_ends
    cdef readonly bint closes_for_good
    cdef int first_hour, horizon

    cpdef int hour_of(self, double time_us) noexcept
    cpdef double hour_start(self, int hour) noexcept
    cdef double hour_end(self, int hour) noexcept
    cdef bint too_risky(self, double risk) noexcept
    @cython.locals(held=Hour)
    cdef Hour _held(self, Limit limit, int hour)
    @cython.locals(limit=Limit, worst=int, place=cython.uint, question=cython.longlong, outlook=int)
    cdef int outlook(self, int leaf, long long hour) except -1
    @cython.locals(outlook=int, parent=int)
    cdef int _outlook(self, Limit limit, long long hour, int level, int ordinal) except -1
    cdef int _judge(self, Limit limit, int hour, int level, int ordinal) except -1
    @cython.locals(limit=Limit, hour=int)
    cpdef bint always_shut(self, int level, int ordinal) except -1
    @cython.locals(samples=Samples, slot=int, excess=double, gap=bint)
    cdef (double, double, bint) _sample(self, Limit limit, Hour held, int key, long long edge)
    @cython.locals(limit=Limit, excess=double, confidence=double, _gap=bint)
    cpdef bint can_stand(self, int key, int hour) except -1
    @cython.locals(hour=int, worst=int)
    cdef int _worst_outlook(self, Leg leg, double enter_us) except -1
    @cython.locals(within_hour=bint, until_us=double)
    cpdef double opens_at(self, Leg leg, double enter_us) except -1
    @cython.locals(limit=Limit, hour=int, unknown=bint)
    cpdef Exposure expose(self, Leg leg, double enter_us)
    @cython.locals(unknown=bint, tail_gap=bint, head_gap=bint, edge=cython.longlong, ej=double, pj=double, ek=double,
                   pk=double, bad_from=double, bad_until=double)
    cdef bint _expose_hour(self, Exposure met, Limit limit, int hour, Leg leg, double enter_us) except -1
    @cython.locals(leg=Leg, doubtful=int)
    cpdef tuple assess(self, list legs)
