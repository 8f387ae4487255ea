cimport cython

from .cache cimport Cache
from .exposure cimport Exposure
from .gate cimport Gate
from .risk cimport Weather


@cython.final
cdef class Standing:
    cdef Cache cache
    cdef Weather weather
    cdef Exposure met
    cdef list stop_at
    cdef dict slots_by_leaf, doubts

    cpdef bint is_place(self, int key) except -1
    @cython.locals(hour=int)
    cdef double until(self, int key, double time_us, double most_us) except? -1
    @cython.locals(hour=int)
    cdef int _first_doubt(self, int leaf, long long from_hour) except -1
    cdef double next_chance(self, double time_us) noexcept
    @cython.locals(hour=int, since_us=double)
    cpdef double since(self, int key, double time_us, double least_us) except -1
