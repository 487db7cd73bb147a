"""The stock, the pallet store and the order slots, each alone."""

import math

import numpy as np
import pytest

from simwarehouse.sim.fulfilment.pallets import PalletStore
from simwarehouse.sim.fulfilment.staffing import _robots_never_to_starve
from simwarehouse.sim.fulfilment.stock import Stock
from simwarehouse.sim.model.jobs import Order, Pod
from simwarehouse.sim.warehouse import Warehouse
from tests.sim.corridor import row, scenario
from tests.stubs import Stub


def stock_of(*quantities):
    """Ten units of one item on each of the pods a and b, which are refilled at 2."""
    workload, refills = Stub(item=np.zeros(len(quantities), int), quantity=np.array(quantities)), []
    return Stock(10, Stub(reorder_at=0.2), workload, [("a", "b")], refills.append), refills


def test_promised_units_are_kept_and_a_pod_is_refilled_once_at_its_level():
    stock, refills = stock_of(7, 1, 3, 2)
    stock.promise(0, "a")
    stock.promise(1, "a")
    assert [stock.can_fill(line, "a") for line in (2, 3)] == [False, True]
    stock.settle(1, "a", picked=False)
    stock.settle(0, "a", picked=True)
    assert (stock.can_fill(2, "a"), refills) == (True, [])
    for line in (1, 3):
        stock.promise(line, "a")
        stock.settle(line, "a", picked=True)
        assert refills == ["a"]
    assert [stock.refill("a") for _ in range(2)] == [10, 0]


def test_waiting_lines_are_given_up_only_when_no_pod_may_yet_fill_them():
    stock, refills = stock_of(1, 12, 11)
    stock.promise(0, "b")
    stock.wait_for_stock(1, 5, "desk")
    stock.wait_for_stock(2, 4, "desk")
    assert (refills, stock.is_awaited(0), list(stock.give_up("a"))) == (["a"], True, [])
    stock.settle(0, "b", picked=True)
    assert (refills, list(stock.give_up("a")), stock.refill("b")) == (["a", "b"], [], 3)
    assert next(stock.fillable("b")) == (2, "desk")
    assert list(stock.give_up("a")) == [(1, "desk")]


def test_a_sku_takes_places_outwards_and_fills_the_nearest_that_it_has_left(tmp_path):
    router = Warehouse(scenario(tmp_path, row(11, E=0, S=[2, 5, 6, 9]))).layout.router
    store = PalletStore(Stub(item_place=np.array([1, 2])), router, 2)
    assert [store.place_for(item) for item in (0, 0, 0, 1, 0, 0)] == [5, 5, 6, 9, 6, 2]
    for node in (2, 6):
        store.vacate(0, node)
    assert ([store.place_for(0) for _ in range(3)], store.overflowed) == ([6, 2, 2], False)
    assert (store.place_for(0), store.overflowed) == (5, True)


@pytest.mark.parametrize(("service_s", "most"), [(10, 2 * (5 + 1)), (9.9, 2 * (6 + 1)), (0, math.inf)])
def test_a_workstation_is_sent_as_many_robots_as_are_served_while_the_farthest_pod_is_fetched(service_s, most):
    settings, robots = (
        Stub(workstations=Stub(service_s=service_s, pickers=2)),
        [Stub(model=Stub(speed_mps=2, lift_s=3))],
    )
    assert _robots_never_to_starve(Stub(scenario=settings, robots=robots, router=Stub(longest_m=17))) == most


def test_a_slot_looks_at_20_equally_urgent_orders_and_none_is_passed_over_more_often(tmp_path):
    seating = Warehouse(scenario(tmp_path, row(11, E=0, S=5))).orders.picks.seating
    seating._rule = Stub(preference=lambda order, workstation: order.lines[0])
    seating._ranks = [1] * 50 + [0]
    for line in range(51):
        seating.hold(Order([line], Pod(0, 5), lambda line: ()))
    assert [seating._next_order([None]).lines[0] for _ in range(23)] == [50, *range(19, 39), 0, 1]
