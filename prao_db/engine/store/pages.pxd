cimport cython


cdef class Pages:
    cdef int[::1] page_of
    cdef int pages

    @cython.locals(held=bint)
    cdef bint holds(self, int row) except -1
    cdef int add_page(self, int row) except -1
    cdef int forget(self, int row) except -1


cdef class ArcPages(Pages):
    cdef int arcs
    cdef int[::1] first_arc, heads

    @cython.locals(count=int, first=int, slot=int, arc=int, offsets='int[::1]', ends='int[::1]')
    cdef int add_arcs(self, first_arc, heads, int least_head, int past_head, str what) except -1


@cython.final
cdef class Leaves(ArcPages):
    cdef double[::1] costs_us
    cdef long long[::1] edges, closable
    cdef int[::1] kinds
    cdef signed char[::1] forward
    cdef list known_kinds, restrictions
    cdef long long restriction_bytes
    cdef dict kind_of

    @cython.locals(count=int, first=int, arc=int, words=cython.longlong, untagged=bint, costs='double[::1]',
                   ids='long long[::1]', bits='long long[::1]', ways='signed char[::1]')
    cdef void add(self, row, int key_count)
    cdef void _add_limits(self, int first, int count, limited, limits, str what)
    cdef void _add_restrictions(self, listed)
    cdef int _kind(self, tuple bitmap, tuple limits) except -1
    cdef long long size(self) noexcept


@cython.final
cdef class ArcValues(Pages):
    cdef int count
    cdef int[::1] firsts
    cdef double[::1] values

    @cython.locals(first=int, values='double[::1]')
    cdef void add(self, int leaf, by_arc)
    @cython.locals(value=double)
    cdef double of_arc(self, int leaf, int number) except -1


@cython.final
cdef class Potentials(Pages):
    cdef int width
    cdef int[::1] values

    @cython.locals(count=int, first=cython.Py_ssize_t, values='int[::1]')
    cdef void add(self, row)
    cdef long long size(self) noexcept


@cython.final
cdef class Blocks(ArcPages):
    cdef tuple address
    cdef int upper_blocks
    cdef int[::1] costs_ms

    @cython.locals(count=int, first=int, arc=int, costs='int[::1]')
    cdef void add(self, row, int key_count)
    cdef long long size(self) noexcept
