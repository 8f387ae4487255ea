cimport cython

from ..basics.heap cimport Heap

cdef double NEVER


@cython.final
cdef class Labels:
    cdef readonly int leaf_count, visits, count
    cdef public int mid_edge_states
    cdef Heap queue
    cdef int[::1] visit_of, states, spots, parents, arcs, leaves
    cdef signed char[::1] pruned
    cdef double[::1] times, extras, earliest, bounds
    cdef bint weighs
    cdef double next_extra_us

    @cython.locals(_=int)
    cdef void reset(self)
    cpdef bint oversized(self)
    @cython.locals(visit=int)
    cdef int find_visit(self, int leaf) except -2
    @cython.locals(spot=int)
    cpdef int add_visit(self, int leaf) except -1
    cpdef int add(self, int state, int spot, double time_us, int parent, int arc) except -1
    @cython.locals(weight_us=double)
    cdef double weight_us(self, int label) except -1
