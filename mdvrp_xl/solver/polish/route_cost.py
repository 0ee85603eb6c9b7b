"""What delays are expected to cost a route, from the mean and the variance of the team's clock.

A team is taken to keep its order, and to skip a stop that would bring it home later than `GRACE` after its shift.
"""

import math
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints, Mask
from mdvrp_xl.model.units import GRACE
from mdvrp_xl.solver.core.compiled import inlined, inner, unsigned
from mdvrp_xl.solver.core.insertion import can_carry
from mdvrp_xl.solver.core.instance import PRIORITY, Instance
from mdvrp_xl.solver.core.routes import is_move
from mdvrp_xl.solver.core.timing import overtime_from, overtime_of_sum, start_clocks, visit

# Functions of a standard score, tabulated from -_REACH to _REACH.
_REACH, _STEPS = 6, 32
_Z = np.arange(-_REACH * _STEPS, _REACH * _STEPS + 2) / _STEPS


def _normal_tail(z: Floats) -> Floats:
    return np.array([math.erfc(value / math.sqrt(2)) / 2 for value in z])


# Part of the weight is on a wider spread, since overruns have a long tail and no office knows its spread well.
_WIDER, _WIDER_SHARE = 1.5, 0.3
_TAIL = (1 - _WIDER_SHARE) * _normal_tail(_Z) + _WIDER_SHARE * _normal_tail(_Z / _WIDER)
# The mean and the variance of the time past a window's opening, for an arrival that is z short of it (Clark, 1961).
_DENSITY = np.exp(-(_Z**2) / 2) / math.sqrt(2 * math.pi)
_PAST_MEAN = _DENSITY - _Z * _normal_tail(_Z)
_PAST_VARIANCE = np.maximum(0, (1 + _Z**2) * _normal_tail(_Z) - _Z * _DENSITY - _PAST_MEAN**2)


class DelayCosts(NamedTuple):
    """In seconds of duration."""

    job_variance: float  # of a time, over its square
    travel_variance: float
    lost: Floats  # by node: the job is skipped, or not planned
    late: Floats  # by node: it begins after its window


@inlined
def _look_up(table: Floats, z: float) -> float:
    at = (min(max(z, -_REACH), _REACH) + _REACH) * _STEPS
    below = int(at)
    return table[unsigned(below)] + (at - below) * (table[unsigned(below + 1)] - table[unsigned(below)])


@inlined
def _chance_over(slack: float, variance: float) -> float:
    if slack > 0 and slack * slack > _REACH * _REACH * variance:
        return 0.0
    return _look_up(_TAIL, slack / math.sqrt(variance))


@inlined
def _window_at(instance: Instance, job: np.uint64, ready: float) -> tuple[int, int]:
    """The window in which a team that is ready at this time starts the job."""
    gaps, earliest, latest = instance.jobs.gaps, instance.jobs.earliest[job], instance.jobs.latest[job]
    for gap in range(gaps.shape[1] // 2):
        closes, opens = gaps[job, 2 * gap], gaps[job, 2 * gap + 1]
        if closes < opens:
            if ready <= closes or latest < opens:
                return earliest, min(closes, latest)
            earliest = opens
    return earliest, latest


@inner
def expected_loss(instance: Instance, costs: DelayCosts, team: int, path: Ints, size: int) -> float:
    jobs, teams = instance.jobs, instance.teams
    mean, variance, loss = float(teams.start[team]), 1.0, 0.0
    home, home_by = unsigned(teams.end_node[team]), teams.end[team] + GRACE
    owes_break, previous = teams.start[team] <= teams.break_latest[team], unsigned(path[0])
    planned = mean  # the clock without delays, which chooses among a job's windows
    for position in range(1, size + 1):
        job = unsigned(path[unsigned(position)])
        leg, service = float(instance.travel[previous, job]), float(jobs.service[job])
        mean, planned, on_site = mean + leg, planned + leg, 0
        earliest, latest = _window_at(instance, job, planned)
        if owes_break and max(mean, earliest) + service > teams.break_latest[team]:
            opens, length, start = teams.break_earliest[team], teams.break_length[team], max(mean, earliest)
            rested, owes_break = max(mean, opens) + length, False
            may_interrupt = service > teams.break_interrupts_over[team] and start <= teams.break_latest[team]
            if may_interrupt and (start + length < rested or rested > latest):
                on_site = length
            else:
                mean, planned = rested, max(planned, opens) + length
                earliest, latest = _window_at(instance, job, planned)
        skipped = _chance_over(home_by - instance.travel_into[home, job] - service - on_site - mean, variance)
        loss += costs.lost[job] * skipped
        variance += costs.travel_variance * leg * leg
        if instance.timed:
            if costs.late[job]:
                loss += costs.late[job] * (1 - skipped) * _chance_over(latest - mean, variance)
            wait = earliest - mean
            if earliest > teams.start[team] and (wait > 0 or wait * wait < _REACH * variance):
                spread = math.sqrt(variance)
                mean = earliest + spread * _look_up(_PAST_MEAN, wait / spread)
                variance = 1 + variance * _look_up(_PAST_VARIANCE, wait / spread)
            mean, planned = mean + on_site, max(planned, earliest) + service + on_site
        mean, variance, previous = mean + service, variance + costs.job_variance * service * service, job
    return loss


class SoftWeights(NamedTuple):
    """In seconds of duration."""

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
    """With overtime at that price, and the overtime. The cost is infinite if it breaks a rule or reaches `bound`."""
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
    overtime, shift = overtime_of_sum(instance, team, duration), max(1, teams.end[team] - teams.start[team])
    # Only the excess counts, or a team with little to do would be sent the long way round.
    cost = duration + soft.move * moved + soft.uneven * max(0.0, duration - soft.fair_share * shift) ** 2 / shift
    if not allowed or not can_carry(instance, team, size, load) or cost + per_overtime * overtime >= bound:
        return math.inf, 0
    if instance.timed or soft.early:
        leave = start_clocks(instance, team)
        for position in range(1, size + 1):
            leave = visit(instance, team, leave, path[position - 1], path[position])
            cost += soft.early * min(leave) * (jobs.weight[path[position]] >= PRIORITY)
        overtime = overtime_from(instance, team, leave, path[size])
        cost += soft.finish * (min(leave) - teams.start[team]) * instance.timed
    cost += per_overtime * overtime
    if soft.protects and cost < bound:
        cost += expected_loss(instance, soft.delays, team, path, size)
    return (cost if cost < bound else math.inf), overtime
