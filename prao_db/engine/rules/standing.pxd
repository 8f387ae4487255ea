cimport cython

from ..store.cache cimport Cache
from .exposure cimport Exposure
from .gate cimport Gate
from .risk cimport Weather
from .roads cimport Passage, Roads

cdef double NEVER


@cython.final
cdef class Standing:
    cdef Cache cache
    cdef Gate gate
    cdef Weather weather
    cdef Exposure met
    cdef Roads roads
    cdef list stop_at, stop_bitmap
    cdef dict slots_by_leaf, known_parking, known_closed, doubts

    cpdef bint is_place(self, int key) except -1
    cdef bint is_named(self, int key) except -1
    @cython.locals(passage=Passage)
    cdef list _parking(self, int key)
    @cython.locals(passage=Passage)
    cdef list closed(self, int key)
    cdef list _binding(self, list closures)
    @cython.locals(since_us=double, from_us=double, until_us=double)
    cpdef double closed_since(self, int key, double time_us) except? -1
    @cython.locals(hour=int, from_us=double, until_us=double)
    cpdef double until(self, int key, double time_us, double most_us) except? -1
    @cython.locals(opening_us=double, until_us=double)
    cdef double next_opening(self, int key, double time_us) except? -1
    @cython.locals(hour=int)
    cdef int _first_doubt(self, int leaf, long long from_hour) except -1
    @cython.locals(from_us=double, until_us=double)
    cdef double next_chance(self, int key, double time_us) except? -1
    @cython.locals(hour=int, since_us=double, opened_us=double, from_us=double, until_us=double)
    cpdef double since(self, int key, double time_us, double least_us) except -1
