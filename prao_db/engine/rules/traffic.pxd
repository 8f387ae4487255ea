cimport cython

from ..store.cache cimport Cache
from ..store.paces cimport Profile

cdef double NEVER, _HOUR_US, _KNOWN_US


@cython.final
cdef class Traffic:
    cdef Cache cache
    cdef int first_hour, hour_of_week
    cdef list by_keyword, by_kind
    cdef bint names_edges
    cdef str zone
    cdef double hour_from_us, hour_until_us, since_us, until_us

    @cython.locals(own=list, profiles=list)
    cdef list profiles(self, int leaf, int arc, int kind)
    @cython.locals(lowest=double, share=double, profile=Profile)
    cdef double share_at(self, list profiles, double own_kmh, double at_us) except -1
    @cython.locals(since_us=double, until_us=double, offset_us=double, change_us=double, hour=int)
    cdef int _find_hour(self, str zone, double at_us) except -1
