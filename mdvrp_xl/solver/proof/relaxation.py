"""An easier day, in which every real route is still allowed. What cannot be done in it cannot be done at all."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints, Mask
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.instance import Instance, job_nodes
from mdvrp_xl.solver.core.timing.relaxed import WorkingDay, working_day

# Pricing steps through the day by a power of two of seconds. No drive and job together may be shorter than a step.
_LEAST_STEP_BITS, _MOST_STEP_BITS = 5, 8
_MOST_JOBS, _MOST_LEGS = 500, 3_000_000  # the legs of all groups of teams together


class TeamGroup(NamedTuple):
    """Teams that can drive the same routes."""

    teams: list[int]
    day: WorkingDay
    can_take: Mask
    limits: list[tuple[Floats, float]]  # what each job uses of Capacity or Max jobs, and how much one team has


@dataclass(frozen=True)
class Relaxation:
    """The easier day, as pricing reads it. Jobs are numbered from 0."""

    travel_into: Ints  # [to, from]
    service: Ints
    groups: list[TeamGroup]
    instant: Mask  # too short to be priced, so taken to need no team at all
    step_bits: int

    @property
    def reachable(self) -> Mask:
        return np.any([group.can_take for group in self.groups], axis=0)


def team_groups(instance: Instance) -> list[list[int]]:
    alike: dict[tuple, list[int]] = defaultdict(list)
    for team, fields in enumerate(zip(*instance.teams, strict=True)):
        alike[*fields, instance.jobs.allowed[:, team].tobytes()].append(team)
    return list(alike.values())


def is_too_big(instance: Instance) -> bool:
    jobs = len(job_nodes(instance))
    return jobs > _MOST_JOBS or jobs**2 * len(team_groups(instance)) > _MOST_LEGS


def relax(instance: Instance) -> Relaxation:
    jobs, travel = job_nodes(instance), _shortest_travel(instance)
    travel_into, service = np.ascontiguousarray(travel[np.ix_(jobs, jobs)].T), instance.jobs.service[jobs]
    np.fill_diagonal(travel_into, NEVER)
    step = service + travel_into.min(axis=1)
    instant = step < 1 << _LEAST_STEP_BITS
    step_bits = int(step[~instant].min(initial=1 << _MOST_STEP_BITS)).bit_length() - 1
    groups = [_group(instance, travel, teams) for teams in team_groups(instance)]
    return Relaxation(travel_into, service, groups, instant, step_bits)


def _shortest_travel(instance: Instance) -> Ints:
    """The travel times by way of other jobs too, so that leaving a job out never makes a route longer."""
    travel = instance.travel.astype(np.int64)
    for job in job_nodes(instance):
        np.minimum(travel, travel[:, job, None] + instance.jobs.service[job] + travel[job], out=travel)
    return travel


def _group(instance: Instance, travel: Ints, teams: list[int]) -> TeamGroup:
    jobs, team, fleet = job_nodes(instance), teams[0], instance.teams
    day = working_day(instance, travel, team)
    limits = [(instance.jobs.load[jobs], float(fleet.capacity[team])), (np.ones(len(jobs)), fleet.max_jobs[team])]
    can_take = instance.jobs.allowed[jobs, team] & day.within_reach()
    can_take &= np.all([use <= most for use, most in limits], axis=0)
    return TeamGroup(teams, day, can_take, [(use, most) for use, most in limits if use[can_take].sum() > most])
