"""The schedule against `sorted`."""

import math

import numpy as np
import pytest

from simwarehouse.sim.engine.schedule import Schedule

# Many tie, and some fall on either side of a multiple of 4 s.
DELAYS_S = [0, 0, 0, 1e-9, 0.25, 1, 4, math.nextafter(4, 0), 8, 100, 1e12, math.inf]


def take(schedule):
    time_s = schedule.next_s()
    schedule.take()
    return time_s, schedule.function, schedule.event


@pytest.mark.parametrize("burst", [2, 7, 70, 700])
def test_events_come_by_time_then_priority_then_in_the_order_of_scheduling(burst):
    rng, schedule, waiting, now_s, count = np.random.default_rng(burst), Schedule(), [], 0.0, 0
    while count < 3000:
        for _ in range(rng.integers(2 * burst)):
            time_s = now_s + (DELAYS_S[rng.integers(len(DELAYS_S))] if rng.random() < 0.8 else 20 * rng.random())
            schedule.put(time_s, priority := int(rng.integers(3)), count, priority)
            waiting += [(time_s, priority, count)] * (time_s < math.inf)
            count += 1
        waiting.sort()
        due = waiting[: rng.integers(burst + 1)]
        assert [take(schedule) for _ in due] == due
        waiting, now_s = waiting[len(due) :], due[-1][0] if due else now_s
        assert schedule.next_s() == (waiting[0][0] if waiting else math.inf)
    assert [take(schedule) for _ in waiting] == waiting
    assert (schedule.next_s(), schedule.count) == (math.inf, count)


def test_an_event_at_infinity_never_comes():
    schedule = Schedule()
    schedule.put(math.inf, 0, "never", None)
    assert schedule.next_s() == math.inf
    with pytest.raises(IndexError):
        schedule.take()
