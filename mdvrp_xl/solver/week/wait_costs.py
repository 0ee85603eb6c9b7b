"""What a job is expected to take of a later day if it waits: its work, its detour and its share of the way out.

The factors were chosen on drawn offices. docs/method.md has the reasons.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Floats, Ints
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.model.units import NO_ROAD

_DETOUR = 0.6  # of the drive to the nearest other visit
_WAY_OUT, _MOST_WAY_OUT = 0.75, 0.8  # the share of the trip from the depot and back that a route loses; of its shift
_PATIENCE = 0.15  # what the wait itself costs, in mean jobs
_RATHER_TODAY = 1.15  # Time that is left unused today is lost.
_NEAREST = 60


class LikelyVisits(NamedTuple):
    """Where teams will go on the coming days. Customers are those of the outlook."""

    usual: Ints  # a sample of the places that they visit
    a_day: float  # how many of the sample they visit on a day
    known: Ints  # the jobs that wait for a later day
    known_from: Ints  # in how many working days


def wait_costs(
    widened: Problem, day: Problem, jobs: Sequence[Customer], numbers: Ints, days_left: Ints, visits: LikelyVisits
) -> Ints:
    """Prices these jobs of a day, which have these `numbers` in the outlook's problem, in seconds."""
    nodes, service = widened.node(0) + numbers, np.array([job.service for job in jobs], float)
    trip, shift, able = _from_depots(widened.travel, day, jobs, nodes)
    nearest_known = np.where(visits.known_from <= days_left[:, None], _between(widened, nodes, visits.known), np.inf)
    farthest = np.minimum(trip, nearest_known.min(axis=1, initial=np.inf))
    rate = visits.a_day * able * days_left / max(1, len(visits.usual))
    detour = _DETOUR * _nearest_expected(_between(widened, nodes, visits.usual), farthest, -np.expm1(-rate))
    cost = (service + detour) / (1 - np.minimum(_WAY_OUT * trip / shift, _MOST_WAY_OUT)) + _PATIENCE * service.mean()
    cost *= [job.teams_needed for job in jobs]
    return np.maximum(1, _RATHER_TODAY * cost).astype(np.int64)


def _from_depots(travel: NDArray, day: Problem, jobs: Sequence[Customer], nodes: Ints) -> tuple[Floats, Floats, Floats]:
    """Of the teams with each job's skills: the shortest trip to it alone, that team's shift, and their share of all."""
    teams = day.teams
    starts, ends = np.array([(team.start_node, team.end_node) for team in teams]).T
    skilled = {skills: [skills <= team.skills for team in teams] for skills in {job.skills for job in jobs}}
    able = np.array([skilled[job.skills] for job in jobs])
    able[[job.teams_needed > 1 for job in jobs]] = True  # Any team may help.
    trips = np.where(able, travel[np.ix_(starts, nodes)].T + travel[np.ix_(nodes, ends)].astype(float), NO_ROAD)
    shifts = np.array([max(1, team.end - team.start) for team in teams], float)[trips.argmin(axis=1)]
    return np.minimum(trips.min(axis=1), shifts), shifts, able.mean(axis=1)


def _between(problem: Problem, nodes: Ints, customers: Ints) -> NDArray[np.float32]:
    """The mean of the drives there and back. No job is its own neighbour."""
    others = problem.node(0) + customers
    drives = problem.travel[np.ix_(nodes, others)].astype(np.float32) + problem.travel[np.ix_(others, nodes)].T
    return np.where(nodes[:, None] == others, np.inf, drives / 2).astype(np.float32)


def _nearest_expected(drives: NDArray[np.float32], farthest: Floats, chance: Floats) -> Floats:
    """The mean drive to the nearest place that gets a visit, if each has this chance of one."""
    nearest = np.minimum(np.sort(drives, axis=1)[:, :_NEAREST], farthest[:, None])
    steps = np.diff(np.c_[nearest, farthest], axis=1, prepend=0)
    return np.asarray((steps * (1 - chance[:, None]) ** np.arange(steps.shape[1])).sum(axis=1))
