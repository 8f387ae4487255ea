cimport cython

from ..store.cache cimport Cache
from ..basics.counts cimport Counts
from .costing cimport Costing
from .exposure cimport Exposure
from .risk cimport Limit, Weather
from .roads cimport Passage
from ..store.rows cimport Node

cdef double NEVER
cdef int _UNTESTED, _OPEN, _LOCAL, _BARRED


@cython.final
cdef class Gate:
    cdef Cache cache
    cdef Counts counts
    cdef readonly Costing costing
    cdef readonly Exposure met
    cdef readonly Weather weather
    cdef list kinds
    cdef object avoid, hazmat, categories, vehicle, sizes, local
    cdef readonly object keywords
    cdef set area_edges, opened
    cdef double local_penalty_us
    cdef bint by_kind, lasting_only
    cdef readonly bint avoiding, has_area, has_limits, closing
    cdef public bint has_held_back, closes_for_good
    cdef signed char[::1] verdicts

    cpdef bint bars(self, Passage passage) except -1
    cdef bint admits_all(self, int kind) except -1
    @cython.locals(until_us=double)
    cpdef double opens_at(self, Passage passage, double now_us) except -1
    cdef double closes_at(self, Passage passage, double now_us, double most_us) except -1
    cpdef double open_since(self, Passage passage, double least_us, double now_us) except -1
    cpdef Exposure meet(self, Passage passage, double enter_us)
    cdef Exposure _meet(self, Passage passage, double enter_us, double latest_us, bint only_blocks, bint only_first)
    cdef Exposure meet_alone(self, Limit limit, Passage passage, double enter_us)
    cpdef set closures_met(self, Passage passage, double enter_us)
    cdef set turns_met(self, Passage passage, double enter_us)
    cdef bint would_close(self, Passage passage, str keyword) except -1
    cdef bint is_closable(self, Passage passage) except -1
    @cython.locals(page=int, closable=bint)
    cdef bint has_closures_at(self, int key) except -1
    cdef bint is_bound(self, tuple bound, avoided) except -1
    @cython.locals(edge=cython.longlong, from_us=double, until_us=double, first_us=double)
    cdef int _meet_closures(self, Passage passage, avoided, set names) except -1
    @cython.locals(from_us=double, until_us=double)
    cdef int _meet_turns(self, Passage passage, set names) except -1
    @cython.locals(last_us=double, settled_us=double)
    cpdef double settled_us(self) except -1
    cdef bint dead_end(self, Node node) except -1
    cdef bint is_usable(self, Passage passage) except -1
    cpdef bint is_short_cut(self, Passage passage) except -1
    @cython.locals(verdict=int)
    cdef bint _closed_by_kind(self, Passage passage) except -1
    @cython.locals(verdict=int)
    cdef int _verdict(self, int kind) except -1
