cimport cython

from ..store.cache cimport Cache
from .labels cimport Labels
from ..rules.roads cimport Passage

cdef int _FORBIDDEN, _FORWARD, _BACKWARD


@cython.locals(passage=Passage, before=Passage, last=Passage, first=int, page=int)
cpdef bint mark_timed_turns(Cache cache, list avoid, list passages) except -1


@cython.final
cdef class Turns:
    cdef Cache cache
    cdef Labels labels
    cdef list avoid
    cdef bint u_turns, is_timed
    cdef int target, next_spot, way, arc_to_spot, long_spot
    cdef long long edge
    cdef long long[::1] edges
    cdef signed char[::1] ways
    cdef int[::1] first_spots
    cdef dict spot_of, partway
    cdef list begun
    cdef tuple trail

    @cython.locals(state=int, spot=int, page=int, visit=int, first_arc=int)
    cdef int leave(self, int label) except -1
    cdef int _recall(self, int spot, dict restrictions) except -1
    @cython.locals(spot=int)
    cdef int onto(self, Passage passage, int vertex_spot) except -2
    cdef bint allows(self, Passage passage) except -1
    @cython.locals(spot=int)
    cdef bint _go_on(self, Passage passage) except -1
    cdef int _spot_of(self, tuple trail) except -1
    @cython.locals(first=int, _=int)
    cdef int _new_spots(self, int count) except -1
