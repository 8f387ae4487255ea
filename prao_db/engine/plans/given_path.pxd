cimport cython

from ..rules.costing cimport Costing
from ..rules.gate cimport Gate
from ..rules.roads cimport Passage, Roads
from ..search.turns cimport mark_timed_turns
from ..store.cache cimport Cache


@cython.locals(roads=Roads, passages=list, is_lawful=bint)
cpdef tuple passages_of(Gate gate, query, path)
@cython.locals(passages=list, passage=Passage, tail=int, number=int)
cdef list _followed(Roads roads, first_key, list edges, list forward)
@cython.locals(passage=Passage)
cdef Passage _undrivable(long long edge, bint forward)
@cython.locals(waits_us=list, holds=dict, number=int)
cdef int _drive(Costing costing, list passages, double clock_us, path) except -1
@cython.locals(before=Passage, passage=Passage, turns_back=bint)
cdef bint _is_open(Gate gate, list passages, bint u_turns) except -1
