cimport cython

from ..basics.heap cimport Heap
from ..rules.roads cimport Passage, Roads
from ..search.trip cimport Trip


@cython.locals(roads=Roads, passage=Passage, queue=Heap, inside=set, rim=dict, state=int, tail=int, arc=int,
               left_us=double, further_us=double)
cdef tuple _pocket(Trip trip, int size)
@cython.locals(roads=Roads, passage=Passage, first_us=double, enter_us=double)
cpdef double first_arrival_from(Trip trip, double floor_us) except? -1
