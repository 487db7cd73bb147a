from libc.stdint cimport int64_t

cdef enum:
    PAGES = 2048

cdef struct Entry:
    double time_s
    int64_t order  # the priority, then the number
    Py_ssize_t slot

cdef struct Entries:
    Entry* items
    Py_ssize_t size, room

cdef class Schedule:
    cdef Entries _heap, _spare
    cdef double _heap_ends_s
    cdef Py_ssize_t _on_pages
    cdef list _slots
    cdef readonly int64_t count
    cdef readonly object event, function
    cdef Entries _pages[PAGES]
    cpdef put(self, double time_s, Py_ssize_t priority, object event, object function)
    cpdef double next_s(self)
    cpdef take(self)
