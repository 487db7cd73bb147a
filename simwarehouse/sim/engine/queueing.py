"""The queue at a workstation or a station. Unlike SimPy's `Resource` it can be resized, down to no places at all."""

from bisect import insort
from collections.abc import Callable
from operator import itemgetter
from typing import Generic, Protocol, TypeVar

_TICKET = itemgetter(0)


class Waiter(Protocol):
    def wake(self) -> None: ...


Robot = TypeVar("Robot", bound=Waiter)


class Queue(Generic[Robot]):
    """The robots that hold one of a number of places, and those that wait for one."""

    __slots__ = ("_on_serve", "places", "served", "waiting")

    def __init__(self, places: int, on_serve: Callable[[Robot], None] | None = None) -> None:
        self.places, self._on_serve = places, on_serve
        self.served: list[Robot] = []
        self.waiting: list[tuple[float, Robot]] = []

    def join(self, robot: Robot, ticket: float) -> None:
        """Lower tickets go first, and equal ones in order of joining. The robot is woken when its turn comes."""
        if len(self.served) < self.places:
            self.served.append(robot)
            if self._on_serve:
                self._on_serve(robot)
        else:
            insort(self.waiting, (ticket, robot), key=_TICKET)

    def serves(self, robot: Robot) -> bool:
        return self._place_of(robot) >= 0

    def leave(self, robot: Robot) -> None:
        if (place := self._place_of(robot)) >= 0:
            del self.served[place]
            if self.waiting:
                self._admit()
        else:
            self.waiting = [entry for entry in self.waiting if entry[1] is not robot]

    def resize(self, places: int) -> None:
        """Robots that are being served keep their places."""
        self.places = places
        self._admit()

    def wake_all(self) -> None:
        for robot in [*self.served, *[robot for _, robot in self.waiting]]:
            robot.wake()

    def _place_of(self, robot: Robot) -> int:
        """`index` would look at each robot that it passes, and a large station has many."""
        for place in range(len(self.served)):
            if self.served[place] is robot:
                return place
        return -1

    def _admit(self) -> None:
        while self.waiting and len(self.served) < self.places:
            _, robot = self.waiting.pop(0)
            self.served.append(robot)
            if self._on_serve:
                self._on_serve(robot)
            robot.wake()
