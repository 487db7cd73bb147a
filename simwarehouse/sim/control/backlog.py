"""The jobs that wait for a robot."""

from heapq import heappop, heappush

from simwarehouse.sim.model.jobs import Entry, Job, Load, Workstation
from simwarehouse.sim.model.robot import RobotModel


class Backlog:
    """The waiting jobs, the most urgent first.

    A job whose pod is out, or whose workstation has robots enough, is parked there and costs no time meanwhile.
    Whenever a pod or a workstation has room and jobs parked on it, one of its jobs is in the heap.
    """

    def __init__(self) -> None:
        self.heap: list[Entry] = []
        """While it is empty, no job can start."""
        self.started = self._numbered = 0

    def next_number(self) -> int:
        """For a new job."""
        self._numbered += 1
        return self._numbered - 1

    @property
    def waiting(self) -> int:
        """About how many jobs wait only for a robot."""
        return len(self.heap)

    def sample_for(self, model: RobotModel) -> tuple[Job | None, int]:
        """One of the waiting jobs that a robot can do, and about how many there are."""
        return self.heap[0][2] if self.heap else None, len(self.heap)

    def add(self, job: Job) -> None:
        job.entry = entry = (job.rank, job.number, job)
        heappush(self.heap, entry)

    def hurry(self, job: Job, rank: float) -> None:
        job.rank = rank
        if job.entry:
            self.add(job)

    def pop(self) -> Job | None:
        """The first job that could start now. The caller must `start` it, `add` it again or `set_aside` it."""
        while self.heap:
            entry: Entry = heappop(self.heap)
            job = entry[2]
            if entry is not job.entry:
                pass
            elif not job.lines:
                job.entry = None
            elif job.pod.taken:
                heappush(job.pod.parked, entry)
            elif job.workstation.robots >= job.workstation.max_robots:
                heappush(job.workstation.parked, entry)
            else:
                job.entry = None
                return job
            self.set_aside(job)
        return None

    def can_start(self, job: Job) -> bool:
        return bool(job.lines) and not job.pod.taken and job.workstation.robots < job.workstation.max_robots

    def peek(self) -> Job | None:
        """The first job that could start now. It stays in the backlog."""
        if job := self.pop():
            self.add(job)
        return job

    def start(self, job: Job) -> None:
        job.pod.taken = job.expected = True
        self.started += 1
        job.workstation.robots += 1
        if job.workstation.parked:
            self.unpark_workstation(job.workstation)

    def set_aside(self, job: Job) -> None:
        """Let other jobs have the pod and the workstation that this one is not going to use now."""
        self._unpark_pod(job.pod)
        self.unpark_workstation(job.workstation)

    def free_workstation(self, job: Job) -> None:
        if job.expected:
            job.expected = False
            job.workstation.robots -= 1
            if job.workstation.parked:
                self.unpark_workstation(job.workstation)

    def free_pod(self, pod: Load) -> None:
        pod.taken = False
        if pod.parked:
            self._unpark_pod(pod)

    def _unpark_pod(self, pod: Load) -> None:
        if pod.parked and not pod.taken:
            heappush(self.heap, heappop(pod.parked))

    def unpark_workstation(self, workstation: Workstation) -> None:
        if workstation.parked and workstation.robots < workstation.max_robots:
            heappush(self.heap, heappop(workstation.parked))
