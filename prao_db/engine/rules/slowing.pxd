cimport cython

from ..store.cache cimport Cache
from ..store.pages cimport Leaves
from ..store.paces cimport Profile
from .costing cimport Pace
from .risk cimport Limit, Weather
from .roads cimport Passage
from .traffic cimport Traffic

cdef double NEVER, _METRE_US


cdef class Slowing(Pace):
    cdef Cache cache
    cdef Traffic traffic
    cdef Weather weather
    cdef Passage road
    cdef list profiles, carriers, weather_shares
    cdef double start_us, top_kmh, own_kmh, traffic_share, share
    cdef int cause, number

    @cython.locals(road=Passage, leaf=int, page=int, number=int, length_m=double)
    cdef double turn_to(self, Passage passage) except -1
    @cython.locals(profile=Profile, cost_us=double)
    cdef int _find_profiles(self, Traffic traffic, int leaf) except -1
    @cython.locals(leaves=Leaves, arc=int)
    cdef int _arc_of(self, Passage passage, int place) except -1
    @cython.locals(share=double)
    cdef double share_at(self, double at_us) except -1
    @cython.locals(road=Passage, from_us=double, limit=Limit, share=double, tail_is_calm=bint)
    cdef double _weather_share(self, Weather weather, int hour) except -1
    @cython.locals(passage=Passage, lost_us=dict, unknown_us=double, least_us=double, at_us=double, share=double,
                   lasts_us=double, in_traffic_us=double)
    cpdef dict losses(self, list passages)
    @cython.locals(hour=int)
    cdef bint is_guess(self, Passage passage) except -1
    @cython.locals(road=Passage, limit=Limit)
    cdef bint _lacks_forecast(self, Weather weather, int hour) except -1
