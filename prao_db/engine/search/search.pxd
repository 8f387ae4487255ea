cimport cython

from ..basics.counts cimport Counts
from ..basics.heap cimport Heap
from ..bounds.bounds cimport Bounds
from ..bounds.gains cimport Allowance
from ..rules.costing cimport Costing
from ..rules.gate cimport Gate
from ..rules.roads cimport Passage, Roads
from ..store.cache cimport Cache
from .keeping cimport Rule
from .labels cimport Labels
from .order cimport Order
from .trip cimport Trip
from .turns cimport Turns, mark_timed_turns

cdef double NEVER
cdef int _STANDING


cdef class Search:
    cdef Cache cache
    cdef Roads roads
    cdef Gate gate
    cdef Costing costing, weighing
    cdef Bounds bounds
    cdef Allowance allowance
    cdef Labels labels
    cdef Heap queue
    cdef Counts counts
    cdef Rule rule
    cdef Order order
    cdef Turns turns
    cdef Passage passage
    cdef bint by_node_keyword, by_node_time, by_edge_time
    cdef double start_us, best_us, cutoff_us, overlooked_us, enough_us, rank_us
    cdef int found

    cdef void _begin(self, Trip trip, Rule rule, Order order)
    cpdef void start_also(self, int state, double time_us)
    cpdef run(self, int most_labels=*)
    @cython.locals(arc=int, passage=Passage, weight_us=double)
    cdef int expand(self, int label) except -1
    @cython.final
    @cython.locals(passage=Passage, extra_us=double, gained_us=double)
    cdef double _weigh(self, Costing weighing, int label, int spot, double driving_us) except -1
    @cython.locals(passage=Passage, now_us=double, opens_us=double, missed_us=double)
    cdef double _drive(self, int label, int arc, int spot, double arrive_us) except -1
    cdef int stand(self, int label, double until_us) except -1
    @cython.final
    @cython.locals(weight_us=double)
    cdef int _add(self, int state, int spot, double time_us, int parent, int arc) except -1
    cdef void _beat(self, double arrive_us)
    cdef double _doubt_us(self, double arrive_us) except -1
    @cython.final
    cdef int _turn(self, Turns turns, int label, int vertex_spot, double weight_us) except -2
    @cython.final
    @cython.locals(bound_us=double)
    cdef double _bound(self, int state, int spot) except -1
    @cython.final
    cdef int _spot(self, int state, double arrive_us) except -2
    @cython.final
    cdef int _enter(self, int leaf, double arrive_us) except -2
    @cython.locals(floor_us=double)
    cdef _outcome(self, double unexplored_us, bint finished)
    @cython.locals(passages=list, passage=Passage, parent=int, leave_us=double)
    cdef list passages_to(self, int label)
    @cython.locals(enter_us=double)
    cdef double entry_of(self, int label, Passage passage, double leave_us) except -1
