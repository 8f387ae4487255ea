cimport cython

from ..rules.hours cimport Hours, Logbook
from ..rules.roads cimport Passage, Roads
from ..rules.standing cimport Standing
from .duty cimport Duty
from .order cimport Order
from .search cimport Search
from .trip cimport Trip
from .turns cimport mark_timed_turns

cdef double NEVER, _ANY_REST_US, _STEP_US
cdef int _STEPS


cdef class _WithRests(Order):
    cdef Order order
    cdef double resting_us

    cdef double rank(self, int label, double time_us, double bound_us) except? -1


cdef class HaulSearch(Search):
    cdef Duty duty
    cdef Hours hours
    cdef Standing standing, in_calm
    cdef Roads paths
    cdef _WithRests with_rests
    cdef set arcs
    cdef bint waits_anywhere, hopeful, rigid, patient, moving, is_timed, retimes
    cdef double by_us, settled_us, overestimate_us
    cdef double[::1] begins, lengths

    cdef void _beat(self, double arrive_us)
    @cython.locals(state=int)
    cdef int expand(self, int label) except -1
    @cython.locals(rule=int, step=int, rest_us=double, halt_us=double)
    cdef int _rest(self, int label, bint at_start) except -1
    @cython.locals(duty=Duty, state=int, spot=int, draft=int, extra_us=double, until_us=double, late_us=double,
                   next_us=double, halt_by_us=double, time_us=double)
    cdef double _halt(self, int label, double halt_us, double rest_us, bint at_start) except -1
    cdef double _settled_us(self) except -1
    @cython.locals(duty=Duty, passage=Passage, draft=int, enter_us=double, bound_us=double, late_us=double, free_us=double,
                   opens_us=double, closes_us=double, until_us=double)
    cdef double _drive(self, int label, int arc, int spot, double arrive_us) except -1
    @cython.locals(edge=cython.longlong)
    cdef long long _arc_id(self, Passage passage) except? -1
    @cython.locals(passage=Passage, takes_us=double, past_us=double, last_us=double, driving_us=double, is_crossing=bint, is_slowed=bint)
    cdef double _draft_passage(self, int label, double enter_us, double arrive_us, double bound_us) except? -1
    @cython.locals(left_us=double, resting_us=double, late_us=double)
    cdef double _late_us(self, double bound_us, double time_us) except? -1
    @cython.locals(known_us=double, closes_us=double)
    cdef double _closes_us(self, double enter_us, double most_us) except? -1
    @cython.locals(passages=list, logbook=Logbook)
    cdef bint _retime(self, int label, double leave_us, int arc, double rest_us) except -1
    @cython.locals(label=int)
    cdef int _make(self, int state, int spot, double time_us, double until_us, int parent, int arc, double begin_us) except -1
    @cython.locals(passages=list)
    cdef list passages_to(self, int label)
    @cython.locals(passages=list, rests_us=list, parent=int, passage=Passage)
    cdef list _way_to(self, int label, double time_us)
    @cython.locals(enter_us=double)
    cdef double entry_of(self, int label, Passage passage, double leave_us) except -1
