"""The quick clock against SimPy's own."""

import math

import numpy as np
import pytest
import simpy
from simpy.events import NORMAL

from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.model.robot import IDLE, TRAVEL, BatteryEmpty, Robot
from tests.sim.power.rig import model

END_S = 200


class SimPyClock(Clock):
    """Keeps every event in SimPy's own queue, and works each off by SimPy's own `step` and callbacks."""

    schedule, peek, step = simpy.Environment.schedule, simpy.Environment.peek, simpy.Environment.step

    def after(self, timeout, seconds):
        if timeout.callbacks is None:
            timeout.callbacks = []
        self.schedule(timeout, NORMAL, seconds)
        return timeout

    def call(self, seconds, function, value, priority=NORMAL):
        event = self.event()
        event._ok, event._value = True, value
        event.callbacks.append(lambda _: function(value))
        self.schedule(event, priority, seconds)

    def advance(self, time_s):
        while self.peek() <= time_s:
            self.step()
        assert not self.events.count


def story(env, seed):
    """Robots that drive, wait, wake one another, run flat and finish, mostly on whole seconds so that many tie."""
    rng, log = np.random.default_rng(seed), []
    robots = [Robot(env, number, model(idle=0.1), 0, rng.choice([5, 100])) for number in range(8)]

    def life(robot):
        for _ in range(rng.integers(5, 60)):
            seconds = float(rng.choice([0, 1, 4, 8, 0.3]))
            try:
                match rng.integers(4):
                    case 0:
                        yield from robot.wait(IDLE, 0.0, env.now + seconds)
                    case 1:
                        yield robot.spend(TRAVEL, 0.2, seconds)
                    case _:
                        yield robot.spend(TRAVEL, 0.2, seconds, True)
                log.append((env.now, robot.number, robot.energy_wh))
            except simpy.Interrupt:
                log.append((env.now, robot.number, "interrupted"))
            except BatteryEmpty:
                log.append((env.now, robot.number, "flat"))
                robot.energy_wh = 5
            robot.interruptible = False
            robots[rng.integers(len(robots))].wake()

    for robot in robots:
        robot.begin(life(robot))
    return log


@pytest.mark.parametrize("seed", range(10))
def test_events_come_in_simpys_order_however_the_clock_is_driven(seed):
    plain, advanced, mixed = SimPyClock(), Clock(), Clock()
    logs = [story(env, seed) for env in (plain, advanced, mixed)]
    plain.advance(END_S)
    advanced.advance(END_S)
    for time_s in range(10, END_S + 1, 10):
        mixed.run(until=time_s - 5)
        mixed.advance(time_s)
    assert {"interrupted", "flat"} <= {what for _, _, what in logs[0]}
    assert logs[0] == logs[1] == logs[2]


def test_the_last_instant_is_included_and_an_infinite_time_never_comes():
    clock = Clock()
    due, later, never = clock.timeout(8), clock.timeout(8.5), clock.timeout(math.inf)
    clock.advance(8)
    assert (clock.now, due.processed, later.processed, clock.peek()) == (8, True, False, 8.5)
    clock.advance(1e9)
    assert (clock.now, never.processed, clock.peek()) == (1e9, False, math.inf)


@pytest.mark.parametrize("is_a_robot", [True, False])
def test_an_error_in_a_process_stops_the_run(is_a_robot):
    clock = Clock()
    robot = Robot(clock, 0, model(), 0, 100)

    def life():
        yield robot.spend(IDLE, 0.0, 3)
        raise KeyError("mistake")

    (robot.begin if is_a_robot else clock.process)(life())
    with pytest.raises(KeyError, match="mistake"):
        clock.advance(10)


@pytest.mark.parametrize("make", [SimPyClock, Clock])
def test_a_process_goes_on_at_once_from_an_event_that_is_already_processed(make):
    env, log = make(), []
    robot, past = Robot(env, 0, model(), 0, 100), env.timeout(1, "past")

    def life():
        for _ in range(2):
            yield robot.spend(IDLE, 0.0, 3)
            log.append(((yield past), env.now))

    robot.begin(life())
    env.advance(10)
    assert log == [("past", 3), ("past", 6)]
    assert not robot.process.is_alive
