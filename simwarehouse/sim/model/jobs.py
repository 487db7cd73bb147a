"""Jobs, their stops, and the loads and workstations that they involve."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from simwarehouse.sim.engine.nearby import NearestSet
from simwarehouse.sim.engine.queueing import Queue, Waiter

Entry = tuple[float, int, "Job"]
"""A job in a heap: the most urgent first, then the oldest."""


class Workstation:
    """A place where people serve robots in turn. A dock is a workstation, numbered -1, at which nobody queues."""

    __slots__ = (
        *("delay_s", "lines", "max_robots", "node", "number", "on_shift", "orders", "parked", "queue", "robots"),
        "staffed",
    )

    def __init__(
        self, number: int, node: int, max_robots: float = math.inf, pickers: int = 1, service_s: float = 0.0
    ) -> None:
        self.number = number
        self.node = node
        self.queue: Queue[Waiter] = Queue(pickers)
        self.delay_s: float = service_s / pickers
        """The wait that each robot ahead adds."""
        self.max_robots = max_robots
        self.robots = 0
        """Robots that are on their way, queueing or being served."""
        self.orders = self.lines = 0
        """Orders that hold a slot here, and lines that are open here."""
        self.on_shift = self.staffed = True
        """During a break it is on shift and not staffed."""
        self.parked: list[Entry] = []
        """Jobs that wait until fewer robots are bound for here."""


@dataclass(slots=True, eq=False)
class Stop:
    """A node that a job visits, and what the robot does there."""

    node: int
    loaded: bool
    """Whether the robot leaves with a load."""
    lifts: bool = False
    """Whether it lifts or lowers the load, which takes its `lift_s`."""
    seconds: float = 0.0
    """Any other time that it stands there. At a workstation, the usual time for each line."""
    completes: bool = False
    """Whether the job's lines are done here."""
    workstation: Workstation | None = None
    """If given, the robot queues for it, and is served line by line."""


class Load:
    """What a job carries, such as a pallet. Its place and its home are the first and last stop of its jobs."""

    __slots__ = ("drop", "number", "parked", "pickup", "taken")

    def __init__(self, pickup: Stop, drop: Stop, number: int = -1) -> None:
        self.pickup, self.drop, self.number = pickup, drop, number
        self.taken = False
        self.parked: list[Entry] = []
        """Jobs that wait for this load."""

    @property
    def node(self) -> int:
        """Where it stands, or stood when it was lifted."""
        return self.pickup.node

    @property
    def home(self) -> int:
        """Where it is to be put down."""
        return self.drop.node


class Pod(Load):
    """A movable shelf."""

    __slots__ = ("jobs", "shared")

    def __init__(self, number: int, node: int) -> None:
        super().__init__(Stop(node, loaded=True, lifts=True), Stop(node, loaded=False, lifts=True), number)
        self.jobs: list[Job] = []
        """Those that further lines can join, at most one for each workstation."""
        self.shared: tuple[int, ...] = ()
        """Its items that are on other pods too."""

    def job_for(self, workstation: Workstation) -> "Job | None":
        for job in self.jobs:
            if job.workstation is workstation:
                return job
        return None


class Order:
    """The lines of an order that were released together."""

    __slots__ = ("_pods_for", "first_pod", "left", "lines", "passed_over")

    def __init__(self, lines: list[int], first_pod: Pod, pods_for: Callable[[int], tuple[Pod, ...]]) -> None:
        self.lines, self.first_pod, self._pods_for = lines, first_pod, pods_for
        self.left = len(lines)
        self.passed_over = 0

    @property
    def pods(self) -> list[tuple[Pod, ...]]:
        """For each line, the pods that hold its SKU."""
        return [self._pods_for(line) for line in self.lines]


class Work:
    """A kind of work. It makes jobs of the lines that it is given, and hears what becomes of them."""

    def __init__(self, records_stops: bool = False) -> None:
        self.records_stops = records_stops
        """Whether its jobs' stops go in the table `stops`."""
        self.free_places: NearestSet[int] | None = None
        """Where its loads may be put down in place of their homes."""
        self.gathers = False
        """Whether `gather` is worth calling."""

    def add(self, lines: list[int]) -> None:
        """Make jobs for these lines of one order, and put them in the backlog."""
        raise NotImplementedError

    def gather(self, job: "Job") -> None:
        """Add any other lines that the job could serve at the workstation where it stands."""

    def service_s(self, stop: Stop) -> float:
        """The time that the next line takes at a workstation."""
        return stop.seconds

    def finish_line(self, job: "Job", done: bool) -> None:
        """Take the job's first line off it, done or given up."""
        del job.lines[0]

    def give_up(self, job: "Job") -> Iterator[int]:
        """No robot can do the job. Yields the lines that are lost with it."""
        while job.lines:
            yield job.lines[0]
            self.finish_line(job, done=False)
        self.close(job)

    def close(self, job: "Job") -> None:
        """No robot is on its way to the job's workstation any more, or being served there."""

    def move_goods(self, place: int, to: int) -> None:
        """A storage place is given up. Its goods go to a free one or, failing that, share the place `to`."""


class Job:
    """The stops that one robot makes in one go, and the order lines that they serve."""

    __slots__ = (
        *(
            "asked_for_relays",
            "charge_stops",
            "entry",
            "expected",
            "in_hand",
            "kept_for",
            "kind",
            "lines",
            "number",
            "pod",
        ),
        *("needs", "rank", "refilled", "stops", "work", "workstation"),
    )

    def __init__(
        self,
        number: int,
        kind: int,
        work: Work,
        stops: tuple[Stop, ...],
        rank: float,
        pod: Load | None = None,
        workstation: Workstation | None = None,
    ) -> None:
        """`kind` is a position in `TRIP_KINDS`. Jobs that share a load or a workstation must name it."""
        self.number, self.kind, self.work, self.stops, self.rank = number, kind, work, stops, rank
        self.pod: Load = pod or Load(stops[0], stops[-1])
        self.workstation: Workstation = workstation or Workstation(-1, stops[-1].node)
        self.lines: list[int] = []
        """What is left to do. A refill is one line, numbered -1."""
        self.needs: str | None = None
        """The load or vehicle class that the log or the flow names, if any."""
        self.refilled = 0.0
        """The units that it has put on its pod."""
        self.kept_for: Any = None
        """The robot that it waits for, if any."""
        self.in_hand = False
        """Whether its first line is being served."""
        self.entry: Entry | None = None
        """Its entry in the backlog. Any other entry for it is out of date."""
        self.expected = False
        """Whether it counts among its workstation's robots."""
        self.charge_stops: list[list[int]] | None = None
        """For the drive to each stop, the nodes at which the robot is to charge on the way."""
        self.asked_for_relays = False
