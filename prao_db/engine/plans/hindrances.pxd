cimport cython

from ..rules.exposure cimport Exposure
from ..rules.gate cimport Gate
from ..rules.risk cimport Limit, Weather
from ..rules.roads cimport Passage
from ..rules.standing cimport Standing

cdef double NEVER


@cython.locals(limit=Limit)
cpdef list causes_at(Gate gate, Passage passage, double enter_us)
@cython.locals(passage=Passage)
cpdef list hindrances(Gate gate, Standing standing, list passages, bint moving)
@cython.locals(limit=Limit, met=Exposure)
cdef list _on_driving(Gate gate, Passage passage)
@cython.locals(enter_us=double, until_us=double)
cdef double _next_entry(Gate gate, Limit limit, Passage passage) except -1
@cython.locals(weather=Weather, limit=Limit, key=int, hour=int, halt_us=double, last_us=double)
cdef set _on_standing(Standing standing, Passage passage)
