cimport cython

from ..store.cache cimport Cache

cdef unsigned long long _ONE


@cython.final
@cython.no_gc
cdef class Passage:
    cdef public long long edge
    cdef public bint forward
    cdef public int to, arc, kind, edge_kind, tail, head, seq
    cdef public double from_x, to_x, cost_us, enter_us, leave_us, wait_us
    cdef public list timed_turns

    cpdef long long arc_id(self) noexcept
    cpdef Passage take(self, Passage other)


@cython.locals(passage=Passage, total_us=double)
cpdef double driving_us(list passages) except -1


@cython.final
cdef class Roads:
    cdef Cache cache
    cdef readonly int source, target
    cdef readonly list starts, goals
    cdef readonly set goal_leaves
    cdef dict altered
    cdef unsigned long long[::1] altered_slots
    cdef int state, first_arc
    cdef bint at_altered, with_edges

    @cython.locals(state=int, passage=Passage, arc=int)
    cdef int _split(self, query) except -1
    @cython.locals(place=int)
    cpdef int add_ends(self, Roads other) except -1
    cdef bint is_altered(self, int state) except -1
    @cython.locals(place=int, count=int)
    cpdef int leave(self, int state) except -1
    @cython.locals(head=int)
    cpdef int describe(self, int arc, Passage passage) except? -1
    @cython.locals(passage=Passage)
    cpdef Passage copy(self, int state, int arc)
    cpdef Passage along(self, int tail, long long edge, bint forward)
    @cython.locals(passage=Passage, arc=int)
    cdef Passage find(self, int tail, long long edge, bint forward)
    @cython.locals(passage=Passage, arc=int)
    cdef list neighbours(self, int state)
