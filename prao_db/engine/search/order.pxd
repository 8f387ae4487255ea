cimport cython

from .safe_intervals cimport SafeIntervals

cdef double _FIRST


cdef class Order:
    cdef bint takes_first_route

    cdef double rank(self, int label, double time_us, double bound_us) except? -1


cdef class Greedy(Order):
    cdef double greed

    cdef double rank(self, int label, double time_us, double bound_us) except? -1


cdef class NearestFirst(Order):
    cdef double floor_us
    cdef SafeIntervals intervals

    cdef double rank(self, int label, double time_us, double bound_us) except? -1


cdef class LateEnoughFirst(Order):
    cdef double floor_us

    cdef double rank(self, int label, double time_us, double bound_us) except? -1


cdef class LeastDrivingFirst(Order):
    cdef SafeIntervals intervals

    @cython.locals(driven_us=double)
    cdef double rank(self, int label, double time_us, double bound_us) except? -1
