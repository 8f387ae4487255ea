cimport cython

from ..store.cache cimport Cache
from .roads cimport Passage

cdef double NEVER
cdef unsigned long long _ONE


cdef class Weights:
    cdef Cache cache
    cdef object penalties
    cdef readonly double least, most
    cdef double[::1] by_kind

    @cython.locals(kind=int, penalty=double)
    cpdef double penalty(self, Passage passage) except -1
    cdef double extra_us(self, Passage passage, double driving_us) except -1


cdef class Shunning(Weights):
    cdef double turning_off_us
    cdef dict shunned
    cdef unsigned long long[::1] slots

    @cython.locals(passage=Passage, key=int)
    cpdef shun(self, list passages, double more)
    @cython.locals(extra_us=double, factor=double)
    cdef double extra_us(self, Passage passage, double driving_us) except -1


cdef class Confining(Weights):
    cdef set edges

    cdef double extra_us(self, Passage passage, double driving_us) except -1
