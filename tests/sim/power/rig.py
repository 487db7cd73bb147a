"""Robots put straight onto bays, with no floor. Unless a test says otherwise: 100 Wh, 1 Wh/s and no idle draw."""

import pandas as pd

from simwarehouse.scenario import load_scenario
from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.engine.recorder import columns_of
from simwarehouse.sim.infrastructure.stations import Station
from simwarehouse.sim.model.battery import ChargeCurve
from simwarehouse.sim.model.robot import IDLE, BatteryEmpty, Robot, RobotModel, VisitCancelled
from simwarehouse.sim.power import make_supply

LINEAR, TAPERED = ChargeCurve(1, 100, 100), ChargeCurve(1, 80, 100)


def model(curve=LINEAR, idle=0.0):
    capacity_wh = curve.capacity_wh
    kind = {"group": "", "speed_mps": 1, "acceleration_mps2": None, "turn_s": 0, "lift_s": 0}
    draws = {"idle_wh_per_s": idle, "drive_wh_per_s": 0, "loaded_wh_per_s": 0}
    levels = {"capacity_wh": capacity_wh, "reserve_wh": capacity_wh / 10, "target_wh": capacity_wh}
    return RobotModel(**kind, **draws, **levels, curve=curve)


class Rig:
    def __init__(self, duration_s=1000, bays=1, curve=LINEAR, idle=0.0, **chargers):
        self.env, self.duration_s, self.model = Clock(), duration_s, model(curve, idle)
        scenario = load_scenario({"chargers": chargers})
        self.supply = make_supply(self.env, scenario, [Robot(self.env, 0, self.model, 0, 0)], duration_s)
        self.station = Station(0, "fixed", 0, 0, 0)
        self.station.installed_bays = bays
        self.station.queue.resize(bays)
        self.lives, self.ends = {}, {}

    def visit(self, time_s, from_wh, to_wh=100, curve=None):
        robot = Robot(self.env, len(self.lives), model(curve) if curve else self.model, 0, from_wh)
        self.lives[robot] = self._live(robot, time_s, to_wh)
        robot.process = self.env.process(self.lives[robot])
        return robot

    def at(self, time_s, action):
        self.env.timeout(time_s).callbacks.append(lambda _: action())

    def change(self, time_s, **values):
        def action():
            for name, value in values.items():
                setattr(self.station, name, value)
            self.supply.notice(self.station)

        self.at(time_s, action)

    def run(self):
        """Gives when each visit ended, with what energy and how."""
        self.env.run(until=self.duration_s)
        for robot, life in self.lives.items():
            robot.interruptible = False
            robot.settle()
            life.close()
        self.power = pd.DataFrame(columns_of("power", self.supply.records()["power"]))
        return [self.ends[robot] for robot in self.lives]

    def _live(self, robot, time_s, to_wh):
        how = "unfinished"
        try:
            yield robot.spend(IDLE, 0.0, time_s)
            yield from self.supply.serve(robot, self.station, to_wh)
            how = "done"
        except (VisitCancelled, BatteryEmpty) as error:
            how = "flat" if isinstance(error, BatteryEmpty) else "cancelled"
        finally:
            self.ends[robot] = self.env.now, robot.energy_wh, how
        yield robot.spend(IDLE, 0.0, self.duration_s)


def power_at(curve, energy_wh):
    """The documented curve, written without reference to `ChargeCurve`'s methods."""
    if energy_wh <= curve.knee_wh or curve.knee_wh == curve.capacity_wh:
        return curve.wh_per_s
    return curve.wh_per_s * max((curve.capacity_wh - energy_wh) / (curve.capacity_wh - curve.knee_wh), 0.1)
