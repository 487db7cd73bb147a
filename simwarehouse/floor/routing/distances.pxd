from libc.stdint cimport int64_t, uint64_t

ctypedef double (*Between)(void*, int64_t, void*, int64_t, double, int64_t, int64_t) noexcept
ctypedef int64_t (*Nearest)(
    void*, int64_t, void*, int64_t, double, double, int64_t, int64_t*, int64_t, double*, double, int64_t
) noexcept

cdef enum:
    REMEMBERED_BITS = 13

cdef struct Drive:
    int64_t ends
    double metres

cdef class Distances:
    cdef object _kept
    cdef void* _labels
    cdef void* _index
    cdef int64_t _entries, _rows
    cdef double _step_m, _unit_m
    cdef int64_t[::1] _pins
    cdef Between _between
    cdef Nearest _nearest
    cdef bint _is_two_way
    cdef Drive _recent[1 << REMEMBERED_BITS]
    cpdef double between(self, Py_ssize_t source, Py_ssize_t target)

cdef class Candidates:
    cdef Distances _distances
    cdef int64_t[::1] _pins
    cdef readonly double[::1] penalty_m
    cpdef put(self, Py_ssize_t position, Py_ssize_t node)
    cpdef copy(self, Py_ssize_t position, Py_ssize_t to)
    cpdef Py_ssize_t nearest(self, Py_ssize_t node, Py_ssize_t count, double least_penalty_m, bint outward)
