"""Who moves where at one instant: priority inheritance with backtracking.

After Okumura, Machida, Défago and Tamura, "Priority Inheritance with Backtracking for Iterative Multi-agent Path
Finding" (2022). Theirs moves all robots in steps of one length. Here a robot decides when it reaches a node, and one
that is on a lane cannot be pushed until then.
"""

import numpy as np

from simwarehouse.compiled import compiled_part
from simwarehouse.sim.movement.physical.hops import has_room, take_lane
from simwarehouse.sim.movement.physical.state import (
    FIXED,
    SAME_INSTANT_S,
    WAITING,
    Traffic,
    may_take,
    metres_to,
)

_WHO, _LANE, _FORCED = range(3)
_LEAVING = 3e8  # off the rank of a robot on its way out of a dead end or a lift, which frees it for those that want in
_MOST_PUSHED = 200
# What a pushed robot adds to a lane's length, in such lengths.
_STAYS_IN_THE_WAY, _PUSHES_ON, _ONCOMING, _INTO_A_DEAD_END, _INTO_A_LIFT = 3.0, 2.0, 0.3, 6.0, 100.0


@compiled_part
def next_lane(traffic: Traffic, number: int) -> int:
    robot = traffic.robots[number]
    return int(traffic.paths[number, robot.step]) if robot.step < robot.hops else -1


@compiled_part
def rank_of(traffic: Traffic, number: int) -> float:
    robot, way = traffic.robots[number], next_lane(traffic, number)
    if robot.mode == WAITING:
        return float(robot.rank)
    if robot.gate >= 0 or (way >= 0 and traffic.lanes[way].outward):
        return float(robot.rank - 2 * _LEAVING)
    return float(robot.rank - _LEAVING * (robot.free_hops > 0 and way >= 0 and not traffic.lanes[way].narrow))


@compiled_part
def push(traffic: Traffic, number: int, way: int, rank: float, now_s: float) -> float:
    """Send a robot along a lane, and with it those of a later rank that must make room.

    Returns `now_s` if that was done. Otherwise the earliest time at which it may work, which is infinite if that is not
    known; or NaN if the robots ahead fill a space that has no other way out.
    """
    robots, lanes, nodes, chain, counts = traffic.robots, traffic.lanes, traffic.nodes, traffic.chain, traffic.counts[0]
    counts.visits += 1
    visit, depth, tried, retry_s, is_sealed = counts.visits, 0, 0, np.inf, True
    chain[0, _WHO], chain[0, _LANE], chain[0, _FORCED] = number, way, rank != rank_of(traffic, number)
    robots[number].visit = visit
    while True:
        lane = lanes[chain[depth, _LANE]]
        node = nodes[lane.target]
        node.search = -visit  # no other robot of the chain tries it again
        if node.entries or not has_room(traffic, chain[depth, _WHO], lane):
            is_sealed = False
        elif node.owner < 0 or node.owner == number:
            last = _last_with_room(traffic, depth)
            if not last or node.owner < 0:  # a ring moves whole or not at all
                for link in range(depth, last - 1, -1):
                    take_lane(traffic, chain[link, _WHO], chain[link, _LANE], now_s)
                return np.inf if last else now_s
            is_sealed = False
        else:
            other, tried = robots[node.owner], tried + 1
            if other.arrive_s > now_s + SAME_INSTANT_S:
                retry_s, is_sealed = min(retry_s, other.arrive_s), False
            elif other.mode == FIXED or other.scripted or tried > _MOST_PUSHED:
                is_sealed = False
            elif other.held or rank_of(traffic, node.owner) >= rank:
                wish = next_lane(traffic, node.owner)
                wanted = nodes[lanes[wish].target].owner if wish >= 0 else -1
                is_head_on = wanted >= 0 and robots[wanted].visit == visit and (wanted != number or depth == 0)
                # One that is merely ahead in a stream keeps to its path, and is waited for.
                forced = chain[depth, _FORCED] or is_head_on or wish < 0 or other.held or other.mode == WAITING
                depth += 1
                chain[depth, _WHO], chain[depth, _FORCED], other.visit = node.owner, forced, visit
                if not forced:
                    is_sealed = False
            else:
                is_sealed = False
        while depth and not _choose(traffic, depth, visit):
            depth -= 1
        if not depth:
            return np.nan if is_sealed else retry_s


@compiled_part
def _last_with_room(traffic: Traffic, depth: int) -> int:
    """How far back from its head the chain can move. Each robot has found room in its lift or door, but only alone."""
    chain = traffic.chain
    for link in range(depth, -1, -1):
        gate, entering = traffic.lanes[chain[link, _LANE]].gate, 0
        if gate >= 0:
            for other in range(link, depth + 1):
                entering += traffic.lanes[chain[other, _LANE]].gate == gate != traffic.robots[chain[other, _WHO]].gate
            if entering > traffic.gates[gate].room:
                return link + 1
    return 0


@compiled_part
def _choose(traffic: Traffic, depth: int, visit: int) -> bool:
    """Give a pushed robot the best lane that has not been tried. False if there is none."""
    lanes, nodes, chain, counts = traffic.lanes, traffic.nodes, traffic.chain, traffic.counts[0]
    number, pusher = chain[depth, _WHO], chain[depth - 1, _WHO]
    robot, behind = traffic.robots[number], traffic.robots[pusher]
    node, wish, best, least = nodes[robot.node], next_lane(traffic, number), -1, np.inf
    onward = -1
    if behind.step + 1 < behind.hops and chain[depth - 1, _LANE] == traffic.paths[pusher, behind.step]:
        onward = traffic.paths[pusher, behind.step + 1]
    for way in range(node.first_out, node.last_out):
        lane = lanes[way]
        ahead = nodes[lane.target]
        if ahead.search == -visit or lane.target == behind.node or not may_take(robot, lane, node, ahead):
            continue
        if way == wish and robot.mode != WAITING and not robot.held and not (way == onward and lane.narrow):
            best = way
            break
        if way != wish and not (chain[depth, _FORCED] and lane.returners & robot.use):
            continue
        is_trap = way == onward and lane.narrow and not lane.outward and node.last_out - node.first_out > 2
        if is_trap and chain[depth, _FORCED]:  # it would be shut in by the robot that pushes it
            continue
        counts.noise = (counts.noise * 1103515245 + 12345) % 2**31
        share = 1.0 + _STAYS_IN_THE_WAY * (way == onward) + _PUSHES_ON * (ahead.owner >= 0) + counts.noise / 2**35
        if lane.opposite >= 0:
            share += _ONCOMING * lanes[lane.opposite].flow
        if lane.gate >= 0:
            share += _INTO_A_LIFT
        elif lane.narrow and not lane.outward and robot.goal >= 0:
            share += _INTO_A_DEAD_END
        cost = lane.metres * share + (metres_to(traffic, lane.target, robot.goal) if robot.goal >= 0 else 0.0)
        if cost < least:
            best, least = way, cost
    chain[depth, _LANE] = best
    return best >= 0
