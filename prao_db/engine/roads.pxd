cimport cython

from .cache cimport Cache


@cython.final
@cython.no_gc
cdef class Leg:
    cdef public long long edge
    cdef public bint forward
    cdef public int to, arc, kind, edge_kind, tail, head
    cdef public double from_x, to_x, cost_us, enter_us

    cdef long long arc_id(self) noexcept
    cpdef Leg take(self, Leg other)


@cython.final
cdef class Roads:
    cdef Cache cache
    cdef readonly int source, target
    cdef readonly list starts, goals
    cdef readonly set goal_leaves
    cdef dict altered
    cdef unsigned long long altered_slots
    cdef int state, first_arc
    cdef bint at_altered, with_edges

    cdef bint is_altered(self, int state) except -1
    @cython.locals(place=int, count=int)
    cpdef int leave(self, int state) except -1
    @cython.locals(head=int)
    cpdef int describe(self, int arc, Leg leg) except? -1
    @cython.locals(leg=Leg)
    cpdef Leg copy(self, int state, int arc)
    @cython.locals(leg=Leg, arc=int)
    cdef list neighbours(self, int state)
