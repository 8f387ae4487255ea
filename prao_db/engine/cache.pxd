cimport cython

from .pages cimport Leaves, Potentials
from .rows cimport Node, Samples, Summary


@cython.final
cdef class Hour:
    cdef int variable, hour
    cdef long long size
    cdef dict summaries, samples


@cython.final
cdef class Cache:
    cdef readonly int fanout, height, key_count, width, leaf_count, fetches
    cdef int fetches_at_trim
    cdef long long epoch, node_bytes, weather_bytes, budget_bytes
    cdef long long[::1] leaf_tokens, leaf_epochs
    cdef readonly object fetch, broken_potentials
    cdef tuple tokens
    cdef readonly list bitmaps
    cdef dict nodes, hours, windows
    cdef Leaves leaves
    cdef Potentials potentials

    @cython.locals(_=int)
    cpdef int ancestor(self, int leaf, int level) except -1
    @cython.locals(node=Node)
    cpdef Node node(self, int level, int ordinal)
    cdef int leaf(self, int leaf_id) except -1
    @cython.locals(leaf_id=int, first=int)
    cdef int potentials_of(self, int key) except -1
    cdef void _check(self, int leaf_id)
    @cython.locals(hour=Hour)
    cdef Hour hour(self, int variable, int at_hour)
    cdef Summary summary(self, Hour hour, int level, int ordinal)
    @cython.locals(samples=Samples)
    cdef Samples samples(self, Hour hour, int leaf_id)
    cpdef long long size(self)
    cdef int make_room(self) except -1
    cdef void _trim(self)
    cdef void _forget_hour(self, Hour hour)
