"""A day as arrays. Nodes are the places where routes start or end, then the open jobs.

A joint job has a node, or part, for each team. Its lead stands among the jobs and has its weight and its promises. The
other parts come last.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Floats, Ints, Mask
from mdvrp_xl.model.plan import Score

# A job's weight holds the objective's five tiers of unserved jobs as digits, so that sums compare exactly.
# A job that may wait has no weight, but a cost.
BASE = 1 << 12  # more than a day has customers
TIERS = PRIORITY, BOOKED, DUE, IMPORTANT, REGULAR = BASE**4, BASE**3, BASE**2, BASE, 1
# In the same way a plan's cost holds the last two: jobs moved by a replan, then seconds.
MOVED = 1 << 44
NO_TEAM = -1

Tours = list[list[int]]  # the jobs of each team, as nodes
Missed = tuple[int, int, int]  # the unserved weight, the deadlines missed and the sent windows broken

# A job's promises are bits. The more urgent has the higher one.
IN_WINDOW, ON_TIME, ALL_PROMISES = 1, 2, 3
# The columns of Jobs.promises: those that were made, those that are bound now, and the end of work that this leaves;
# the deadline and the sent window; and the job's limits while none is bound.
MADE, BOUND, END_BY, DEADLINE, SENT_FIRST, SENT_LAST, OPENS, CLOSES, ENDS = range(9)
# The columns of Jobs.links: three nodes, which are NO_NODE for a job that is not linked; the gap after the first; and
# from LACKS on, what each team lacks for a joint job, as bits. A crew must have no bit in common.
LEAD, NEXT_PART, FIRST_JOB, GAP, LACKS = range(5)
NO_NODE = -1


class Jobs(NamedTuple):
    """What the solver knows of each job, by node. The entries before `Instance.first_job` are unused."""

    service: Ints
    earliest: Ints
    latest: Ints
    gaps: Ints  # [node, 2 * n]: a window closes, [node, 2 * n + 1]: the next opens. Filled up with zeros
    load: Floats
    weight: Ints
    wait_cost: Ints  # counts among the plan's seconds while the job is unserved
    planned_team: Ints  # or NO_TEAM; the number of teams for a team that is not here
    allowed: Mask  # [node, team]: skills, locks and the kind of assignment
    promises: Ints
    links: Ints  # has no columns on a day without any


class Teams(NamedTuple):
    """What the solver knows of each team that is at work."""

    depot: Ints  # the node that it belongs to, for zones and locks
    start_node: Ints  # in a replan, the last job behind it
    end_node: Ints
    start: Ints
    end: Ints
    capacity: Floats
    break_length: Ints
    break_earliest: Ints
    break_latest: Ints  # before `start` if no break is owed
    break_interrupts_over: Ints
    max_jobs: Ints  # that it may still take


class Instance(NamedTuple):
    """A day in the form that compiled code reads."""

    travel: NDArray[np.int32]
    travel_into: NDArray[np.int32]  # transposed, so that scans of a column stay in the cache
    jobs: Jobs
    teams: Teams
    first_job: int
    timed: bool  # False without windows, breaks and promises: a route then fits if its sum does


def job_nodes(instance: Instance) -> Ints:
    return np.arange(instance.first_job, len(instance.travel))


def has_links(instance: Instance) -> bool:
    return instance.jobs.links.shape[1] > 0


def lead_nodes(instance: Instance) -> Ints:
    """One node for each job."""
    jobs = job_nodes(instance)
    return jobs[leads_of(instance, jobs) == jobs]


def leads_of(instance: Instance, nodes: Ints) -> Ints:
    leads = instance.jobs.links[nodes, LEAD] if has_links(instance) else nodes
    return np.where(leads == NO_NODE, nodes, leads)


def parts_of(instance: Instance, lead: int) -> Iterator[int]:
    while lead != NO_NODE:
        yield lead
        lead = int(instance.jobs.links[lead, NEXT_PART]) if has_links(instance) else NO_NODE


def with_firsts(instance: Instance, leads: Iterable[int]) -> list[int]:
    """These jobs in this order, each after all the jobs that it waits for."""
    found: dict[int, None] = {}
    for job in leads:
        chain: dict[int, None] = {}
        while job != NO_NODE and job not in found and job not in chain:
            chain[job], job = None, int(instance.jobs.links[job, FIRST_JOB]) if has_links(instance) else NO_NODE
        found |= dict.fromkeys(reversed(chain))
    return list(found)


def with_weights(instance: Instance, weight: Ints) -> Instance:
    return instance._replace(jobs=instance.jobs._replace(weight=weight))


def unserved_count(instance: Instance, tours: Tours) -> int:
    return len(set(lead_nodes(instance).tolist()).difference(*tours))


def as_score(missed: Missed, cost: int) -> Score:
    weight, late, broken = missed
    booked, due, important, unserved = (weight // tier % BASE for tier in TIERS[1:])
    return Score(weight // PRIORITY, booked, due, late, important, unserved, broken, *divmod(cost, MOVED))


def tiers_of(instance: Instance) -> Ints:
    """Splits the weights into their digits: [node, tier] is how often the job counts in that tier."""
    return instance.jobs.weight[:, None] // np.array(TIERS, np.int64) % BASE
