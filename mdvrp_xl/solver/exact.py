"""Solves a very small day outright. That is quicker than searching, and misses nothing."""

import math

import numpy as np

from mdvrp_xl.model.arrays import Ints, Mask
from mdvrp_xl.solver.core.compiled import compiled, inlined, inner
from mdvrp_xl.solver.core.instance import BOOKED, DUE, IN_WINDOW, MADE, ON_TIME, Instance, Tours, has_links, job_nodes
from mdvrp_xl.solver.core.promises import LATE, RouteLabels, extend_labels, finish_label, start_labels
from mdvrp_xl.solver.core.routes import NO_FIT, is_move
from mdvrp_xl.solver.core.timing.exact import overtime_at, overtime_of_sum

_MOST_JOBS, _MOST_ORDERS = 9, 2_000_000  # about a tenth of a second
_DURATION, _MOVES, _NEXT = _COLUMNS = range(3)  # of the depth-first search's stack
_OVERTIME, _COST, _BACK = range(3)  # of a set of jobs, each the least after those before it. The last team is back
_MOVED = 1 << 36  # so few jobs take fewer seconds
_MISSED = 16 * _MOVED  # in a cost, the promises that its jobs miss stand above the moves


def is_small(instance: Instance) -> bool:
    jobs = len(job_nodes(instance))
    is_few = jobs <= _MOST_JOBS and len(instance.teams.depot) * math.factorial(jobs) <= _MOST_ORDERS
    return is_few and not has_links(instance)  # Each team's best order would hang on the others'.


def solve_exactly(instance: Instance, overtime: Ints | None = None) -> Tours:
    """Finds each team's best order of every set of jobs, then the best partition into sets. Sets are bit masks.

    Work in a shift's last `overtime` seconds counts after the priority and booked jobs, and before all else.
    """
    jobs, teams = job_nodes(instance), len(instance.teams.depot)
    sets, allowed = 1 << len(jobs), np.zeros(teams, np.int64) if overtime is None else overtime
    members = np.arange(sets)[:, None] >> np.arange(len(jobs)) & 1
    sizes, loads = members.sum(axis=1), members @ instance.jobs.load[jobs]
    paths, share_of = np.zeros((teams, sets, len(jobs) + 1), np.int64), np.zeros((teams, sets), np.int64)
    best = np.full((sets, 3), NO_FIT, np.int64)
    best[0] = 0
    stack, path = np.zeros((len(jobs) + 1, len(_COLUMNS)), np.int64), np.zeros(len(jobs) + 1, np.int64)
    labels = RouteLabels.for_paths(len(jobs) + 1)
    for team in range(teams):
        own, before = np.full((sets, 3), NO_FIT, np.int64), best.copy()
        can_carry = (sizes <= instance.teams.max_jobs[team]) & (loads <= instance.teams.capacity[team])
        _best_orders(instance, team, int(allowed[team]), can_carry, stack, labels, path, own, paths[team])
        _add_team(before, own, best, share_of[team])
    worked, cost, back = best.T
    weight = members @ instance.jobs.weight[jobs]
    made = instance.jobs.promises[jobs, MADE]
    late, broken = np.divmod(cost // _MISSED, LATE)
    late, broken = late - members @ (made & ON_TIME > 0), broken - members @ (made & IN_WINDOW > 0)
    rest = cost % _MISSED - members @ instance.jobs.wait_cost[jobs]
    terms = cost == NO_FIT, -(weight // BOOKED), worked, -(weight // DUE), late, -weight, broken, rest, back
    served = int(np.lexsort(terms[::-1])[0])
    tours: Tours = []
    for team in reversed(range(teams)):
        own_set = int(share_of[team, served])
        tours.append(paths[team, own_set, 1 : own_set.bit_count() + 1].tolist())
        served ^= own_set
    return tours[::-1]


@compiled
def _best_orders(
    instance: Instance,
    team: int,
    overtime: int,
    can_carry: Mask,
    stack: Ints,
    labels: RouteLabels,
    path: Ints,
    best: Ints,
    paths: Ints,
) -> None:
    """Finds the team's best order of each set of jobs, depth first.

    A path that cannot end in time may still be the start of one that can.
    """
    path[0], end_node = instance.teams.start_node[team], instance.teams.end_node[team]
    best[0, _OVERTIME], best[0, _COST], best[0, _BACK] = 0, instance.travel[path[0], end_node], 0
    start_labels(instance, team, labels)
    stack[0, _NEXT] = instance.first_job
    depth = taken = 0
    while depth >= 0:
        job = stack[depth, _NEXT]
        stack[depth, _NEXT] += 1
        if job == len(instance.travel):
            taken ^= 1 << (path[depth] - instance.first_job) if depth else 0
            depth -= 1
            continue
        more = taken | 1 << (job - instance.first_job)
        if more != taken and can_carry[more] and _step(instance, team, path[depth], job, stack, labels, depth):
            depth += 1
            path[depth] = job
            taken = more
            total = stack[depth, _MOVES] * _MOVED + stack[depth, _DURATION] + instance.travel[job, end_node]
            for label in range(labels.size[depth]):
                missed, back = finish_label(instance, team, labels, depth, label, job)
                rank = overtime_at(instance, team, back + overtime), missed * _MISSED + total, back
                if overtime_at(instance, team, back) == 0 and rank < _rank(best, taken):
                    best[taken, _OVERTIME], best[taken, _COST], best[taken, _BACK] = rank
                    for position in range(depth + 1):
                        paths[taken, position] = path[position]


@inlined
def _rank(table: Ints, jobs: int) -> tuple[int, int, int]:
    return table[jobs, _OVERTIME], table[jobs, _COST], table[jobs, _BACK]


@inner
def _step(instance: Instance, team: int, previous: int, job: int, stack: Ints, labels: RouteLabels, depth: int) -> bool:
    here, there = stack[depth], stack[depth + 1]
    there[_DURATION] = here[_DURATION] + instance.travel[previous, job] + instance.jobs.service[job]
    there[_MOVES] = here[_MOVES] + is_move(instance, job, team)
    there[_NEXT] = instance.first_job
    if overtime_of_sum(instance, team, there[_DURATION]) or not instance.jobs.allowed[job, team]:
        return False
    extend_labels(instance, team, labels, depth + 1, previous, job)
    return labels.size[depth + 1] > 0


@compiled
def _add_team(before: Ints, own: Ints, after: Ints, share_of: Ints) -> None:
    """Works out the best of each set with one more team, and which part of the set that team takes."""
    for whole in range(len(before)):
        after[whole, _OVERTIME], after[whole, _COST], after[whole, _BACK], part = NO_FIT, NO_FIT, NO_FIT, whole
        while True:
            rest = whole ^ part
            if own[part, _COST] < NO_FIT and before[rest, _COST] < NO_FIT:
                cost, back = before[rest, _COST] + own[part, _COST], max(before[rest, _BACK], own[part, _BACK])
                rank = before[rest, _OVERTIME] + own[part, _OVERTIME], cost, back
                if rank <= _rank(after, whole):
                    after[whole, _OVERTIME], after[whole, _COST], after[whole, _BACK] = rank
                    share_of[whole] = part
            if part == 0:
                break
            part = (part - 1) & whole
