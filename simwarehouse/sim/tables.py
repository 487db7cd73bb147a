"""Turns a finished run into its tables."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from simwarehouse.demand.workload import NumberedNames, Workload
from simwarehouse.results.schema import Columns
from simwarehouse.results.spool import SpooledTable, Tables
from simwarehouse.results.tables import NODE_KINDS, STATUSES, TABLES
from simwarehouse.sim.engine.recorder import columns_of
from simwarehouse.sim.fulfilment.orders import OrderBook
from simwarehouse.sim.infrastructure.layout import Layout
from simwarehouse.sim.warehouse import Warehouse

Codes = NDArray[np.int8]

_COMPLETED, _OPEN, _REJECTED = map(STATUSES.index, ("completed", "open", "rejected"))


def tables_of(warehouse: Warehouse) -> Tables:
    xy = warehouse.layout.floor.xy
    stations = [
        (
            *(each.node, *xy[each.node], each.role, each.bays, each.cost),
            *(each.decided_s, each.opens_s, each.closed_s, each.type),
        )
        for each in warehouse.network.stations.values()
    ]
    links = [
        (each.source, each.target, each.length_m, each.cost, each.decided_s, each.opens_s, each.closed_s)
        for each in warehouse.installer.cables.links
    ]
    robots = [
        (
            *(
                each.number,
                each.start,
                each.model.group,
                each.model.capacity_wh,
                each.initial_wh,
                each.charged_wh,
                each.used_wh,
            ),
            *(each.energy_wh, each.distance_m, each.died_s, *each.seconds),
        )
        for each in warehouse.robots
    ]
    rows = {"stations": stations, "robots": robots, **_floor(warehouse.layout)}
    rows |= {"links": links, "sites": _sites(warehouse), "places": _places(warehouse)}
    rows["bay_places"] = [
        (each.node, *xy[node]) for each in warehouse.network.stations.values() for node in each.places
    ]
    rows |= warehouse.supply.records()
    warehouse.motion.finish_records()
    tables = warehouse.recorder.frames().data | {name: columns_of(name, table) for name, table in rows.items()}
    status = _line_status(warehouse.orders)
    tables |= {"lines": _lines(warehouse, status), "orders": _orders(warehouse, status)}
    return Tables({name: tables[name] for name in TABLES})


def _sites(warehouse: Warehouse) -> list[tuple[object, ...]]:
    layout, cables = warehouse.layout, warehouse.installer.cables
    return [
        (site, site in cables.feeds, cables.degree(site), layout.site(site).max_links or -1)
        for site in dict.fromkeys([*cables.feeds, *warehouse.network.stations])
    ]


def _places(warehouse: Warehouse) -> list[tuple[object, ...]]:
    places = warehouse.layout.places
    return [
        *((node, "bay", each.station, each.start_s, each.end_s) for node, each in places.history),
        *((node, "parking", -1, 0.0, end_s) for node, end_s in warehouse.parking.closed_s.items()),
        *((node, "given_up", -1, start_s, np.nan) for node, start_s in places.given_up.items()),
    ]


def _lines(warehouse: Warehouse, status: Codes) -> Columns | SpooledTable:
    workload, orders = warehouse.workload, warehouse.orders
    item_names = pd.array(workload.item_names, "string")

    def columns(rows: slice) -> dict[str, object]:
        return {
            "order": _order_names(workload, workload.order[rows]),
            "sku": item_names.take(workload.item[rows]),
            "quantity": workload.quantity[rows],
            "release_s": workload.release_s[rows],
            "completed_s": orders.completed_s[rows],
            "status": status[rows],
            "trip": orders.trip[rows],
        }

    return warehouse.recorder.table_in_blocks("lines", len(status), columns)


def _orders(warehouse: Warehouse, line_status: Codes) -> Columns | SpooledTable:
    workload, count = warehouse.workload, len(warehouse.workload.order_names)

    def by_order(extreme: np.ufunc, values: NDArray[Any] | None, blank: float) -> NDArray[Any]:
        if values is None:
            return np.broadcast_to(blank, count)
        found = np.empty(count, values.dtype)
        found[workload.order] = values
        extreme.at(found, workload.order, values)
        return found

    status, completed_s = by_order(np.maximum, line_status, 0), by_order(np.fmax, warehouse.orders.completed_s, np.nan)
    completed_s[status != _COMPLETED] = np.nan
    numbers = {
        "lines": np.bincount(workload.order, minlength=count),
        "release_s": by_order(np.fmin, workload.release_s, np.nan),
        "completed_s": completed_s,
        "status": status,
        "due_s": by_order(np.fmin, workload.due_s, np.nan),
        "priority": by_order(np.fmax, workload.priority, 0.0),
    }

    def columns(rows: slice) -> dict[str, object]:
        names = _order_names(workload, np.arange(*rows.indices(count)))
        return {"order": names, **{name: values[rows] for name, values in numbers.items()}}

    return warehouse.recorder.table_in_blocks("orders", count, columns)


def _order_names(workload: Workload, orders: NDArray[np.int64]) -> Any:
    names = workload.order_names
    if isinstance(names, NumberedNames):  # Arrow makes them ten times as quickly
        return pd.array(pc.binary_join_element_wise(names.prefix, pa.array(orders + 1).cast(pa.string()), ""), "string")
    return pd.array(names[orders], "string")


def _line_status(orders: OrderBook) -> Codes:
    status = np.full(len(orders.completed_s), _COMPLETED, np.int8)
    status[np.isnan(orders.completed_s)] = _OPEN
    status[orders.rejected] = _REJECTED
    return status


def _floor(layout: Layout) -> dict[str, dict[str, object]]:
    floor = layout.floor
    kind = np.where(layout.router.reachable, NODE_KINDS.index("aisle"), NODE_KINDS.index("unreachable"))
    marks = (
        {"place": floor.places} if len(floor.places) else {"storage": floor.storage, "workstation": floor.workstations}
    )
    for mark, nodes in marks.items():
        kind[nodes] = NODE_KINDS.index(mark)
    zone = pd.array([*layout.zones.names, ""], "string").take(layout.zones.of_node)
    name = [""] * floor.size if floor.cell_m else [floor.name_of.get(node) or str(node) for node in range(floor.size)]
    level = pd.array([each.name for each in floor.levels] or [""], "string").take(floor.level_of)
    return {
        "nodes": {"x": floor.xy[:, 0], "y": floor.xy[:, 1], "kind": kind, "zone": zone, "name": name, "level": level},
        "lanes": {"source": floor.lanes[:, 0], "target": floor.lanes[:, 1], "length_m": floor.lane_m},
    }
