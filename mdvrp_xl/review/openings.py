"""Where one more job could go, estimated for many routes at once from their slack. The audit has the last word."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Ints, Mask
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.units import MINUTE, NEVER, NO_ROAD
from mdvrp_xl.review.schedule import break_due, last_start, serve, shift_left


class Openings(NamedTuple):
    """The places for one more job: each leg that is still to be driven. Their times leave the break out."""

    route: Ints  # which of the given routes
    team: Ints
    position: Ints  # in the route, of a job that is put here
    origin: Ints  # nodes
    target: Ints
    leave: Ints
    travel: Ints
    slack: Ints  # the delay at the target that keeps the windows from there on
    waiting: Ints  # from the target on, which absorbs a delay
    shift_left: Ints  # at the end of the route
    break_: Ints  # the length of the break that is still due


class Insertions(NamedTuple):
    """A job in each opening, if its own window and the shift may be overrun."""

    possible: Mask  # there are roads, and the later jobs keep their windows
    start: Ints
    outside_window: Ints
    overtime: Ints  # negative if time is left
    detour: Ints


def openings_in(problem: Problem, routes: Iterable[tuple[int, Sequence[int]]]) -> Openings:
    rows = [(number, *row) for number, route in enumerate(routes) for row in _route_openings(problem, *route)]
    return Openings(*np.array(rows, np.int64).reshape(-1, len(Openings._fields)).T.copy())


def insertions(problem: Problem, openings: Openings, index: int, early: bool = False) -> Insertions:
    """Estimates the job in each opening.

    With `early`, only where the route needs the job to start before its window, and by no more than it needs.
    """
    node = problem.node(index)
    there, onward = problem.travel[:, node][openings.origin], problem.travel[node][openings.target]
    ready, possible = openings.leave + there, np.maximum(there, onward) < NO_ROAD
    start, leave, slack = serve(problem.customers[index], ready)
    delay, outside = leave + onward - openings.leave - openings.travel, np.maximum(-slack, 0)
    if early:
        excess = delay - np.minimum(openings.slack, openings.waiting + openings.shift_left - openings.break_)
        outside = start - np.maximum(ready, (start - excess) // MINUTE * MINUTE)
        start, delay, possible = start - outside, delay - outside, possible & (outside > 0)
    break_ = openings.break_ * (start - ready < openings.break_)  # A wait for the job may hold the break.
    overtime = delay - np.maximum(0, np.minimum(delay, openings.waiting)) + break_ - openings.shift_left
    return Insertions(possible & (delay <= openings.slack), start, outside, overtime, there + onward - openings.travel)


def _route_openings(problem: Problem, index: int, route: Sequence[int]) -> list[tuple[int, ...]]:
    team = problem.teams[index]
    done, leaves, stops = len(team.so_far.visits), [team.so_far.free_at], []
    nodes = problem.route_nodes(index, route)[done:]
    legs = problem.travel[nodes[:-1], nodes[1:]].tolist()
    for customer, leg in zip(route[done:], legs, strict=False):
        start, leave, slack = serve(problem.customers[customer], leaves[-1] + leg)
        stops.append((problem.customers[customer], start, slack, start - leaves[-1] - leg))
        leaves.append(leave)
    tails = [(NEVER, 0)]
    for job, start, slack, wait in reversed(stops):
        delay = min(slack, tails[-1][0])
        tails.append((wait + (last_start(job, start + delay) - start if job.windows else delay), wait + tails[-1][1]))
    rule = None if team.so_far.break_ else break_due(team, leaves[0], team.end)
    end = shift_left(team, leaves[-1] + legs[-1]), rule.length if rule else 0
    return [(index, done + n, *nodes[n : n + 2], leaves[n], legs[n], *tail, *end) for n, tail in enumerate(tails[::-1])]
