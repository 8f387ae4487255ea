cimport cython

from ..store.cache cimport Cache, Hour
from ..basics.counts cimport Counts
from .costing cimport Costing
from .exposure cimport Exposure
from .roads cimport Passage
from ..store.rows cimport Node, Samples, Summary

cdef double HOUR_US, NEVER
cdef int RISKLESS, CLEAR, MIXED, SHUT, _RECENT, _NO_EDGE
cdef unsigned long long _ONE, _EVERY_SLOT


@cython.final
cdef class Limit:
    cdef int number, variable
    cdef double sign, threshold
    cdef bint inclusive, everywhere
    cdef readonly object label
    cdef object keyword, bitmap
    cdef dict hours, outlooks

    @cython.locals(excess=double)
    cdef double excess(self, double low, double high) noexcept


@cython.final
cdef class Weather:
    cdef Cache cache
    cdef Counts counts
    cdef Costing costing
    cdef Exposure met
    cdef readonly list limits
    cdef long long[::1] recent
    cdef dict calms
    cdef double alpha
    cdef bint cautious, by_node, by_ends
    cdef int first_hour, horizon

    cdef int hour_of(self, double time_us) noexcept
    cdef double hour_start(self, int hour) noexcept
    cdef double hour_end(self, int hour) noexcept
    cdef bint too_risky(self, double risk) noexcept
    @cython.locals(held=Hour)
    cdef Hour _held(self, Limit limit, int hour)
    cdef bint _is_current(self, Hour held, int hour) noexcept
    @cython.locals(limit=Limit, worst=int, place=cython.uint, question=cython.longlong, outlook=int)
    cdef int outlook(self, int leaf, long long hour) except -1
    @cython.locals(outlook=int, parent=int)
    cdef int _outlook(self, Limit limit, long long hour, int level, int ordinal) except -1
    cdef int _judge(self, Limit limit, int hour, int level, int ordinal) except -1
    @cython.locals(limit=Limit, hour=int)
    cpdef bint always_shut(self, int level, int ordinal) except -1
    @cython.locals(samples=Samples, slot=int, excess=double, gap=bint)
    cdef (double, double, bint) _sample(self, Limit limit, Hour held, int key, long long edge)
    cdef bint applies(self, Limit limit, Passage passage) except -1
    cdef double most_excess(self, Limit limit, int leaf, int hour) except? -1
    @cython.locals(held=Hour, edge=cython.longlong, ej=double, pj=double, ek=double, pk=double, _gap=bint)
    cdef double excess_at(self, Limit limit, Passage passage, int hour, double x, bint standing) except? -1
    @cython.locals(limit=Limit)
    cdef double known_until_us(self) except? -1
    cdef bint is_clear(self, int leaf, int hour) except -1
    cdef bint is_known(self, int leaf, int hour) except -1
    cdef unsigned long long calm_slots(self, int leaf, long long hour) except? 1
    @cython.locals(limit=Limit, samples=Samples, slots=cython.ulonglong, slot=int, key=int)
    cdef unsigned long long _mild_slots(self, int leaf, int hour) except? 1
    cdef bint holds_at(self, Limit limit, int key) except -1
    @cython.locals(limit=Limit, excess=double, confidence=double, _gap=bint, unknown=bint, forbidding=bint)
    cdef Limit against_standing(self, int key, int hour)
    @cython.locals(limit=Limit, excess=double, confidence=double, _gap=bint, past=bint, unknown=bint)
    cdef (bint, bint) before_passage(self, Passage passage, int hour)
    @cython.locals(hour=int, worst=int, last_us=double)
    cdef int _worst_outlook(self, Passage passage, double enter_us) except -1
    @cython.locals(within_hour=bint)
    cdef double opens_at(self, Passage passage, double enter_us) except -1
    @cython.locals(limit=Limit, hour=int, unknown=bint, met=Exposure, costing=Costing, until_us=double)
    cdef int expose(self, Passage passage, bint only_blocks, bint only_first) except -1
    @cython.locals(hour=int, met=Exposure)
    cdef int expose_to(self, Limit limit, Passage passage) except -1
    @cython.locals(unknown=bint, planned=bint, tail_gap=bint, head_gap=bint, edge=cython.longlong, ej=double, pj=double,
                   ek=double, pk=double, bad_from=double, bad_until=double)
    cdef bint expose_hour(self, Exposure met, Limit limit, int hour, Passage passage) except -1
    cdef bint is_riskless(self, Passage passage) except -1
