"""The price of a whole route: its duration, the office's preferences and what delays are expected to cost it."""

import math
from typing import NamedTuple

from mdvrp_xl.model.arrays import Ints, Mask
from mdvrp_xl.solver.core.compiled import inlined, unsigned
from mdvrp_xl.solver.core.instance import PRIORITY, Instance
from mdvrp_xl.solver.core.routes import can_carry, is_move
from mdvrp_xl.solver.core.timing.delays import DelayCosts, expected_loss
from mdvrp_xl.solver.core.timing.exact import (
    overtime_from,
    overtime_of_sum,
    shift_length,
    shift_start,
    start_clocks,
    visit,
)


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
    linked: Mask  # Other routes count on such a job, so it stays.


Priced = tuple[float, int]  # a cost, and the overtime


@inlined
def plain_cost(instance: Instance, soft: SoftWeights, team: int, path: Ints, size: int, per_overtime: float) -> Priced:
    """Prices a route by its sums alone, with its overtime at `per_overtime`. One that breaks a rule costs infinity.

    That is quick, and no more than the whole price.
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
    overtime, cost = overtime_of_sum(instance, team, duration), duration + soft.move * moved
    if soft.uneven:  # Only the excess counts, or a team with little to do would be sent the long way round.
        shift = max(1, shift_length(instance, team))
        cost += soft.uneven * max(0.0, duration - soft.fair_share * shift) ** 2 / shift
    fits = allowed and can_carry(instance, team, size, load)
    return (cost + per_overtime * overtime if fits else math.inf), overtime


@inlined
def whole_cost(
    instance: Instance,
    soft: SoftWeights,
    team: int,
    path: Ints,
    size: int,
    per_overtime: float,
    plain: Priced,
    bound: float,
) -> Priced:
    """Adds to a route's plain cost what hangs on its times. The cost is infinite once it reaches `bound`."""
    cost, overtime = plain
    if soft.protects and cost < bound:  # Before the exact times, as it turns most routes down.
        cost += expected_loss(instance, soft.delays, team, path, size, bound - cost)
    if (instance.timed or soft.early) and size and cost < bound:
        leave = start_clocks(instance, team)
        for position in range(1, size + 1):
            leave = visit(instance, team, leave, path[position - 1], path[position])
            cost += soft.early * min(leave) * (instance.jobs.weight[path[position]] >= PRIORITY)
        overtime = overtime_from(instance, team, leave, path[size])
        cost += soft.finish * (min(leave) - shift_start(instance, team)) * instance.timed
        cost += per_overtime * (overtime - plain[1])
    return (cost if cost < bound else math.inf), overtime
