cimport cython

from .heap cimport Heap
from .roads cimport Leg, Roads
from .trip cimport Trip


@cython.locals(roads=Roads, leg=Leg, queue=Heap, inside=set, rim=dict, state=int, tail=int, arc=int, left_us=double)
cdef tuple _pocket(Trip trip, int size)
