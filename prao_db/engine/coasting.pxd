cimport cython

from .cache cimport Cache
from .gate cimport Gate
from .heap cimport Heap
from .labels cimport Labels
from .pages cimport Leaves
from .roads cimport Roads
from .search cimport Search


@cython.final
cdef class Coaster:
    cdef Search search
    cdef Cache cache
    cdef Labels labels
    cdef Roads roads
    cdef Gate gate
    cdef int leaf, page, visit, hour
    cdef unsigned long long calm
    cdef double calm_from_us, calm_until_us

    @cython.locals(label=int, queue=Heap)
    cdef int run(self, int most_labels) except -1
    cdef inline int _queue(self, int label) except -2
    cdef inline int _hand_over(self, int label) except -2
    cdef inline int _turn_to(self, int state) except -1
    @cython.locals(state=int, came_from=int, page_place=int, first_spot=int, first=int, arc=int, head=int, leaves=Leaves,
                   by_kind=bint, unusual=cython.ulonglong, now_us=double, arrive_us=double, before_us=double)
    cdef inline int _coast(self, int label) except -2
    @cython.locals(state=int, place=int, first=int, onward=int, arc=int, head=int, visit=int, plain=bint, now_us=double,
                   arrive_us=double)
    cdef inline int _expand(self, int label) except -2
    @cython.locals(at_head=cython.ulonglong)
    cdef inline bint _is_calm(self, int tail, int head, double enter_us, double arrive_us) except -1
