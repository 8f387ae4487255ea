cimport cython

from .bounds cimport Bounds
from .cache cimport Cache
from .counts cimport Counts
from .gains cimport Allowance
from .gate cimport Gate
from .labels cimport Labels
from .roads cimport Roads


@cython.final
cdef class Trip:
    cdef readonly Cache cache
    cdef readonly Labels labels
    cdef readonly Counts counts
    cdef readonly Roads roads
    cdef readonly Gate gate
    cdef readonly object disabled
    cdef readonly Bounds bounds
    cdef readonly Allowance allowance
    cdef readonly object query
    cdef object shared
    cdef bint on_hierarchy
