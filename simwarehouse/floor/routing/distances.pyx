"""distances.py for machine code. Calling numba's loops by address spares it the unpacking of their arrays."""

import numpy as np

from simwarehouse.compiled import for_c
from simwarehouse.floor.routing.lookup import metres_by_address, nearest_by_address


cdef class Distances:
    def __init__(self, labels, index, double step_m, pins, double unit_m):
        tables = f"CPointer({labels.dtype}), int64, CPointer(int64), int64, float64"
        row = "CPointer(int64), int64, CPointer(float64)"
        between = for_c(metres_by_address, f"float64({tables}, int64, int64)")
        nearest = for_c(nearest_by_address, f"int64({tables}, float64, int64, {row}, float64, int64)")
        self._kept = labels, index = np.ascontiguousarray(labels), np.ascontiguousarray(index, np.int64)
        self._between, self._nearest = <Between><size_t>between.address, <Nearest><size_t>nearest.address
        self._labels, self._entries = <void*><size_t>labels.ctypes.data, len(labels)
        self._index, self._rows = <void*><size_t>index.ctypes.data, len(index)
        self._step_m, self._unit_m, self._pins = step_m, unit_m, pins
        self._is_two_way = index[0, 0] == index[0, 1]  # one label then serves both ways

    cpdef double between(self, Py_ssize_t source, Py_ssize_t target):
        if not (0 <= source < self._pins.shape[0] and 0 <= target < self._pins.shape[0]):
            raise IndexError(f"there is no node {source} or no node {target}")
        if self._is_two_way and target < source:
            source, target = target, source
        # A drive is asked about when a job is judged, again when it begins, and then the other way round.
        cdef int64_t ends = (<int64_t>source << 32 | target) + 1
        cdef Drive* drive = &self._recent[(<uint64_t>ends * 0x9E3779B97F4A7C15ULL) >> (64 - REMEMBERED_BITS)]
        if drive.ends != ends:
            drive.ends = ends
            drive.metres = self._between(
                self._labels, self._entries, self._index, self._rows, self._step_m, source, target
            )
        return drive.metres


cdef class Candidates:
    def __init__(self, Distances distances, nodes, penalty_m=0.0):
        self._distances, self._pins = distances, distances._pins.base[nodes]
        self.penalty_m = np.full(len(nodes), penalty_m, np.float64)

    cpdef put(self, Py_ssize_t position, Py_ssize_t node):
        self._pins[position] = self._distances._pins[node]

    cpdef copy(self, Py_ssize_t position, Py_ssize_t to):
        self._pins[to] = self._pins[position]

    cpdef Py_ssize_t nearest(self, Py_ssize_t node, Py_ssize_t count, double least_penalty_m, bint outward):
        cdef Distances at = self._distances
        if count > self._pins.shape[0]:
            raise IndexError(f"there are fewer than {count} candidates")
        if count <= 0:
            return -1
        return at._nearest(
            at._labels, at._entries, at._index, at._rows, at._step_m, at._unit_m, at._pins[node],
            &self._pins[0], count, &self.penalty_m[0], least_penalty_m, outward,
        )
