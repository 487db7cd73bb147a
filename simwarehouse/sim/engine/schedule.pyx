"""schedule.py for machine code, where the entries are plain numbers.

A page is one second, and the pages form a ring. An event beyond the ring goes straight into the heap. Each entry names
two slots of a list, which hold its event and its function where the garbage collector sees them.
"""

from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.math cimport INFINITY, floor

cdef double _LAST_PAGE_S = 1e15  # later seconds cannot be counted exactly


cdef class Schedule:
    def __init__(self):
        self._slots = []

    def __dealloc__(self):
        PyMem_Free(self._heap.items)
        PyMem_Free(self._spare.items)
        for page in range(PAGES):
            PyMem_Free(self._pages[page].items)

    cpdef put(self, double time_s, Py_ssize_t priority, object event, object function):
        self.count += 1
        if time_s == INFINITY:
            return
        cdef Entry entry = Entry(time_s, (<int64_t>priority << 56) + self.count, len(self._slots))
        if self._spare.size:
            self._spare.size -= 1
            entry.slot = self._spare.items[self._spare.size].slot
            self._slots[entry.slot], self._slots[entry.slot + 1] = event, function
        else:
            self._slots += event, function
        if self._heap_ends_s <= time_s < self._heap_ends_s + PAGES:
            _append(&self._pages[<int64_t>time_s % PAGES], entry)
            self._on_pages += 1
        else:
            _push(&self._heap, entry)

    cpdef double next_s(self):
        cdef Entries* page
        cdef Py_ssize_t place
        while self._on_pages and not (self._heap.size and self._heap.items[0].time_s < self._heap_ends_s):
            page = &self._pages[<int64_t>self._heap_ends_s % PAGES]
            for place in range(page.size):
                _push(&self._heap, page.items[place])
            self._on_pages -= page.size
            page.size = 0
            self._heap_ends_s += 1
        return self._heap.items[0].time_s if self._heap.size else INFINITY

    cpdef take(self):
        if not self._heap.size:
            raise IndexError("no event is left")
        cdef Entry entry = _pop(&self._heap)
        if not self._on_pages and self._heap_ends_s <= entry.time_s < _LAST_PAGE_S:
            self._heap_ends_s = floor(entry.time_s) + 1
        _append(&self._spare, entry)
        self.event, self.function = self._slots[entry.slot], self._slots[entry.slot + 1]
        self._slots[entry.slot] = self._slots[entry.slot + 1] = None


cdef inline bint _is_before(Entry* first, Entry* second) noexcept:
    return first.time_s < second.time_s or (first.time_s == second.time_s and first.order < second.order)


cdef inline int _append(Entries* entries, Entry entry) except -1:
    cdef Entry* items = entries.items
    if entries.size == entries.room:
        items = <Entry*>PyMem_Realloc(items, (2 * entries.room + 4) * sizeof(Entry))
        if not items:
            raise MemoryError
        entries.items, entries.room = items, 2 * entries.room + 4
    items[entries.size] = entry
    entries.size += 1
    return 0


cdef inline int _push(Entries* heap, Entry entry) except -1:
    cdef Py_ssize_t place = heap.size
    _append(heap, entry)
    while place and _is_before(&entry, &heap.items[(place - 1) >> 1]):
        heap.items[place] = heap.items[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap.items[place] = entry
    return 0


cdef inline Entry _pop(Entries* heap) noexcept:
    heap.size -= 1
    cdef Entry* items = heap.items
    cdef Entry first = items[0], last = items[heap.size]
    cdef Py_ssize_t place = 0, child = 1
    while child < heap.size:
        child += _is_before(&items[child + 1], &items[child])
        if not _is_before(&items[child], &last):  # the last child's neighbour is `last` itself
            break
        items[place] = items[child]
        place, child = child, 2 * child + 1
    items[place] = last
    return first
