"""For testing one part alone."""

from simwarehouse.sim.engine.clock import Clock
from simwarehouse.sim.model.battery import ChargeCurve
from simwarehouse.sim.model.jobs import Job, Work
from simwarehouse.sim.model.robot import RobotModel


class Stub:
    """An object with the given attributes. Unlike a `SimpleNamespace`, it can be a key."""

    def __init__(self, **attributes):
        vars(self).update(attributes)


def stub_of(kind, **attributes):
    """A stub that compiled code takes for a `kind`. What it is given replaces that class's methods and properties."""
    derived = type(kind.__name__, (kind,), {"__init__": lambda self: None})
    made = derived()
    for name, value in attributes.items():
        try:
            setattr(made, name, value)
        except AttributeError:  # a property
            setattr(derived, name, value)
    return made


def clock_at(now_s):
    clock = Clock()
    clock.advance(now_s)
    return clock


def robot_model(**changes):
    """It charges at 2 Wh a second and works on 0.5. Driving empty takes 0.15 Wh a metre."""
    kind = {"group": "", "speed_mps": 2, "acceleration_mps2": None, "turn_s": 0, "lift_s": 0}
    draws = {"idle_wh_per_s": 0.1, "drive_wh_per_s": 0.3, "loaded_wh_per_s": 0.8}
    levels = {"capacity_wh": 200, "target_wh": 120, "reserve_wh": 20, "curve": ChargeCurve(2, 120, 120)}
    return RobotModel(**kind | draws | levels | changes)


def job_of(*stops, lines=(1,)):
    job = Job(0, 0, Work(), stops, 0.0)
    job.lines += lines
    return job
