"""A robot's visit to a station."""

import math
from dataclasses import dataclass

from simwarehouse.sim.agents.monitor import EventMonitor
from simwarehouse.sim.control.coordination.coordinator import ChargeCoordinator
from simwarehouse.sim.engine.recorder import Recorder
from simwarehouse.sim.infrastructure.network import Network
from simwarehouse.sim.infrastructure.stations import Station
from simwarehouse.sim.model.robot import CHARGER_QUEUE, DETOUR, Process, Robot, VisitCancelled
from simwarehouse.sim.movement.motion import Motion
from simwarehouse.sim.power import Supply


@dataclass(slots=True)
class ChargeProcess:
    """Drive to a station, queue for a bay, charge, and record the visit."""

    _motion: Motion
    _network: Network
    _supply: Supply
    _monitor: EventMonitor
    _recorder: Recorder
    _coordinator: ChargeCoordinator | None

    def charge(self, robot: Robot) -> Process[None]:
        """Choose a station, waiting for one to open if need be, and charge there."""
        self._monitor.check_battery(robot, wants_a_bay=True)
        while (station := self._network.of(robot.model).choose(robot)) is None:
            yield from self._motion.wait(robot, CHARGER_QUEUE)
        yield from self.visit(robot, station, DETOUR)

    def visit(self, robot: Robot, station: Station, activity: int, keeps_turn: bool = False) -> Process[bool]:
        """Visit this station. False if the visit was called off. The robot keeps what it has gained.

        Robots that have arrived are served in the order in which they chose the station, as they were told to expect.
        Under `coordinated`, the coordinator decides the order and how long each stays.
        """
        env, model, motion, supply = robot.env, robot.model, self._motion, self._supply
        chosen_s, travel_s = env.now, motion.seconds(model, robot.node, station.node)
        arrived_s = start_s = start_wh = math.nan
        arrival_wh = max(robot.energy_wh - travel_s * model.drive_wh_per_s, 0.0)
        fleet = self._coordinator
        until_wh = fleet.begin(robot, station, travel_s, arrival_wh, keeps_turn) if fleet else model.target_wh
        station.claim(robot, chosen_s + travel_s, supply.turn_s(model, station, arrival_wh, until_wh))
        self._network.visitors[robot] = station
        try:
            yield from motion.approach(robot, station.node, activity)
            arrived_s = env.now
            station.queue.join(robot, fleet.queues.ticket(robot) if fleet else chosen_s)
            if queues := not station.queue.serves(robot):
                if robot.topping_up:
                    return False
                if fleet:
                    fleet.queues.review(station)
                else:
                    station.make_room()
                yield from motion.line_up(robot, len(station.queue.waiting) - 1)
                while not station.queue.serves(robot):
                    yield from motion.wait(robot, CHARGER_QUEUE)
            if queues or motion.takes_room:
                yield from motion.step_up(robot, station.node, station.places, CHARGER_QUEUE if queues else activity)
                arrived_s = arrived_s if queues else env.now
            start_s, start_wh = env.now, robot.energy_wh
            until_wh = fleet.dock(robot, station) if fleet else model.target_wh
            station.claim(robot, start_s, supply.turn_s(model, station, start_wh, until_wh))
            yield from supply.serve(robot, station, model.target_wh)
            return True
        except VisitCancelled:
            return False
        finally:
            if isinstance(robot.interruption, VisitCancelled):
                robot.interruption = None
            motion.leave_line(robot)
            self._network.leave(robot)
            if fleet:
                fleet.end(robot)
            built = station.node if station.node in self._network.stations else -1
            row = (robot.number, built, station.node, chosen_s, arrived_s, start_s, env.now, start_wh, robot.energy_wh)
            self._recorder.charge(row)
