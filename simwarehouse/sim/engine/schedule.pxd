from libc.stdint cimport int64_t

cdef struct Entry:
    double time_s
    int64_t order  # the priority, then the number
    Py_ssize_t slot

cdef class Schedule:
    cdef Entry* _heap
    cdef Py_ssize_t _size, _room
    cdef list _slots
    cdef readonly int64_t count
    cdef readonly object event, function
    cpdef put(self, double time_s, Py_ssize_t priority, object event, object function)
    cpdef double next_s(self)
    cpdef take(self)
    cdef _grow(self)
