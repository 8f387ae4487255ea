cimport cython

from .pages cimport ArcValues


@cython.final
cdef class Profile:
    cdef str zone
    cdef double of_kmh, lowest
    cdef bint varies
    cdef double[::1] shares


@cython.final
cdef class Paces:
    cdef object read
    cdef long long size
    cdef ArcValues lengths_m, places
    cdef list profiles, known_crossings
    cdef dict place_of, known_offsets
    cdef tuple keywords

    cdef double length_m(self, int leaf, int number) except -1
    @cython.locals(place=int)
    cdef list traffic_on(self, int leaf, int number)
