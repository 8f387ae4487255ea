cimport cython

from .bounds cimport Bounds
from .cache cimport Cache
from .rows cimport Node


cdef class PivotBounds(Bounds):
    cdef Cache cache
    cdef int width
    cdef double[::1] goals

    @cython.locals(key=int, column=int, first=int)
    cdef void _aim(self, Cache cache, list goal_keys)
    @cython.locals(column=int, first=int)
    cdef double from_vertex(self, int key) except -1
    @cython.locals(column=int, lowest_ms=double)
    cdef double from_node(self, Node node) except -1
