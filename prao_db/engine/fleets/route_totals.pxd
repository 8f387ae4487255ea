cimport cython

from ..store.cache cimport Cache
from ..rules.exposure cimport Exposure
from ..rules.gate cimport Gate
from ..store.pages cimport Leaves
from ..rules.risk cimport Weather
from ..rules.roads cimport Passage

cdef int NO_FORECAST, LOW_CONFIDENCE, DOUBTED_ROAD, DANGER_AT_START, _BY_THE_CLOCK


@cython.final
cdef class RouteTotals:
    cdef Cache cache
    cdef double start_us, in_area_from_us, calm_from_us, calm_until_us
    cdef readonly double most_stood_us
    cdef list doubted, unmeasured
    cdef dict place_of, part_lengths_m, begun, turn_remarks
    cdef bint truck_rules, testing_turns, bans_u_turns
    cdef Leaves leaves
    cdef int count, calm_leaf
    cdef int[::1] places_by_arc, befores, places, remarks
    cdef double[::1] measures, shares, lengths_m, clocks_us, stood_us

    @cython.locals(passage=Passage, last=int)
    cpdef tuple of_route(self, Gate gate, list passages)
    @cython.locals(number=int)
    cdef int add(self, Gate gate, Passage passage, int before) except -1
    @cython.locals(number=int, before=int, place=cython.uint, last=int, length_m=double, travel_s=double,
                   costs_s='double[::1]')
    cpdef list totals(self, list lasts)
    cdef int _make_room(self, int room) except -1
    @cython.locals(place=int)
    cdef int _place(self, Passage passage) except -1
    cdef int _place_of(self, edge, bint forward) except -1
    @cython.locals(place=int)
    cdef int _measure(self) except -1
    @cython.locals(remarks=int, met=Exposure)
    cdef int _on_driving(self, Gate gate, Passage passage) except -1
    @cython.locals(page=int, remarks=int)
    cdef int _on_turning(self, Passage passage, int number, int before) except -1
    @cython.locals(hour=int)
    cdef bint _is_riskless(self, Gate gate, Passage passage) except -1
    @cython.locals(remarks=int, weather=Weather, hour=int, past=bint, unknown=bint)
    cdef int _on_standing(self, Gate gate, Passage passage, double since_us, bint at_start) except -1
