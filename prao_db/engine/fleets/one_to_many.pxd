cimport cython

from .plain_arcs cimport PlainArcs
from ..rules.costing cimport Costing
from ..rules.gate cimport Gate
from ..search.labels cimport Labels
from ..rules.roads cimport Passage, Roads
from ..search.search cimport Search
from .route_totals cimport RouteTotals

cdef double NEVER
cdef int _STEP, _STEP_BETWEEN_REPORTS


@cython.final
cdef class OneToMany:
    cdef Labels labels
    cdef Roads roads
    cdef Search search
    cdef int leaf_count
    cdef readonly double front_us
    cdef PlainArcs plain_arcs
    cdef int seen
    cdef dict earliest

    @cython.locals(finished=bint)
    cdef int _run(self, int most_labels) except -1
    @cython.locals(slots='long long[::1]', state=int, label=int, first=int, wanted=bint, earliest=dict)
    cpdef dict settle(self, goals, int most_labels)
    cpdef double weight_of(self, int label) except -1
    @cython.locals(number_of='int[::1]', trail='int[::1]', end=int, label=int, parent=int, depth=int, passage=Passage,
                   gate=Gate)
    cpdef list totals(self, RouteTotals routes, list ends, obeying=*)
    @cython.locals(firsts_us=dict, label=int, passage=Passage)
    cpdef list first_labels(self, double doubt_us)
    @cython.locals(search=Search, entered=list, passage=Passage, label=int, state=int, arc=int, to_x=double)
    cpdef list roads_entered(self, list labels, double until_us, double least_us)
    @cython.locals(gate=Gate, costing=Costing, allowed=double, barred=double, share=double, _=int)
    cdef double _furthest(self, Passage passage, double enter_us, double until_us) except -1
