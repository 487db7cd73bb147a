"""The events that are to come, in SimPy's order: by time, then priority, then the order of scheduling.

schedule.pyx is the same for machine code.
"""

import math
from heapq import heapify, heappop, heappush
from typing import Any

_PAGE_S = 4.0  # a power of two, so that no time is rounded onto another page

_Entry = tuple[float, int, int, Any, Any]


class Schedule:
    """Only the next few seconds are in a heap, so an event costs the same however many others wait.

    Later events lie unsorted, on a page for each few seconds.
    """

    __slots__ = ("_heap", "_heap_ends_s", "_page_numbers", "_pages", "count", "event", "function")
    event: Any
    function: Any

    def __init__(self) -> None:
        self.count = 0
        """How many events have been put in."""
        self._heap: list[_Entry] = []
        self._pages: dict[float, list[_Entry]] = {}
        self._page_numbers: list[float] = []
        self._heap_ends_s = 0.0

    def put(self, time_s: float, priority: int, event: object, function: object) -> None:
        entry = time_s, priority, self.count, event, function
        self.count += 1
        if time_s < self._heap_ends_s:
            heappush(self._heap, entry)
        elif time_s == math.inf:
            pass  # it never comes
        elif page := self._pages.get(number := time_s // _PAGE_S):
            page.append(entry)
        else:
            self._pages[number] = [entry]
            heappush(self._page_numbers, number)

    def next_s(self) -> float:
        """The time of the first event, which is infinite if there is none."""
        if not self._heap:
            if not self._page_numbers:
                return math.inf
            number = heappop(self._page_numbers)
            self._heap, self._heap_ends_s = self._pages.pop(number), (number + 1) * _PAGE_S
            heapify(self._heap)
        return self._heap[0][0]

    def take(self) -> None:
        """Take out the event that `next_s` has found, into `event` and `function`."""
        _, _, _, self.event, self.function = heappop(self._heap)
