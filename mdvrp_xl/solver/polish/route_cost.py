"""The price of a whole route: its duration, the office's preferences and what delays are expected to cost it."""

import math
from typing import NamedTuple

from mdvrp_xl.model.arrays import Ints, Mask
from mdvrp_xl.solver.core import timing
from mdvrp_xl.solver.core.compiled import inlined, unsigned
from mdvrp_xl.solver.core.insertion import can_carry
from mdvrp_xl.solver.core.instance import PRIORITY, Instance
from mdvrp_xl.solver.core.routes import is_move
from mdvrp_xl.solver.core.timing import DelayCosts, overtime_from, overtime_of_sum, start_clocks, visit


class SoftWeights(NamedTuple):
    """What the preferences and the delays weigh in a route's price, in seconds of duration."""

    uneven: float
    fair_share: float  # of each team's shift
    early: float  # for each second by which a priority visit is later
    finish: float  # for each second by which the last visit is later
    move: float  # for a job that a replan gives to another team
    protects: bool
    delays: DelayCosts
    may_drop: Mask  # by node


@inlined
def route_cost(
    instance: Instance, soft: SoftWeights, team: int, path: Ints, size: int, per_overtime: float, bound: float
) -> tuple[float, int]:
    """Prices a route with its overtime at `per_overtime`, and also returns the overtime.

    The cost is infinite if it breaks a rule or reaches `bound`.
    """
    jobs, teams, previous = instance.jobs, instance.teams, unsigned(path[0])
    duration, load, moved = 0, 0.0, 0
    allowed = True
    for position in range(1, size + 1):
        job = unsigned(path[unsigned(position)])
        duration, load = duration + instance.travel[previous, job] + jobs.service[job], load + jobs.load[job]
        allowed &= jobs.allowed[job, unsigned(team)]
        moved += is_move(instance, path[position], team)
        previous = job
    duration += instance.travel[previous, teams.end_node[team]]
    if size == 0:
        return float(duration), 0
    overtime, shift = overtime_of_sum(instance, team, duration), max(1, timing.shift_length(instance, team))
    # Only the excess counts, or a team with little to do would be sent the long way round.
    cost = duration + soft.move * moved + soft.uneven * max(0.0, duration - soft.fair_share * shift) ** 2 / shift
    if not allowed or not can_carry(instance, team, size, load) or cost + per_overtime * overtime >= bound:
        return math.inf, 0
    if soft.protects:  # Before the exact times, as it turns most routes down.
        cost += timing.expected_loss(instance, soft.delays, team, path, size, bound - cost - per_overtime * overtime)
        if cost + per_overtime * overtime >= bound:
            return math.inf, 0
    if instance.timed or soft.early:
        leave = start_clocks(instance, team)
        for position in range(1, size + 1):
            leave = visit(instance, team, leave, path[position - 1], path[position])
            cost += soft.early * min(leave) * (jobs.weight[path[position]] >= PRIORITY)
        overtime = overtime_from(instance, team, leave, path[size])
        cost += soft.finish * (min(leave) - timing.shift_start(instance, team)) * instance.timed
    cost += per_overtime * overtime
    return (cost if cost < bound else math.inf), overtime
