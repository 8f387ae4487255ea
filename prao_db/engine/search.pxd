cimport cython

from .bounds cimport Bounds
from .cache cimport Cache
from .counts cimport Counts
from .gains cimport Allowance
from .gate cimport Gate
from .heap cimport Heap
from .keeping cimport Rule
from .labels cimport Labels
from .roads cimport Leg, Roads
from .spans cimport Spans
from .trip cimport Trip
from .turns cimport Turns

cdef double NEVER, _FIRST
cdef int _STANDING


@cython.final
cdef class Search:
    cdef Cache cache
    cdef Roads roads
    cdef Gate gate
    cdef Bounds bounds
    cdef Allowance allowance
    cdef Labels labels
    cdef Heap queue
    cdef Counts counts
    cdef Rule rule
    cdef Spans spans
    cdef Turns turns
    cdef Leg leg
    cdef bint by_node_keyword, by_node_time, by_edge_time
    cdef double start_us, best_us, cutoff_us, overlooked_us, enough_us, hurry_us, dawdle_us, rank_us, put_off_us
    cdef int found

    cdef void _begin(self, Trip trip, Rule rule, double start_us, double before_us, double enough_us)
    cpdef void start_also(self, int state, double time_us)
    cdef void _beat(self, double arrive_us)
    cpdef run(self, int most_labels=*)
    @cython.locals(floor_us=double)
    cdef _outcome(self, double unexplored_us, bint finished)
    @cython.locals(arc=int, leg=Leg)
    cdef int expand(self, int label) except -1
    cdef int stand(self, int label, double until_us) except -1
    @cython.locals(leg=Leg, bound_us=double, time_us=double, rank_us=double)
    cdef int _project(self, Spans spans, int label, int spot, int arc) except -1
    cdef int _turn(self, Turns turns, int label, int vertex_spot, double arrive_us) except -2
    cdef int _add(self, int state, int spot, double time_us, int parent, int arc) except -1
    @cython.locals(estimate_us=double, driven_us=double, too_soon=bint)
    cdef double _rank(self, int label, double bound_us) except? -1
    @cython.locals(bound_us=double)
    cdef double _bound(self, int state, int spot) except -1
    cdef int _spot(self, int state, double arrive_us) except -2
    cdef int _enter(self, int leaf, double arrive_us) except -2
    @cython.locals(leg=Leg, parent=int, leave_us=double)
    cdef list legs_to(self, int label)
