cimport cython

from .roads cimport Passage
from .weights cimport Weights

cdef double NEVER, _HAIR_US, _LONG_US


cdef class Pace:
    cdef double since_us, until_us, steady_until_us

    cdef double turn_to(self, Passage passage) except -1
    cdef double share_at(self, double at_us) except -1
    cdef bint is_guess(self, Passage passage) except -1


@cython.final
cdef class Costing:
    cdef readonly Pace pace
    cdef readonly Weights weights
    cdef readonly bint is_constant

    cpdef double leave_us(self, Passage passage, double enter_us) except? -1
    cpdef double enter_from(self, Passage passage, double leave_us) except? -1
    cpdef double enter_by(self, Passage passage, double leave_us) except? -1
    cpdef double enter_not_past(self, Passage passage, double share, double at_us) except? -1
    cpdef double enter_short_of(self, Passage passage, double share, double at_us) except? -1
    @cython.locals(whole_us=double, covered_us=double, share=double)
    cpdef double share_at(self, Passage passage, double enter_us, double at_us) except? -1
    cdef double least_us(self, Passage passage) except -1
    cpdef double extra_us(self, Passage passage, double driving_us) except -1
    @cython.locals(share=double, before=double)
    cdef double quickens_at(self, Passage passage, double at_us, double most_us) except? -1
    @cython.locals(least_us=double, most=double)
    cdef double quickest_us(self, Passage passage, double from_us, double until_us) except -1
    cdef int penalize(self, Passage passage, double penalty_us) except -1
    cpdef void shorten(self, Passage passage, double from_x, double to_x, double whole_s)
    @cython.locals(part=Passage)
    cdef Passage first_share(self, Passage passage, double share)
    cdef double leave_plain(self, double cost_us, double enter_us) noexcept
    cpdef double drive(self, Passage passage, double enter_us) except? -1
    @cython.locals(share=double, room_us=double)
    cdef double _time_at(self, double along_us, double at_us) except? -1
    @cython.locals(early_us=double, late_us=double, middle_us=double, step_us=double)
    cdef double _first_entry(self, double along_us, double at_us) except? -1
    @cython.locals(share=double, room_us=double)
    cdef double _entry_for(self, double along_us, double at_us) except? -1
