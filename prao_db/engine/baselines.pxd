cimport cython

from .roads cimport Leg
from .trip cimport Trip


@cython.locals(leg=Leg, key=int, arc=int)
cpdef list closed_edges(Trip trip, double at_us)
