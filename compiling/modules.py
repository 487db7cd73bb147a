"""The modules that are compiled: those that a run goes through for every trip and every charge."""

_IN_SIM = {
    "engine": "clock nearby queueing recorder schedule",
    "model": "battery fleet jobs robot",
    "movement": "blocks motion",
    "power": "demand grid plug power_log supply",
    "infrastructure": "claims network stations",
    "control": "backlog dispatch energy_check outlook parking",
    "control.coordination": "alarm coordinator levels pressure queues recall turns",
    "policies": "allocation workstations",
    "agents": "meter monitor",
    "fulfilment": "orders pallets picking seating transports",
    "fulfilment.tours": "work",
    "processes": "charging job robot_day stretches",
}
MODULES = [
    "simwarehouse.floor.routing.distances",
    *(f"simwarehouse.sim.{room}.{name}" for room, names in _IN_SIM.items() for name in names.split()),
]
