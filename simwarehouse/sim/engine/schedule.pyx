"""schedule.py for machine code.

The heap has four children to a parent. Each entry names a slot of a list, which holds its event where the garbage collector sees it. The entries
beyond the heap's end name the free slots.
"""

from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.math cimport INFINITY


cdef inline bint _is_before(Entry* first, Entry* second) noexcept:
    return (first.time_s < second.time_s) | ((first.time_s == second.time_s) & (first.order < second.order))


cdef class Schedule:
    def __init__(self):
        self._slots = []

    def __dealloc__(self):
        PyMem_Free(self._heap)

    cpdef put(self, double time_s, Py_ssize_t priority, object event, object function):
        self.count += 1
        if time_s == INFINITY:
            return
        if self._size == self._room:
            self._grow()
        cdef Entry* heap = self._heap
        cdef Py_ssize_t place = self._size
        cdef Entry entry = Entry(time_s, (<int64_t>priority << 56) + self.count, heap[place].slot)
        self._size += 1
        while place and _is_before(&entry, &heap[(place - 1) >> 2]):
            heap[place] = heap[(place - 1) >> 2]
            place = (place - 1) >> 2
        heap[place] = entry
        self._slots[entry.slot] = event
        self._slots[entry.slot + 1] = function

    cpdef double next_s(self):
        return self._heap[0].time_s if self._size else INFINITY

    cpdef take(self):
        if not self._size:
            raise IndexError("no event is left")
        self._size -= 1
        cdef Entry* heap = self._heap
        cdef Entry last = heap[self._size]
        cdef Py_ssize_t slot = heap[0].slot, place = 0, first = 1, child, other
        while first < self._size:
            child = first
            for other in range(first + 1, min(first + 4, self._size)):
                child = other if _is_before(&heap[other], &heap[child]) else child
            if not _is_before(&heap[child], &last):
                break
            heap[place] = heap[child]
            place, first = child, 4 * child + 1
        heap[place] = last
        heap[self._size].slot = slot
        self.event, self.function = self._slots[slot], self._slots[slot + 1]
        self._slots[slot] = self._slots[slot + 1] = None

    cdef _grow(self):
        cdef Py_ssize_t place, room = 2 * self._room + 64
        cdef Entry* heap = <Entry*>PyMem_Realloc(self._heap, room * sizeof(Entry))
        if not heap:
            raise MemoryError
        self._heap = heap
        for place in range(self._room, room):
            heap[place].slot = 2 * place
        self._slots += [None] * (2 * (room - self._room))
        self._room = room
