cimport cython

from .paces cimport Paces
from .pages cimport Blocks, Leaves, Potentials
from .rows cimport Gains, Node, Samples, Summary


@cython.final
cdef class Hour:
    cdef int variable, hour
    cdef bint is_whole
    cdef long long size
    cdef dict summaries, samples


@cython.final
cdef class Hierarchy:
    cdef readonly int id, upper_blocks, block_count
    cdef readonly long long token, excluded
    cdef readonly double far_us, top_speed_kmh
    cdef readonly frozenset keywords
    cdef Blocks upward, downward

    cdef long long size(self) noexcept


@cython.final
cdef class Cache:
    cdef readonly int fanout, height, key_count, width, leaf_count, fetches
    cdef int fetches_at_trim
    cdef long long epoch, node_bytes, weather_bytes, budget_bytes
    cdef long long[::1] leaf_tokens, leaf_epochs
    cdef readonly object fetch, broken_potentials
    cdef tuple tokens
    cdef readonly list kinds
    cdef dict nodes, hours, windows, known_feeders, known_closures, known_schedules, known_areas, known_slots
    cdef dict known_turns
    cdef list hierarchies
    cdef Paces paces
    cdef long long hierarchies_epoch
    cdef Gains known_gains
    cdef Leaves leaves
    cdef Potentials potentials

    @cython.locals(_=int)
    cpdef int ancestor(self, int leaf, int level) except -1
    @cython.locals(node=Node)
    cpdef Node node(self, int level, int ordinal)
    @cython.locals(page=int)
    cdef int leaf(self, int leaf_id) except -1
    @cython.locals(leaf_id=int, first=int)
    cdef int potentials_of(self, int key) except -1
    cdef void _check(self, int leaf_id)
    @cython.locals(hour=Hour)
    cdef Hour hour(self, int variable, int at_hour)
    cdef Summary summary(self, Hour hour, int level, int ordinal)
    @cython.locals(samples=Samples)
    cdef Samples samples(self, Hour hour, int leaf_id)
    @cython.locals(by_head=dict)
    cdef list feeders(self, int key)
    cdef dict closures(self, int leaf_id, int first_hour)
    @cython.locals(row=int, page=int)
    cdef int arcs_of(self, Blocks blocks, int vertex) except -1
    cdef void _read_block(self, Blocks blocks, int block)
    cdef Gains gains(self)
    @cython.locals(hierarchy=Hierarchy, size=cython.longlong)
    cpdef long long size(self)
    cdef bint make_room(self) except -1
    cdef void _trim(self)
    cdef void _forget_hour(self, Hour hour)
